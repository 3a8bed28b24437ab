# Plain programs written against 1.0.0. They must go on compiling and running as they are, so a
# later release adds programs of its own and leaves these alone.
foreach(name headers own_problem sets_and_functions models readers)
  add_executable(interface_${name} ${name}.cpp)
  add_test(NAME interface_${name} COMMAND interface_${name})
  # saddle_compiled includes all of saddle.hpp first, which would hide what a smaller header lost.
  target_link_libraries(interface_${name}
                        PRIVATE $<IF:$<STREQUAL:${name},models>,saddle_compiled,saddle_own>)
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(interface_${name} PRIVATE -O0) # the problems are tiny
  endif()
endforeach()
