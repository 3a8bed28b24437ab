// The forms that an answer is shown in.
#pragma once

#include <string>

#include "output/answer.hpp"

namespace cli {

std::string summary_text(const Answer& answer, const Record& record);
std::string json_text(const Answer& answer, const Record& record);
std::string solution_csv(const Answer& answer);
std::string trace_csv(const Record& record);
/// One page that loads nothing and runs no script.
std::string report_html(const Answer& answer, const Record& record);

}  // namespace cli
