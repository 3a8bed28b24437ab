// Quadratic and cone programs that are built around the proof of their own answers.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "saddle/core/result.hpp"
#include "support/disguised_audit.hpp"

namespace testing::conic {

using disguised_models::Answer;
using disguised_models::append;
using disguised_models::Draws;
using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::Status;

inline constexpr double open_side = std::numeric_limits<double>::infinity();

enum class Kind : std::uint8_t { interval, second_order, exponential, semidefinite };

/// Consecutive rows that lie in one cone, or a single row that lies in an interval.
struct Block {
  Kind kind;
  Index first, size;
};

/// What a variable, or a row, has besides its entries of the matrix.
struct Entries {
  /// In a cone's rows both hold the apex.
  VectorXd lower, upper;
  /// Those of the optimum, or of the proof of infeasibility; 0 if the program is unbounded.
  VectorXd multipliers;
  /// The natural size.
  VectorXd sizes;

  void add(double low, double high, double multiplier, double size) {
    append(lower, low), append(upper, high), append(multipliers, multiplier), append(sizes, size);
  }
  void rescale(Index k, double factor) {
    lower(k) *= factor, upper(k) *= factor, sizes(k) *= factor, multipliers(k) /= factor;
  }
};

/// Minimises x'Px / 2 + cost'x, with x in its bounds and each block of Ax in its set.
struct Program {
  /// The natural size of an undisguised variable.
  static constexpr double reach = 2;

  MatrixXd p, a;
  VectorXd cost;
  Entries columns, rows;
  std::vector<Block> blocks;
  std::string family;

  Status status = Status::optimal;
  /// The optimum; a feasible point if the program is unbounded; a central one if it is infeasible.
  VectorXd x;
  /// 0 unless the program is unbounded.
  VectorXd ray;
  Answer answer;
  /// How far the optimum may lie below `answer.value`, since exponentials are rounded.
  double gap = 0;

  void add_row(const VectorXd& row, double low, double high, double multiplier = 0) {
    disguised_models::append_row(a, row);
    rows.add(low, high, multiplier, 1 + reach * row.lpNorm<1>());
  }

  void add_interval(const VectorXd& row, double low, double high, double multiplier = 0) {
    blocks.push_back({Kind::interval, a.rows(), 1});
    add_row(row, low, high, multiplier);
  }

  /// A variable that enters linearly, and is planted at its lower bound.
  void add_column(const VectorXd& column, double own_cost, double low, double high) {
    disguised_models::append_column(a, column);
    p.conservativeResizeLike(MatrixXd::Zero(a.cols(), a.cols()));
    append(cost, own_cost), append(x, low), append(ray, 0);
    const double paid = status == Status::optimal ? own_cost : 0;
    columns.add(low, high, -paid - column.dot(rows.multipliers), reach);
  }
};

/// The data are small whole numbers, so that the planted answer is exact.
class Planter {
 public:
  /// One in five is infeasible, and one in five unbounded.
  static Program draw(Draws& draws) {
    Planter planter{draws};
    planter.plant_variables();
    planter.plant_rows();
    planter.plant_objective();
    return std::move(planter.program_);
  }

 private:
  /// Exponentials are rounded to multiples of this, which keeps their sums exact.
  static constexpr double grain = 0x1p-26;
  /// How often complementarity in a cone is not strict.
  static constexpr double degenerate = 0.1;

  /// A point of a cone, and a point of its polar cone that is orthogonal to it.
  struct Pair {
    VectorXd slack, multiplier;
  };

  explicit Planter(Draws& draws) : draws_(draws) {
    const int verdict = draws.integer(0, 4);
    if (verdict < 2) program_.status = verdict == 0 ? Status::infeasible : Status::unbounded;
    density_ = draws.uniform(0.15, 0.7);
  }

  MatrixXd whole(Index rows, Index cols, double density = 1) {
    return (2 * draws_.matrix(rows, cols, density)).array().round();
  }

  /// Puts sides at or around a value, open where the ray moves it, with a multiplier if one binds.
  void surround(double value, double movement, Entries& entries, Index k) {
    const auto distance = [&] {
      return draws_.chance(0.4) ? open_side : draws_.chance(0.4) ? 0 : draws_.integer(1, 4);
    };
    double low = value, high = value;
    if (draws_.chance(0.85)) low -= distance(), high += distance();
    if (movement < 0) low = -open_side;
    if (movement > 0) high = open_side;
    entries.lower(k) = low, entries.upper(k) = high;
    entries.multipliers(k) = draws_.integer(low == value ? -3 : 0, high == value ? 3 : 0);
  }

  void plant_variables() {
    const Index n = draws_.integer(1, draws_.chance(0.2) ? 36 : 14);
    program_.a.resize(0, n);
    program_.x = whole(n, 1, 0.7);
    program_.ray = VectorXd::Zero(n);
    if (program_.status == Status::unbounded) program_.ray = whole(n, 1, 0.5), program_.ray(0) = 1;
    for (Index j = 0; j < n; ++j) {
      program_.columns.add(-open_side, open_side, 0, Program::reach);
      if (draws_.chance(0.7)) surround(program_.x(j), program_.ray(j), program_.columns, j);
    }
  }

  void plant_rows() {
    static constexpr const char* families[] = {"QP", "second-order", "exponential", "semidefinite",
                                               "mixed"};
    const int family = std::max(0, draws_.integer(-1, 4));
    program_.family = families[family];
    const auto n = static_cast<int>(program_.x.size());
    for (int k = family == 0 ? draws_.integer(1, n + 4) : draws_.integer(0, n); k > 0; --k) {
      const VectorXd row = whole(n, 1, density_);
      program_.add_interval(row, 0, 0);
      surround(row.dot(program_.x), row.dot(program_.ray), program_.rows, program_.a.rows() - 1);
    }
    for (int k = family == 0 ? 0 : draws_.integer(1, 4); k > 0; --k) {
      plant_cone(static_cast<Kind>(family == 4 ? draws_.integer(1, 3) : family));
    }
    is_quadratic_ = family == 0 || draws_.chance(0.5);
  }

  void plant_cone(Kind kind) {
    const Index order = draws_.integer(2, kind == Kind::semidefinite ? 4 : 7);
    const auto pair = [&] {
      if (kind == Kind::exponential) return exponential_pair();
      return kind == Kind::second_order ? second_order_pair(order) : semidefinite_pair(order);
    };
    auto [slack, multiplier] = pair();
    if (draws_.chance(degenerate)) (draws_.chance(0.5) ? slack : multiplier).setZero();
    MatrixXd rows = whole(slack.size(), program_.x.size(), density_);
    if (kind == Kind::semidefinite) {
      for (Index i = 0; i < order; ++i) {
        for (Index j = 0; j < i; ++j) rows.row(i * order + j) = rows.row(j * order + i);
      }
    }
    if (program_.status == Status::unbounded) rows.col(0) += pair().slack - rows * program_.ray;
    program_.gap -= multiplier.dot(slack);
    program_.blocks.push_back({kind, program_.a.rows(), slack.size()});
    for (Index i = 0; i < slack.size(); ++i) {
      const double apex = rows.row(i).dot(program_.x) - slack(i);
      program_.add_row(rows.row(i), apex, apex, multiplier(i));
    }
  }

  /// (|u|^2 + 1, |u|^2 - 1, 2u) lies on the boundary, and is whole if u is.
  Pair second_order_pair(Index size) {
    const VectorXd u = (whole(size - 2, 1, 0.6) / 2).array().round();
    VectorXd edge(size);
    edge(0) = u.squaredNorm() + 1, edge(1) = draws_.sign_times(edge(0) - 2);
    edge.tail(size - 2) = 2 * u;
    edge = std::ldexp(1.0, -std::ilogb(edge(0))) * edge;
    VectorXd normal = edge;
    normal(0) = -edge(0);
    return placed(edge, normal, VectorXd::Unit(size, 0), -VectorXd::Unit(size, 0));
  }

  /// Each is rounded into its own cone. One in five lies on the face where the middle entry is 0.
  Pair exponential_pair() {
    const VectorXd inside = Eigen::Vector3d{-1, 1, 1}, polar = Eigen::Vector3d{1, -1, -1};
    if (draws_.chance(0.2)) {
      return placed(Eigen::Vector3d{-1, 0, 1}, Eigen::Vector3d{0, -1, 0}, inside, polar);
    }
    const double r = draws_.integer(-4, 4) / 2.0;
    const auto above = [](double value) { return grain * std::ceil(value / grain); };
    return placed(Eigen::Vector3d{r, 1, above(std::exp(r))},
                  Eigen::Vector3d{1, 1 - r, -above(std::exp(-r))}, inside, polar);
  }

  /// Both on their boundaries, or one inside its cone and the other 0.
  Pair placed(const VectorXd& edge, const VectorXd& normal, const VectorXd& inside,
              const VectorXd& polar) {
    const double length = draws_.integer(1, 3), weight = draws_.integer(1, 3);
    if (draws_.chance(0.6)) return {length * edge, weight * normal};
    if (draws_.chance(0.7)) return {length * edge + inside, 0 * normal};
    return {0 * edge, weight * normal + polar};
  }

  /// The two share out the columns of a scaled Householder reflection as their eigenvectors.
  Pair semidefinite_pair(Index order) {
    VectorXd v = whole(order, 1).cwiseSign();
    v(0) = 1;
    const MatrixXd basis =
        (v.squaredNorm() * MatrixXd::Identity(order, order) - 2 * v * v.transpose()) / 2;
    Pair pair{VectorXd::Zero(order * order), VectorXd::Zero(order * order)};
    for (Index k = 0; k < order; ++k) {
      const MatrixXd part = draws_.integer(1, 3) * basis.col(k) * basis.col(k).transpose();
      if (draws_.chance(0.6)) {
        pair.slack += part.reshaped();
      } else {
        pair.multiplier -= part.reshaped();
      }
    }
    return pair;
  }

  void plant_objective() {
    Program& program = program_;
    const Index n = program.x.size();
    MatrixXd factor = whole(is_quadratic_ ? 1 + draws_.index(n + 2) : 0, n, density_);
    factor.col(0) -= factor * program.ray;
    program.p = factor.transpose() * factor / 4;
    const VectorXd gradient =
        -program.a.transpose() * program.rows.multipliers - program.columns.multipliers;
    program.cost = gradient - program.p * program.x;
    if (program.status == Status::infeasible) {
      // The multipliers prove that the gradient's product with x can be no lower than it is.
      program.add_interval(gradient, -open_side, gradient.dot(program.x) - draws_.integer(1, 3), 1);
      program.cost = whole(n, 1);
    }
    if (program.status == Status::unbounded) {
      program.cost(0) -= program.cost.dot(program.ray) + draws_.integer(1, 3);
      program.rows.multipliers.setZero(), program.columns.multipliers.setZero();
    }
    const double curved = program.x.dot(program.p * program.x) / 2;
    program.answer = {curved + program.cost.dot(program.x),
                      std::max(1.0, curved + program.cost.cwiseAbs().dot(program.x.cwiseAbs()))};
  }

  Draws& draws_;
  Program program_;
  double density_ = 1;
  bool is_quadratic_ = false;
};

}  // namespace testing::conic
