// The saddle program. Its manual is docs/program.md.
#include <csignal>
#include <cstdint>
#include <cstdio>
#include <exception>
#include <new>
#include <optional>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

#include "arguments/command_line.hpp"
#include "arguments/request.hpp"
#include "commands/commands.hpp"
#include "output/answer.hpp"
#include "output/output_file.hpp"
#include "output/outputs.hpp"
#include "solving/monitor.hpp"
#include "text.hpp"

namespace cli {
namespace {

enum class ExitCode : std::uint8_t { success, not_converged, bad_input, no_solution };

ExitCode complain(const char* message) {
  std::fprintf(stderr, "saddle: %s\n", printable(message).c_str());
  return ExitCode::bad_input;
}

struct Output {
  OutputFile file;
  std::string (*content)(const Answer&, const Record&);
};

std::vector<Output> checked_outputs(const Request& request) {
  std::vector<std::string> inputs{request.file};
  if (const auto* const markowitz = std::get_if<MarkowitzRequest>(&request.model)) {
    for (const std::string& file : markowitz->files()) inputs.push_back(file);
  }
  std::vector<Output> outputs;
  const auto add = [&](const char* flag, const std::string& path, auto content) {
    if (path.empty()) return;
    const OutputFile file{flag, path, inputs};
    if (request.json) file.require_apart_from_standard_output("--json");
    for (const Output& earlier : outputs) file.require_distinct(earlier.file);
    outputs.push_back({file, content});
  };
  add("--solution", request.solution_file,
      [](const Answer& answer, const Record&) { return solution_csv(answer); });
  add("--trace", request.trace_file,
      [](const Answer&, const Record& record) { return trace_csv(record); });
  add("--report", request.report_file, report_html);
  return outputs;
}

ExitCode serve(const Request& request) {
  const std::vector<Output> outputs = checked_outputs(request);
  Monitor monitor;
  const Answer answer = std::visit(
      [&](const auto& asked) { return run_command(asked, request, monitor); }, request.model);
  const Record record = monitor.finish();

  ExitCode code = answer.has_no_solution() ? ExitCode::no_solution : ExitCode::not_converged;
  if (answer.status == saddle::Status::optimal) code = ExitCode::success;
  // Files come first, in case a reader of standard output leaves early. One that fails costs the
  // user neither the others nor the summary.
  for (const Output& output : outputs) {
    try {
      output.file.write(output.content(answer, record));
    } catch (const std::runtime_error& error) {
      code = complain(error.what());
    }
  }
  if (request.json) {
    print(json_text(answer, record));
  } else if (!request.sends_file_to_standard_output()) {
    print(summary_text(answer, record));
  }
  return code;
}

ExitCode run_program(int count, const char* const* arguments) {
  std::signal(SIGXFSZ, SIG_IGN);  // a file-size limit then fails the write, which cleans up
  try {
    const std::optional<Request> request = parse_command_line(count, arguments);
    return request ? serve(*request) : ExitCode::success;
  } catch (const std::bad_alloc&) {
    return complain("out of memory");
  } catch (const std::exception& error) {
    return complain(error.what());
  }
}

}  // namespace
}  // namespace cli

int main(int count, char** arguments) {
  return static_cast<int>(cli::run_program(count, arguments));
}
