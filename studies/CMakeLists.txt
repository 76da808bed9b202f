set(asset_files "${PROJECT_SOURCE_DIR}/plots/style.gp" "${PROJECT_SOURCE_DIR}/plots/page.css")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${asset_files})
file(READ "${PROJECT_SOURCE_DIR}/plots/style.gp" gnuplot_style)
file(READ "${PROJECT_SOURCE_DIR}/plots/page.css" page_style)
configure_file(report/assets.cpp.in assets.cpp @ONLY)

file(GLOB study_sources CONFIGURE_DEPENDS report/*.cpp convergence/*.cpp paper/*.cpp
     ../reference/*.cpp ../reference/tables/*.cpp ../reference/check/*.cpp ../reference/check/*/*.cpp)
add_library(scatkern_study_objects OBJECT ${study_sources} "${CMAKE_CURRENT_BINARY_DIR}/assets.cpp")
target_include_directories(scatkern_study_objects PUBLIC include)
target_link_libraries(scatkern_study_objects PUBLIC scatkern_proof_objects nlohmann_json::nlohmann_json)
scatkern_configure(scatkern_study_objects)
scatkern_precompile(scatkern_study_objects <nlohmann/json.hpp>)

add_library(scatkern_studies SHARED)
add_library(scatkern::studies ALIAS scatkern_studies)
target_link_libraries(scatkern_studies PUBLIC scatkern
                      PRIVATE $<BUILD_INTERFACE:scatkern_study_objects> $<BUILD_INTERFACE:scatkern_proof_objects>)
target_include_directories(scatkern_studies INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                           $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/reference/include>)
set_target_properties(scatkern_studies PROPERTIES EXPORT_NAME studies VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR})

# Only the library's inner loops gain from full optimisation; here it would double the time of a first build.
target_compile_options(scatkern_study_objects PRIVATE $<$<CONFIG:Release>:-O1>)

scatkern_compile_in_groups(scatkern_study_objects
  report/*,paper/* convergence/* convergence/*_study ../reference/*,../reference/tables/*,../reference/check/reading/*
  ../reference/check/* ../reference/check/causes/*)
