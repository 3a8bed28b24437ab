// The simplex, and the threshold search behind its projection.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>
#include <type_traits>
#include <utility>

#include "saddle/core/errors.hpp"
#include "saddle/core/scratch.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/sets/conic/by_entries.hpp"
#include "saddle/sets/sum_multiplier.hpp"

namespace saddle {
namespace detail {

/// The t with sum max(v - t, 0) = total over [first, last), which it scrambles.
///
/// The threshold of any superset of the support is a lower bound, and entries below it can go
/// (Michelot). A round that removes too few splits the rest at its median instead, so the
/// candidates shrink geometrically and the expected time is linear on every input.
template <class Scalar>
Scalar simplex_threshold(Scalar* first, Scalar* last, Scalar total) {
  using Sum = std::common_type_t<Scalar, double>;
  // A median is worth its cost only among many candidates, after a round that kept 7 in 8.
  constexpr Index least_split = 32, slow_divisor = 8;
  Sum excess = -total;  // of the entries known to be in the support, which lie before `first`
  Index known = 0;
  const auto threshold_with = [&](const Scalar* end) {
    return static_cast<Scalar>(std::accumulate<const Scalar*>(first, end, excess) /
                               static_cast<Sum>(known + (end - first)));
  };
  for (;;) {
    const Scalar threshold = threshold_with(last);
    const Index before = last - first;
    Scalar* kept = first;
    for (const Scalar* v = first; v != last; ++v) {
      const Scalar value = *v;
      *kept = value;
      kept += value > threshold ? 1 : 0;
    }
    if (kept == last || (kept == first && known == 0)) return threshold;
    last = kept;
    if (last - first < least_split || slow_divisor * (last - first) < (slow_divisor - 1) * before)
      continue;
    Scalar* middle = first + (last - first) / 2;
    std::nth_element(first, middle, last, std::greater<>{});
    if (*middle > threshold_with(middle + 1)) {
      excess = std::accumulate(first, middle + 1, excess);
      known += middle + 1 - first;
      first = middle + 1;
    } else {
      last = middle;
    }
  }
}

/// What to take off every entry first. It keeps the total from vanishing beside huge entries, and
/// leaves small ones their digits.
template <class Scalar>
Scalar simplex_shift(Scalar largest, Scalar total) {
  return std::abs(largest) > 2 * total ? largest : 0;
}

/// The threshold of `entry(0)` ... `entry(size - 1)`. Short inputs use the stack.
template <class Scalar, class Entry>
Scalar simplex_threshold(Index size, const Entry& entry, Scalar total, const Scratch& scratch) {
  const auto search = [&](Scalar* buffer) {
    for (Index i = 0; i < size; ++i) buffer[i] = entry(i);
    return simplex_threshold(buffer, buffer + size, total);
  };
  if (constexpr Index short_size = 256; size <= short_size) {
    std::array<Scalar, short_size> buffer;
    return search(buffer.data());
  }
  return scratch.with<Eigen::VectorX<Scalar>>([&](auto& buffer) {
    if (buffer.size() < size) buffer.resize(size);
    return search(buffer.data());
  });
}

}  // namespace detail

/// x >= 0 with sum x = total. The projection takes linear expected time.
class Simplex {
 public:
  Simplex() = default;
  explicit Simplex(double total) : total_(total) {
    detail::require_positive("Simplex: total", total);
  }

  [[nodiscard]] double total() const { return total_; }

  template <class X>
  void project(X& x) const {
    using Scalar = typename X::Scalar;
    require_fits(x.size());
    x.array() -= detail::simplex_shift(x.maxCoeff(), static_cast<Scalar>(total_));
    const Scalar threshold = detail::simplex_threshold(
        x.size(), [&](Eigen::Index i) { return x(i); }, static_cast<Scalar>(total_), scratch_);
    x.array() = (x.array() - threshold).max(Scalar{0});
  }

  template <class X>
  typename X::Scalar support(const X& d) const {
    return static_cast<typename X::Scalar>(total_) * d.maxCoeff();
  }

  bool operator==(const Simplex& other) const { return total_ == other.total_; }

  /// @cond INTERNAL
  template <class Term>
  void describe(const Term& term) const {
    require_fits(term.size());
    detail::add_box(term, 0.0, detail::infinity<double>);
    detail::add_one_row(term, 1.0, total_, total_);
  }
  /// @endcond

 private:
  static void require_fits(Eigen::Index size) {
    detail::require(size > 0, "the size of a point of a simplex", size, "at least 1");
  }

  double total_ = 1;
  detail::Scratch scratch_;
};

namespace detail {

/// Projects an x that may be spread over a team.
template <class Scalar>
void project_onto(const Simplex& set, Eigen::VectorX<Scalar>& x, Team team) {
  if (!team) return set.project(x);
  const auto total = static_cast<Scalar>(set.total());
  const Scalar top = largest(x, team);
  const auto entry = [&](Index i) { return SumEntry<Scalar>{x(i) - top, 1, 0, infinity<Scalar>}; };
  const auto threshold = sum_multiplier<Scalar>(x.size(), entry, total, -total, team);
  for (Index i = 0; i < x.size(); ++i) x(i) = std::max(x(i) - top - threshold, Scalar{0});
}

/// Projects a sequence of nearby points. From the last threshold, Newton's method takes a few
/// vectorised passes; where it does not, the simplex's own search takes over.
template <class Scalar>
class WarmSimplex {
 public:
  explicit WarmSimplex(Simplex set, Team team = {}) : set_(std::move(set)), team_(team) {}

  void operator()(Eigen::VectorX<Scalar>& x, Scalar /*step*/) {
    const auto total = static_cast<Scalar>(set_.total());
    const auto excess = [&] { return (x.array() - threshold_).max(Scalar{0}); };
    constexpr int most_passes = 8;  // more would cost as much as a cold search
    Scalar last_count = -1;
    for (int pass = 0; pass < most_passes && std::abs(threshold_) <= 2 * total; ++pass) {
      const Scalar count =
          team_.sum((excess() * std::numeric_limits<Scalar>::max()).min(Scalar{1}).sum());
      if (!(count >= 1)) break;
      if (std::exchange(last_count, count) == count) {
        x = excess();
        return;
      }
      threshold_ += (team_.sum(excess().sum()) - total) / count;
    }
    const Scalar top = largest(x, team_);
    project_onto(set_, x, team_);
    threshold_ = top - largest(x, team_);
  }

 private:
  Simplex set_;
  Team team_;
  Scalar threshold_ = infinity<Scalar>;
};

}  // namespace detail

}  // namespace saddle
