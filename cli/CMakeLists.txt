# The Python module carries the command too, so all but main() is a library.
file(GLOB command_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER command_sources EXCLUDE REGEX "/main\\.cpp$")
add_library(scatkern_command_objects OBJECT ${command_sources})
target_link_libraries(scatkern_command_objects PUBLIC scatkern_study_objects PRIVATE CLI11::CLI11)
scatkern_configure(scatkern_command_objects)

add_executable(scatkern_command main.cpp $<TARGET_OBJECTS:scatkern_command_objects>)
target_link_libraries(scatkern_command PRIVATE scatkern_studies scatkern_internals)
set_target_properties(scatkern_command PROPERTIES OUTPUT_NAME scatkern EXPORT_NAME command)
scatkern_configure(scatkern_command)

# As for the studies, this shortens a first build.
target_compile_options(scatkern_command_objects PRIVATE $<$<CONFIG:Release>:-O1>)
# Only program.cpp has CLI11, which takes as long to compile as all the other files.
scatkern_compile_in_groups(scatkern_command_objects * program)
