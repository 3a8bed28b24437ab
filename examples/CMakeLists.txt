set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

set(stream_test_arguments 20000) # rows

file(GLOB example_sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS example_sources)
  get_filename_component(name ${source} NAME_WE)
  add_executable(example_${name} ${source})
  saddle_use_solves(example_${name})
  if(SADDLE_BUILD_TESTS)
    add_test(NAME example_${name} COMMAND example_${name} ${${name}_test_arguments})
  endif()
endforeach()

add_subdirectory(saddle)
target_link_libraries(example_paper_experiments PRIVATE saddle_chart)
target_link_libraries(example_stream PRIVATE saddle_chart)

if(TARGET saddle::mpi)
  add_executable(example_robust_shards mpi/robust_shards.cpp)
  target_link_libraries(example_robust_shards PRIVATE saddle::mpi)
  saddle_use_solves(example_robust_shards)
  if(SADDLE_BUILD_TESTS)
    saddle_add_mpi_test(example_robust_shards 3 example_robust_shards
                        ${CMAKE_CURRENT_SOURCE_DIR}/data/shards)
  endif()
endif()
