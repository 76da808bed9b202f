# The proofs stand apart, since the Python module needs them and not the rest.
file(GLOB proof_sources CONFIGURE_DEPENDS proof/*.cpp)
add_library(scatkern_proof_objects OBJECT ${proof_sources})
target_include_directories(scatkern_proof_objects PUBLIC include)
target_link_libraries(scatkern_proof_objects PUBLIC scatkern_internals ${SCATKERN_ARB_LIBRARIES})
scatkern_configure(scatkern_proof_objects)
scatkern_precompile(scatkern_proof_objects)
