# The python3 that comes first on PATH may lack NumPy or the headers.
function(scatkern_python_is_usable result candidate)
  execute_process(COMMAND "${candidate}" -c
    "import numpy, os, sysconfig; assert os.path.exists(sysconfig.get_path('include') + '/Python.h')"
    RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(NOT status EQUAL 0)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()

find_program(Python_EXECUTABLE NAMES python3 python PATHS /usr/bin VALIDATOR scatkern_python_is_usable)
if(Python_EXECUTABLE)
  find_package(Python 3.10 COMPONENTS Interpreter Development.Module)
  find_package(pybind11 CONFIG)
endif()
if(NOT Python_FOUND OR NOT pybind11_FOUND)
  message(WARNING "The Python module is left out: it needs pybind11, and a Python with NumPy and its headers")
  return()
endif()

set(package "${PROJECT_BINARY_DIR}/python/scatkern")
# The library is linked in, so that a wheel is one module with no search path to get wrong.
file(GLOB module_sources CONFIGURE_DEPENDS *.cpp)
Python_add_library(scatkern_python MODULE WITH_SOABI ${module_sources})
target_link_libraries(scatkern_python PRIVATE pybind11::headers scatkern_objects scatkern_proof_objects
                      scatkern_study_objects scatkern_command_objects)
target_compile_options(scatkern_python PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_options(scatkern_python PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:-Bsymbolic>)
set_target_properties(scatkern_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY "${package}"
                      CXX_VISIBILITY_PRESET hidden UNITY_BUILD ON)
scatkern_configure(scatkern_python)

file(GLOB python_files CONFIGURE_DEPENDS scatkern/*.py scatkern/*.pyi scatkern/py.typed)
file(MAKE_DIRECTORY "${package}")
foreach(file IN LISTS python_files)
  configure_file("${file}" "${package}/" COPYONLY)
endforeach()

if(Python_EXECUTABLE STREQUAL "/usr/bin/python3")
  set(python_folder "lib/python3/dist-packages")
else()
  set(python_folder "lib/python${Python_VERSION_MAJOR}.${Python_VERSION_MINOR}/site-packages")
endif()
set(SCATKERN_PYTHON_INSTALL_DIR "${python_folder}" CACHE STRING "Where the Python package goes, under the prefix")
install(TARGETS scatkern_python DESTINATION "${SCATKERN_PYTHON_INSTALL_DIR}/scatkern")
install(FILES ${python_files} DESTINATION "${SCATKERN_PYTHON_INSTALL_DIR}/scatkern")
