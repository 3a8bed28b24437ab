// Seeded families of small problems with a known saddle point, in their natural coordinates.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <utility>

#include "support/planted_function.hpp"
#include "support/random.hpp"

namespace testing::planted {

template <class T>
T one_of(Random& random, std::initializer_list<T> choices) {
  return choices.begin()[random.integer(0, static_cast<int>(choices.size()) - 1)];
}

/// A side of 2 to `most` entries, at least half of them free.
inline Side draw_side(Random& random, std::initializer_list<Shape> shapes, int most = 20) {
  const Shape shape = one_of(random, shapes);
  const int size = random.integer(2, most);
  return Side{draw_anchor(random, shape, size, random.integer(std::max(2, size / 2), size))};
}

/// A side with `free` free entries, and up to `most_bound` others if the shape has bounds.
inline Side draw_side(Random& random, Shape shape, int free, int most_bound) {
  const int bound = shape == Shape::reals ? 0 : random.integer(0, most_bound);
  return Side{draw_anchor(random, shape, free + bound, free)};
}

inline Side draw_any_side(Random& random) {
  using enum Shape;
  return draw_side(random,
                   {reals, reals, reals, non_negative, box, box, simplex, ball, ball, half_space});
}

/// The dense root of a matrix whose eigenvalues lie about 1 and span `digits` powers of ten.
inline MatrixXd draw_root(Random& random, Index size, double digits) {
  MatrixXd root = random.matrix(size, size);
  for (Index j = 0; j < size; ++j) {
    for (Index k = 0; k < j; ++k) root.col(j) -= root.col(k).dot(root.col(j)) * root.col(k);
    root.col(j).normalize();
  }
  for (Index i = 0; i < size; ++i) {
    const double place = static_cast<double>(i) / static_cast<double>(size - 1) - 0.5;
    root.row(i) *= std::pow(10, digits * place / 2);
  }
  return root;
}

/// The point lies on the first `active` kinks, and clear of the rest.
inline Losses draw_kinks(Random& random, MatrixXd rows, int active) {
  const Index count = rows.rows();
  Losses kinks{std::move(rows), VectorXd::Zero(count), VectorXd(count)};
  for (Index i = 0; i < count; ++i) {
    if (i >= active) kinks.offset(i) = moderate_with_sign(random);
    kinks.tilt(i) = i < active ? random.uniform(-0.8, 0.8) : std::copysign(1.0, kinks.offset(i));
  }
  return kinks;
}

/// Adds an l1 term or hinges, with the point on `active` kinks.
inline void add_kinks(Random& random, Side& side, int active) {
  const Index size = side.size();
  side.has_l1 = random.chance(0.5);
  if (side.has_l1) {
    const double weight = moderate(random);
    side.kinks = draw_kinks(random, weight * MatrixXd::Identity(size, size), active);
    if (side.region.shape == Shape::reals) side.point = side.kinks.offset / weight;
  } else {
    side.kinks = draw_kinks(random, random.matrix(3 * size, size) / std::sqrt(size), active);
  }
}

inline Problem couple(Random& random, const char* family, Side x, Side y) {
  MatrixXd coupling = random.matrix(y.size(), x.size());
  const double value = 4 * moderate_with_sign(random);
  return {.x = std::move(x),
          .y = std::move(y),
          .coupling = std::move(coupling),
          .family = family,
          .saddle_value = value,
          .magnitude = std::abs(value)};
}

/// Puts x under `active` equations, or as many tight inequalities and some loose ones.
inline Problem constrain(Random& random, const char* family, Side x, int active) {
  Side y = draw_side(random, random.chance(0.25) ? Shape::reals : Shape::non_negative, active, 30);
  y.first_multiplier = 0;
  return couple(random, family, std::move(x), std::move(y));
}

inline Problem quadratic_program(Random& random) {
  Side x = draw_any_side(random);
  x.root = draw_root(random, x.size(), random.uniform(0, 3));
  const int active = random.integer(1, x.free - 1);
  return constrain(random, "QP", std::move(x), active);
}

/// The solution is a vertex.
inline Problem linear_program(Random& random) {
  Side x = draw_side(random, {Shape::reals, Shape::non_negative, Shape::box});
  x.first_multiplier = 0;
  const int active = x.free;
  return constrain(random, "LP", std::move(x), active);
}

inline Problem quadratic(Random& random) {
  Side x = draw_any_side(random);
  Side y = draw_side(random, {Shape::reals, Shape::reals, Shape::non_negative, Shape::box}, 30);
  x.root = draw_root(random, x.size(), random.uniform(1, 6));
  y.root = draw_root(random, y.size(), random.uniform(1, 6));
  return couple(random, "quadratic", std::move(x), std::move(y));
}

inline Problem softplus_losses(Random& random) {
  const auto add_bends = [&](Side& side) {
    side.bends.rows = random.matrix(3 * side.size(), side.size()) / std::sqrt(side.size());
    side.bends.offset = random.vector(3 * side.size());
    side.bends.tilt = side.bends.offset.unaryExpr(&logistic);
  };
  Side x = draw_any_side(random);
  add_bends(x);
  const int active = random.integer(1, x.free - 1);
  if (random.chance(0.5)) return constrain(random, "softplus", std::move(x), active);
  Side y = draw_side(random, {Shape::reals, Shape::box});
  add_bends(y);
  return couple(random, "softplus", std::move(x), std::move(y));
}

/// Makes the function that each entry of y weights a convex quadratic.
inline Problem with_curvatures(Random& random, Problem problem) {
  for (Index i = 0; i < problem.y.size(); ++i) {
    const MatrixXd root = draw_root(random, problem.x.size(), random.uniform(0, 2));
    problem.curvatures.emplace_back(root.transpose() * root);
  }
  return problem;
}

inline Problem largest_quadratic(Random& random) {
  Side x = draw_side(random, {Shape::reals, Shape::reals, Shape::box});
  Side y = draw_side(random, Shape::simplex, random.integer(2, std::min(x.free + 1, 6)), 6);
  return with_curvatures(random, couple(random, "largest quadratic", std::move(x), std::move(y)));
}

/// A linear objective under quadratic constraints. At y = 0 it is unbounded in x.
inline Problem quadratic_constraints(Random& random) {
  Side x = draw_side(random, {Shape::reals});
  Side y = draw_side(random, Shape::non_negative, random.integer(1, std::min(x.free, 6)), 6);
  y.first_multiplier = 0;
  return with_curvatures(random, couple(random, "QCQP", std::move(x), std::move(y)));
}

/// Changes the variables of a free x by a dense matrix, which multiplies the condition of its
/// curvature by up to 10 to the `digits`.
inline void rotate_and_stiffen(Random& random, Problem& problem, double digits) {
  Side& x = problem.x;
  const MatrixXd change = draw_root(random, x.size(), digits);
  for (MatrixXd* rows : {&x.root, &x.kinks.rows, &x.bends.rows, &problem.coupling}) *rows *= change;
  for (MatrixXd& curvature : problem.curvatures)
    curvature = change.transpose() * curvature * change;
  x.has_l1 = false;
}

inline Problem matrix_game(Random& random) {
  const int played = random.integer(2, 10);
  Side x = draw_side(random, Shape::simplex, played, 10);
  Side y = draw_side(random, Shape::simplex, played, 40);
  return couple(random, "game", std::move(x), std::move(y));
}

/// y is strongly concave, as in a lasso, or holds multipliers, as in basis pursuit.
inline Problem kinks_in_x(Random& random) {
  Side x = draw_side(random, {Shape::reals, Shape::reals, Shape::box, Shape::ball});
  const int active = random.integer(1, x.free - 1);
  const int smooth = x.free - active;
  add_kinks(random, x, active);
  if (random.chance(0.4)) return constrain(random, "kinks in x", std::move(x), smooth);
  Side y = draw_side(random, one_of(random, {Shape::reals, Shape::box}), smooth + 10, 20);
  y.root = MatrixXd::Identity(y.size(), y.size());
  return couple(random, "kinks in x", std::move(x), std::move(y));
}

/// Both sides have equally many directions along their kinks, so the saddle point is unique.
inline Problem kinks_in_both(Random& random) {
  const int smooth = random.integer(1, 6);
  const bool is_curved = random.chance(0.5);
  const auto draw = [&] {
    const int active = random.integer(1, 8);
    Side side = draw_side(random, one_of(random, {Shape::reals, Shape::box}), active + smooth, 5);
    add_kinks(random, side, active);
    if (is_curved) side.root = draw_root(random, side.size(), 1);
    return side;
  };
  Side x = draw();
  return couple(random, "kinks in both", std::move(x), draw());
}

/// Least squares or absolute deviations with an intercept, plus the linear term that plants the
/// solution. Either y weights the residuals, or the loss is a function of x, under constraints.
inline Problem regression(Random& random, bool is_squared) {
  const char* family = is_squared ? "least squares" : "absolute deviations";
  const int size = random.integer(2, 12);
  const int rows = random.integer(2 * size + 2, 60);
  MatrixXd design = random.matrix(rows, size);
  design.col(size - 1).setOnes();
  Side x{draw_anchor(random, Shape::reals, size, size)};
  const int constraints = random.chance(0.4) ? random.integer(1, size - 1) : 0;
  const Losses residuals = draw_kinks(random, design, is_squared ? 0 : size - constraints);
  Problem problem = [&]() -> Problem {
    if (constraints > 0) {
      if (is_squared) x.root = design;
      if (!is_squared) x.kinks = residuals;
      return constrain(random, family, x, constraints);
    }
    Side y{draw_anchor(random, Shape::reals, rows, rows)};
    if (is_squared) {
      y.point = residuals.offset;
      y.root = MatrixXd::Identity(rows, rows);
    } else {
      y.region = {
          .shape = Shape::box, .lower = -VectorXd::Ones(rows), .upper = VectorXd::Ones(rows)};
      y.point = residuals.tilt;
      y.slope = -residuals.offset;
      y.free = size;
    }
    return {.x = x, .y = y, .coupling = design, .family = family};
  }();
  problem.magnitude =
      is_squared ? residuals.offset.squaredNorm() / 2 : residuals.offset.lpNorm<1>();
  problem.saddle_value = problem.magnitude;
  const double mean = std::pow(10, random.uniform(0, 4));
  problem.feature_means = VectorXd::Zero(size);
  for (int j = 0; j + 1 < size; ++j) problem.feature_means(j) = mean * random.uniform(-1, 1);
  return problem;
}

inline Problem least_squares(Random& random) { return regression(random, true); }
inline Problem absolute_deviations(Random& random) { return regression(random, false); }

/// The typical payoff is that of the strategies played in a game, and otherwise the size of the
/// terms that cancel at the saddle point.
inline Problem zero_value(Random& random) {
  const auto draw = one_of(random, {&matrix_game, &linear_program, &quadratic_program, &quadratic});
  Problem problem = draw(random);
  const Side& x = problem.x;
  const Side& y = problem.y;
  problem.family = "zero " + problem.family;
  problem.saddle_value = 0;
  MatrixXd payoffs = problem.coupling;
  if (draw == &matrix_game) {
    payoffs.colwise() -= VectorXd{payoffs * x.point};
    payoffs.rowwise() -= VectorXd{payoffs.transpose() * y.point}.transpose();
  }
  problem.magnitude = y.point.cwiseAbs().dot(payoffs.cwiseAbs() * x.point.cwiseAbs()) +
                      ((x.root * x.point).squaredNorm() + (y.root * y.point).squaredNorm()) / 2;
  return problem;
}

/// The families take turns, so that a few consecutive seeds cover them all.
inline Problem plant(Random& random, std::uint64_t seed) {
  constexpr std::array families{&quadratic_program,   &linear_program,    &quadratic,
                                &softplus_losses,     &largest_quadratic, &matrix_game,
                                &kinks_in_x,          &kinks_in_both,     &least_squares,
                                &absolute_deviations, &zero_value};
  Problem problem = families.at(static_cast<std::size_t>(seed % families.size()))(random);
  Region& region = problem.x.region;
  const Shape other = problem.y.region.shape;
  if ((region.shape == Shape::box || region.shape == Shape::ball) && other != Shape::simplex) {
    region.is_own = random.chance(0.4);
  }
  // This changes no value on a simplex, and gives played strategies the derivative they have in a
  // game, which is the saddle value.
  if (region.shape == Shape::simplex) problem.x.slope.array() += problem.saddle_value;
  if (other == Shape::simplex) problem.y.slope.array() -= problem.saddle_value;
  return problem;
}

}  // namespace testing::planted
