// Tells which variables rest so safely at a bound that a method may leave them out for a while.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <utility>
#include <vector>

#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

/// How many recent swings a margin must exceed. It grows whenever it has proved too small.
class Caution {
 public:
  [[nodiscard]] double swings() const { return swings_; }
  void note_restart(bool breached) {
    swings_ = breached ? 1.5 * swings_ : std::max(least, 0.875 * swings_);
  }

 private:
  static constexpr double least = 0.75;
  double swings_ = least;
};

template <class Scalar>
class Margins {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  explicit Margins(Team team = {}) : team_(team) {}

  /// `pushes` are the reduced costs or the activities, and `margins` how far they are from moving
  /// a resting variable; 0 for one that does not rest.
  void observe(const Vector& pushes, Vector margins) {
    if (pushes_.size() == 0) {
      swings_ = pushes.cwiseAbs();
    } else {
      swings_ = (swings_ / 2).cwiseMax((pushes - pushes_).cwiseAbs());
    }
    pushes_ = pushes;
    margins_ = std::move(margins);
  }

  /// Those whose margin is not safe.
  [[nodiscard]] std::vector<Index> in_doubt(const Caution& caution, Scalar least_margin = 0) const {
    const Scalar common = mean(swings_, team_) / 2;
    std::vector<Index> chosen;
    for (Index k = 0; k < margins_.size(); ++k) {
      if (!(margins_(k) >
            static_cast<Scalar>(caution.swings()) * (swings_(k) + common + least_margin)))
        chosen.push_back(k);
    }
    return chosen;
  }

  /// The norm of the pushes that would move a resting variable, other than those listed.
  [[nodiscard]] Scalar breach(const std::vector<Index>& except) const {
    Vector breaches = margins_.cwiseMin(Scalar{0});
    breaches(except).setZero();
    return norm(breaches, team_);
  }

 private:
  Team team_;
  Vector pushes_, swings_, margins_;
};

}  // namespace saddle::detail
