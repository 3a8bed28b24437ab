// Subgradient steps on trial against the quasi-Newton iteration.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/quasi_newton/restarted_subgradient.hpp"

namespace saddle::detail {

/// The trial lasts for as long as the error halves before the number of steps has grown by
/// `patience`.
template <class Scalar>
class SubgradientTrial {
 public:
  SubgradientTrial(FlatProblem<Scalar>& problem, const Position<Scalar>& start,
                   const Scales<Scalar>& scales, std::int64_t quasi_newton_steps)
      : method_(problem, start, scales),
        last_gain_(start),
        end_(least_steps + steps_per_quasi_newton_step * quasi_newton_steps) {}

  /// Whether a side has kinks, and is too large for a full metric to learn them.
  static bool suits(FlatProblem<Scalar>& problem, const Position<Scalar>& at,
                    const Scales<Scalar>& scales) {
    Prober<Scalar> prober{problem, at};
    const auto has_many_kinks = [&](Side side) {
      return at.point[side].whole_size() > largest_full_size &&
             prober.finds_kinks(side, scales.scaling[side]);
    };
    return has_many_kinks(0) || has_many_kinks(1);
  }

  [[nodiscard]] const RestartedSubgradient<Scalar>& method() const { return method_; }
  [[nodiscard]] bool is_over() const { return method_.steps_taken() >= end_; }
  /// The average at which the error last halved, or else the start.
  [[nodiscard]] const Position<Scalar>& last_gain() const { return last_gain_; }

  /// True once for each epoch that has ended.
  bool takes_new_epoch() { return std::exchange(has_new_epoch_, false); }

  void note_halved_error() {
    end_ = std::max(end_, patience * method_.steps_taken());
    last_gain_ = method_.average();
  }

  /// Takes up to `most` steps, and stops early at the end of an epoch.
  Advance advance(std::int64_t most, Scalar allowance, const Driver& driver) {
    Advance done;
    while (done.iterations < std::min(most, most_batch) && !has_new_epoch_ &&
           !driver.out_of_time()) {
      ++done.iterations;
      has_new_epoch_ = method_.step(allowance);
    }
    return done;
  }

 private:
  /// Enough for five epochs, in which the steps find their size.
  static constexpr std::int64_t least_steps = 1024;
  /// About what a quasi-Newton step costs at a kink, with its search.
  static constexpr std::int64_t steps_per_quasi_newton_step = 4;
  static constexpr std::int64_t most_batch = 1024;  // so that a callback is not kept waiting
  /// The error of subgradient steps falls as 1 / sqrt(k), so halving it takes four times the steps.
  static constexpr std::int64_t patience = 4;

  RestartedSubgradient<Scalar> method_;
  Position<Scalar> last_gain_;
  std::int64_t end_;
  bool has_new_epoch_ = false;
};

}  // namespace saddle::detail
