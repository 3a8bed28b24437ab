// The left-looking supernodal factorisation L D L' (Ng and Peyton, 1993).
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <functional>
#include <utility>

#include "saddle/core/flat.hpp"
#include "saddle/linalg/cholesky/block_product.hpp"
#include "saddle/linalg/cholesky/panel.hpp"
#include "saddle/linalg/cholesky/supernodes.hpp"

namespace saddle::detail {

/// For a quasi-definite matrix, whose pivots have known signs in any order. A variable whose pivot
/// is lost in rounding is held at 0.
template <class Scalar>
class SupernodalFactor {
 public:
  /// `fill(j, column, place_of)` adds each entry (i, j) with i >= j to `column[place_of[i]]`, and
  /// returns the least pivot that j may have, with its sign.
  using Fill = std::function<Scalar(int j, Scalar* column, const int* place_of)>;

  SupernodalFactor() = default;

  explicit SupernodalFactor(Supernodes nodes)
      : nodes_(std::move(nodes)), offsets_(nodes_.size() + 1) {
    offsets_(0) = 0;
    for (int s = 0; s < nodes_.size(); ++s) {
      const double width = nodes_.width(s);
      const double height = nodes_.rows[s].size();
      offsets_(s + 1) = offsets_(s) + Index{nodes_.width(s)} * nodes_.rows[s].size();
      const double updates = (height - width) * height / 2 + width * width / 6;
      cost_ += updates * (1 + width / BlockProduct<Scalar>::speed) + 6 * height * width + 60;
    }
  }

  /// Of `factorise` and of `solve`, in the entries that a sparse product visits in the same time.
  [[nodiscard]] double cost() const { return cost_; }
  [[nodiscard]] double solve_cost() const {
    return static_cast<double>(offsets_(nodes_.size())) +
           3 * static_cast<double>(nodes_.rows.neighbours.size()) + 20.0 * nodes_.size();
  }

  /// False if `should_stop()` ended it.
  bool factorise(const Fill& fill, const std::function<bool()>& should_stop) {
    constexpr Index entries_between_clocks = 1 << 16;
    const Index size = nodes_.of_column.size();
    values_.resize(offsets_(nodes_.size()));
    pivots_.resize(size);
    place_of_.resize(size);
    places_.resize(size);
    waiting_.setConstant(nodes_.size(), -1);
    next_waiting_.resize(nodes_.size());
    progress_.resize(nodes_.size());
    for (int s = 0; s < nodes_.size(); ++s) {
      const Panel<Scalar> own = panel(s);
      for (int k = 0; const int row : nodes_.rows[s]) place_of_(row) = k++;
      std::fill_n(own.values, own.rows * own.cols, Scalar{0});
      for (int k = 0, j = nodes_.first(s); k < own.cols; ++k, ++j) {
        pivots_(j) = fill(j, own.column(k), place_of_.data());
      }
      for (int earlier = waiting_(s); earlier >= 0;) {
        update(s, std::exchange(earlier, next_waiting_(earlier)));
      }
      factorise_panel(own, &pivots_(nodes_.first(s)), product_);
      pass_on(s, nodes_.width(s));
      const bool is_due =
          offsets_(s + 1) / entries_between_clocks > offsets_(s) / entries_between_clocks;
      if (is_due && should_stop && should_stop()) return false;
    }
    gathered_.resize(size);
    return true;
  }

  /// In place, after `factorise`.
  void solve(Scalar* v) {
    for (int s = 0; s < nodes_.size(); ++s) substitute<true>(s, v);
    for (Index j = 0; j < pivots_.size(); ++j) v[j] = pivots_(j) != 0 ? v[j] / pivots_(j) : 0;
    for (int s = nodes_.size() - 1; s >= 0; --s) substitute<false>(s, v);
  }

 private:
  /// Up to this many entries a panel is not worth gathering its part of a vector for.
  static constexpr Index few_entries = 96;

  [[nodiscard]] Panel<Scalar> panel(int s) {
    const Index height = nodes_.rows[s].size();
    return {values_.data() + offsets_(s), height, nodes_.width(s), height};
  }

  /// Lets a finished supernode wait for the one that holds its next row, the `done`-th.
  void pass_on(int s, int done) {
    progress_(s) = done;
    if (done == nodes_.rows[s].size()) return;
    next_waiting_(s) = std::exchange(waiting_(nodes_.of_column(nodes_.rows[s].first[done])), s);
  }

  void update(int s, int earlier) {
    const Panel<Scalar> from = panel(earlier);
    const int done = progress_(earlier);
    const int* rows = nodes_.rows[earlier].first + done;
    const Index height = from.rows - done;
    int inside = 0;
    for (Index k = 0; k < height; ++k) places_(k) = place_of_(rows[k]);
    while (inside < height && places_(inside) < nodes_.width(s)) ++inside;
    const Panel<Scalar> own = panel(s);
    product_.subtract({from.values + done, height, 1, from.stride},
                      {from.values + done, inside, 1, from.stride}, &pivots_(nodes_.first(earlier)),
                      from.cols, {own.values, own.stride, places_.data()});
    pass_on(earlier, done + inside);
  }

  /// With one supernode's columns of L, or of L'.
  template <bool Forward>
  void substitute(int s, Scalar* v) {
    const Panel<Scalar> own = panel(s);
    const int* rows = nodes_.rows[s].first;
    const bool gathers = own.cols > 1 && own.rows * own.cols > few_entries;
    Scalar* const part = gathered_.data();
    for (Index i = 0; gathers && i < own.rows; ++i) part[i] = v[rows[i]];
    for (Index k = 0; k < own.cols; ++k) {
      const Index j = Forward ? k : own.cols - 1 - k;
      const Scalar* column = own.column(j);
      if (gathers && Forward) {
        add_multiple(part + j + 1, -part[j], column + j + 1, own.rows - j - 1);
      } else if (gathers) {
        part[j] -= inner(part + j + 1, column + j + 1, own.rows - j - 1);
      } else {
        Scalar here = v[rows[j]];
        for (Index i = j + 1; i < own.rows; ++i) {
          Forward ? v[rows[i]] -= here * column[i] : here -= v[rows[i]] * column[i];
        }
        v[rows[j]] = here;
      }
    }
    for (Index i = 0; gathers && i < (Forward ? own.rows : own.cols); ++i) v[rows[i]] = part[i];
  }

  Supernodes nodes_;
  Eigen::VectorX<Index> offsets_;  // of each panel in `values_`
  double cost_ = 0;
  Eigen::VectorX<Scalar> values_, pivots_, gathered_;
  Eigen::VectorXi place_of_, places_;  // in the present panel: of any row, and of an update's rows
  Eigen::VectorXi waiting_, next_waiting_, progress_;
  BlockProduct<Scalar> product_;
};

}  // namespace saddle::detail
