# A project of its own, to copy. docs/cpp.md says how to build it.
cmake_minimum_required(VERSION 3.22)
project(paths LANGUAGES CXX)

find_package(spikeloom 0.1 REQUIRED)

add_executable(paths main.cpp)
target_link_libraries(paths PRIVATE spikeloom::spikeloom)
