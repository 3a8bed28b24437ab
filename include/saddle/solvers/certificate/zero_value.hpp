// Decides when a value is 0 up to rounding, so that no relative error exists.
#pragma once

#include <algorithm>
#include <cmath>

#include "saddle/solvers/certificate/scales.hpp"

namespace saddle::detail {

/// At a value of 0 the point itself gives no scale, so this keeps the sizes that the run has seen.
template <class Scalar>
class ZeroValueTest {
 public:
  /// The largest magnitude of the value, or of the gain within one length, so far.
  [[nodiscard]] Scalar peak() const { return peak_; }

  /// Records the largest size of each entry, up to 1.
  void note_sizes(const Position<Scalar>& at) {
    for (const Side side : both_sides) {
      const Flat<Scalar> sizes = at.point[side].abs().min(Scalar{1});
      Flat<Scalar>& least = least_sizes_[side];
      least = least.size() == sizes.size() ? least.max(sizes) : sizes;
    }
  }

  void note_value(Scalar value, Scalar gain, Scalar noise) {
    peak_ = std::max({peak_, std::abs(value), gain});
    if (std::isinf(first_peak_) && std::abs(value) > noise) first_peak_ = peak_;
  }

  void note_first_noise(Scalar noise) { first_noise_ = noise; }

  /// The `least_sizes` for ScaleFinder; null unless the value may be 0. Without them, an entry that
  /// tends to 0 would never reach its rounding.
  [[nodiscard]] const Sides<Scalar>* least_sizes(Scalar value) const {
    return std::abs(value) < epsilon<Scalar> * peak_ ? &least_sizes_ : nullptr;
  }

  /// The level below which a value and a gap count as 0. It is a multiple of the value's noise,
  /// with two limits. Far from the origin it falls, since rounding could pass a true value off as
  /// 0 there. And it stays well below the values seen, even if iterates run far along a valley.
  [[nodiscard]] Scalar level(const Position<Scalar>& at, Scalar noise) const {
    constexpr Scalar zero_allowance = Scales<Scalar>::zero_allowance;
    const Scalar remote = std::pow(epsilon<Scalar>, remote_exponent);
    const Scalar nearness =
        remote / std::max({remote, max_norm(at.point[0]), max_norm(at.point[1])});
    const Scalar seen = std::min(peak_, wild_factor * first_peak_);
    const Scalar most = std::max(Scales<Scalar>::significant_factor * zero_allowance * first_noise_,
                                 std::sqrt(epsilon<Scalar>) * seen);
    return std::min(zero_allowance * noise * nearness * nearness, most);
  }

 private:
  /// Values this many times the first ones come of bad steps, and say nothing of the problem.
  static constexpr Scalar wild_factor = 1024;
  /// Beyond this power of epsilon, 6e9 in double, an entry has few digits left after the point.
  static constexpr Scalar remote_exponent = Scalar{-0.625};

  Sides<Scalar> least_sizes_;
  Scalar peak_ = 0;
  Scalar first_peak_ = infinity<Scalar>;  // when the value first stood clear of its rounding
  Scalar first_noise_ = 0;
};

}  // namespace saddle::detail
