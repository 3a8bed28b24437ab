// The commands. Each reads its input, solves, and words the answer.
#pragma once

#include "arguments/request.hpp"
#include "output/answer.hpp"
#include "solving/monitor.hpp"

namespace cli {

/// Each throws std::invalid_argument for bad input.
Answer run_command(const LpRequest& asked, const Request& request, Monitor& monitor);
Answer run_command(const GameRequest& asked, const Request& request, Monitor& monitor);
Answer run_command(const LassoRequest& asked, const Request& request, Monitor& monitor);
Answer run_command(const MarkowitzRequest& asked, const Request& request, Monitor& monitor);

}  // namespace cli
