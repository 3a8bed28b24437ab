# Installs a relocatable package for CMake and pkg-config, and describes the CPack archive.

include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_DATADIR}/cmake/saddle)

install(DIRECTORY include/saddle TYPE INCLUDE)
if(PROJECT_IS_TOP_LEVEL)
  install(FILES LICENSE TYPE DOC)
else() # the folder for documents is then the parent's
  install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/saddle)
endif()
install(TARGETS saddle EXPORT saddle-targets)
set(needs_openmp 0)
if(SADDLE_INSTALL_COMPILED)
  install(TARGETS saddle_compiled EXPORT saddle-targets)
  get_target_property(links saddle_compiled LINK_LIBRARIES)
  if("OpenMP::OpenMP_CXX" IN_LIST links)
    set(needs_openmp 1)
  endif()
endif()
install(EXPORT saddle-targets NAMESPACE saddle:: DESTINATION ${package_dir})

if(SADDLE_FETCHED_EIGEN)
  file(GLOB eigen_licences ${SADDLE_FETCHED_EIGEN}/COPYING*)
  install(DIRECTORY ${SADDLE_FETCHED_EIGEN}/Eigen
          DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/saddle/third_party)
  install(FILES ${eigen_licences} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/saddle/third_party)
  set(pc_eigen_flags " -I\${includedir}/saddle/third_party")
  set(carries_eigen 1)
else()
  set(pc_requires "eigen3 >= 3.4")
  set(carries_eigen 0)
endif()

configure_file(.cmake/saddle-config.cmake.in saddle-config.cmake @ONLY)
write_basic_package_version_file(saddle-config-version.cmake COMPATIBILITY AnyNewerVersion
                                 ARCH_INDEPENDENT)
install(FILES .cmake/mpi.cmake ${PROJECT_BINARY_DIR}/saddle-config.cmake
              ${PROJECT_BINARY_DIR}/saddle-config-version.cmake DESTINATION ${package_dir})

file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(.cmake/saddle.pc.in saddle.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/saddle.pc DESTINATION ${CMAKE_INSTALL_DATADIR}/pkgconfig)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_VERBATIM_VARIABLES ON)
  string(REGEX REPLACE "[][+.*?^$()|]" "\\\\\\0" root "${PROJECT_SOURCE_DIR}")
  set(CPACK_SOURCE_IGNORE_FILES "^${root}/\\.git/" "^${root}/build[^/]*/" "/_CPack_Packages/")
  include(CPack)
endif()
