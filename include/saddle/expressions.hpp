// Problems written as mathematics. docs/expressions.md is the manual.
#pragma once

#include "saddle/core/compiled.hpp"
#include "saddle/expressions/atoms.hpp"
#include "saddle/expressions/expression.hpp"
#include "saddle/expressions/problem.hpp"
#include "saddle/expressions/program.hpp"

#ifndef SADDLE_COMPILED
#include "saddle/expressions/graph/definitions.hpp"
#endif
