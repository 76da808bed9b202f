if(SCATKERN_BUILD_TESTS)
  add_library(scatkern_sweep_objects OBJECT accuracy/expression.cpp accuracy/forms.cpp accuracy/ledger.cpp
              accuracy/specimen.cpp accuracy/sweep.cpp)
  target_link_libraries(scatkern_sweep_objects PUBLIC scatkern_studies scatkern_internals ${SCATKERN_ARB_LIBRARIES})
  scatkern_configure(scatkern_sweep_objects)

  add_executable(scatkern-accuracy accuracy/main.cpp)
  target_link_libraries(scatkern-accuracy PRIVATE scatkern_sweep_objects)
  scatkern_configure(scatkern-accuracy)
endif()

if(SCATKERN_BUILD_BENCHMARKS)
  find_package(benchmark QUIET)
  find_package(BLAS QUIET) # for the baselines
endif()
if(SCATKERN_BUILD_BENCHMARKS AND benchmark_FOUND AND BLAS_FOUND)
  add_executable(scatkern-benchmarks matrices.cpp baselines.cpp)
  target_link_libraries(scatkern-benchmarks PRIVATE scatkern scatkern_internals benchmark::benchmark BLAS::BLAS)
  scatkern_configure(scatkern-benchmarks)
  set_source_files_properties(baselines.cpp PROPERTIES COMPILE_OPTIONS -O3 SKIP_UNITY_BUILD_INCLUSION ON)
endif()
