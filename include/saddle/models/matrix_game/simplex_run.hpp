// The method for a game on two simplices.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <type_traits>

#include "saddle/models/matrix_game/active_game.hpp"
#include "saddle/models/matrix_game/game_program.hpp"
#include "saddle/models/matrix_game/model.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/proximal_newton/polisher.hpp"
#include "saddle/solvers/stall_watch.hpp"

namespace saddle::detail {

/// Projecting a point that is a strategy up to rounding would only spoil its zeros.
template <class Vector, class Scalar = typename Vector::Scalar>
Vector as_strategy(const Vector& point, const Simplex& set) {
  const Scalar miss = std::abs(point.sum() / static_cast<Scalar>(set.total()) - 1);
  const bool is_one = point.minCoeff() >= 0 && miss <= 1000 * epsilon<Scalar>;
  return rescaled(is_one ? point : projected(set, point), set);
}

/// A large stored game begins in single precision, which halves the memory traffic, and goes on in
/// full precision where that stalls. A slow one is polished. Every certificate is of the whole
/// game, in full precision.
template <class Scalar>
class SimplexGameRun {
 public:
  using X = Eigen::VectorX<Scalar>;
  using Y = X;

  /// Polishing stops at the error `enough`.
  SimplexGameRun(const MatrixGame<Scalar>& game, const X& x0, const Y& y0, const Driver& driver,
                 Scalar enough)
      : game_(game),
        driver_(driver),
        enough_(enough),
        at_(as_strategy(x0, game.x_set()), as_strategy(y0, game.y_set())) {}

  Certificate<Scalar> assess() {
    at_.evaluate(game_);
    iterate_ = certificate_at(game_, at_);
    return polished_.error < iterate_.error ? polished_ : iterate_;
  }

  void store(X& x, Y& y) const {
    x = polished_.error < iterate_.error ? polished_.x : at_.x;
    y = polished_.error < iterate_.error ? polished_.y : at_.y;
  }

  Advance advance(std::int64_t most) {
    if (GameProgram<Scalar>::fits(game_) && budget_.is_worth_starting(0) && spread() > 0) polish();
    if (polished_.error <= enough_) return {.verdict = Status::iteration_limit};
    const Storage<Scalar>& storage = storage_of(game_.matrix());
    const bool large = !storage.is_matrix_free() && storage.work() >= 100'000;
    if (large && !std::is_same_v<Scalar, float> && !rough_ && !full_)
      rough_.emplace(game_, at_, driver_);
    if (rough_ && rough_gains()) {
      const std::int64_t done = iterate(*rough_, most, 0.5);
      rough_iterations_ += done;
      return {done};
    }
    if (rough_) full_.emplace(*rough_, at_);
    rough_.reset();
    if (!full_) full_.emplace(game_, at_, driver_);
    if (stall_.is_stalled(std::min(iterate_.error, polished_.error),
                          full_->moves_by_rounding_only()))
      return {.verdict = Status::iteration_limit};
    return {iterate(*full_, most, 1)};
  }

 private:
  using System = DenseNormalEquations<Scalar>;

  /// Single precision hands over once the gap has not halved for two thirds of its iterations; or
  /// for this many, if the gap is within these roundings of the payoffs' spread.
  static constexpr std::int64_t least_rough_patience = 192;
  static constexpr Scalar rough_rounding = 2 * Scalar{epsilon<float>};

  /// Whether single precision still gains.
  bool rough_gains() {
    const Scalar gap = iterate_.upper_bound - iterate_.lower_bound;
    if (gap < least_gap_ / 2) least_gap_ = gap, last_gain_ = rough_iterations_;
    const bool is_near_rounding = gap < rough_rounding * spread() * at_.x.sum() * at_.y.sum();
    const std::int64_t patience =
        least_rough_patience + (is_near_rounding ? 0 : 2 * rough_iterations_ / 3);
    return rough_iterations_ - last_gain_ <= patience &&
           !(rough_iterations_ > 0 && rough_->moves_by_rounding_only());
  }

  [[nodiscard]] Scalar spread() const {
    return payoff_range(game_).upper - payoff_range(game_).lower;
  }

  template <class Phase>
  std::int64_t iterate(Phase& phase, std::int64_t most, double entry_cost) {
    const std::int64_t done = phase.iterate(at_, most);
    budget_.count_iterations(static_cast<double>(done) * phase.share() * entry_cost + 1);
    return done;
  }

  static PolishBudget first_budget(const MatrixGame<Scalar>& game) {
    const Index size = std::min(game.x_size(), game.y_size());
    const Index entries = storage_of(game.matrix()).work() + 20 * (game.x_size() + game.y_size());
    return {static_cast<double>(entries), System::cost(size, size / 2)};
  }

  void polish() {
    if (!program_) {
      program_.emplace(game_, at_.value / (at_.x.sum() * at_.y.sum()), spread());
      polisher_.emplace(*program_);
    }
    const auto start = [&](auto& newton) {
      const auto [point, multipliers] = program_->point_of(at_.x, at_.y);
      newton.start(point, multipliers, 1);
    };
    const auto judge = [&](const auto& newton) {
      auto [x, y] = program_->strategies_of(newton.x(), newton.y());
      x = rescaled(x, game_.x_set());
      y = rescaled(y, game_.y_set());
      const auto certificate =
          all_finite(x) && all_finite(y) ? game_.certify(x, y) : Certificate<Scalar>{};
      if (certificate.error < polished_.error) polished_ = {certificate, {}, x, y};
      return certificate.error;
    };
    polisher_->spend(budget_, iterate_.error, start, judge,
                     [&] { return polished_.error <= enough_ || driver_.out_of_time(); });
  }

  const MatrixGame<Scalar>& game_;
  const Driver& driver_;
  Scalar enough_;
  Sample<MatrixGame<Scalar>> at_;
  Certificate<Scalar> iterate_;
  std::optional<ActiveGame<Scalar, float>> rough_;
  std::optional<ActiveGame<Scalar, Scalar>> full_;
  std::int64_t rough_iterations_ = 0;
  std::int64_t last_gain_ = 0;
  Scalar least_gap_ = infinity<Scalar>;
  StallWatch stall_{200};
  PolishBudget budget_ = first_budget(game_);
  std::optional<GameProgram<Scalar>> program_;
  std::optional<Polisher<GameProgram<Scalar>, System>> polisher_;
  Result<X> polished_;
};

}  // namespace saddle::detail
