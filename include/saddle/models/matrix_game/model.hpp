// Two-player zero-sum games.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <exception>
#include <stdexcept>
#include <type_traits>
#include <utility>

#include "saddle/core/concepts.hpp"
#include "saddle/core/problem.hpp"
#include "saddle/core/result.hpp"
#include "saddle/core/rounding.hpp"
#include "saddle/linalg/operator.hpp"
#include "saddle/linalg/storage/entries.hpp"
#include "saddle/models/matrix_game/played.hpp"
#include "saddle/sets/parameter.hpp"
#include "saddle/sets/polyhedron/polyhedral.hpp"
#include "saddle/sets/simplex.hpp"

namespace saddle {

/// f(x, y) = x'Cy. The row player chooses x, with one entry a row, and minimises.
template <std::floating_point Scalar = double, ConvexSet<Eigen::VectorX<Scalar>> SetX = Simplex,
          ConvexSet<Eigen::VectorX<Scalar>> SetY = Simplex>
class MatrixGame {
 public:
  using X = Eigen::VectorX<Scalar>;
  using Y = X;

  /// In a program that includes <saddle/mpi.hpp> the columns may be a rank's share. So none, or
  /// too few for the set of y, are an error only once the game is used on its own.
  explicit MatrixGame(Operator<Scalar> payoffs, SetX set_x = {}, SetY set_y = {})
      : payoffs_(std::move(payoffs)), set_x_(std::move(set_x)), set_y_(std::move(set_y)) {
    detail::require(x_size() > 0, "the number of rows of C", x_size(), "at least 1");
    detail::require_finite_entries("C", payoffs_);
    start_x_ = detail::projected(set_x_, X{X::Zero(x_size())});
    try {
      detail::require(team().whole(y_size()) > 0, "the number of columns of C", 0, "at least 1");
      start_y_ = nearest_y(Y::Zero(y_size()));
    } catch (const std::invalid_argument&) {
      if (!detail::models_may_be_shares || team()) throw;
      error_alone_ = std::current_exception();
      return;
    }
    range_ = detail::entry_range(detail::with_teams(payoffs_));
    range_ = {team().min(range_.lower), team().max(range_.upper)};
    const Scalar spread = range_.upper - range_.lower;
    detail::require(std::isfinite(spread), "the largest minus the smallest payoff", spread,
                    "finite");
    stakes_ = stake(set_x_, start_x_) * stake(set_y_, start_y_);
  }

  [[nodiscard]] const Operator<Scalar>& matrix() const { return payoffs_; }
  [[nodiscard]] const SetX& x_set() const { return set_x_; }
  [[nodiscard]] const SetY& y_set() const { return set_y_; }
  [[nodiscard]] Eigen::Index x_size() const { return payoffs_.rows(); }
  [[nodiscard]] Eigen::Index y_size() const { return payoffs_.cols(); }
  /// The point of the set nearest the origin: on a simplex, the uniform strategy.
  [[nodiscard]] X initial_x() const { return start_x_; }
  [[nodiscard]] Y initial_y() const {
    require_complete(*this);
    return start_y_;
  }

  [[nodiscard]] Scalar value(const X& x, const Y& y) const {
    detail::require_sizes(*this, x, y);
    return detail::dot(x, detail::times(payoffs_, y));
  }
  void grad_x(const X& /*x*/, const Y& y, X& out) const { payoffs_.apply(y, out); }
  void grad_y(const X& x, const Y& /*y*/, Y& out) const { payoffs_.apply_transpose(x, out); }
  Scalar evaluate(const X& x, const Y& y, X& out_x, Y& out_y) const {
    payoffs_.apply_both(y, x, out_x, out_y);
    return detail::dot(x, out_x);
  }

  /// The payoffs of the best replies to x and y, once they are projected onto their sets. The
  /// error is their gap over the mean distance of the payoffs played from the value
  /// (docs/results.md).
  [[nodiscard]] Certificate<Scalar> certify(const X& x, const Y& y) const {
    require_complete(*this);
    detail::require_start(*this, x, y);
    detail::Sample<MatrixGame> at{detail::projected(set_x_, x), nearest_y(y)};
    at.evaluate(*this);
    return certificate_at(*this, at);
  }

  /// @cond INTERNAL
  template <class Sample>
  friend Certificate<Scalar> certificate_at(const MatrixGame& game, const Sample& at) {
    const Scalar lower = -detail::support_of(game.set_x_, X{-at.grad_x});
    const Scalar upper = game.team().max(
        game.y_size() > 0 ? detail::support_of(game.set_y_, at.grad_y) : -detail::infinity<Scalar>);
    return {.value = at.value,
            .lower_bound = lower + 0,  // never -0
            .upper_bound = upper,
            .error = detail::relative(upper - lower, game.error_scale(at.x, at.y, lower, upper))};
  }

  friend void require_complete(const MatrixGame& game) {
    if (game.error_alone_) std::rethrow_exception(game.error_alone_);
  }

  friend const detail::Interval<Scalar>& payoff_range(const MatrixGame& game) {
    return game.range_;
  }

  template <class A, class B>
  friend bool certifies_on(const MatrixGame& game, const A& set_x, const B& set_y) {
    return detail::same_set(game.set_x_, set_x) && detail::same_set(game.set_y_, set_y) &&
           detail::is_bounded(set_x, game.start_x_) && detail::is_bounded(set_y, game.start_y_);
  }
  /// @endcond

 private:
  /// A constant added to all payoffs changes no strategy, so only this share of the value counts.
  static constexpr Scalar value_share = std::is_same_v<Scalar, float> ? 0x1p-6 : 0x1p-20;

  /// The ranks that share the columns. Only a y on a simplex can be spread over them.
  [[nodiscard]] detail::Team team() const { return detail::column_team(payoffs_); }

  [[nodiscard]] Y nearest_y(Y y) const {
    if constexpr (std::same_as<SetY, Simplex>) {
      detail::project_onto(set_y_, y, team());
    } else {
      set_y_.project(y);
    }
    return y;
  }

  /// The size of gap that an error of 1 stands for: how far the payoffs played lie from the value.
  [[nodiscard]] Scalar error_scale(const X& x, const Y& y, Scalar lower, Scalar upper) const {
    const Scalar value = std::max({lower, -upper, Scalar{0}});
    if (upper - lower <= detail::step_rounding<Scalar> * value) return value;
    constexpr bool on_simplices = std::same_as<SetX, Simplex> && std::same_as<SetY, Simplex>;
    const Scalar centre = on_simplices ? std::copysign(value, upper) / stakes_ : 0;
    const Scalar spread = range_.upper - range_.lower;
    const Operator<Scalar> own = detail::with_teams(payoffs_);
    const Scalar played = team().sum(detail::payoff_played(own, x, y, centre));
    const Scalar size =
        std::max(spread > 0 ? std::min(played, spread * stakes_) : played, value_share * value);
    if (value > 0 || size > upper - lower) return size;
    // Perhaps only payoffs of 0 are played. A thinly spread strategy earns little of any other.
    const auto strategies = static_cast<Scalar>(x_size() + team().whole(y_size()));
    const Scalar least =
        team().min(y_size() > 0 ? detail::least_payoff(own, x, y, spread) : spread);
    return std::max(size, stakes_ * least / strategies);
  }

  /// How much the set scales the payoffs: a simplex's total, or another set's size if under 1.
  template <class Set>
  static Scalar stake(const Set& set, const X& start) {
    if constexpr (std::same_as<Set, Simplex>) return static_cast<Scalar>(set.total());
    Scalar size = 0;
    for (const X& d : {X{X::Ones(start.size())}, detail::probe_like(start, 0)}) {
      if constexpr (detail::has_rows<Set>) {  // a support would cost a linear program
        size = std::max(size, detail::projected(set, X{start + d}).cwiseAbs().sum());
        if (size >= 1) break;
      } else {
        size = std::max({size, detail::support_of(set, d), detail::support_of(set, X{-d})});
      }
    }
    return std::min(size, Scalar{1});
  }

  Operator<Scalar> payoffs_;
  SetX set_x_;
  SetY set_y_;
  detail::Interval<Scalar> range_;
  X start_x_, start_y_;
  Scalar stakes_ = 0;
  std::exception_ptr error_alone_;  // of a share that is no game by itself
};

/// @cond INTERNAL
template <class Matrix>
  requires(!SaddleProblem<std::remove_cvref_t<Matrix>>)
MatrixGame(Matrix&&) -> MatrixGame<detail::MatrixScalarOf<Matrix>>;
template <class Matrix, class SetX, class SetY>
MatrixGame(Matrix&&, SetX, SetY) -> MatrixGame<detail::MatrixScalarOf<Matrix>, SetX, SetY>;
/// @endcond

}  // namespace saddle
