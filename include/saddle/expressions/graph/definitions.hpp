// The definitions of all that expressions.hpp declares.
#pragma once

#include "saddle/expressions/atoms/entrywise.hpp"
#include "saddle/expressions/atoms/linear.hpp"
#include "saddle/expressions/atoms/quadratic.hpp"
#include "saddle/expressions/atoms/reductions.hpp"
#include "saddle/expressions/atoms/saddle_functions.hpp"
#include "saddle/expressions/atoms/selections.hpp"
#include "saddle/expressions/atoms/worst_case.hpp"
#include "saddle/expressions/conic/solve.hpp"
#include "saddle/expressions/graph/derivatives.hpp"
