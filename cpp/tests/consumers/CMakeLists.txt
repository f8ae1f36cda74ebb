cmake_minimum_required(VERSION 3.22)
project(consumers LANGUAGES C CXX)

find_package(spikeloom 0.1 REQUIRED)
link_libraries(spikeloom::spikeloom)

set(CMAKE_C_STANDARD 99)
add_executable(from_c from_c.c)

# With this, the program flushes subnormal numbers to zero from its start.
add_executable(from_cpp from_cpp.cpp promised.cpp)
target_link_options(from_cpp PRIVATE -ffast-math)
