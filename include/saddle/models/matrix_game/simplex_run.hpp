// The Halpern iteration for a game on two simplices.
#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <optional>
#include <type_traits>

#include "saddle/linalg/products.hpp"
#include "saddle/models/matrix_game/game_program.hpp"
#include "saddle/models/matrix_game/model.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/halpern_run.hpp"
#include "saddle/solvers/polisher.hpp"

namespace saddle::detail {

/// A simplex's projection ignores a common shift, so the step may follow the norm of the matrix
/// with its row and column means removed.
template <class Scalar, class Vector = Eigen::VectorX<Scalar>>
ProximalHalpern<Scalar> make_simplex_halpern(const Products<Scalar>& k, const Simplex& set_x,
                                             const Simplex& set_y, const Vector& x, const Vector& y,
                                             Scalar least_norm, const Driver& driver) {
  const auto centred = [](const typename Products<Scalar>::Product& product) {
    return [product](const Vector& in, Vector& out) {
      product(in.array() - in.mean(), out);
      out.array() -= out.mean();
    };
  };
  const auto norm_of_k = spectral_norm<Scalar>(
      k.rows, k.cols, centred(k.forward), centred(k.adjoint), [&] { return driver.out_of_time(); });
  const auto onto = [](const Simplex& set) {
    return [set](Vector& point, Scalar /*step*/) { set.project(point); };
  };
  return make_halpern<Scalar>(k, std::max(norm_of_k, least_norm), onto(set_x), onto(set_y), x, y,
                              set_y.total() / set_x.total());
}

/// A large stored game begins in single precision, which halves the memory traffic, and goes on in
/// full precision where that stalls. A slow one is polished. Every certificate is in full
/// precision.
template <class Scalar>
class SimplexGameRun {
 public:
  using X = Eigen::VectorX<Scalar>;
  using Y = X;

  SimplexGameRun(const MatrixGame<Scalar>& game, const X& x0, const Y& y0, const Driver& driver)
      : game_(game),
        driver_(driver),
        spread_(payoff_range(game).upper - payoff_range(game).lower),
        x_(projected(game.x_set(), x0)),
        y_(projected(game.y_set(), y0)) {
    const Storage<Scalar>& storage = storage_of(game.matrix());
    constexpr Index large = 100'000;
    if (std::is_same_v<Scalar, float> || storage.is_matrix_free() || storage.work() < large) {
      begin_full_precision();
    }
  }

  Certificate<Scalar> assess() {
    const Certificate<Scalar> iterate = full_ ? full_->assess() : game_.certify(x_, y_);
    if (full_) full_->store(x_, y_);
    error_ = iterate.error;
    return polished_.error < error_ ? polished_ : iterate;
  }

  void store(X& x, Y& y) const {
    x = projected(game_.x_set(), polished_.error < error_ ? polished_.x : x_);
    y = projected(game_.y_set(), polished_.error < error_ ? polished_.y : y_);
  }

  Advance advance(std::int64_t most) {
    if (GameProgram<Scalar>::fits(game_) && budget_.is_worth_starting(0) && spread_ > 0) polish();
    if (polished_.error <= driver_.tolerance<Scalar>()) return {};
    const Advance done = full_ ? full_->advance(most) : advance_roughly(most);
    budget_.count_iterations(done.iterations);
    return done;
  }

 private:
  using System = DenseNormalEquations<Scalar>;

  static PolishBudget first_budget(const MatrixGame<Scalar>& game) {
    const Index size = std::min(game.x_size(), game.y_size());
    const Index entries = storage_of(game.matrix()).work() + 20 * (game.x_size() + game.y_size());
    return {static_cast<double>(entries), System::cost(size, size / 2)};
  }

  void polish() {
    if (!program_) {
      program_.emplace(game_, game_.value(x_ / x_.sum(), y_ / y_.sum()), spread_);
      polisher_.emplace(*program_);
    }
    const auto start = [&](auto& newton) {
      const auto [point, multipliers] = program_->point_of(x_, y_);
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
    polisher_->spend(budget_, error_, start, judge, [&] {
      return polished_.error <= driver_.tolerance<Scalar>() || driver_.out_of_time();
    });
  }

  Advance advance_roughly(std::int64_t most) {
    if (!rough_) begin_single_precision();
    most = std::min<std::int64_t>(most, 512);
    std::int64_t done = 0;
    bool exhausted = false;
    for (bool promising = false;
         !promising && !exhausted && done < most && !driver_.out_of_time();) {
      rough_->restart_if_due();
      done += rough_->iterate(most - done, driver_);
      const float gap = rough_gap();
      promising = static_cast<Scalar>(gap) <= driver_.tolerance<Scalar>();
      exhausted = stall_.is_stalled(gap, rough_->moves_by_rounding_only()) || !std::isfinite(gap);
    }
    if (all_finite(rough_->x()) && all_finite(rough_->y())) {
      x_ = rescaled(rough_->x().template cast<Scalar>(), game_.x_set());
      y_ = rescaled(rough_->y().template cast<Scalar>(), game_.y_set());
    }
    if (exhausted) begin_full_precision();
    return {done};
  }

  static X rescaled(const X& strategy, const Simplex& set) {
    return strategy * (static_cast<Scalar>(set.total()) / strategy.sum());
  }

  void begin_single_precision() {
    const Scalar middle = payoff_range(game_).lower + spread_ / 2;
    rounded_ = rounded_products(game_.matrix(), middle, 1 / spread_).transposed();
    rough_.emplace(make_simplex_halpern<float>(
        rounded_, game_.x_set(), game_.y_set(), Eigen::VectorXf{x_.template cast<float>()},
        Eigen::VectorXf{y_.template cast<float>()}, 1e-3F, driver_));
  }

  void begin_full_precision() {
    rough_.reset();
    rounded_ = {};
    const auto build = [this](const X& x, const Y& y) {
      return make_simplex_halpern<Scalar>(products_of(game_.matrix()).transposed(), game_.x_set(),
                                          game_.y_set(), x, y, spread_ > 0 ? spread_ / 1000 : 1,
                                          driver_);
    };
    const auto certify = [this](const X& x, const Y& y) { return game_.certify(x, y); };
    full_.emplace(x_, y_, certify, build, driver_);
  }

  [[nodiscard]] float rough_gap() const {
    Eigen::VectorXf column_payoffs(y_.size());
    Eigen::VectorXf row_payoffs(x_.size());
    rounded_.forward(rough_->x(), column_payoffs);
    rounded_.adjoint(rough_->y(), row_payoffs);
    return game_.y_set().support(column_payoffs) + game_.x_set().support(-row_payoffs);
  }

  const MatrixGame<Scalar>& game_;
  const Driver& driver_;
  Scalar spread_;
  X x_;
  Y y_;
  Products<float> rounded_;
  std::optional<ProximalHalpern<float>> rough_;
  StallWatch stall_{2};
  std::optional<HalpernRun<Scalar>> full_;
  Scalar error_ = infinity<Scalar>;
  PolishBudget budget_ = first_budget(game_);
  std::optional<GameProgram<Scalar>> program_;
  std::optional<Polisher<GameProgram<Scalar>, System>> polisher_;
  Result<X> polished_;
};

}  // namespace saddle::detail
