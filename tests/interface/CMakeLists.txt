# Plain programs written against 1.0.0, and against 1.1.0 where the name says so. They must go on
# compiling and running as they are, so a later release adds programs of its own and leaves these alone.
function(saddle_add_interface_program path)
  get_filename_component(name ${path} NAME)
  add_executable(interface_${name} ${path}.cpp)
  target_link_libraries(interface_${name} PRIVATE saddle_own ${ARGN})
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(interface_${name} PRIVATE -O0) # the problems are tiny
  endif()
endfunction()

foreach(name headers readers headers_1_1)
  saddle_add_interface_program(${name})
  add_test(NAME interface_${name} COMMAND interface_${name})
endforeach()
foreach(name own_problem sets_and_functions models parts_1_1 solves_1_1)
  saddle_add_interface_program(${name} saddle_compiled)
  add_test(NAME interface_${name} COMMAND interface_${name})
endforeach()
if(TARGET saddle::mpi)
  saddle_add_interface_program(mpi/mpi_1_1 saddle_compiled saddle::mpi)
  saddle_add_mpi_test(interface_mpi_1_1 2 interface_mpi_1_1)
endif()
