file(GLOB sources CONFIGURE_DEPENDS *_test.cpp)
add_executable(saddle_mpi_tests ${sources})
set_target_properties(saddle_mpi_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(saddle_mpi_tests PRIVATE saddle_test_main saddle::mpi)
saddle_use_solves(saddle_mpi_tests)

foreach(ranks 1 2 3)
  saddle_add_mpi_test(mpi_on_${ranks}_ranks ${ranks} saddle_mpi_tests "~[soak]")
endforeach()
