// The Halpern iteration as a method of the driver.
#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <functional>
#include <optional>
#include <utility>

#include "saddle/core/result.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/halpern/proximal_side.hpp"
#include "saddle/solvers/stall_watch.hpp"

namespace saddle::detail {

/// Builds its iteration only once the start has failed the first check.
template <class Scalar>
class HalpernRun {
 public:
  using X = Eigen::VectorX<Scalar>;
  using Y = X;
  using Certify = std::function<Certificate<Scalar>(const X&, const Y&)>;
  using Build = std::function<ProximalHalpern<Scalar>(const X&, const Y&)>;

  HalpernRun(X x, Y y, Certify certify, Build build, const Driver& driver)
      : start_x_(std::move(x)),
        start_y_(std::move(y)),
        certify_(std::move(certify)),
        build_(std::move(build)),
        driver_(driver) {}

  Certificate<Scalar> assess() {
    if (!all_finite(x()) || !all_finite(y(), driver_.team())) return {};
    const Certificate<Scalar> certificate = certify_(x(), y());
    error_ = certificate.error;
    return certificate;
  }

  void store(X& to_x, Y& to_y) const { to_x = x(), to_y = y(); }

  Advance advance(std::int64_t most) {
    if (!halpern_) halpern_.emplace(build_(start_x_, start_y_));
    if (stall_.is_stalled(error_, halpern_->moves_by_rounding_only())) {
      return {.verdict = Status::iteration_limit};
    }
    // A check costs several iterations, and is seldom of use while the error is far too large.
    const bool is_distant =
        error_ > distant * driver_.tolerance<Scalar>() && x().size() > large_size;
    std::int64_t done = 0;
    for (int batches = is_distant ? 2 : 1; batches > 0 && done < most; --batches) {
      halpern_->restart_if_due();
      done += halpern_->iterate(most - done, driver_);
    }
    if (!all_finite(x()) || !all_finite(y(), driver_.team())) return {done, Status::diverged};
    return {done};
  }

  [[nodiscard]] const X& x() const { return halpern_ ? halpern_->x() : start_x_; }
  [[nodiscard]] const Y& y() const { return halpern_ ? halpern_->y() : start_y_; }
  [[nodiscard]] bool moves_by_rounding_only() const {
    return halpern_ && halpern_->moves_by_rounding_only();
  }

 private:
  /// An error of this many tolerances is distant, since a batch seldom gains more.
  static constexpr Scalar distant = 3;
  /// The run ends after this many checks in which only rounding has moved the point.
  static constexpr std::int64_t stall_patience = 200;
  /// Below this size a check stays in the cache, and costs little.
  static constexpr Index large_size = 10'000;

  X start_x_;
  Y start_y_;
  Certify certify_;
  Build build_;
  const Driver& driver_;
  std::optional<ProximalHalpern<Scalar>> halpern_;
  StallWatch stall_{stall_patience};
  Scalar error_ = infinity<Scalar>;
};

}  // namespace saddle::detail
