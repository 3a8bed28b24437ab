# saddle::compiled: the solves in double as a static library. It is built only if something links it,
# or if it is to be installed.

option(SADDLE_INSTALL_COMPILED "Also build and install saddle::compiled" OFF)
set(SADDLE_SOLVES_FLAGS "" CACHE STRING "Further flags for the compiled solves")
mark_as_advanced(SADDLE_SOLVES_FLAGS)

file(GLOB compiled_sources ${PROJECT_SOURCE_DIR}/include/saddle/compiled/*.cpp)
add_library(saddle_compiled STATIC ${compiled_sources})
add_library(saddle::compiled ALIAS saddle_compiled)
set_target_properties(saddle_compiled PROPERTIES EXPORT_NAME compiled POSITION_INDEPENDENT_CODE ON)
if(NOT SADDLE_INSTALL_COMPILED)
  set_target_properties(saddle_compiled PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
target_link_libraries(saddle_compiled PUBLIC saddle)
target_compile_definitions(saddle_compiled PUBLIC SADDLE_COMPILED)
target_compile_options(saddle_compiled PRIVATE ${SADDLE_SOLVES_FLAGS})
if(PROJECT_IS_TOP_LEVEL AND SADDLE_INSTALL_COMPILED AND NOT CMAKE_BUILD_TYPE
   AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
