# How saddle's own tests and examples are compiled. None of it reaches a user's targets.

option(SADDLE_WARNINGS_AS_ERRORS "Treat warnings in the examples and tests as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

add_library(saddle_own INTERFACE)
target_link_libraries(saddle_own INTERFACE saddle::saddle)
saddle_use_processor(saddle_own INTERFACE)

if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(
    saddle_own INTERFACE -Wall -Wextra -Wpedantic -Wconversion -Wshadow
                         $<$<BOOL:${SADDLE_WARNINGS_AS_ERRORS}>:-Werror>)
endif()
if(SADDLE_NATIVE AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # GCC 12 warns about its own AVX-512 intrinsics (GCC bug 105593).
  target_compile_options(saddle_own INTERFACE -Wno-maybe-uninitialized -Wno-uninitialized)
endif()

# The compiled solves get the same warnings.
target_compile_options(saddle_compiled PRIVATE $<TARGET_PROPERTY:saddle_own,INTERFACE_COMPILE_OPTIONS>)

# Links a target to the compiled solves. Clang also gets the headers precompiled, which saves each
# unit some ten seconds.
function(saddle_use_solves target)
  target_link_libraries(${target} PRIVATE saddle_own saddle_compiled)
  if(CMAKE_CXX_COMPILER_ID STREQUAL Clang AND NOT CMAKE_DISABLE_PRECOMPILE_HEADERS)
    target_precompile_headers(${target} REUSE_FROM saddle_precompiled)
  endif()
endfunction()

file(CONFIGURE OUTPUT precompiled.cpp CONTENT "")
add_library(saddle_precompiled OBJECT EXCLUDE_FROM_ALL ${PROJECT_BINARY_DIR}/precompiled.cpp)
target_link_libraries(saddle_precompiled PRIVATE saddle_own)
target_compile_definitions(saddle_precompiled PRIVATE SADDLE_COMPILED)
target_precompile_headers(saddle_precompiled PRIVATE <saddle/saddle.hpp>)

# A test under mpirun. Open MPI must be told that it may run as root and on fewer cores than ranks,
# and it leaks.
function(saddle_add_mpi_test name ranks target)
  add_test(NAME ${name} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks}
                                $<TARGET_FILE:${target}> ${ARGN})
  set(environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMP_NUM_THREADS=1
                  OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1
                  OMPI_MCA_hwloc_base_binding_policy=none ASAN_OPTIONS=detect_leaks=0)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 300
                                          PROCESSORS ${ranks})
endfunction()
