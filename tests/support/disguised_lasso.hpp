// A lasso with planted coefficients, in disguise.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <string>

#include "saddle/models/lasso.hpp"
#include "support/disguised_audit.hpp"
#include "support/storages.hpp"

namespace testing::disguised_models {

/// Half have an intercept, and only those can be shifted.
class DisguisedLasso {
 public:
  explicit DisguisedLasso(Draws& draws) : fit_(draws.chance(0.5)) {
    plant(draws);
    if (draws.applies("duplicate columns")) {
      for (int k = draws.integer(1, 3); k > 0; --k) {
        const double sign = draws.sign_times(1);
        append_column(a_, sign * a_.col(draws.index(a_.cols())));
      }
    }
    if (fit_ && draws.applies("shifted columns")) {
      for (auto column : a_.colwise()) column.array() += draws.chance(0.5) ? draws.shift() : 0;
    }
    if (fit_ && draws.applies("shifted response")) b_.array() += draws.shift();
    if (draws.applies("useless columns")) add_useless_columns(draws);
    if (draws.applies("duplicate rows")) {
      a_ = MatrixXd{a_.replicate(2, 1)};
      b_ = VectorXd{b_.replicate(2, 1)};
      gamma_ *= 2;
      answer_.rescale(2);
    }
    if (draws.applies("units")) {
      const double of_a = draws.unit();
      const double of_b = draws.unit();
      a_ *= of_a, b_ *= of_b, gamma_ *= of_a * of_b;
      answer_.rescale(of_b * of_b);
    }
    storage_ = draws.integer(0, storage_kinds - 1);
    description_ = draws.describe(a_.rows(), a_.cols()) + (fit_ ? ", intercept" : "");
  }

  [[nodiscard]] const std::string& description() const { return description_; }

  [[nodiscard]] saddle::Lasso<> model() const {
    const auto intercept = fit_ ? saddle::Intercept::fit : saddle::Intercept::none;
    return {stored_as(a_, storage_), b_, gamma_, intercept};
  }

  [[nodiscard]] saddle::LassoResult<double> solve(const saddle::Options& options) const {
    return saddle::solve(model(), options);
  }

  [[nodiscard]] Audit audit(const saddle::LassoResult<double>& result, double tolerance) const {
    Audit found = audit_status(result.status);
    const Wide a = widen(a_);
    const Wide b = widen(b_);
    const Wide z = widen(result.coefficients);
    const long double terms = (a.cwiseAbs() * z.cwiseAbs() + b.cwiseAbs()).norm();
    answer_.judge(found, result, tolerance, terms * std::sqrt(2 * answer_.value));
    if (result.status != saddle::Status::optimal) return found;
    const Wide misfit = (a * z - b).array() + result.intercept;
    answer_.require_near(found, misfit.squaredNorm() / 2 + gamma_ * z.cwiseAbs().sum(), tolerance,
                         "the coefficients' objective");
    // y proves a bound once it is centred and shrunk into the dual polytope.
    Wide y = widen(result.y);
    if (fit_) y.array() -= y.mean();
    y /= std::max(1.0L, (a.transpose() * y).cwiseAbs().maxCoeff() / gamma_);
    answer_.require_near(found, -inner(b + y / 2, y), tolerance, "what y guarantees");
    return found;
  }

 private:
  /// The optimality condition: a column's product with the residual is gamma times the sign of its
  /// coefficient, and at most gamma in size if that is 0.
  void plant(Draws& draws) {
    // The residual sums to 0, and its squared norm is a power of two, so dividing by it is exact.
    const int noisy = 1 << draws.integer(1, 4);
    const double noise = draws.power(-4, 1);
    residual_ = VectorXd::Zero(noisy + draws.integer(0, 8));
    for (Index i = 0; i < noisy; ++i) residual_(i) = i % 2 == 0 ? noise : -noise;
    gamma_ = noise * draws.power(-5, 2);
    const VectorXd z = draws.eighths(draws.integer(1, 20), 1, 0.4);
    a_.resize(residual_.size(), z.size());
    for (Index j = 0; j < z.size(); ++j) {
      const double pull = z(j) == 0 ? draws.integer(-8, 8) / 8.0 : std::copysign(1.0, z(j));
      a_.col(j) = column_with(draws, pull * gamma_);
    }
    b_ = a_ * z + residual_;
    if (fit_) b_.array() += draws.integer(-3, 3);
    answer_.value = answer_.typical = residual_.squaredNorm() / 2 + gamma_ * z.lpNorm<1>();
  }

  /// A random column with this product with the residual.
  VectorXd column_with(Draws& draws, double product) const {
    const VectorXd column = draws.eighths(residual_.size(), 1);
    return column + (product - column.dot(residual_)) / residual_.squaredNorm() * residual_;
  }

  /// Columns in any unit that the residual is orthogonal to, faint ones, and constant ones.
  void add_useless_columns(Draws& draws) {
    for (int k = draws.integer(1, 4); k > 0; --k) {
      const int kind = draws.integer(0, 3);
      const double unit = kind == 0 ? draws.power(-20, -1) : draws.unit();
      VectorXd column = column_with(draws, kind == 0 ? gamma_ : 0);
      if (kind == 1) column.setConstant(draws.integer(0, 1));
      append_column(a_, unit * column);
    }
  }

  bool fit_;
  MatrixXd a_;
  VectorXd b_, residual_;
  double gamma_ = 1;
  Answer answer_;
  int storage_ = 0;
  std::string description_;
};

}  // namespace testing::disguised_models
