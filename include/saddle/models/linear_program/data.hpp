// LinearProgramData and Sense. They lie with the method, which Bilinear problems use too.
#pragma once

#include "saddle/solvers/linear_lagrangian/data.hpp"
