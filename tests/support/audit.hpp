// The findings of an independent check of one result.
#pragma once

#include <Eigen/Core>
#include <string>

#include "saddle/core/options.hpp"
#include "saddle/core/result.hpp"

namespace testing {

using Wide = Eigen::MatrixX<long double>;

inline Wide widen(const Eigen::MatrixXd& values) { return values.cast<long double>(); }

struct Audit {
  saddle::Status status;
  /// The claims that failed; empty if all hold.
  std::string faults{};

  void require(bool holds, const char* claim) {
    if (!holds) faults += std::string{"not so: "} + claim + "\n";
  }

  /// `lower` and `upper` are recomputed bounds, `unit` the error's denominator, and `terms` the
  /// size of the numbers whose rounding is forgiven.
  void bounds(const saddle::Certificate<double>& claimed, long double lower, long double upper,
              long double unit, long double terms, const saddle::Options& options) {
    const long double rounding = 1e-14L * terms;
    require(claimed.lower_bound <= lower + rounding, "the lower bound is proven");
    require(claimed.upper_bound >= upper - rounding, "the upper bound is proven");
    require(status != saddle::Status::optimal ||
                upper - lower <= static_cast<double>(options.tolerance) * unit + rounding,
            "the gap is within the tolerance");
  }
};

}  // namespace testing
