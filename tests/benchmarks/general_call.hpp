// What general_calls.py passes to each solve of the general suite.
#pragma once

#include <cstdint>

#include "c_arguments.hpp"

/// The caller fills in the settings and lends x. The solve fills in the rest.
struct Call {
  Settings settings;
  double* x;
  std::int64_t grad_x_calls;
  const char* status;
  /// Of writing and converting the expressions.
  double modelling_seconds;
};
