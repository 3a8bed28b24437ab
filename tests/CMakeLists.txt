find_package(Catch2 REQUIRED)
find_package(Threads REQUIRED)
find_package(nlohmann_json REQUIRED)

add_library(saddle_test_main STATIC support/main.cpp)
target_include_directories(saddle_test_main PUBLIC .)
target_compile_definitions(saddle_test_main PUBLIC SADDLE_TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(saddle_test_main PUBLIC saddle_own Catch2::Catch2 Threads::Threads)

# One executable from the *_test.cpp files of the folders, and one CTest test for each file. They
# are compiled as one unit, so that they share their template instantiations.
function(saddle_add_tests name)
  list(TRANSFORM ARGN APPEND /*_test.cpp OUTPUT_VARIABLE patterns)
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${patterns})
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE saddle_test_main)
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  foreach(source IN LISTS sources)
    get_filename_component(stem ${source} NAME_WE)
    add_test(NAME ${stem} COMMAND ${name} --filenames-as-tags "[#${stem}]~[soak]")
  endforeach()
endfunction()

saddle_add_tests(saddle_model_tests models)
saddle_add_tests(saddle_solver_tests core linalg sets prox steps solvers)
saddle_add_tests(saddle_io_tests io)
saddle_add_tests(saddle_allocation_tests allocation)
saddle_use_solves(saddle_solver_tests)
saddle_use_solves(saddle_model_tests)
target_link_libraries(saddle_model_tests PRIVATE nlohmann_json::nlohmann_json)

option(SADDLE_TEST_ALL_SCALARS "Also test the models in float and long double (slow to compile)" OFF)
if(SADDLE_TEST_ALL_SCALARS)
  saddle_add_tests(saddle_scalar_tests scalars)
endif()

add_subdirectory(interface)

find_package(Python3 REQUIRED COMPONENTS Interpreter)
file(GLOB scripts CONFIGURE_DEPENDS project/*_test.py)
set(eigen_folders ${SADDLE_FETCHED_EIGEN})
if(TARGET Eigen3::Eigen)
  get_target_property(eigen_folders Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
endif()
foreach(script IN LISTS scripts)
  get_filename_component(stem ${script} NAME_WE)
  add_test(NAME project_${stem}
           COMMAND ${CMAKE_COMMAND} -E env EIGEN=${eigen_folders} ${Python3_EXECUTABLE} -B ${script})
endforeach()

if(SADDLE_BUILD_EXAMPLES)
  add_subdirectory(program)
endif()

# Scripts build these; this target lets the linter see them.
file(GLOB other_sources CONFIGURE_DEPENDS benchmarks/*.cpp consumer/*.cpp fuzz/*.cpp project/*.cpp)
add_library(saddle_linted_only OBJECT EXCLUDE_FROM_ALL ${other_sources})
target_include_directories(saddle_linted_only PRIVATE .)
target_link_libraries(saddle_linted_only PRIVATE saddle_own)
target_compile_definitions(saddle_linted_only PRIVATE SADDLE_COMPILED)
