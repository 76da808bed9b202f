# Boost 1.81 or later; only its headers are used. Debian 12 has 1.74 for SciPy and others, and cannot install both, so
# ./run unpacks the newer headers into build/boost.
function(scatkern_boost_is_recent result folder)
  file(STRINGS "${folder}/boost/version.hpp" line REGEX "define BOOST_VERSION ")
  string(REGEX MATCH "[0-9]+" version "${line}")
  if(version LESS 108100)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()

# A folder that was found before may have lost its headers, or have got older ones.
set(is_usable TRUE)
if(EXISTS "${Boost_INCLUDE_DIR}/boost/version.hpp")
  scatkern_boost_is_recent(is_usable "${Boost_INCLUDE_DIR}")
endif()
if(NOT is_usable OR NOT EXISTS "${Boost_INCLUDE_DIR}/boost/version.hpp")
  unset(Boost_INCLUDE_DIR CACHE)
endif()
find_path(Boost_INCLUDE_DIR boost/version.hpp VALIDATOR scatkern_boost_is_recent PATH_SUFFIXES include
          HINTS ${Boost_ROOT} ${BOOST_ROOT} ENV Boost_ROOT ENV BOOST_ROOT
          PATHS "${PROJECT_SOURCE_DIR}/build/boost/usr" ${SCATKERN_UNPACKED_BOOST})
if(NOT Boost_INCLUDE_DIR)
  # The leading space keeps CMake from wrapping the line.
  message(FATAL_ERROR " scatkern needs the headers of Boost 1.81 or later; on Debian 12, get them without installing: "
    "apt-get download libboost1.81-dev && dpkg-deb -x libboost1.81-dev_*.deb ~/boost && export Boost_ROOT=~/boost/usr")
endif()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${Boost_INCLUDE_DIR}/boost/version.hpp")
add_library(scatkern_boost INTERFACE IMPORTED GLOBAL)
target_include_directories(scatkern_boost INTERFACE "${Boost_INCLUDE_DIR}")
