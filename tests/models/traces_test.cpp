// Agreement with the iterates of an independent NumPy implementation.
#include <cstdint>
#include <fstream>
#include <functional>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "saddle/saddle.hpp"
#include "support/catch.hpp"
#include "support/problems.hpp"

namespace traces_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using nlohmann::json;

const json& traces() {
  static const json all = json::parse(std::ifstream{SADDLE_TESTS_DIR "/data/traces.json"});
  return all;
}

VectorXd vector_of(const json& list) {
  const auto entries = list.get<std::vector<double>>();
  return VectorXd::Map(entries.data(), std::ssize(entries));
}

MatrixXd matrix_of(const json& rows) {
  MatrixXd matrix(std::ssize(rows), std::ssize(rows[0]));
  Eigen::Index i = 0;
  for (const json& row : rows) matrix.row(i++) = vector_of(row);
  return matrix;
}

std::function<double(std::int64_t)> steps_of(const json& steps) {
  if (steps["policy"] == "constant") return saddle::Constant{steps["scale"].get<double>()};
  if (steps["policy"] == "harmonic") return saddle::Harmonic{steps["scale"].get<double>()};
  return saddle::ReversedHarmonic{steps["K"].get<std::int64_t>()};
}

template <class Problem, class SetX, class SetY>
void check_run(const Problem& problem, const SetX& set_x, const SetY& set_y, const json& run,
               double tolerance = 1e-9) {
  saddle::AlternatingSubgradient solver{
      problem, set_x, set_y, steps_of(run["steps"]),
      run["update"] == "sequential" ? saddle::Update::sequential : saddle::Update::simultaneous};
  solver.start(vector_of(run["x0"]), vector_of(run["y0"]));
  for (const json& at : run["at"]) {
    while (solver.k() < at["k"].get<std::int64_t>()) REQUIRE(solver.step());
    INFO(run["steps"].dump() << " at k = " << solver.k());
    const auto miss = [&](const VectorXd& got, const char* key) {
      return (got - vector_of(at[key])).cwiseAbs().maxCoeff();
    };
    CHECK(miss(solver.x(), "x") <= tolerance);
    CHECK(miss(solver.y(), "y") <= tolerance);
    CHECK(miss(solver.x_hat(), "x_hat") <= tolerance);
    CHECK(miss(solver.y_hat(), "y_hat") <= tolerance);
    CHECK(std::abs(solver.value() - at["value"].get<double>()) <= tolerance);
    CHECK(std::abs(solver.weighted_value() - at["weighted_value"].get<double>()) <= tolerance);
    CHECK(std::abs(solver.value_at_average() - at["value_at_average"].get<double>()) <= tolerance);
  }
}

template <class Model>
void check_model(const Model& model, const json& trace, double tolerance = 1e-9) {
  for (const json& run : trace["runs"]) {
    if constexpr (requires { model.dual_polytope(); }) {
      if (run["Y"] != "all of R^m") {
        check_run(model, model.x_set(), model.dual_polytope(), run, 1e-7);
        continue;
      }
    }
    check_run(model, model.x_set(), model.y_set(), run, tolerance);
  }
  const auto result = solve(model, {.tolerance = 1e-10});
  CHECK(result.status == saddle::Status::optimal);
  CHECK(std::abs(result.value - trace["saddle_value"].get<double>()) <= 1e-9);
  CHECK(std::abs(model.value(result.x, result.y) - result.value) <= 1e-9);
  const VectorXd x0 = vector_of(trace["runs"][0]["x0"]);
  CHECK(saddle::check_derivatives(model, x0, vector_of(trace["runs"][0]["y0"])).ok);
}

saddle::Lasso<double> traced_lasso() {
  const json& trace = traces()["lasso"];
  return {matrix_of(trace["A"]), vector_of(trace["b"]), trace["gamma"].get<double>()};
}

saddle::RobustMarkowitz<double> traced_portfolio() {
  const json& trace = traces()["robust_markowitz"];
  return {vector_of(trace["mean"]), matrix_of(trace["covariance"]), trace["rho"].get<double>(),
          trace["eta"].get<double>(), trace["gamma"].get<double>()};
}

TEST_CASE("the toy follows its traces") {
  for (const json& run : traces()["toy"]["runs"]) {
    check_run(testing::Toy{}, saddle::Reals{}, saddle::NonNegative{}, run);
  }
}

TEST_CASE("the linear program follows its traces") {
  const json& trace = traces()["linear_program"];
  check_model(
      saddle::LinearProgram{matrix_of(trace["A"]), vector_of(trace["b"]), vector_of(trace["c"])},
      trace);
}

TEST_CASE("the lasso follows its traces") { check_model(traced_lasso(), traces()["lasso"]); }

TEST_CASE("the games follow their traces") {
  for (const char* name : {"matrix_game", "matrix_game_wide"}) {
    check_model(saddle::MatrixGame{matrix_of(traces()[name]["C"])}, traces()[name]);
  }
}

TEST_CASE("the portfolio follows its trace") {
  check_model(traced_portfolio(), traces()["robust_markowitz"], 1e-7);
}

TEST_CASE("the paper's method brackets the portfolio's value without tuning") {
  const auto model = traced_portfolio();
  saddle::AlternatingSubgradient solver{model, model.x_set(), model.y_set(), saddle::Adaptive{}};
  const auto result = solver.solve(model.initial_x(), model.initial_y(), {.tolerance = 1e-3});
  CHECK(result.status == saddle::Status::optimal);
  CHECK(result.lower_bound <= 0.0761119673);
  CHECK(result.upper_bound >= 0.0761119672);
  CHECK(result.upper_bound - result.lower_bound < 2e-3);
}

TEST_CASE("the iterative projections match") {
  const json& polytope = traces()["projections"]["lasso_dual_polytope"];
  VectorXd y = vector_of(polytope["point"]);
  traced_lasso().dual_polytope().project(y);
  CHECK((y - vector_of(polytope["projection"])).norm() <= 1e-7);

  const json& covariances = traces()["projections"]["covariance_set"];
  MatrixXd sigma = matrix_of(covariances["point"]);
  saddle::CovarianceSet{matrix_of(covariances["nominal"]), covariances["eta"].get<double>()}
      .project(sigma);
  CHECK((sigma - matrix_of(covariances["projection"])).norm() <= 1e-7);
}

}  // namespace traces_test
