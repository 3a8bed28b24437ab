// The weights of the proximal terms in an interior-point step.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "saddle/solvers/conic/program.hpp"

namespace saddle::detail {

/// Too small a weight makes the factor inaccurate, and too large a one damps the step. So each side
/// takes the largest weight that its step can afford. The weights are kept as multiples of the
/// ratio of the sides' sizes, and so have no units.
template <class Scalar>
class Regularisation {
 public:
  Regularisation() = default;
  explicit Regularisation(const PerSide<Scalar>& sizes)
      : ratios_{sizes[1] / sizes[0], sizes[0] / sizes[1]} {}

  [[nodiscard]] PerSide<Scalar> weights() const {
    return {shares_[0] * ratios_[0], shares_[1] * ratios_[1]};
  }

  /// Adapts the weights after a step that had to be refined. That step moved each side by `moves`,
  /// and could leave the errors `allowed`.
  void adapt(const PerSide<Scalar>& moves, const PerSide<Scalar>& allowed) {
    for (const std::size_t side : {0U, 1U}) {
      const Scalar affordable = error_share * allowed[side] / (moves[side] * ratios_[side]);
      const Scalar share = shares_[side];
      shares_[side] =
          std::min(std::clamp(affordable, share / most_change, share * most_change), most);
    }
  }

  /// Raises the weights after a step that no refinement could mend. Returns false if that has been
  /// tried often enough.
  bool raise() {
    if (raises_++ >= most_raises) return false;
    for (Scalar& share : shares_) share = std::min(share * most_change, most);
    return true;
  }
  void settle() { raises_ = 0; }

 private:
  /// The first weight is near the square root of the rounding, where the two harms balance. Above
  /// the most, steps hardly move.
  static constexpr auto first = static_cast<Scalar>(1e-9);
  static constexpr auto most = static_cast<Scalar>(1e-6);
  /// The damping may take this share of the error that a step is allowed.
  static constexpr auto error_share = static_cast<Scalar>(0.1);
  /// One step is weak evidence, so it changes a weight by at most this factor.
  static constexpr Scalar most_change = 100;
  /// Each raise costs a factorisation.
  static constexpr int most_raises = 3;

  PerSide<Scalar> ratios_{1, 1};
  PerSide<Scalar> shares_{first, first};
  int raises_ = 0;
};

}  // namespace saddle::detail
