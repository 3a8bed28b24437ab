// A user's own problem: the core types, solve, and the subgradient method with its step policies.
#include <concepts>
#include <cstdint>
#include <functional>
#include <ranges>
#include <saddle/core/check_derivatives.hpp>
#include <saddle/sets/box.hpp>
#include <saddle/sets/simplex.hpp>
#include <saddle/solvers/alternating_subgradient.hpp>
#include <saddle/solvers/solve.hpp>
#include <saddle/steps/adaptive.hpp>
#include <saddle/steps/schedules.hpp>
#include <sstream>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "expect.hpp"

using saddle::Status;
using V = Eigen::VectorXd;

/// x^2 + y (2 - x), with only the required members. The saddle value is 4, at x = 2 and y = 4.
struct Toy {
  using X = V;
  using Y = V;
  static double value(const X& x, const Y& y) { return x(0) * x(0) + y(0) * (2 - x(0)); }
  static void grad_x(const X& x, const Y& y, X& out) { out(0) = 2 * x(0) - y(0); }
  static void grad_y(const X& x, const Y& /*y*/, Y& out) { out(0) = 2 - x(0); }
};

struct ToyWithOptionalMembers : Toy {
  static double evaluate(const X& x, const Y& y, X& out_x, Y& out_y) {
    grad_x(x, y, out_x);
    grad_y(x, y, out_y);
    return value(x, y);
  }
  static Eigen::Index x_size() { return 1; }
  static Eigen::Index y_size() { return 1; }
};

/// A user's set needs only a projection.
struct ZeroToTen {
  static void project(V& x) { x = x.cwiseMax(0).cwiseMin(10); }
};

static_assert(saddle::Point<V> && saddle::Point<Eigen::Matrix2f>);
static_assert(saddle::SaddleProblem<Toy> && !saddle::SaddleProblem<ZeroToTen>);
static_assert(saddle::ConvexSet<ZeroToTen, V> && !saddle::BoundedSet<ZeroToTen, V>);
static_assert(saddle::BoundedSet<saddle::Simplex, V>);
static_assert(saddle::StepPolicyFor<saddle::Adaptive, Toy> &&
              saddle::StepPolicyFor<double (*)(std::int64_t), Toy>);
static_assert(std::same_as<saddle::Result<V>, saddle::Result<V, V>>);
static_assert(std::derived_from<saddle::Result<V>, saddle::Certificate<>>);
static_assert(std::derived_from<saddle::Callback, std::function<bool(const saddle::Progress&)>>);
static_assert(saddle::Tolerance{0.5}.for_scalar<float>() == 0.5 && saddle::Tolerance{} == 1e-6);

const V zero_start = V::Zero(1);

template <class Value>
std::string printed(const Value& value) {
  std::ostringstream out;
  out << value;
  return out.str();
}

void options_and_progress() {
  const saddle::Options options{1e-3, 20, 1.5, 2, nullptr};
  EXPECT(options.tolerance == 1e-3 && options.max_iterations == 20 && options.time_limit == 1.5);
  EXPECT(options.threads == 2 && !options.callback);
  const auto& [tolerance, max_iterations, time_limit, threads, callback] = options;
  EXPECT(tolerance == 1e-3 && max_iterations == 20 && time_limit == 1.5 && threads == 2 &&
         !callback);

  const saddle::Progress at{1, 2, 3, 4, 5, 6};
  EXPECT(at.iterations == 1 && at.seconds == 2 && at.value == 3);
  EXPECT(at.lower_bound == 4 && at.upper_bound == 5 && at.error == 6);
  const auto [iterations, seconds, value, lower, upper, error] = at;
  EXPECT(iterations == 1 && seconds == 2 && value == 3 && lower == 4 && upper == 5 && error == 6);
  EXPECT(saddle::Callback{[](const saddle::Progress&) {}}(at));
}

void results() {
  const saddle::Result<V> result{{1, 2, 3, 4}, Status::stopped, V{{5.0}}, V{{6.0}}, 7, 8};
  EXPECT(result.value == 1 && result.lower_bound == 2 && result.upper_bound == 3 &&
         result.error == 4);
  EXPECT(result.x(0) == 5 && result.y(0) == 6 && result.iterations == 7 && result.seconds == 8);
  EXPECT(result.status == Status::stopped && printed(result).starts_with("stopped"));
  const auto [value, lower, upper, error] = saddle::Certificate<float>{1, 2, 3, 4};
  EXPECT(value == 1 && lower == 2 && upper == 3 && error == 4);

  int number = 0;
  for (const auto& [status, name] : {std::pair{Status::optimal, "optimal"},
                                     {Status::infeasible, "infeasible"},
                                     {Status::unbounded, "unbounded"},
                                     {Status::iteration_limit, "iteration_limit"},
                                     {Status::time_limit, "time_limit"},
                                     {Status::stopped, "stopped"},
                                     {Status::diverged, "diverged"}}) {
    EXPECT(static_cast<int>(status) == number++);
    EXPECT(std::string{saddle::to_string(status)} == name && printed(status) == name);
  }
}

void derivative_check() {
  const saddle::DerivativeReport report{false, 2, "why"};
  EXPECT(!report.ok && report.error == 2 && report.message == "why" && printed(report) == "why");
  const auto [ok, error, message] =
      saddle::check_derivatives(ToyWithOptionalMembers{}, zero_start, zero_start);
  EXPECT(ok && error >= 0 && !message.empty());
  EXPECT(saddle::check_derivatives<ToyWithOptionalMembers>({}, zero_start, zero_start, 1e-4).ok);
}

void general_solve() {
  const saddle::Reals reals;
  const saddle::Result<V> result = saddle::solve(Toy{}, reals, ZeroToTen{}, zero_start, zero_start);
  EXPECT(is_solved(result, 4) && is_near(result.x(0), 2, 0.05) && is_near(result.y(0), 4, 0.05));
  EXPECT(is_solved(saddle::solve<Toy, saddle::Reals, ZeroToTen>({}, {}, {}, V::Zero(1), V::Ones(1),
                                                                {.tolerance = 1e-8, .threads = 1}),
                   4, 1e-6));

  const auto status_with = [&](const saddle::Options& options) {
    return solve(Toy{}, reals, ZeroToTen{}, zero_start, zero_start, options).status;
  };
  EXPECT(status_with({.max_iterations = 0}) == Status::iteration_limit);
  EXPECT(status_with({.time_limit = 0}) == Status::time_limit);
  EXPECT(status_with({.callback = [](const saddle::Progress&) { return false; }}) ==
         Status::stopped);
  EXPECT(throws<std::invalid_argument>([&] { status_with({.tolerance = -1}); }));
}

/// A matrix against a vector, of fixed sizes and in float. The value is 5/2.
void lambdas() {
  using X = Eigen::Matrix2f;
  using Y = Eigen::Vector2f;
  const auto f = saddle::make_problem<X, Y>(
      [](const X& x, const Y& y) {
        return x.squaredNorm() + y.dot(Y::Constant(3) - x.col(0)) - 0.375F;
      },
      [](const X& x, const Y& y, X& out) {
        out = 2 * x;
        out.col(0) -= y;
      },
      [](const X& x, const Y&) -> Y { return Y::Constant(3) - x.col(0); });
  const saddle::Result<X, Y> result =
      solve(f, saddle::Reals{}, saddle::Simplex{}, X::Zero(), Y{1, 0}, {.tolerance = 1e-4});
  EXPECT(is_solved(result, 2.5, 1e-2));

  using Default = decltype(saddle::make_problem(Toy::value, Toy::grad_x, Toy::grad_y));
  static_assert(saddle::SaddleProblem<Default> && std::same_as<Default::Y, V>);
}

void subgradient_method() {
  using Problem = ToyWithOptionalMembers;
  const saddle::Box box{0.0, 10.0};
  saddle::AlternatingSubgradient solver{Problem{}, box, box, saddle::Constant{0.25}};
  using Solver =
      saddle::AlternatingSubgradient<Problem, saddle::Box<>, saddle::Box<>, saddle::Constant>;
  static_assert(std::same_as<decltype(solver), Solver> && std::same_as<Solver::Scalar, double>);
  static_assert(std::same_as<Solver::X, V> && std::same_as<Solver::Y, V>);
  static_assert(std::ranges::input_range<decltype(solver.iterates(zero_start, zero_start, 1))>);

  solver.start(V{{1.0}}, zero_start);
  EXPECT(solver.step() && solver.k() == 1 && !solver.diverged() && solver.step_size() == 0.25);
  EXPECT(solver.x()(0) == 0.5 && solver.y()(0) == 0.25 && solver.value() == 0.625);
  EXPECT(solver.x_hat()(0) == 0.75 && solver.y_hat()(0) == 0.125);
  EXPECT(solver.weighted_value() == 0.8125 && solver.value_at_average() == 0.71875);
  EXPECT(solver.lower_bound() <= 4 && solver.upper_bound() >= 4);

  std::int64_t k = 0;
  for (const Solver& at : solver.iterates(zero_start, zero_start, 3)) EXPECT(at.k() == k++);
  EXPECT(k == 4);
  EXPECT(is_solved(solver.solve(zero_start, zero_start, {.tolerance = 1e-3}), 4, 0.1));
  EXPECT(throws<std::invalid_argument>([&] { solver.solve(V::Zero(2), zero_start); }));

  for (const auto& [update, y] :
       {std::pair{saddle::Update::simultaneous, 0.25}, {saddle::Update::sequential, 0.375}}) {
    saddle::AlternatingSubgradient ordered{Problem{}, box, box, saddle::Constant{0.25}, update};
    ordered.start(V{{1.0}}, zero_start);
    EXPECT(ordered.step() && ordered.y()(0) == y);
  }
}

void step_policies() {
  EXPECT(saddle::Constant{2}(5) == 2 && saddle::Harmonic{}(1) == 0.5 &&
         saddle::Harmonic{4}(1) == 2);
  EXPECT(saddle::ReversedHarmonic{3}(0) == 0.25 && saddle::ReversedHarmonic{3}.last_index() == 3);
  EXPECT(is_near(saddle::PowerLaw{1, 0.5}(3), 0.5));
  EXPECT(saddle::Sequence{1.0, 0.5}(1) == 0.5);
  EXPECT(saddle::Sequence{std::vector<double>{1, 2, 3}}.last_index() == 2);
  const V three{{3.0}}, four{{4.0}};
  EXPECT(is_near(saddle::Normalised{}(0, zero_start, zero_start, three, four), 0.2));
  EXPECT(is_near(saddle::Normalised{2, 1}(1, zero_start, zero_start, three, four), 0.2));
  EXPECT(saddle::Adaptive{}(0, zero_start, zero_start, three, four) > 0);
}

int main() {
  options_and_progress();
  results();
  derivative_check();
  general_solve();
  lambdas();
  subgradient_method();
  step_policies();
}
