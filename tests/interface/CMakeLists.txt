# Plain programs written against 1.0.0. They must go on compiling and running as they are, so a
# later release adds programs of its own and leaves these alone.
foreach(name headers own_problem sets_and_functions models readers)
  add_executable(interface_${name} ${name}.cpp)
  add_test(NAME interface_${name} COMMAND interface_${name})
  target_link_libraries(interface_${name} PRIVATE saddle_own)
  if(name MATCHES "own_problem|sets_and_functions|models")
    target_link_libraries(interface_${name} PRIVATE saddle_compiled)
  endif()
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(interface_${name} PRIVATE -O0) # the problems are tiny
  endif()
endforeach()
