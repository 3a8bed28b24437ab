// What the disguised problems of the four models share: the draws, and the standard of `optimal`.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <sstream>
#include <string>

#include "saddle/core/result.hpp"
#include "support/audit.hpp"
#include "support/random.hpp"

namespace testing::disguised_models {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// How many tolerances a value, and a constraint, may be off under `optimal`.
inline constexpr double value_allowance = 100;
inline constexpr double constraint_allowance = 1000;

/// The draws of one problem, and a record of its disguises. Sizes are powers of two, which keep
/// planted answers exact.
class Draws : public Random {
 public:
  Draws(std::uint64_t seed, double probability) : Random{seed}, probability_(probability) {}

  /// Decides whether to apply a disguise, and records it if so.
  bool applies(const char* disguise) {
    if (!chance(probability_)) return false;
    notes_ += std::string{", "} + disguise;
    return true;
  }
  [[nodiscard]] std::string describe(Index rows, Index cols) const {
    return std::to_string(rows) + " x " + std::to_string(cols) + notes_;
  }

  double power(int low, int high) { return std::ldexp(1.0, integer(low, high)); }
  /// From 1e-6 to 1e6.
  double unit() { return power(-20, 20); }
  /// Up to 1e6, of either sign.
  double shift() { return sign_times(power(4, 20)); }
  /// From 1e3 to 1e12.
  double ruin() { return power(10, 40); }
  double sign_times(double size) { return chance(0.5) ? size : -size; }
  Index index(Index size) { return integer(0, static_cast<int>(size) - 1); }

  /// Normal entries, rounded to eighths.
  MatrixXd eighths(Index rows, Index cols, double density = 1) {
    return (8 * matrix(rows, cols, density)).array().round() / 8;
  }

  /// Sixteenths that sum to 1, usually with zeros.
  VectorXd shares(Index size) {
    VectorXd parts = VectorXd::Zero(size);
    const Index used = 1 + index(size);
    for (int k = 0; k < 16; ++k) parts(index(used)) += 1.0 / 16;
    return parts;
  }

 private:
  double probability_;
  std::string notes_;
};

inline void append(VectorXd& values, double value) {
  values.conservativeResize(values.size() + 1);
  values(values.size() - 1) = value;
}

inline void append_row(MatrixXd& a, const VectorXd& row) {
  a.conservativeResize(a.rows() + 1, Eigen::NoChange);
  a.row(a.rows() - 1) = row;
}

inline void append_column(MatrixXd& a, const VectorXd& column) {
  a.conservativeResize(Eigen::NoChange, a.cols() + 1);
  a.col(a.cols() - 1) = column;
}

inline long double inner(const Wide& u, const Wide& v) { return u.cwiseProduct(v).sum(); }

/// A planted saddle value. The solver should report `value + constant`, and the constant, being a
/// disguise, earns no allowance.
struct Answer {
  double value = 0;
  /// The size of the payoffs that make up the value.
  double typical = 0;
  double constant = 0;

  void rescale(double factor) { value *= factor, typical *= factor, constant *= factor; }

  /// What errors are relative to.
  [[nodiscard]] double size() const {
    return std::abs(value) < typical / 100 ? typical : std::abs(value);
  }

  /// `found` excludes the constant.
  void require_near(Audit& audit, long double found, double tolerance, const char* what) const {
    if (std::abs(found - value) <= value_allowance * tolerance * size()) return;
    std::ostringstream claim;
    claim << what << ", " << found << ", is near " << value << " (off by "
          << std::abs(found - value) / size() << ")";
    audit.require(false, claim.str().c_str());
  }

  /// Judges the bounds, and the value if it is called optimal. `terms` is the size of the shifted
  /// numbers, whose rounding the bounds are forgiven.
  void judge(Audit& audit, const saddle::Certificate<double>& claimed, double tolerance,
             long double terms) const {
    const long double rounding = 1e-11L * (size() + typical) + 1e-14L * terms;
    const long double shifted = static_cast<long double>(value) + constant;
    audit.require(claimed.lower_bound <= shifted + rounding, "the lower bound is below the value");
    audit.require(claimed.upper_bound >= shifted - rounding, "the upper bound is above the value");
    if (audit.status != saddle::Status::optimal) return;
    require_near(audit, static_cast<long double>(claimed.value) - constant, tolerance, "the value");
  }
};

inline bool is_decided(saddle::Status status) {
  using saddle::Status;
  return status == Status::optimal || status == Status::infeasible || status == Status::unbounded;
}

/// A new audit, which has checked only that a decided status is the right one.
inline Audit audit_status(saddle::Status found, saddle::Status right = saddle::Status::optimal) {
  Audit audit{found};
  audit.require(!is_decided(found) || found == right, "the status is right");
  return audit;
}

}  // namespace testing::disguised_models
