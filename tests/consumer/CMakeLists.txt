# A downstream project. WAY says how it gets saddle, and SADDLE where from.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)

if(WAY STREQUAL package)
  find_package(saddle 1.0 REQUIRED)
elseif(WAY STREQUAL fetch)
  include(FetchContent)
  FetchContent_Declare(saddle GIT_REPOSITORY ${SADDLE} GIT_TAG main)
  FetchContent_MakeAvailable(saddle)
else()
  add_subdirectory(${SADDLE} saddle)
endif()

enable_testing()
add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE saddle::saddle)
