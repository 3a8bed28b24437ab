// A bilinear problem as its methods see it, whatever the types of its terms.
#pragma once

#include <Eigen/Core>
#include <array>

#include "saddle/linalg/storage/entries.hpp"
#include "saddle/solvers/certificate/flat_problem.hpp"
#include "saddle/solvers/halpern/proximal_side.hpp"

namespace saddle::detail {

/// <Kx, y>
template <class Scalar>
struct Coupling {
  using X = Eigen::VectorX<Scalar>;
  using Y = X;

  const Operator<Scalar>& k;

  [[nodiscard]] Scalar value(const X& x, const Y& y) const {
    return dot(times(k, x), y, row_team(k));
  }
  void grad_x(const X& /*x*/, const Y& y, X& out) const { k.apply_transpose(y, out); }
  void grad_y(const X& x, const Y& /*y*/, Y& out) const { k.apply(x, out); }
  Scalar evaluate(const X& x, const Y& y, X& out_x, Y& out_y) const {
    k.apply_both(x, y, out_y, out_x);
    return dot(out_y, y, row_team(k));
  }
};

template <class Scalar>
struct BilinearParts {
  const Operator<Scalar>& k;
  FlatProblem<Scalar>& problem;
  /// The plain steps of x and y, which are quicker than the terms' scaled ones; empty if there are
  /// none.
  std::array<typename ProximalSide<Scalar>::Prox, 2> prox{};
  std::array<BlockSteps<Scalar>, 2> blocks{};
  std::array<bool, 2> is_set{};

  /// Whether the value is nothing but a payoff.
  [[nodiscard]] bool is_game() const { return is_set[0] && is_set[1]; }
};

/// The size of the terms of a side's gradient, where the other side is at `other`.
template <class Scalar>
Flat<Scalar> gradient_terms(const Operator<Scalar>& k, Side side, const Flat<Scalar>& other) {
  return flattened(term_sizes(side == 0 ? transpose_of(k) : k, as_vector(other)),
                   side == 0 ? Team{} : row_team(k));
}

/// A fair game's value is measured against this share of the payoffs that are played.
template <class Scalar>
Scalar share_of_payoffs(const Operator<Scalar>& k, const Sides<Scalar>& point) {
  constexpr Scalar share = Scalar{1} / 16;
  return share * dot_of_sizes(point[1], gradient_terms(k, 1, point[0]));
}

}  // namespace saddle::detail
