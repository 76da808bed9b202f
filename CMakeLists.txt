cmake_minimum_required(VERSION 3.25)
project(scatkern VERSION 0.1.0 DESCRIPTION "Scattering kernels of radiative transfer, verified" LANGUAGES C CXX)

option(SCATKERN_BUILD_STUDIES "Build the command, the studies and the certified values (needs Arb)" ${PROJECT_IS_TOP_LEVEL})
option(SCATKERN_BUILD_PYTHON "Build the Python module, if a Python with NumPy is found" ${PROJECT_IS_TOP_LEVEL})
option(SCATKERN_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(SCATKERN_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(SCATKERN_BUILD_FUZZERS "Build the libFuzzer targets (needs Clang)" OFF)
option(SCATKERN_WARNINGS_AS_ERRORS "Fail on a compiler warning" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/targets.cmake)
include(cmake/dependencies.cmake)

add_subdirectory(lib)
