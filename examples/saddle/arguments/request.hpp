// What the user asked for. Each number is within its range.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <variant>

#include "arguments/step_rule.hpp"
#include "saddle/core/method.hpp"
#include "saddle/io/table_options.hpp"

namespace cli {

/// Of `lp` or `qp`.
struct LpRequest {
  bool maximise = false;
  bool allows_quadratic = false;
  bool skips_vertex = false;
};

struct GameRequest {
  bool row_maximises = false;
};

/// Exactly one of `gamma`, `alpha` and `path_length` is above 0.
struct LassoRequest {
  double gamma = 0;
  double alpha = 0;
  int path_length = 0;
  /// 0 without cross-validation.
  int folds = 0;
  bool intercept = false;
  bool standardise = false;
  std::optional<std::string> target;
};

/// Both files are named, or else `Request::file` is.
struct MarkowitzRequest {
  std::string mean_file;
  std::string covariance_file;
  bool prices = false;
  double rho = 0;
  double eta = 0;
  double gamma = 0;
  /// The number of portfolios, in place of `gamma`; or 0.
  int frontier = 0;
  double min_weight = 0;
  double max_weight = 1;
  /// Empty unless given. `rho_file` stands for `rho`.
  std::string rho_file, limits_file, holdings_file;
  std::optional<double> max_turnover;
  double kappa = 0;

  /// Every file that a flag names; empty for one that is not given.
  [[nodiscard]] std::array<std::string, 5> files() const {
    return {mean_file, covariance_file, rho_file, limits_file, holdings_file};
  }
};

/// Whatever is unset takes the library's default.
struct Limits {
  std::optional<double> tolerance;
  std::optional<double> seconds;
  std::optional<std::int64_t> iterations;
  int threads = 0;
};

struct Request {
  std::variant<LpRequest, GameRequest, LassoRequest, MarkowitzRequest> model;

  std::string file;
  std::string encoding;
  saddle::TableOptions table;

  Limits limits;
  saddle::Method method = saddle::Method::automatic;
  /// Set for the alternating subgradient method.
  std::optional<StepRule> steps;

  bool json = false;
  /// Empty unless wanted.
  std::string solution_file, trace_file, report_file;

  [[nodiscard]] bool sends_file_to_standard_output() const {
    return solution_file == "-" || trace_file == "-" || report_file == "-";
  }
};

}  // namespace cli
