// The report's plots, each with its caption, as HTML.
#pragma once

#include <string>

#include "output/answer.hpp"

namespace cli {

/// The error at each check, or at each gamma of a path, on a log scale.
std::string convergence_plot(const Answer& answer, const Record& record);

/// The coefficients of a lasso path against gamma.
std::string path_plot(const Answer& answer);

}  // namespace cli
