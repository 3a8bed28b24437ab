// Losses that treat each entry on its own.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "saddle/core/errors.hpp"
#include "saddle/prox/function.hpp"
#include "saddle/prox/separable/sum_of_entries.hpp"
#include "saddle/prox/separable/wright_omega.hpp"
#include "saddle/sets/conic/exponential_bound.hpp"

namespace saddle {

/// The sum of x^2 / 2 where abs(x) <= threshold, and of threshold (abs(x) - threshold / 2) beyond.
class Huber : public detail::SumOfEntries<Huber> {
 public:
  explicit Huber(double threshold = 1) : threshold_(threshold) {
    detail::require_positive("Huber: threshold", threshold);
  }

  /// @cond INTERNAL
  template <class S>
  [[nodiscard]] S value_at(Eigen::Index /*i*/, S t) const {
    return clipped(t) * (t - clipped(t) / 2);
  }
  template <class S>
  [[nodiscard]] S prox_at(Eigen::Index /*i*/, S t, S step) const {
    const S inner = t / (1 + step);
    return clipped(inner) == inner ? inner : t - step * clipped(inner);
  }
  template <class S>
  [[nodiscard]] S conjugate_at(Eigen::Index /*i*/, S d) const {
    return d * d / 2 + detail::indicator_at_most(std::abs(d), static_cast<S>(threshold_));
  }
  template <class S>
  [[nodiscard]] S conjugate_prox_at(Eigen::Index /*i*/, S d, S step) const {
    return clipped(d / (1 + step));
  }

  template <class Term>
  void describe_conjugate_at(Eigen::Index /*i*/, const Term& term) const {
    term.add_bounds(term[0], -threshold_, threshold_);
    term.add_square(term[0], 1);
  }
  /// @endcond

 private:
  template <class S>
  [[nodiscard]] S clipped(S t) const {
    return std::clamp(t, static_cast<S>(-threshold_), static_cast<S>(threshold_));
  }

  double threshold_;
};

/// weight times the sum of max(0, 1 - x).
class Hinge : public detail::SumOfEntries<Hinge> {
 public:
  explicit Hinge(double weight = 1) : weight_(weight) {
    detail::require_non_negative("Hinge: weight", weight);
  }

  /// @cond INTERNAL
  template <class S>
  [[nodiscard]] S value_at(Eigen::Index /*i*/, S t) const {
    return static_cast<S>(weight_) * std::max(1 - t, S{0});
  }
  template <class S>
  [[nodiscard]] S prox_at(Eigen::Index /*i*/, S t, S step) const {
    return std::clamp(S{1}, t, t + step * static_cast<S>(weight_));
  }
  template <class S>
  [[nodiscard]] S conjugate_at(Eigen::Index /*i*/, S d) const {
    return d > 0 ? detail::infinity<S> : d + detail::indicator_at_most(-d, static_cast<S>(weight_));
  }
  template <class S>
  [[nodiscard]] S conjugate_prox_at(Eigen::Index /*i*/, S d, S step) const {
    return std::clamp(d - step, static_cast<S>(-weight_), S{0});
  }

  template <class Term>
  void describe_conjugate_at(Eigen::Index /*i*/, const Term& term) const {
    term.add_bounds(term[0], -weight_, 0);
    term.add_linear(term[0], 1);
  }
  /// @endcond

 private:
  double weight_;
};

/// weight times the sum of x log x, for x >= 0. This negative of the entropy is convex.
class Entropy : public detail::SumOfEntries<Entropy> {
 public:
  explicit Entropy(double weight = 1) : weight_(weight) {
    detail::require_positive("Entropy: weight", weight);
  }

  /// @cond INTERNAL
  template <class S>
  [[nodiscard]] S value_at(Eigen::Index /*i*/, S t) const {
    if (t <= 0) return t == 0 ? 0 : detail::infinity<S>;
    return static_cast<S>(weight_) * t * std::log(t);
  }
  template <class S>
  [[nodiscard]] S prox_at(Eigen::Index /*i*/, S t, S step) const {
    const S scaled_step = step * static_cast<S>(weight_);
    if (!std::isfinite(t / scaled_step)) return std::max(t, S{0});
    return scaled_step * detail::wright_omega(t / scaled_step - 1 - std::log(scaled_step));
  }
  template <class S>
  [[nodiscard]] S conjugate_at(Eigen::Index /*i*/, S d) const {
    return static_cast<S>(weight_) * std::exp(d / static_cast<S>(weight_) - 1);
  }
  template <class S>
  [[nodiscard]] S conjugate_prox_at(Eigen::Index /*i*/, S d, S step) const {
    const auto weight = static_cast<S>(weight_);
    return weight * detail::prox_of_exponential(d / weight, std::log(step / weight) - 1);
  }

  template <class Term>
  void describe_at(Eigen::Index /*i*/, const Term& term) const {
    detail::add_entropy(term.times(weight_), term[0]);
  }
  template <class Term>
  void describe_conjugate_at(Eigen::Index /*i*/, const Term& term) const {
    detail::add_exponential(term.times(weight_),
                            (typename Term::Scalar{1} / weight_) * term[0] - 1);
  }
  /// @endcond

 private:
  double weight_;
};

}  // namespace saddle
