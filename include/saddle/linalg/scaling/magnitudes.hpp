// The ordinary size of some numbers, of which a few or most may be huge and irrelevant.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <vector>

#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

/// A histogram of binary exponents. Zeros and infinities are not counted.
template <class Scalar>
class Magnitudes {
 public:
  void include(Scalar value) {
    if (!std::isnormal(value)) return;
    least_ = std::min(least_, std::abs(value));
    ++counts_[static_cast<std::size_t>(std::ilogb(value) - lowest)];
    ++total_;
  }

  /// Adds what the other ranks have included.
  void merge(Team team) {
    if (!team) return;
    std::vector<double> counts(counts_.begin(), counts_.end());
    team.sum_each(counts.data(), std::ssize(counts));
    for (std::size_t k = 0; k < counts.size(); ++k) counts_[k] = static_cast<Index>(counts[k]);
    total_ = team.sum(total_);
    least_ = team.min(least_);
  }

  /// Infinity if there is none.
  [[nodiscard]] Scalar least() const { return least_; }

  /// Numbers above this stand apart from the smaller ones, as a bound or cost does that was written
  /// to mean "never".
  [[nodiscard]] Scalar ceiling() const {
    return total_ > 0 ? std::ldexp(Scalar{1}, static_cast<int>(end()) + lowest) : infinity<Scalar>;
  }

  /// About the median of the numbers below the ceiling; 0 if there is none.
  [[nodiscard]] Scalar typical() const {
    if (total_ == 0) return 0;
    Index ordinary = 0;
    for (std::size_t k = 0, last = end(); k < last; ++k) ordinary += counts_[k];
    return std::ldexp(Scalar{1}, static_cast<int>(bin_of_rank(ordinary / 2)) + lowest);
  }

 private:
  static constexpr int lowest = std::numeric_limits<Scalar>::min_exponent - 1;
  static constexpr int highest = std::numeric_limits<Scalar>::max_exponent - 1;
  /// Ordinary numbers begin at this quantile, below which may lie the rounding errors of zeros.
  static constexpr Index first_quantile = 16;
  /// They end at a gap of a thousandfold, or a billion times above their beginning.
  static constexpr std::size_t gap = 10;
  static constexpr std::size_t span = 30;

  [[nodiscard]] std::size_t bin_of_rank(Index rank) const {
    std::size_t k = 0;
    while ((rank -= counts_[k]) >= 0) ++k;
    return k;
  }

  [[nodiscard]] std::size_t end() const {
    const std::size_t first = bin_of_rank(total_ / first_quantile);
    std::size_t last = first;
    for (std::size_t k = first; k < std::min({last + gap, first + span, counts_.size()}); ++k) {
      if (counts_[k] > 0) last = k;
    }
    return last + 1;
  }

  std::vector<Index> counts_ = std::vector<Index>(highest - lowest + 1);
  Index total_ = 0;
  Scalar least_ = infinity<Scalar>;
};

}  // namespace saddle::detail
