// Solves whose rows are spread over MPI ranks. docs/mpi.md describes them.
#pragma once

#include "saddle/mpi/models.hpp"
#include "saddle/mpi/problems.hpp"
#include "saddle/mpi/together.hpp"
