// Tells which variables rest so safely at a bound that a method may leave them out for a while.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <utility>
#include <vector>

#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

/// A safety factor: how many times its recent change a margin must exceed. It grows whenever a
/// variable was wrongly left out, and decays otherwise.
class Caution {
 public:
  [[nodiscard]] double swings() const { return swings_; }
  void note_restart(bool was_violated) {
    swings_ = was_violated ? growth * swings_ : std::max(least, decay * swings_);
  }

 private:
  /// A wrong guess wastes an epoch, so the factor grows faster than it decays.
  static constexpr double growth = 1.5;
  static constexpr double decay = 0.875;
  static constexpr double least = 0.75;
  double swings_ = least;
};

template <class Scalar>
class Margins {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  explicit Margins(Team team = {}) : team_(team) {}

  /// `gradients` are the reduced costs or the activities. `margins` say how far each is from moving
  /// a variable off its bound, and are 0 for a variable that is not at one.
  void observe(const Vector& gradients, Vector margins) {
    if (gradients_.size() == 0) {
      swings_ = gradients.cwiseAbs();
    } else {
      swings_ = (swings_ / 2).cwiseMax((gradients - gradients_).cwiseAbs());
    }
    gradients_ = gradients;
    margins_ = std::move(margins);
  }

  /// Lists the variables whose margin is not safe.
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

  /// The norm of the negative margins, which would move a variable off its bound, other than those
  /// listed.
  [[nodiscard]] Scalar breach(const std::vector<Index>& except) const {
    Vector violations = margins_.cwiseMin(Scalar{0});
    violations(except).setZero();
    return norm(violations, team_);
  }

 private:
  Team team_;
  Vector gradients_, swings_, margins_;
};

}  // namespace saddle::detail
