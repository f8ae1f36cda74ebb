cmake_minimum_required(VERSION 3.22)
project(fuzzing LANGUAGES C)

add_subdirectory(../.. spikeloom)

add_executable(try_files try_files.c)
target_link_libraries(try_files PRIVATE spikeloom::spikeloom)
