# Finds Eigen 3.4 or later, and downloads a pinned release only if there is none.

set(SADDLE_EIGEN_URL "https://gitlab.com/libeigen/eigen/-/archive/3.4.0/eigen-3.4.0.tar.gz"
    CACHE STRING "Where to fetch Eigen if it is not installed")
set(SADDLE_EIGEN_SHA256 "8586084f71f9bde545ee7fa6d00288b264a2b7ac3607b974e54d13e7162c1c72"
    CACHE STRING "The checksum of that archive")
mark_as_advanced(SADDLE_EIGEN_URL SADDLE_EIGEN_SHA256)

# Sets SADDLE_FETCHED_EIGEN to the downloaded folder, if there is one.
macro(saddle_link_eigen target)
  if(NOT TARGET Eigen3::Eigen)
    # No version here: Eigen 5 rejects a request for 3.4.
    find_package(Eigen3 QUIET NO_MODULE)
    if(Eigen3_FOUND AND Eigen3_VERSION VERSION_LESS 3.4)
      message(FATAL_ERROR "saddle needs Eigen 3.4 or later, but ${Eigen3_DIR} has ${Eigen3_VERSION}. "
                          "Set CMAKE_DISABLE_FIND_PACKAGE_Eigen3=ON to download a newer one.")
    endif()
  endif()
  if(TARGET Eigen3::Eigen)
    target_link_libraries(${target} INTERFACE Eigen3::Eigen)
  else()
    message(STATUS "saddle: Eigen was not found; fetching ${SADDLE_EIGEN_URL}")
    if(POLICY CMP0135)
      cmake_policy(SET CMP0135 NEW)
    endif()
    include(FetchContent)
    # A subfolder without a CMakeLists.txt keeps Eigen's own project out of the build.
    FetchContent_Declare(saddle_eigen URL ${SADDLE_EIGEN_URL} URL_HASH SHA256=${SADDLE_EIGEN_SHA256}
                         SOURCE_SUBDIR headers-only)
    FetchContent_MakeAvailable(saddle_eigen)
    set(SADDLE_FETCHED_EIGEN ${saddle_eigen_SOURCE_DIR})
    target_include_directories(
      ${target} SYSTEM INTERFACE $<BUILD_INTERFACE:${SADDLE_FETCHED_EIGEN}>
                                 $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/saddle/third_party>)
  endif()
endmacro()
