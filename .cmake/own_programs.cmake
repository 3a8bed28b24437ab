# How saddle's own tests and examples are compiled. None of it reaches a user's targets.

option(SADDLE_NATIVE "Compile the examples and tests for this processor" OFF)
option(SADDLE_OPENMP "Compile the examples and tests with OpenMP, if it is there" ON)
option(SADDLE_WARNINGS_AS_ERRORS "Treat warnings in the examples and tests as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

add_library(saddle_own INTERFACE)
target_link_libraries(saddle_own INTERFACE saddle::saddle)

if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(
    saddle_own INTERFACE -Wall -Wextra -Wpedantic -Wconversion -Wshadow
                         $<$<BOOL:${SADDLE_WARNINGS_AS_ERRORS}>:-Werror>
                         $<$<BOOL:${SADDLE_NATIVE}>:-march=native>)
endif()
if(SADDLE_NATIVE AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # GCC 12 warns about its own AVX-512 intrinsics (GCC bug 105593).
  target_compile_options(saddle_own INTERFACE -Wno-maybe-uninitialized -Wno-uninitialized)
endif()

if(SADDLE_OPENMP)
  find_package(OpenMP QUIET COMPONENTS CXX)
  if(OpenMP_CXX_FOUND)
    target_link_libraries(saddle_own INTERFACE OpenMP::OpenMP_CXX)
  endif()
endif()

set(compiled ${PROJECT_SOURCE_DIR}/examples/compiled)
add_library(saddle_compiled STATIC ${compiled}/any_problem.cpp ${compiled}/linear_program.cpp
                                   ${compiled}/other_models.cpp ${compiled}/polyhedra.cpp)
target_link_libraries(saddle_compiled PUBLIC saddle_own)
set(SADDLE_SOLVES_FLAGS "" CACHE STRING "Further flags for the compiled solves")
mark_as_advanced(SADDLE_SOLVES_FLAGS)
target_compile_options(saddle_compiled PRIVATE ${SADDLE_SOLVES_FLAGS})
if(MSVC)
  target_compile_options(saddle_compiled INTERFACE /FI${compiled}/solves.hpp)
else()
  target_compile_options(saddle_compiled INTERFACE -include${compiled}/solves.hpp)
endif()

# Links a target to the compiled solves. Clang also gets their header precompiled, which saves each
# unit some ten seconds.
function(saddle_use_solves target)
  target_link_libraries(${target} PRIVATE saddle_compiled)
  if(CMAKE_CXX_COMPILER_ID STREQUAL Clang AND NOT CMAKE_DISABLE_PRECOMPILE_HEADERS)
    target_precompile_headers(${target} REUSE_FROM saddle_precompiled)
  endif()
endfunction()

file(CONFIGURE OUTPUT precompiled.cpp CONTENT "")
add_library(saddle_precompiled OBJECT EXCLUDE_FROM_ALL ${PROJECT_BINARY_DIR}/precompiled.cpp)
target_link_libraries(saddle_precompiled PRIVATE saddle_own)
target_precompile_headers(saddle_precompiled PRIVATE ${compiled}/solves.hpp)
