# Defines saddle::mpi if MPI is found. The installed package includes this file too, so the target
# follows the machine that uses saddle and not the one that installed it.

if(NOT TARGET MPI::MPI_CXX AND CMAKE_CXX_COMPILER_LOADED)
  find_package(MPI QUIET COMPONENTS CXX)
endif()
if(TARGET MPI::MPI_CXX AND NOT TARGET saddle::mpi)
  # It is imported so that a user's install(EXPORT) names it, and need not contain it.
  add_library(saddle::mpi INTERFACE IMPORTED GLOBAL)
  target_link_libraries(saddle::mpi INTERFACE saddle::saddle MPI::MPI_CXX)
endif()
