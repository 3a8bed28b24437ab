// Programs of expressions whose answers are known in closed form.
#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <cmath>
#include <cstddef>
#include <limits>
#include <vector>

#include "saddle/sets/box.hpp"
#include "saddle/sets/simplex.hpp"
#include "saddle/solvers/alternating_subgradient.hpp"
#include "saddle/solvers/solve.hpp"
#include "saddle/steps/schedules.hpp"
#include "support/expressions.hpp"

namespace program_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::Constraint;
using saddle::Expression;
using saddle::Status;
using saddle::Variable;
using testing::is_close;
using testing::solved_at;

TEST_CASE("a game gives both strategies, and a fair one is certified at 0") {
  const Variable x{2}, y{2};
  const auto game = [&](const MatrixXd& c) {
    return minimise(max_over(y, dot(x, c * y), {y >= 0, sum(y) == 1}), {x >= 0, sum(x) == 1});
  };
  const auto result = solved_at(5.0 / 3, game(MatrixXd{{1, 2}, {3, 1}}));
  CHECK(is_close(result[x], VectorXd{{2.0 / 3, 1.0 / 3}}));
  CHECK(is_close(result[y], VectorXd{{1.0 / 3, 2.0 / 3}}));
  CHECK(is_close(solved_at(0, game(MatrixXd{{1, -1}, {-1, 1}}))[y], VectorXd{{0.5, 0.5}}));
}

TEST_CASE("multipliers say how fast the optimum improves, for rows, bounds and matrices") {
  const Variable x{2};
  const double none = std::numeric_limits<double>::infinity();
  const Constraint budget = x(0) + 2 * x(1) == 10, cap = 2 * x <= VectorXd{{8, none}},
                   floor = x >= 0;
  const auto plan = solved_at(15, maximise(3 * x(0) + x(1), {budget, cap, floor}));
  CHECK(is_close(plan[budget], VectorXd{{0.5}}));
  CHECK(is_close(plan[cap], VectorXd{{1.25, 0}}));
  CHECK(plan[floor].norm() < 1e-5);
  CHECK(is_close(plan[sum(x) + 1], VectorXd{{8}}));

  const Variable t{std::size_t{1}};
  const Constraint above = semidefinite(t * MatrixXd::Identity(2, 2) - MatrixXd{{2, 1}, {1, 2}});
  CHECK(is_close(solved_at(3, minimise(t, {above}))[above], MatrixXd::Constant(2, 2, 0.5)));
}

TEST_CASE("each worst case has its point, whether or not it binds") {
  const Variable x{2}, u{2};
  const auto reach = [&](double radius) {
    return max_over(u, dot(x, 1 + u), {norm2(u) <= radius});
  };
  const Expression tight = reach(std::sqrt(2.0)), slack = reach(std::sqrt(0.5));
  const auto result = solved_at(2, maximise(sum(x), {tight <= 4, slack <= 100}));
  CHECK(is_close(result.worst_point(tight, u), VectorXd{{1, 1}}, 1e-3));
  CHECK(is_close(result.worst_point(slack, u), VectorXd{{0.5, 0.5}}, 1e-3));
  CHECK(is_close(result[slack], VectorXd{{3}}));
  CHECK(testing::contains(testing::message_of([&] { return result[u]; }), "worst_point"));
}

TEST_CASE("a worst case may stand within another, and may have squares of its own") {
  const Variable x{2}, y{2}, z{2};
  const Expression l1 = max_over(z, dot(z, y), {abs(z) <= 1});
  const Expression soft =
      max_over(y, dot(x, y) - l1 - sum_squares(y));  // sum of pos(|x| - 1)^2 / 4
  const auto result = solved_at(5, minimise(soft, {x(0) >= 3, x(1) <= -5}));
  CHECK(is_close(result[y], VectorXd{{1, -2}}, 1e-3));
  CHECK(is_close(result[z], VectorXd{{1, -1}}, 1e-3));
}

TEST_CASE("a program with no optimum has a ray") {
  const Variable x{2};
  const Constraint low = x(0) >= 2, high = x(0) <= 1;
  const auto infeasible = solve(minimise(sum_squares(x), {low, high}));
  CHECK(infeasible.status == Status::infeasible);
  CHECK(infeasible[low](0) > 0);
  CHECK(is_close(infeasible[low], infeasible[high]));
  const auto unbounded = solve(maximise(x(0) - square(x(1)), {low}));
  CHECK(unbounded.status == Status::unbounded);
  CHECK(unbounded.value == std::numeric_limits<double>::infinity());
  CHECK(is_close(unbounded.ray(x), VectorXd{{1, 0}}));
  CHECK(solve(minimise(0 * x(0), {0 * x(0) >= 1})).status == Status::infeasible);
  for (const Expression& curved :
       {sum_squares(x), sum(exp(x)), -sum(sqrt(x)), sum(inv_pos(x)), log_sum_exp(x)}) {
    INFO(curved);
    CHECK(solve(minimise(curved, {curved <= 9, sum(x) >= 99, x(0) <= 1, x(1) <= 2})).status ==
          Status::infeasible);
    CHECK(solve(minimise(Variable{} + curved, {curved <= 9, x <= 3})).status == Status::unbounded);
  }
  CHECK(solve(minimise(x(0), {sum_squares(x) <= 1, low})).status == Status::infeasible);
  CHECK(solve(minimise(x(0), {sum(exp(x)) <= 1, low})).status == Status::infeasible);
  CHECK(solve(minimise(0.0 * x(0), {sum(sqrt(x)) >= 1, x(0) <= -1})).status == Status::infeasible);
}

TEST_CASE("a value of 0 and a constant objective are certified") {
  const Variable x{2};
  const MatrixXd a{{1, 2}, {3, 1}, {4, 3}};
  const Expression residual = a * x - a * VectorXd{{0.3, -0.7}};
  for (const Expression& misfit :
       {sum_squares(residual), max(square(residual)), norm2(residual), sum(huber(residual))}) {
    INFO(misfit);
    CHECK(is_close(solved_at(0, minimise(misfit))[x], VectorXd{{0.3, -0.7}}));
  }
  solved_at(0, maximise(sum(log(x)), {sum(x) <= 2}));
  solved_at(0, minimise(sum(rel_entr(x, 0.5)), {sum(x) == 1}));
  solved_at(0, saddle::minimise(0, {sum_squares(x - 3) <= 1, exp(x) <= 50}));
  solved_at(3, saddle::minimise(3));
  solved_at(0, saddle::minimise(0, {norm2(x - 3) <= 1}));
}

TEST_CASE("the units of the data do not matter") {
  const Variable x{3}, y{3};
  const VectorXd c{{1, 2, 2}};
  for (const double unit : {1e-9, 1e-7, 1e-5, 1e-2, 1e2, 1e5, 1e7, 1e9}) {
    INFO("unit " << unit);
    solved_at(3 * unit, maximise(dot(c, x), {sum_squares(x) <= unit * unit}));
    solved_at(unit * unit, minimise(max(square(x)), {sum(x) >= 3 * unit}));
    solved_at(unit * unit, minimise(max_over(y, dot(y, square(x)), {y >= 0, sum(y) == 1}),
                                    {sum(x) == 3 * unit}));
    solved_at(3 * unit,
              minimise(max_over(y, dot(x, y), {sum_squares(y) <= unit * unit}), {x == c}));
    solved_at(3 * std::sqrt(unit), maximise(sum(sqrt(x)), {sum(x) <= 3 * unit}));
    const Variable p{3, 3};
    const MatrixXd one = MatrixXd::Identity(3, 3);
    solved_at(3.9 * unit * unit,
              minimise(max_over(p, quad_form(x, p), {abs(p - one) <= 0.1, semidefinite(p)}),
                       sum(x) == 3 * unit));
    solved_at(unit * unit,
              minimise(p(0, 0), {semidefinite(p), p(0, 1) == unit, p(1, 1) == 1, p(2, 2) <= 1}));
    solved_at(std::log(unit * unit), maximise(x(0), exp(x) <= unit * unit));
    solved_at(std::log(unit),
              maximise(min_over(y, dot(y, log(x)), {y >= 0, sum(y) == 1}), sum(x) == 3 * unit));
    solved_at(3 / unit, minimise(sum(inv_pos(x)), {sum(x) <= 3 * unit}));
    solved_at(3 * std::log(unit), maximise(sum(log(x)), {sum(x) <= 3 * unit}));
    solved_at(3 * unit, minimise(sum(exp(x)), {sum(x) >= 3 * std::log(unit)}));
    solved_at(-3 * unit * std::log(unit), maximise(sum(entr(x)), {sum(x) == 3 * unit}));
    solved_at(3 * unit, minimise(weighted_norm2(x, c) + norm2(y), {x == 0, y == unit * c}));
    solved_at(3 * unit,
              minimise(max_over(y, weighted_norm2(x, y), {y >= 0, y <= 1}), {x == unit * c}));
  }
}

TEST_CASE("a tiny exponential is not taken for 0") {
  const Variable t{"t"};
  solved_at(std::exp(-60), minimise(exp(t), t >= -60));
}

TEST_CASE("a long sum, and a graph that doubles at each level, take linear time") {
  constexpr int terms = 100'000;
  const Variable x{terms}, idle;
  Expression total;
  for (int i = 0; i < terms; ++i) total += x(i);
  CHECK(make_problem(total, x, idle).value(VectorXd::Ones(terms), VectorXd::Zero(1)) == terms);
  CHECK(solve(minimise(total, {x >= 1}), {.max_iterations = 0}).value >= terms);
  Expression doubled = square(idle - 1) + 1;
  for (int level = 0; level < 200; ++level) doubled = (doubled + doubled) / 2;
  solved_at(1, minimise(doubled));
}

TEST_CASE("data are copied, and may be sparse, diagonal or arrays") {
  const Variable x{3};
  Expression residual;
  {
    Eigen::SparseMatrix<double, Eigen::RowMajor> a(3, 3);
    a.insert(0, 1) = 1, a.insert(1, 0) = 2, a.insert(2, 2) = 4;
    const VectorXd d{{1, 1, 2}};
    residual =
        d.asDiagonal() * (x.transpose() * a.transpose()).transpose() - Eigen::Array3d{1, 1, 1};
  }
  CHECK(is_close(solved_at(1, minimise(1 + norm1(residual)))[x], VectorXd{{0.5, 1, 0.125}}));
}

TEST_CASE("the callback sees the program's own sense, and a limit ends the run") {
  const Variable x{2};
  const auto program = maximise(sum(sqrt(x)) + 10, {sum(x) <= 2});
  double seen = 0;
  const auto result =
      solve(program, {.callback = [&](const saddle::Progress& now) { seen = now.value; }});
  CHECK(std::abs(seen - 12) < 1e-4);
  CHECK(result.route.at(0).method == saddle::Method::interior_point);
  CHECK(solve(program, {.max_iterations = 2}).status == Status::iteration_limit);
  CHECK(solve(program, {.time_limit = 0}).status == Status::time_limit);
}

TEST_CASE("an expression is a problem for the paper's method and for solve") {
  testing::Random random{1};
  const MatrixXd a = random.matrix(8, 3);
  const VectorXd b = random.vector(8), x0 = VectorXd::Zero(3), y0 = VectorXd::Constant(8, 0.125);
  const Variable x{3}, y{8};
  const Expression f = dot(y, square(a * x - b));
  using In = const VectorXd&;
  const auto by_hand = saddle::make_problem(
      [&](In p, In q) { return q.dot((a * p - b).cwiseAbs2()); },
      [&](In p, In q) -> VectorXd { return 2 * a.transpose() * q.cwiseProduct(a * p - b); },
      [&](In p, In) -> VectorXd { return (a * p - b).cwiseAbs2(); });
  const auto average = [&](const auto& problem) {
    saddle::AlternatingSubgradient run{problem, saddle::Reals{}, saddle::Simplex{},
                                       saddle::Harmonic{0.1}, saddle::Update::sequential};
    for (run.start(x0, y0); run.k() < 50;) run.step();
    return VectorXd{run.x_hat()};
  };
  CHECK(is_close(average(make_problem(f, x, y)), average(by_hand), 1e-12));
  const auto by_derivatives =
      solve(make_problem(f, x, y), saddle::Reals{}, saddle::Simplex{}, x0, y0);
  solved_at(by_derivatives.value, minimise(max_over(y, f, {y >= 0, sum(y) == 1})));
}

}  // namespace program_test
