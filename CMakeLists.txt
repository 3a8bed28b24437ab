cmake_minimum_required(VERSION 3.21)
project(saddle VERSION 1.0.0 LANGUAGES CXX
        DESCRIPTION "Convex-concave saddle-point problems, with certified answers")

option(SADDLE_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(SADDLE_BUILD_EXAMPLES "Build the examples and the saddle program" ${PROJECT_IS_TOP_LEVEL})
option(SADDLE_INSTALL "Install saddle" ${PROJECT_IS_TOP_LEVEL})

include(GNUInstallDirs)
include(.cmake/eigen.cmake)

add_library(saddle INTERFACE)
add_library(saddle::saddle ALIAS saddle)
target_compile_features(saddle INTERFACE cxx_std_20)
target_include_directories(saddle INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                            $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
saddle_link_eigen(saddle)
include(.cmake/compiled.cmake)

if(SADDLE_BUILD_TESTS OR SADDLE_BUILD_EXAMPLES)
  include(.cmake/own_programs.cmake)
endif()
if(SADDLE_BUILD_TESTS)
  enable_testing()
endif()
if(SADDLE_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
if(SADDLE_BUILD_TESTS)
  add_subdirectory(tests)
endif()
if(SADDLE_INSTALL)
  include(.cmake/package.cmake)
endif()
