cmake_minimum_required(VERSION 3.22)
project(spikeloom VERSION 0.1.0 DESCRIPTION "Runs saved spiking circuits and programs" LANGUAGES CXX)

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

option(SPIKELOOM_INSTALL "Install the library, its headers and its CMake package" ${PROJECT_IS_TOP_LEVEL})
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The type of build" FORCE)
endif()

set(kernels ${CMAKE_CURRENT_SOURCE_DIR}/../sdk/_kernels/include)
if(NOT EXISTS ${kernels}/engine/run.h)
  message(FATAL_ERROR "spikeloom's C++ library needs sdk/_kernels/include. Keep cpp/ and sdk/ side by side.")
endif()
if(MSVC OR NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  message(FATAL_ERROR "spikeloom's engine uses GCC's vector extensions. Build it with GCC or Clang.")
endif()
find_package(Threads REQUIRED)

add_library(spikeloom
  src/codings/choices.cpp
  src/codings/coding.cpp
  src/codings/numbers.cpp
  src/codings/scale.cpp
  src/codings/trains.cpp
  src/errors.cpp
  src/files/container.cpp
  src/files/json.cpp
  src/files/loom.cpp
  src/interface.cpp
  src/memory.cpp
  src/models.cpp
  src/running/engine.cpp
  src/running/machine.cpp
  src/running/program.cpp
  src/values.cpp)
add_library(spikeloom::spikeloom ALIAS spikeloom)

# A project in C alone cannot be asked for a standard of C++.
target_compile_features(spikeloom PRIVATE cxx_std_17 INTERFACE $<$<BOOL:$<CXX_COMPILER_ID>>:cxx_std_17>)
# Fused or reordered arithmetic would give other bits than Python's. A project without a build type
# would otherwise get an engine that is not optimised at all.
target_compile_options(spikeloom PRIVATE -fno-fast-math -ffp-contract=off $<$<CONFIG:>:-O2>)
target_include_directories(spikeloom
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE src)
target_include_directories(spikeloom SYSTEM PRIVATE ${kernels})
target_link_libraries(spikeloom PRIVATE Threads::Threads)
set_target_properties(spikeloom PROPERTIES
  CXX_VISIBILITY_PRESET hidden
  VISIBILITY_INLINES_HIDDEN ON
  POSITION_INDEPENDENT_CODE ON
  VERSION ${PROJECT_VERSION}
  SOVERSION 0) # It never changes, since no release breaks a program linked with an earlier one.
set_source_files_properties(src/running/engine.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# A project in C alone links with the C compiler, which leaves out the C++ runtime.
if(NOT BUILD_SHARED_LIBS)
  foreach(runtime IN ITEMS stdc++ c++ m)
    if(runtime IN_LIST CMAKE_CXX_IMPLICIT_LINK_LIBRARIES)
      target_link_libraries(spikeloom INTERFACE $<$<LINK_LANGUAGE:C>:${runtime}>)
    endif()
  endforeach()
endif()

if(SPIKELOOM_INSTALL)
  set(package ${CMAKE_INSTALL_LIBDIR}/cmake/spikeloom)
  write_basic_package_version_file(spikeloom-config-version.cmake COMPATIBILITY AnyNewerVersion)
  install(TARGETS spikeloom EXPORT spikeloom-targets)
  install(EXPORT spikeloom-targets NAMESPACE spikeloom:: DESTINATION ${package})
  install(DIRECTORY include/ TYPE INCLUDE)
  install(FILES cmake/spikeloom-config.cmake ${PROJECT_BINARY_DIR}/spikeloom-config-version.cmake
    DESTINATION ${package})
endif()
