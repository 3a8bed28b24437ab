// Step policies that depend on k alone.
#pragma once

#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <utility>
#include <vector>

#include "saddle/core/errors.hpp"

namespace saddle {
namespace detail {

inline void require_scheduled(std::int64_t k, std::int64_t last_index) {
  if (k >= 0 && k <= last_index) return;
  throw std::out_of_range("the step schedule ends at k = " + to_text(last_index) +
                          ", so there is no step for k = " + to_text(k));
}

}  // namespace detail

/// t_k = step.
class Constant {
 public:
  explicit Constant(double step) : step_(step) { detail::require_positive("Constant: step", step); }
  double operator()(std::int64_t /*k*/) const { return step_; }

 private:
  double step_;
};

/// t_k = scale / (k + 1).
class Harmonic {
 public:
  explicit Harmonic(double scale = 1) : scale_(scale) {
    detail::require_positive("Harmonic: scale", scale);
  }
  double operator()(std::int64_t k) const { return scale_ / static_cast<double>(k + 1); }

 private:
  double scale_;
};

/// t_k = 1 / (K + 1 - k) for k = 0 ... K: the paper's steps, which grow to 1 and end there.
class ReversedHarmonic {
 public:
  explicit ReversedHarmonic(std::int64_t last_index) : last_index_(last_index) {
    detail::require(last_index >= 0, "ReversedHarmonic: K", last_index, "at least 0");
  }
  double operator()(std::int64_t k) const {
    detail::require_scheduled(k, last_index_);
    return 1 / (static_cast<double>(last_index_ - k) + 1);
  }
  [[nodiscard]] std::int64_t last_index() const { return last_index_; }

 private:
  std::int64_t last_index_;
};

/// t_k = scale / (k + 1)^exponent. The paper's theorem covers exponents in (0.5, 1].
class PowerLaw {
 public:
  PowerLaw(double scale, double exponent) : scale_(scale), exponent_(exponent) {
    detail::require_positive("PowerLaw: scale", scale);
    detail::require_non_negative("PowerLaw: exponent", exponent);
  }
  double operator()(std::int64_t k) const {
    return scale_ * std::pow(static_cast<double>(k + 1), -exponent_);
  }

 private:
  double scale_;
  double exponent_;
};

/// t_k = steps[k]; ends with the list.
class Sequence {
 public:
  explicit Sequence(std::vector<double> steps) : steps_(std::move(steps)) {
    detail::require(!steps_.empty(), "Sequence: the number of steps", 0, "at least 1");
    detail::require_positive("Sequence: the first step", steps_.front());
    for (const double step : steps_) detail::require_non_negative("Sequence: a step", step);
  }
  Sequence(std::initializer_list<double> steps) : Sequence(std::vector<double>(steps)) {}

  double operator()(std::int64_t k) const {
    detail::require_scheduled(k, last_index());
    return steps_[static_cast<std::size_t>(k)];
  }
  [[nodiscard]] std::int64_t last_index() const {
    return static_cast<std::int64_t>(steps_.size()) - 1;
  }

 private:
  std::vector<double> steps_;
};

}  // namespace saddle
