// The interior-point method on the active strategies of a game.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "saddle/core/quantiles.hpp"
#include "saddle/core/result.hpp"
#include "saddle/models/matrix_game/active_game.hpp"
#include "saddle/sets/conic/term.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/interior_point/phase.hpp"

namespace saddle::detail {

/// A run ends early if a strategy that it left out turns out to pay. The next run includes it.
template <class Scalar>
class InteriorGameRun {
 public:
  using Vector = Eigen::VectorX<Scalar>;
  using Counts = std::array<Index, 2>;  // of rows and of columns

  InteriorGameRun(const MatrixGame<Scalar>& game, const Driver& driver)
      : game_(game), driver_(driver) {}

  /// Estimates the cost of a run from an iterate with this error and so many active strategies, in
  /// passes over a matrix entry. It is infinite if the game is too large to factor.
  [[nodiscard]] double cost(const Counts& active, Scalar error) const {
    const auto [rows, columns] = std::minmax({wanted(0, active, error), wanted(1, active, error)});
    const auto entries = static_cast<double>((rows + lines_overhead) * (columns + lines_overhead));
    if (entries > most_entries) return infinity<double>;
    const auto order = static_cast<double>(rows);
    const double factor = order * (entries + order * order / 3) / 2 / BlockProduct<Wide>::speed;
    return usual_iterations * (factor + passes_per_iteration * entries);
  }

  [[nodiscard]] bool is_running() const { return solver_.has_value(); }
  /// Whether the last run ended for want of a strategy.
  [[nodiscard]] bool was_cut_short() const { return was_cut_short_; }
  [[nodiscard]] const Result<Vector>& best() const { return best_; }

  /// Starts a run on the most promising strategies at `at`, which must have been evaluated.
  void begin(const Sample<MatrixGame<Scalar>>& at, const Counts& active, Scalar error) {
    at_ = at;
    for (const std::size_t side : {0U, 1U}) {
      if (!was_cut_short_) choose(side, wanted(side, active, error));
    }
    was_cut_short_ = false;
    if (static_cast<double>(chosen_[0].size() * chosen_[1].size()) > most_entries) return;
    solver_.emplace(conic_form(), driver_);
  }

  /// Takes one step. The method's guess at a vertex has exact zeros, so it is preferred to the
  /// interior iterate once its error is `enough`.
  void iterate(Scalar enough) {
    const bool goes_on = solver_->iterate();
    if (goes_on && solver_->method().is_close() && certify(solver_->method().guess()) > enough) {
      certify(solver_->method().w());
      was_cut_short_ = adds_strategies();
    }
    if (!goes_on || was_cut_short_) solver_.reset();
  }

 private:
  using Wide = AtLeastDouble<Scalar>;

  /// A run takes about this many iterations, each with a factorisation and so many passes.
  static constexpr double usual_iterations = 16;
  static constexpr double passes_per_iteration = 32;
  /// Each side gets this many spare strategies, and the cost model counts as many again.
  static constexpr Index lines_overhead = 16;
  /// A larger game would take too much memory in conic form.
  static constexpr double most_entries = 3e7;
  /// An inaccurate iterate lacks some strategies of the equilibrium. From this error up, as many
  /// strategies are added as are active.
  static constexpr double doubling_error = 1.0 / 128;
  /// A run is cut short once a strategy left out gains this many times more than any chosen one.
  static constexpr Scalar outside_gain_ratio = 16;

  /// The chosen strategies, with weights that average 1. Dense payoffs are counted from about
  /// the value, so that a constant in them costs no digits.
  [[nodiscard]] ConicForm<Wide> conic_form() const {
    ConicForm<Wide> form;
    for (const std::size_t side : {0U, 1U})
      form.add_variables(std::ssize(chosen_[side]), side == 0 ? 1 : -1);
    const Eigen::VectorXi row_at = positions_in(chosen_[0], game_.x_size());
    const Eigen::VectorXi column_at = positions_in(chosen_[1], game_.y_size());
    const Index rows = std::ssize(chosen_[0]);
    const auto [least, most] = payoff_range(game_);
    const Scalar shift =
        storage_of(game_.matrix()).is_dense() ? at_.value / (at_.x.sum() * at_.y.sum()) : 0;
    const Wide scale = 1 / (most - least);
    form.products.reserve(chosen_[0].size() * (chosen_[1].size() + 2));
    for_each_entry(game_.matrix(), [&](Index i, Index j, Scalar payoff) {
      if (row_at(i) >= 0 && column_at(j) >= 0)
        form.add_product(row_at(i), rows + column_at(j), scale * (payoff - shift));
    });
    for (const std::size_t side : {0U, 1U}) {
      const ConicTerm<Wide> term{form, side == 0 ? Wide{1} : Wide{-1}};
      const Index count = std::ssize(chosen_[side]);
      const auto total = term.add_row(static_cast<Wide>(count), static_cast<Wide>(count));
      for (Index k = 0; k < count; ++k) {
        const Affine<Wide> weight{side == 0 ? k : rows + k, 1, 0};
        term.add_bounds(weight, 0, infinity<Wide>);
        term.add_product(total, weight, 1);
      }
    }
    return form;
  }

  Scalar certify(const Flat<Wide>& w) {
    const Flat<Wide> weights = solver_->program().unscaled(w, 0, w.size());
    at_.x.setZero(), at_.y.setZero();
    Index k = 0;
    for (const std::size_t side : {0U, 1U}) {
      for (const Index strategy : chosen_[side]) {
        (side == 0 ? at_.x : at_.y)(strategy) =
            static_cast<Scalar>(std::max<Wide>(weights(k++), 0));
      }
    }
    at_.x = rescaled(at_.x, game_.x_set());
    at_.y = rescaled(at_.y, game_.y_set());
    at_.evaluate(game_);
    if (!at_.is_finite()) return infinity<Scalar>;
    const Certificate<Scalar> certificate = certificate_at(game_, at_);
    if (certificate.error < best_.error) best_ = {certificate, {}, at_.x, at_.y};
    return certificate.error;
  }

  [[nodiscard]] Index wanted(std::size_t side, const Counts& active, Scalar error) const {
    const double inaccuracy = std::min(static_cast<double>(error) / doubling_error, 1.0);
    // The share of spare strategies falls only as a square root, since lacking one costs a run.
    constexpr double root_divisor = 3;
    const double spare = std::max(std::sqrt(inaccuracy) / root_divisor, inaccuracy);
    const auto more =
        static_cast<Index>(spare * static_cast<double>(std::max(active[0], active[1])));
    return std::min(active[side] + more + lines_overhead,
                    side == 0 ? game_.x_size() : game_.y_size());
  }

  /// What each strategy would gain over the value.
  [[nodiscard]] Flat<Scalar> gains(std::size_t side) const {
    return side == 0 ? at_.value / at_.x.sum() - flattened(at_.grad_x)
                     : flattened(at_.grad_y) + -at_.value / at_.y.sum();
  }

  /// Adds the strategies that gain most, until there are `count`.
  void choose(std::size_t side, Index count) {
    Flat<Scalar> merits = gains(side);
    for (const Index k : chosen_[side]) merits(k) = infinity<Scalar>;
    std::vector<Index>& chosen = chosen_[side];
    count = std::clamp(count, std::ssize(chosen), merits.size());
    const Scalar least = ranked(merits, merits.size() - count);
    chosen.clear();
    for (const bool is_tie : {false, true}) {
      for (Index k = 0; k < merits.size() && std::ssize(chosen) < count; ++k) {
        if (is_tie ? merits(k) == least : merits(k) > least) chosen.push_back(k);
      }
    }
  }

  bool adds_strategies() {
    const std::array<Flat<Scalar>, 2> gain{gains(0), gains(1)};
    Scalar inside = 0;
    for (const std::size_t side : {0U, 1U}) {
      for (const Index k : chosen_[side]) inside = std::max(inside, gain[side](k));
    }
    if (!(std::max(gain[0].largest(), gain[1].largest()) > outside_gain_ratio * inside))
      return false;
    for (const std::size_t side : {0U, 1U}) {
      const Index paying = std::count_if(gain[side].data(), gain[side].data() + gain[side].size(),
                                         [&](Scalar g) { return g > inside; });
      // More strategies are added than gain now, so that the next run is seldom cut short too.
      constexpr Index growth_divisor = 8, added_per_paying = 2;
      const Index count = std::ssize(chosen_[side]);
      choose(side, count + count / growth_divisor + added_per_paying * paying);
    }
    return true;
  }

  const MatrixGame<Scalar>& game_;
  const Driver& driver_;
  std::array<std::vector<Index>, 2> chosen_;
  Sample<MatrixGame<Scalar>> at_;
  std::optional<InteriorSolver<Wide>> solver_;
  Result<Vector> best_;
  bool was_cut_short_ = false;
};

}  // namespace saddle::detail
