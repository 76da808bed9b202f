# The proofs stand apart from the tables and the checker, since they are compiled with full optimisation.
file(GLOB_RECURSE proof_sources CONFIGURE_DEPENDS proof/*.cpp)
add_library(scatkern_proof_objects OBJECT ${proof_sources})
target_include_directories(scatkern_proof_objects PUBLIC include)
target_link_libraries(scatkern_proof_objects PUBLIC scatkern_internals ${SCATKERN_ARB_LIBRARIES})
scatkern_configure(scatkern_proof_objects)
scatkern_list_files(scatkern_proof_objects proof/families proof_list.hpp SCATKERN_EACH_PROOF)
scatkern_compile_in_groups(scatkern_proof_objects proof/*,proof/*/*,proof/*/*/*)
