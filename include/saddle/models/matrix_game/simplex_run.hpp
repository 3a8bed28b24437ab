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

/// A large stored game begins in single precision, which halves the memory traffic, and goes on in
/// full precision where that stalls. A slow one is polished. Every certificate is of the whole
/// game, in full precision.
template <class Scalar>
class SimplexGameRun {
 public:
  using X = Eigen::VectorX<Scalar>;
  using Y = X;

  SimplexGameRun(const MatrixGame<Scalar>& game, const X& x0, const Y& y0, const Driver& driver)
      : game_(game),
        driver_(driver),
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
    if (polished_.error <= driver_.tolerance<Scalar>()) return {};
    const Storage<Scalar>& storage = storage_of(game_.matrix());
    const bool large = !storage.is_matrix_free() && storage.work() >= 100'000;
    if (large && !std::is_same_v<Scalar, float> && !rough_ && !full_)
      rough_.emplace(game_, at_, driver_);
    if (rough_ && !rough_stall_.is_stalled(iterate_.error, rough_->moves_by_rounding_only())) {
      return {iterate(*rough_, most, 0.5)};
    }
    rough_.reset();
    if (!full_) full_.emplace(game_, at_, driver_);
    if (stall_.is_stalled(std::min(iterate_.error, polished_.error),
                          full_->moves_by_rounding_only()))
      return {.verdict = Status::iteration_limit};
    return {iterate(*full_, most, 1)};
  }

 private:
  using System = DenseNormalEquations<Scalar>;

  /// Projecting a point that is a strategy up to rounding would only spoil its zeros.
  static X as_strategy(const X& point, const Simplex& set) {
    const Scalar miss = std::abs(point.sum() / static_cast<Scalar>(set.total()) - 1);
    const bool is_one = point.minCoeff() >= 0 && miss <= 1000 * epsilon<Scalar>;
    return rescaled(is_one ? point : projected(set, point), set);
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
    polisher_->spend(budget_, iterate_.error, start, judge, [&] {
      return polished_.error <= driver_.tolerance<Scalar>() || driver_.out_of_time();
    });
  }

  const MatrixGame<Scalar>& game_;
  const Driver& driver_;
  Sample<MatrixGame<Scalar>> at_;
  Certificate<Scalar> iterate_;
  std::optional<ActiveGame<Scalar, float>> rough_;
  std::optional<ActiveGame<Scalar, Scalar>> full_;
  StallWatch rough_stall_{2};
  StallWatch stall_{200};
  PolishBudget budget_ = first_budget(game_);
  std::optional<GameProgram<Scalar>> program_;
  std::optional<Polisher<GameProgram<Scalar>, System>> polisher_;
  Result<X> polished_;
};

}  // namespace saddle::detail
