# A project of its own, so that its two sets of flags are the only ones.
cmake_minimum_required(VERSION 3.21)
project(saddle_benchmarks LANGUAGES CXX)

add_subdirectory(../.. saddle)
find_package(benchmark REQUIRED)
find_package(OpenMP REQUIRED)

set(native_flags -O3 -march=native)
set(plain_flags -O2)
foreach(flavour native plain)
  add_library(${flavour} MODULE c_interface.cpp conic_interface.cpp)
  add_library(general_${flavour} MODULE general_interface.cpp)
  set_target_properties(${flavour} general_${flavour}
                        PROPERTIES PREFIX "" VISIBILITY_INLINES_HIDDEN ON)
  add_executable(iteration_${flavour} iteration.cpp)
  target_link_libraries(iteration_${flavour} PRIVATE benchmark::benchmark)
  foreach(target ${flavour} general_${flavour} iteration_${flavour})
    target_compile_options(${target} PRIVATE ${${flavour}_flags} -DNDEBUG)
    target_link_libraries(${target} PRIVATE saddle::saddle OpenMP::OpenMP_CXX)
  endforeach()
endforeach()

# The compiled solves have one set of flags, so only the native library links them.
target_compile_options(saddle_compiled PRIVATE ${native_flags} -DNDEBUG)
set_target_properties(saddle_compiled PROPERTIES VISIBILITY_INLINES_HIDDEN ON)
target_link_libraries(native PRIVATE saddle::compiled)

add_library(expressions MODULE expressions_interface.cpp)
set_target_properties(expressions PROPERTIES PREFIX "" VISIBILITY_INLINES_HIDDEN ON)
add_executable(derivatives derivatives.cpp)
foreach(target expressions derivatives)
  target_compile_options(${target} PRIVATE ${native_flags} -DNDEBUG)
  target_link_libraries(${target} PRIVATE saddle::compiled)
endforeach()
