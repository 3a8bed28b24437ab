// What 1.1.0 can solve: sums of terms, bilinear problems, polyhedra, and its models' additions.
#include <concepts>
#include <cstdint>
#include <limits>
#include <saddle/io/lp.hpp>
#include <saddle/io/table.hpp>
#include <saddle/saddle.hpp>
#include <tuple>

#include "expect.hpp"

using namespace saddle;
using V = Eigen::VectorXd;
using M = Eigen::MatrixXd;

constexpr double no_bound = std::numeric_limits<double>::infinity();

/// Whether every member of the result says that (x, y) is the saddle point.
bool is_saddle(const Result<V>& result, double value, const V& x, const V& y) {
  return is_solved(result, value) && result.x.isApprox(x, 1e-2) && result.y.isApprox(y, 1e-2) &&
         result.error <= 1e-6 && result.iterations >= 0 && result.seconds >= 0;
}

void sums() {
  const Composed<L1Norm> jump = Composed{L1Norm{}, Differences{2}};
  EXPECT(jump.function().weight() == 1 && jump.matrix().rows() == 1);
  const Sum<SquaredNorm<V>, double, L1Norm> denoise = SquaredNorm{1, V{{0, 4}}} + jump;
  EXPECT(denoise.f.weight() == 1 && std::get<0>(denoise.terms).matrix().cols() == 2);
  EXPECT(is_saddle(solve(denoise), 3, V{{1, 3}}, V::Ones(1)));

  // A set is a constraint, and y has a subgradient of each term in turn.
  const auto capped = denoise + Composed{Box{-no_bound, 2.5}, M{{0, 1}}};
  const Result<V> result = solve(capped, {.threads = 1});
  EXPECT(is_saddle(result, 3.125, V{{1, 2.5}}, V{{1, 0.5}}));
  EXPECT(is_saddle(solve(capped.as_bilinear(), result.x, result.y), 3.125, result.x, result.y));

  const Composed misfit{Shifted{L1Norm{}, V{{1, 2, 7}}}, M::Ones(3, 1)};
  EXPECT(is_saddle(solve(misfit), 6, V::Constant(1, 2), V{{1, 0, -1}}));
  static_assert(std::same_as<decltype(jump + jump), Sum<Reals, double, L1Norm, L1Norm>>);

  int calls = 0;
  const auto stop = [&](const Progress& /*now*/) { return ++calls, false; };
  EXPECT(solve(denoise, {.callback = stop}).status == Status::stopped && calls == 1);
  EXPECT(solve(denoise, {.max_iterations = 0}).status == Status::iteration_limit);
}

void bilinear_on_a_polyhedron() {
  const Polyhedron capped{M{{0, 1}}, 0, 0.25, Simplex{}};
  const Bilinear game{Simplex{}, M{{1, 3}, {2, 1}}, capped};
  EXPECT(game.x_size() == 2 && game.y_size() == 2 && game.matrix().rows() == 2);
  EXPECT(game.f() == Simplex{} && game.g() == capped);
  EXPECT(is_saddle(solve(game), 1.25, V{{1, 0}}, V{{0.75, 0.25}}));
}

/// |x - (3, 0.5)|^2 / 2 + y'(1, 2)
struct Separate {
  using X = V;
  using Y = V;
  static double value(const V& x, const V& y) {
    return (x - V{{3, 0.5}}).squaredNorm() / 2 + y(0) + 2 * y(1);
  }
  static void grad_x(const V& x, const V& /*y*/, V& out) { out = x - V{{3, 0.5}}; }
  static void grad_y(const V& /*x*/, const V& /*y*/, V& out) { out << 1, 2; }
};

struct Sampled : Separate {
  static constexpr bool is_sampled = true;
  void draw(std::uint64_t key) { *last_key = key; }
  std::uint64_t* last_key;
};

void own_problems() {
  const V zero = V::Zero(2);
  const Polyhedron budget{M{{1, 1}}, -no_bound, 1, NonNegative{}};
  EXPECT(is_saddle(solve(Separate{}, budget, Simplex{}, zero, zero), 4.125, V{{1, 0}}, V{{0, 1}}));
  const Result<V> sparse = solve(Separate{}, L1Norm{}, Simplex{}, zero, zero);
  EXPECT(is_saddle(sparse, 4.625, V{{2, 0}}, V{{0, 1}}));

  const auto key_for = [&](std::uint64_t seed) {
    std::uint64_t key = 0;
    AlternatingSubgradient solver{Sampled{{}, &key}, Reals{}, Reals{}, Constant{0.1}};
    solver.seed(seed);
    solver.start(zero, zero);
    solver.step();
    return key;
  };
  EXPECT(key_for(1) == key_for(1) && key_for(1) != key_for(2));
}

void linear_programs() {
  const char* const text = "max 3 a + 2 b\nst\n wood: a + b <= 4\n cap: a <= 3\nend\n";
  const LpFile file = read_lp(text);
  static_assert(std::same_as<LpFile, MpsFile>);
  EXPECT(looks_like_lp(text) && file.row_names.at(0) == "wood" && file.column_names.at(1) == "b");
  const LinearProgram plan{file.data};
  const LinearProgramResult<> result = solve(plan);
  EXPECT(is_saddle(result, 11, V{{3, 1}}, V{{2, 1}}));
  EXPECT(result.row_activities.isApprox(V{{4, 3}}, 1e-4));
  EXPECT(result.shadow_prices.isApprox(V{{2, 1}}, 1e-4) && result.reduced_costs.isZero(1e-4));
  EXPECT(is_near(result.residuals.dual_objective, 11) && result.residuals.largest_violation < 1e-4);
  EXPECT(result.ray.size() == 0 && result.warnings.empty());
  EXPECT(is_saddle(solve(plan, result.x, result.y), 11, result.x, result.y));

  const auto empty = solve(LinearProgram{M{{1}, {-1}}, V{{-1, -1}}, V::Ones(1)});
  EXPECT(empty.status == Status::infeasible && empty.ray(0) > 0);
  EXPECT(is_near(empty.ray(1), empty.ray(0)) && empty.upper_bound == no_bound);
  const auto endless = solve(LinearProgram{M{{1}}, V::Ones(1), V::Ones(1)});
  EXPECT(endless.status == Status::unbounded && endless.ray(0) < 0 && endless.x(0) <= 1 + 1e-6);
}

void weighted_lasso() {
  const M a = M::Identity(2, 2);
  const Lasso lasso{a, V{{3, 0.5}}, 1.0, Intercept::none, V{{2, 0}}};
  const LassoResult<> result = solve(lasso);
  EXPECT(is_solved(result, 4) && result.coefficients.isApprox(V{{1, 0.5}}, 1e-2));
  EXPECT(lasso.weights()(0) == 2 && column_deviations(a).isApprox(V{{0.5, 0.5}}));
  V y{{3, 3}};
  LassoDualPolytope{a, 1.0, V{{2, 1}}}.project(y);
  EXPECT(y.isApprox(V{{2, 1}}, 1e-4));
}

void portfolio() {
  const Table history = read_market_history("a,b\n1,2\n3,4\n");
  EXPECT(history.values == M{{1, 2}, {3, 4}} && read_payoff_table("1,2\n3,1\n").values(1, 0) == 3);

  // The weights are equal by symmetry, so the value is 1 - rho - kappa |w| - gamma |w|^2.
  const RobustMarkowitz<double, Simplex, Means::box_and_ellipsoid> model =
      RobustMarkowitz{V::Ones(4), M::Identity(4, 4), MeanEllipsoid{0.2, 0.1}, 0.0, 1.0};
  EXPECT(model.kappa() == 0.2 && is_solved(solve(model), 0.55));
  EXPECT(MeanEllipsoid{0.2}.kappa == 0.2 && MeanEllipsoid{0.2}.rho == 0);
}

int main() {
  sums();
  bilinear_on_a_polyhedron();
  own_problems();
  linear_programs();
  weighted_lasso();
  portfolio();
}
