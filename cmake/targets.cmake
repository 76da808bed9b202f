set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS ON) # float128 needs them
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
endif()

# ccache, where it is installed. These settings let it work with precompiled headers, and spare it a pass of the preprocessor.
find_program(SCATKERN_CCACHE ccache)
if(PROJECT_IS_TOP_LEVEL AND SCATKERN_CCACHE AND NOT DEFINED CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER "${CMAKE_COMMAND}" -E env CCACHE_DEPEND=1
      CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime "${SCATKERN_CCACHE}")
endif()

# The settings that every target of the project shares.
function(scatkern_configure target)
  target_include_directories(${target} PRIVATE "${PROJECT_SOURCE_DIR}/lib" "${PROJECT_SOURCE_DIR}")
  # Exact products and the error analysis count every rounding, so the compiler may not fuse any.
  target_compile_options(${target} PRIVATE -ffp-contract=off -fno-math-errno -fno-semantic-interposition
                         -Wall -Wextra -Wshadow)
  # In a unity build GCC takes each source file for a header, and warns of its private types.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # GCC 12 warns falsely inside std::string and Boost's small_vector.
    target_compile_options(${target} PRIVATE -Wno-restrict -Wno-stringop-overflow -Wno-stringop-overread)
  endif()
  set_target_properties(${target} PROPERTIES COMPILE_WARNING_AS_ERROR ${SCATKERN_WARNINGS_AS_ERRORS})
endfunction()

# Boost.Multiprecision takes longer to parse than most of our files, so it is parsed once a target.
function(scatkern_precompile target)
  target_precompile_headers(${target} PRIVATE <boost/multiprecision/mpfr.hpp> <boost/multiprecision/gmp.hpp>
    "${PROJECT_SOURCE_DIR}/lib/include/scatkern/multiprecision.hpp" <fmt/format.h> <functional> <map> <mutex> ${ARGN})
endfunction()

# Related files instantiate the same templates, so compiling them together saves much of their time. Each further argument
# is one such group, as patterns with commas between them. A group should take no more than about 20 s, since an edit
# compiles all of it again. A later group takes its files from an earlier one.
function(scatkern_compile_in_groups target)
  if(CMAKE_UNITY_BUILD)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(patterns IN LISTS ARGN)
    string(REGEX REPLACE "[^a-z]+" "_" group ${patterns})
    string(REPLACE "," ".cpp;" patterns ${patterns}.cpp)
    file(GLOB files ${patterns})
    set_source_files_properties(${files} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# Writes HEADER for TARGET, in which MACRO(X) stands for X(name) for each file name.cpp of FOLDER.
# So a new family is a new file, and no list is kept by hand.
function(scatkern_list_files target folder header macro)
  file(GLOB entries CONFIGURE_DEPENDS "${folder}/*.cpp")
  list(TRANSFORM entries REPLACE "^.*/([^/]*)\\.cpp$" "X(\\1)")
  list(JOIN entries " " entries)
  file(CONFIGURE OUTPUT "generated/${header}" CONTENT "#pragma once\n#define ${macro}(X) ${entries}\n")
  target_include_directories(${target} PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/generated")
endfunction()
