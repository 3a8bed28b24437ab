// The report's plots, each with its caption, as HTML.
#pragma once

#include <string>

#include "output/answer.hpp"

namespace cli {

/// The error at each check, or at each gamma of a path, on a log scale.
std::string convergence_plot(const Answer& answer, const Record& record);

/// The coefficients of a lasso path against gamma.
std::string path_plot(const Answer& answer);

/// The validation error against gamma, with its spread.
std::string validation_plot(const Answer& answer);

/// Nominal and worst-case return against risk.
std::string frontier_plot(const Answer& answer);

/// Each asset's weight against the risk.
std::string weights_plot(const Answer& answer);

}  // namespace cli
