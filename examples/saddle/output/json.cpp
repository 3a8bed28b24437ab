// --json
#include <nlohmann/json.hpp>
#include <string>
#include <variant>

#include "output/outputs.hpp"

namespace cli {
namespace {

using Json = nlohmann::ordered_json;

/// A number that is not finite comes out as null.
Json verdict_json(saddle::Status status, const Standing& standing) {
  return {{"status", saddle::to_string(status)},
          {"value", standing.value},
          {"lower_bound", standing.lower_bound},
          {"upper_bound", standing.upper_bound},
          {"error", standing.error},
          {"iterations", standing.iterations}};
}

}  // namespace

std::string json_text(const Answer& answer, const Record& record) {
  Json object = verdict_json(answer.status, answer.standing);
  object["read_seconds"] = record.read_seconds;
  object["solve_seconds"] = answer.standing.seconds;
  object["route"] = Json::array();
  for (const saddle::Stage& stage : answer.route) {
    object["route"].push_back({{"method", saddle::to_string(stage.method)},
                               {"iterations", stage.iterations},
                               {"seconds", stage.seconds}});
  }
  object["warnings"] = record.warnings;
  object["notes"] = record.notes;
  for (const auto& [key, field] : answer.fields) {
    object[key] = std::visit([](const auto& value) { return Json(value); }, field);
  }
  for (const PathPoint& point : answer.path) {
    Json& entry = object["path"].emplace_back(verdict_json(point.status, point.standing));
    entry["coefficients"] = point.coefficients;
    entry["intercept"] = point.intercept;
    entry["gamma"] = point.gamma;
    if (!answer.chosen) continue;
    entry["validation_error"] = point.validation_error;
    entry["standard_error"] = point.standard_error;
  }
  for (const FrontierEntry& point : answer.frontier) {
    Json& entry = object["frontier"].emplace_back(verdict_json(point.status, point.standing));
    entry.erase("iterations");
    entry["gamma"] = point.gamma;
    entry["weights"] = point.weights;
    entry["return"] = point.returns[0], entry["risk"] = point.risks[0];
    entry["worst_return"] = point.returns[1], entry["worst_risk"] = point.risks[1];
  }
  // ASCII only, so that no name can put a control code on a terminal.
  return object.dump(-1, ' ', true, Json::error_handler_t::replace) + '\n';
}

}  // namespace cli
