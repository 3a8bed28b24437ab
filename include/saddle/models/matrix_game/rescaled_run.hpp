// The method for a game in which some payoffs dwarf the rest.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "saddle/core/quantiles.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/scaling/magnitudes.hpp"
#include "saddle/models/matrix_game/deterrents.hpp"
#include "saddle/models/matrix_game/model.hpp"
#include "saddle/models/matrix_game/simplex_run.hpp"
#include "saddle/solvers/driver.hpp"

namespace saddle::detail {

/// Most of a game's ordinary payoffs lie within `spread` of `centre`.
template <class Scalar>
struct OrdinaryPayoffs {
  Scalar centre = 0;
  Scalar spread = 0;
};

/// Estimates the ordinary payoffs from a sample. Returns nothing unless some payoff lies far
/// outside them and a dense copy of the game is affordable.
template <class Scalar>
std::optional<OrdinaryPayoffs<Scalar>> ordinary_payoffs_if_outliers(
    const MatrixGame<Scalar>& game) {
  constexpr Index sample_size = 2048;
  constexpr Index most_entries = 25'000'000;  // of a copy of a sparse game
  constexpr Index most_products = 256;        // to list a matrix-free one
  const Team team = column_team(game.matrix());
  const Index columns = team.whole(game.y_size());
  // Heavy tails slow the Halpern iteration, but not the interior-point method of a smaller game.
  constexpr Index most_factored_order = 2500;
  constexpr Scalar halpern_spreads = 48, interior_spreads = 2048;
  const Scalar outlier_spreads = team || std::min(game.x_size(), columns) > most_factored_order
                                     ? halpern_spreads
                                     : interior_spreads;
  const Storage<Scalar>& s = storage_of(game.matrix());
  if (!s.is_dense() && game.x_size() * columns > most_entries) return std::nullopt;
  if (s.is_matrix_free() && std::min(game.x_size(), columns) > most_products) {
    return std::nullopt;
  }
  std::vector<Scalar> sample;
  if (s.is_dense() && s.work() > sample_size) {
    for (Index k = 0; k < sample_size; ++k) {  // by the golden ratio, to miss any pattern
      const double place = std::fmod(0.6180339887498949 * static_cast<double>(k), 1.0);
      const auto row = static_cast<Index>(place * static_cast<double>(s.dense.rows));
      sample.push_back(s.dense.column(k * s.dense.cols / sample_size)[row]);
    }
  } else {
    for_each_entry(game.matrix(), [&](Index, Index, Scalar payoff) { sample.push_back(payoff); });
  }
  if (team) {
    const Flat<Scalar> of_all =
        even_sample(Flat<Scalar>{sample.data(), {std::ssize(sample), team}});
    sample.assign(of_all.data(), of_all.data() + of_all.size());
  }
  const auto drop_huge = [&] {
    Magnitudes<Scalar> magnitudes;
    for (const Scalar payoff : sample) magnitudes.include(payoff);
    std::erase_if(sample,
                  [ceiling = magnitudes.ceiling()](Scalar v) { return std::abs(v) > ceiling; });
  };
  const auto quantile = [&](std::ptrdiff_t tenths) {
    const auto place = sample.begin() + std::ssize(sample) * tenths / 10;
    return std::nth_element(sample.begin(), place, sample.end()), *place;
  };
  // These quantiles ignore outliers, as long as they are under a fifth of the sample.
  constexpr std::ptrdiff_t median_tenths = 5, spread_tenths = 8;
  drop_huge();
  if (sample.empty()) return std::nullopt;
  const Scalar centre = quantile(median_tenths);
  for (Scalar& payoff : sample) payoff = std::abs(payoff - centre);
  std::erase(sample, Scalar{0});
  drop_huge();
  const Scalar spread = sample.empty() ? std::abs(centre) : quantile(spread_tenths);
  const auto [least, most] = payoff_range(game);
  if (!(spread > 0 && std::max(most - centre, centre - least) > outlier_spreads * spread)) {
    return std::nullopt;
  }
  return OrdinaryPayoffs<Scalar>{centre, spread};
}

/// If v is the value, then C - v is a fair game, and stays fair however its rows and columns are
/// scaled; the strategies scale with them. A strategy that risks a huge loss can have only a tiny
/// weight, so scaling it down leaves a game of ordinary payoffs and weights. Each round solves that
/// game for a better guess of v, as in Dinkelbach's method.
template <class Scalar>
class RescaledGameRun {
 public:
  using X = Eigen::VectorX<Scalar>;
  using Y = X;

  RescaledGameRun(const MatrixGame<Scalar>& game, OrdinaryPayoffs<Scalar> ordinary, const X& x0,
                  const Y& y0, const Driver& driver)
      : game_(game),
        driver_(driver),
        at_(as_strategy(x0, game.x_set()), as_strategy(y0, game.y_set(), team_)),
        deterrents_(game, ordinary.centre, headroom * ordinary.spread),
        spread_(ordinary.spread),
        guess_(ordinary.centre),
        target_error_(driver.tolerance<Scalar>() / decisive) {}

  Certificate<Scalar> assess() {
    if (round_) {
      inner_ = round_->assess();
      round_->store(at_.x, at_.y);
      at_.x = rescaled(X{at_.x.cwiseProduct(row_scales_)}, game_.x_set());
      at_.y = rescaled(Y{at_.y.cwiseProduct(column_scales_)}, game_.y_set(), team_);
    }
    at_.evaluate(game_);
    Sample<MatrixGame<Scalar>> guarded = at_;
    deterrents_.add_to(guarded);
    guarded.x = rescaled(guarded.x, game_.x_set());
    guarded.y = rescaled(guarded.y, game_.y_set(), team_);
    guarded.evaluate(game_);
    const Result<X> plain{certificate_at(game_, at_), {}, at_.x, at_.y};
    const Result<X> deterred{certificate_at(game_, guarded), {}, guarded.x, guarded.y};
    outer_ = deterred.error < plain.error ? deterred : plain;
    return outer_;
  }

  void store(X& x, Y& y) const { x = outer_.x, y = outer_.y; }

  Advance advance(std::int64_t most) {
    const Scalar gap = inner_.upper_bound - inner_.lower_bound;
    const bool is_decided = round_ && gap < std::abs(inner_.value) / decisive;
    const bool is_misled = inner_.error < std::min(outer_.error, first_error_) / misleading;
    if (!round_ || is_decided || is_misled || has_stalled_) {
      if (++rounds_ > most_rounds) return {.verdict = Status::iteration_limit};
      if (has_stalled_) target_error_ = std::min(target_error_, inner_.error) / decisive;
      begin_round();
    }
    const Advance done = round_->advance(most);
    has_stalled_ = done.verdict.has_value();
    return {.iterations = done.iterations, .method = done.method};
  }

 private:
  /// A round ends once the scaled game's value is known to this many parts.
  static constexpr Scalar decisive = 8;
  /// A round also ends once its error has fallen by this factor and the game's has not followed.
  static constexpr Scalar misleading = 64;
  /// Each round gains a factor of `decisive`, so these span more than the precision twice over.
  static constexpr int most_rounds = 60;
  /// Payoffs up to this many spreads from the value are left as they are.
  static constexpr Scalar headroom = 4;

  void begin_round() {
    const Scalar stakes = at_.x.sum() * team_.sum(at_.y.sum());
    const bool is_first = !round_;
    if (!is_first) guess_ = at_.value / stakes;
    choose_scales(is_first);
    round_.reset();
    ColumnMajor<Scalar> payoffs = -guess_ * row_scales_ * column_scales_.transpose();
    for_each_entry(game_.matrix(), [&](Index i, Index j, Scalar payoff) {
      payoffs(i, j) = (payoff - guess_) * row_scales_(i) * column_scales_(j);
    });
    scaled_.emplace(with_teams(Operator<Scalar>{std::move(payoffs)}, {}, team_));
    const X x = is_first ? X{at_.x} : X{at_.x.cwiseQuotient(row_scales_)};
    const Y y = is_first ? Y{at_.y} : Y{at_.y.cwiseQuotient(column_scales_)};
    round_.emplace(*scaled_, rescaled(x, Simplex{}), rescaled(y, Simplex{}, team_), driver_,
                   target_error_);
    inner_ = round_->assess();
    first_error_ = inner_.error;
  }

  /// A strategy that risks a huge loss is scaled down, but not below its present relative weight.
  /// For a payoff that is then still huge, the strategy with less weight is scaled down further.
  void choose_scales(bool is_first) {
    row_scales_.setOnes(game_.x_size());
    column_scales_.setOnes(game_.y_size());
    const Scalar limit = headroom * spread_;
    for_each_entry(game_.matrix(), [&](Index i, Index j, Scalar payoff) {
      const Scalar excess = payoff - guess_;
      if (std::abs(excess) <= limit) return;
      Scalar& scale = excess > 0 ? row_scales_(i) : column_scales_(j);
      scale = std::min(scale, limit / std::abs(excess));
    });
    team_.min_each(row_scales_.data(), row_scales_.size());
    const auto normalise = [&](X& scales, const X& strategy, Team team) {
      scales /= largest(scales, team);
      if (!is_first) scales = scales.cwiseMax(strategy / largest(strategy, team));
    };
    normalise(row_scales_, at_.x, {});
    normalise(column_scales_, at_.y, team_);
    if (is_first) return;
    const Scalar x_total = at_.x.sum();
    const Scalar y_total = team_.sum(at_.y.sum());
    for_each_entry(game_.matrix(), [&](Index i, Index j, Scalar payoff) {
      const Scalar size = std::abs(payoff - guess_) * row_scales_(i) * column_scales_(j);
      if (size <= limit) return;
      const bool row_is_lighter = at_.x(i) * y_total < at_.y(j) * x_total;
      Scalar& scale = row_is_lighter ? row_scales_(i) : column_scales_(j);
      const Scalar weight = row_is_lighter ? at_.x(i) / x_total : at_.y(j) / y_total;
      scale = std::max(scale * limit / size, std::min(scale, weight));
    });
    team_.min_each(row_scales_.data(), row_scales_.size());
  }

  const MatrixGame<Scalar>& game_;
  const Driver& driver_;
  Team team_ = driver_.team();
  Sample<MatrixGame<Scalar>> at_;
  Deterrents<Scalar> deterrents_;
  Scalar spread_, guess_;
  Scalar target_error_;  // the error at which a round ends
  X row_scales_, column_scales_;
  std::optional<MatrixGame<Scalar>> scaled_;
  std::optional<SimplexGameRun<Scalar>> round_;
  Certificate<Scalar> inner_;  // of the scaled game
  Result<X> outer_;
  Scalar first_error_ = 0;  // of the round
  int rounds_ = 0;
  bool has_stalled_ = false;
};

}  // namespace saddle::detail
