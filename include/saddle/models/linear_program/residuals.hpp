// LinearProgramResiduals. It lies with the method, which Bilinear problems use too.
#pragma once

#include "saddle/models/linear_program/data.hpp"
#include "saddle/solvers/linear_lagrangian/residuals.hpp"
