configure_file(include/scatkern/config.hpp.in include/scatkern/config.hpp)

# What code that uses the library's inner headers needs.
add_library(scatkern_internals INTERFACE)
target_include_directories(scatkern_internals INTERFACE include "${CMAKE_CURRENT_BINARY_DIR}/include")
target_include_directories(scatkern_internals SYSTEM INTERFACE "${SCATKERN_MPFR_INCLUDE_DIR}")
target_link_libraries(scatkern_internals INTERFACE scatkern_boost Eigen3::Eigen fmt::fmt Threads::Threads
                      ${SCATKERN_NUMBER_LIBRARIES})

file(GLOB_RECURSE sources CONFIGURE_DEPENDS numeric/*.cpp io/*.cpp phase/*.cpp kernel/*.cpp slab/*.cpp
     entry/*.cpp bindings/c/*.cpp)
add_library(scatkern_objects OBJECT ${sources})
target_link_libraries(scatkern_objects PUBLIC scatkern_internals hwy::hwy)
scatkern_configure(scatkern_objects)
scatkern_precompile(scatkern_objects)
scatkern_list_files(scatkern_objects phase/families family_list.hpp SCATKERN_EACH_FAMILY)
# A project that fetches this one may set no build type, and would get code that is ten times slower.
target_compile_options(scatkern_objects PRIVATE "$<$<CONFIG:>:-O2;-DNDEBUG>")
# The vector code keeps blocks of registers in arrays: -O3 unrolls their loops, and a vector must have a size.
set_source_files_properties(kernel/vector/kernels.cpp numeric/product.cpp numeric/two_words.cpp PROPERTIES
                            SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON
                            COMPILE_OPTIONS $<$<CONFIG:Release,>:-O3>
                            COMPILE_DEFINITIONS "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
scatkern_compile_in_groups(scatkern_objects
  numeric/*,io/* phase/files/*,phase/files/formats/*,phase/spec/* phase/formula/* phase/families/*,phase/families/common/*
  phase/callable/*,phase/pieces/* phase/particles/* phase/polarised/* phase/*,phase/geometry/*,kernel/*,entry/*
  kernel/methods/*,kernel/methods/common/*,kernel/matrix/* kernel/polarised/* kernel/forms/*
  slab/*,slab/kernels/* slab/layers/* slab/corrections/*,slab/settling/*)
if(SCATKERN_NETCDF_FILE)
  set_source_files_properties(io/netcdf_child.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON
                              COMPILE_DEFINITIONS SCATKERN_NETCDF_LIBRARY="${SCATKERN_NETCDF_FILE}")
  target_include_directories(scatkern_objects SYSTEM PRIVATE "${SCATKERN_NETCDF_INCLUDE_DIR}")
  target_link_libraries(scatkern_objects PUBLIC ${CMAKE_DL_LIBS})
endif()

add_library(scatkern SHARED)
add_library(scatkern::scatkern ALIAS scatkern)
target_link_libraries(scatkern PRIVATE $<BUILD_INTERFACE:scatkern_objects>)
target_link_libraries(scatkern INTERFACE "$<BUILD_INTERFACE:scatkern_boost;Eigen3::Eigen;${SCATKERN_NUMBER_LIBRARIES}>")
target_include_directories(scatkern INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(scatkern INTERFACE cxx_std_20)
set_target_properties(scatkern PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
