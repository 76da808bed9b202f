find_package(Catch2 REQUIRED)

file(GLOB test_sources CONFIGURE_DEPENDS lib/*.cpp reference/*.cpp studies/*.cpp)
add_executable(scatkern-tests ${test_sources} fuzz/targets.cpp)
target_link_libraries(scatkern-tests PRIVATE scatkern_sweep_objects)
target_compile_definitions(scatkern-tests PRIVATE SCATKERN_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(scatkern-tests PRIVATE -O0)
scatkern_configure(scatkern-tests)
scatkern_precompile(scatkern-tests "${CMAKE_CURRENT_SOURCE_DIR}/support.hpp")

# Catch2 3 ships its main function compiled. support.hpp holds the other half of this difference.
if(Catch2_VERSION VERSION_GREATER_EQUAL 3)
  target_link_libraries(scatkern-tests PRIVATE Catch2::Catch2WithMain)
else()
  file(CONFIGURE OUTPUT catch_main.cpp CONTENT "#define CATCH_CONFIG_MAIN\n#include <catch2/catch.hpp>\n")
  add_library(scatkern_catch_main OBJECT "${CMAKE_CURRENT_BINARY_DIR}/catch_main.cpp")
  target_compile_options(scatkern_catch_main PRIVATE -O0)
  target_link_libraries(scatkern_catch_main PUBLIC Catch2::Catch2)
  target_link_libraries(scatkern-tests PRIVATE scatkern_catch_main)
endif()

add_executable(scatkern-timing EXCLUDE_FROM_ALL timing/building_blocks.cpp)
target_link_libraries(scatkern-timing PRIVATE scatkern scatkern_internals)
scatkern_configure(scatkern-timing)

function(add_unit_test name label filter)
  add_test(NAME ${name} COMMAND scatkern-tests "${filter}" --warn NoAssertions)
  set_tests_properties(${name} PROPERTIES LABELS ${label} FAIL_REGULAR_EXPRESSION "No test cases matched")
endfunction()
foreach(area numeric io kernel matrix polarised particles slab bindings reference studies)
  add_unit_test(${area} unit "[${area}]")
endforeach()
add_unit_test(phase unit "[phase]~*Mpfr")
# These two take minutes each under the sanitizers, whose preset runs only the label "unit".
add_unit_test(phase-mpfr long "[phase]*Mpfr")
add_unit_test(sweep long "[sweep]")

set(SCATKERN_SECOND_PYTHON "" CACHE FILEPATH "A Python of the same version with another NumPy, to test the module under")

function(add_python_test name python file)
  add_test(NAME ${name} COMMAND "${python}" -B -m pytest -q "${file}")
  set_tests_properties(${name} PROPERTIES LABELS system ENVIRONMENT
    "SCATKERN_BUILD=${PROJECT_BINARY_DIR};PYTHONPATH=${PROJECT_BINARY_DIR}/python")
endfunction()

# These use the command, the Python module and an installed copy as their users do, or read the sources.
# Each file is a test of its own, so that they share out among the cores.
if(TARGET scatkern_python)
  file(GLOB files CONFIGURE_DEPENDS */test_*.py)
  foreach(file IN LISTS files)
    string(REGEX REPLACE "^.*/([^/]*)/test_([^/]*)\\.py$" "\\1/\\2" name "${file}")
    add_python_test(${name} "${Python_EXECUTABLE}" "${file}")
    if(SCATKERN_SECOND_PYTHON AND name MATCHES "^python/")
      add_python_test(second-${name} "${SCATKERN_SECOND_PYTHON}" "${file}")
    endif()
  endforeach()
endif()
