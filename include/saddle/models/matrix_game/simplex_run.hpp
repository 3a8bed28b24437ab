// The method for a game on two simplices.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <type_traits>

#include "saddle/core/rounding.hpp"
#include "saddle/models/matrix_game/active_game.hpp"
#include "saddle/models/matrix_game/interior_run.hpp"
#include "saddle/models/matrix_game/model.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/interior_point/hand_over.hpp"
#include "saddle/solvers/stall_watch.hpp"

namespace saddle::detail {

/// Projects the point, unless it is a strategy up to rounding: that would only spoil its zeros.
template <class Vector, class Scalar = typename Vector::Scalar>
Vector as_strategy(Vector point, const Simplex& set, Team team = {}) {
  const Scalar sum_error = std::abs(team.sum(point.sum()) / static_cast<Scalar>(set.total()) - 1);
  const bool is_strategy = largest(-point, team) <= 0 && sum_error <= solve_rounding<Scalar>;
  if (!is_strategy) project_onto(set, point, team);
  return rescaled(point, set, team);
}

/// A large stored game begins in single precision, which halves the memory traffic, and goes on in
/// full precision where that stalls. A slow one goes to the interior-point method. Every
/// certificate is of the whole game, in full precision.
template <class Scalar>
class SimplexGameRun {
 public:
  using X = Eigen::VectorX<Scalar>;
  using Y = X;

  /// The interior-point method stops at the error `enough`.
  SimplexGameRun(const MatrixGame<Scalar>& game, const X& x0, const Y& y0, const Driver& driver,
                 Scalar enough)
      : game_(game),
        driver_(driver),
        enough_(enough),
        at_(as_strategy(x0, game.x_set()), as_strategy(y0, game.y_set(), driver.team())),
        interior_(game, driver) {}

  Certificate<Scalar> assess() {
    if (!interior_.is_running()) {
      at_.evaluate(game_);
      iterate_ = certificate_at(game_, at_);
    }
    if (interior_leads()) return interior_.best();
    return iterate_;
  }

  void store(X& x, Y& y) const {
    x = interior_leads() ? interior_.best().x : at_.x;
    y = interior_leads() ? interior_.best().y : at_.y;
  }

  Advance advance(std::int64_t most) {
    if (interior_.best().error <= enough_) return {.verdict = Status::iteration_limit};
    if (!interior_.is_running() && driver_.allows(Method::interior_point)) hand_over_if_due();
    if (interior_.is_running()) {
      interior_.iterate(enough_);
      return {.iterations = 1, .method = Method::interior_point};
    }
    if (!driver_.allows(Method::pdhg)) return {.verdict = Status::iteration_limit};

    const Storage<Scalar>& storage = storage_of(game_.matrix());
    const bool large =
        !storage.is_matrix_free() && driver_.team().sum(storage.work()) >= least_single_entries;
    if (large && !std::is_same_v<Scalar, float> && !single_ && !full_)
      single_.emplace(game_, at_, driver_);
    if (single_ && single_precision_gains()) return {iterate(*single_, most, single_entry_cost)};
    if (single_) full_.emplace(*single_, at_);
    single_.reset();
    if (!full_) full_.emplace(game_, at_, driver_);
    if (stall_.is_stalled(std::min(iterate_.error, interior_.best().error),
                          full_->moves_by_rounding_only()))
      return {.verdict = Status::iteration_limit};
    return {iterate(*full_, most, 1)};
  }

 private:
  /// A smaller game stays in the cache, so single precision would save little.
  static constexpr Index least_single_entries = 100'000;
  /// An entry in single precision takes half the memory traffic.
  static constexpr double single_entry_cost = 0.5;
  /// The run ends after this many checks at which only rounding moved the strategies.
  static constexpr std::int64_t stall_patience = 200;
  /// A projection costs this many matrix entries for each strategy.
  static constexpr Index projection_cost = 4;
  /// Most games are quick without the interior-point method, so it waits for this share of its
  /// cost.
  static constexpr double least_share = 0.25;
  /// After a failed interior-point run, the next waits until the work has grown by this factor.
  static constexpr double retry_factor = 8;
  /// A game of exactly low rank has many equilibria, and is below this error after so many
  /// iterations. Deflation would slow it down.
  static constexpr std::int64_t first_deflation = 48;
  static constexpr Scalar slow_error = Scalar{1} / 8192;

  /// Single precision hands over once the gap has not halved for two thirds of its iterations; or
  /// for this many, if rounding may account for the gap.
  static constexpr std::int64_t least_single_patience = 192;

  /// Whether single precision still gains.
  bool single_precision_gains() {
    const Scalar gap = iterate_.upper_bound - iterate_.lower_bound;
    if (gap < least_gap_ / 2) least_gap_ = gap, last_gain_ = iterations_;
    const auto stakes = static_cast<Scalar>(game_.x_set().total() * game_.y_set().total());
    const bool is_near_rounding = gap < single_->rounding() * spread() * stakes;
    const std::int64_t patience =
        least_single_patience + (is_near_rounding ? 0 : 2 * iterations_ / 3);
    return iterations_ - last_gain_ <= patience &&
           !(iterations_ > 0 && single_->moves_by_rounding_only());
  }

  [[nodiscard]] Scalar spread() const {
    return payoff_range(game_).upper - payoff_range(game_).lower;
  }

  template <class Phase>
  std::int64_t iterate(Phase& phase, std::int64_t most, double entry_cost) {
    if (iterations_ >= first_deflation && !has_deflated_ && iterate_.error > slow_error) {
      phase.deflate(at_);
      has_deflated_ = true;
    }
    const std::int64_t done = phase.iterate(at_, most);
    iterations_ += done;
    const Index entries = storage_of(game_.matrix()).work();
    work_ += (static_cast<double>(done) * phase.share() * entry_cost + 1) *
                 static_cast<double>(entries) +
             static_cast<double>(done * projection_cost * (game_.x_size() + game_.y_size()));
    return done;
  }

  [[nodiscard]] bool interior_leads() const { return interior_.best().error < iterate_.error; }

  /// A run that lacked a strategy is repeated at once, and one that failed only much later.
  void hand_over_if_due() {
    if (!driver_.allows(Method::pdhg) && next_try_ == 0) return hand_over_whole_game();
    if (driver_.team() || (!single_ && !full_)) return;
    const auto active = single_ ? single_->active() : full_->active();
    hand_over_.observe(work_, static_cast<double>(iterate_.error));
    const double cost = interior_.cost(active, iterate_.error);
    const bool is_due =
        work_ >= next_try_ && hand_over_.is_due(cost, least_share, static_cast<double>(enough_));
    if (!(spread() > 0 && (is_due || interior_.was_cut_short()))) return;
    interior_.begin(at_, active, iterate_.error);
    next_try_ = retry_factor * (work_ + cost);
  }

  void hand_over_whole_game() {
    if (!driver_.team()) interior_.begin(at_, {game_.x_size(), game_.y_size()}, iterate_.error);
    if (!interior_.is_running()) {
      reject("method", to_string(Method::interior_point),
             "automatic or pdhg for a game that cannot be factored");
    }
    next_try_ = infinity<double>;
  }

  const MatrixGame<Scalar>& game_;
  const Driver& driver_;
  Scalar enough_;
  Sample<MatrixGame<Scalar>> at_;
  Certificate<Scalar> iterate_;
  std::optional<ActiveGame<Scalar, float>> single_;
  std::optional<ActiveGame<Scalar, Scalar>> full_;
  std::int64_t iterations_ = 0;
  std::int64_t last_gain_ = 0;
  Scalar least_gap_ = infinity<Scalar>;
  StallWatch stall_{stall_patience};
  InteriorGameRun<Scalar> interior_;
  HandOver hand_over_;
  double work_ = 0;  // in passes over a matrix entry
  double next_try_ = 0;
  bool has_deflated_ = false;
};

}  // namespace saddle::detail
