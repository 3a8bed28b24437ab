# saddle::compiled: the solves in double as a static library. It is built only if something links it,
# or if it is to be installed.

option(SADDLE_INSTALL_COMPILED "Also build and install saddle::compiled" OFF)
option(SADDLE_NATIVE "Compile saddle::compiled, the examples and the tests for this processor" OFF)
option(SADDLE_OPENMP "Compile saddle::compiled, the examples and the tests with OpenMP, if it is there" ON)
set(SADDLE_SOLVES_FLAGS "" CACHE STRING "Further flags for the compiled solves")
mark_as_advanced(SADDLE_SOLVES_FLAGS)

if(SADDLE_OPENMP)
  find_package(OpenMP QUIET COMPONENTS CXX)
endif()

# Applies SADDLE_NATIVE and SADDLE_OPENMP to a target.
function(saddle_use_processor target scope)
  if(SADDLE_NATIVE AND CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(${target} ${scope} $<$<COMPILE_LANGUAGE:CXX>:-march=native>)
  endif()
  if(SADDLE_OPENMP AND OpenMP_CXX_FOUND)
    target_link_libraries(${target} ${scope} OpenMP::OpenMP_CXX)
  endif()
endfunction()

file(GLOB compiled_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/include/saddle/compiled/*.cpp)
# Expressions serve the library's users, and are left out where only the saddle program is wanted.
option(SADDLE_COMPILED_EXPRESSIONS "Put expressions.hpp's definitions into saddle::compiled" ON)
mark_as_advanced(SADDLE_COMPILED_EXPRESSIONS)
if(NOT SADDLE_COMPILED_EXPRESSIONS)
  list(FILTER compiled_sources EXCLUDE REGEX "/expressions\\.cpp$")
endif()
add_library(saddle_compiled STATIC ${compiled_sources})
add_library(saddle::compiled ALIAS saddle_compiled)
set_target_properties(saddle_compiled PROPERTIES EXPORT_NAME compiled POSITION_INDEPENDENT_CODE ON)
if(NOT SADDLE_INSTALL_COMPILED)
  set_target_properties(saddle_compiled PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
target_link_libraries(saddle_compiled PUBLIC saddle)
target_compile_definitions(saddle_compiled PUBLIC SADDLE_COMPILED)
saddle_use_processor(saddle_compiled PUBLIC) # its users share its inline functions
target_compile_options(saddle_compiled PRIVATE ${SADDLE_SOLVES_FLAGS})
if(PROJECT_IS_TOP_LEVEL AND SADDLE_INSTALL_COMPILED AND NOT CMAKE_BUILD_TYPE
   AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
