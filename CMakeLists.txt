cmake_minimum_required(VERSION 3.20)
project(ondelet VERSION 0.1.0 LANGUAGES CXX)

option(ONDELET_PYTHON "Build the Python extension" ${SKBUILD})
option(ONDELET_TESTS "Build the C++ tests" OFF)
option(ONDELET_TEST_PROGRAMS "Build the checks that need no test framework" ${ONDELET_TESTS})
option(ONDELET_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(Threads REQUIRED)
find_package(Eigen3 3.4 QUIET NO_MODULE)
if(NOT Eigen3_FOUND)
  find_package(Eigen3 3.4 REQUIRED NO_MODULE PATH_SUFFIXES cmeel.prefix/share/eigen3/cmake)
endif()

# Gives a target the project's flags and its private headers.
function(ondelet_configure target)
  target_compile_features(${target} PUBLIC cxx_std_17)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF CXX_STANDARD 17 POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} PRIVATE ${ondelet_SOURCE_DIR}/cpp/include ${ondelet_SOURCE_DIR}/cpp/src)
  # Fused multiply-adds would make files depend on the CPU.
  target_compile_options(${target} PRIVATE -ffp-contract=off -fno-fast-math -fno-math-errno -Wall -Wextra -Wshadow
                                           -Wno-psabi $<$<BOOL:${ONDELET_WERROR}>:-Werror>)
endfunction()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/src/*.cpp)
list(FILTER sources EXCLUDE REGEX "/kernels/isa/")
add_library(ondelet ${sources})
add_library(ondelet::ondelet ALIAS ondelet)
ondelet_configure(ondelet)
target_include_directories(ondelet PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>
                                          $<INSTALL_INTERFACE:include>)
target_link_libraries(ondelet PRIVATE Threads::Threads $<BUILD_INTERFACE:Eigen3::Eigen>)

include(cmake/Kernels.cmake)
include(cmake/Models.cmake)
include(cmake/Install.cmake)
if(ONDELET_PYTHON)
  add_subdirectory(bindings)
endif()
if(ONDELET_PYTHON AND NOT SKBUILD)
  add_subdirectory(training EXCLUDE_FROM_ALL)
endif()
if(ONDELET_TESTS)
  enable_testing()
  add_subdirectory(tests/cpp)
  add_subdirectory(training/exact EXCLUDE_FROM_ALL)
endif()
if(ONDELET_TEST_PROGRAMS)
  add_subdirectory(tests/programs)
endif()
