// The Lagrangian of the lasso.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <concepts>
#include <cstdint>
#include <type_traits>
#include <utility>

#include "saddle/core/errors.hpp"
#include "saddle/core/problem.hpp"
#include "saddle/core/result.hpp"
#include "saddle/linalg/operator.hpp"
#include "saddle/linalg/storage/entries.hpp"
#include "saddle/models/lasso/dual_polytope.hpp"
#include "saddle/models/lasso/duality.hpp"
#include "saddle/sets/box.hpp"

namespace saddle {

/// Minimises norm2(Az + intercept - b)^2 / 2 + gamma norm1(z), through
/// f((z, u), y) = norm2(u)^2 / 2 + gamma norm1(z) + y'(Az + intercept - b - u), with sign(0) = 0.
/// With weights, norm1(z) is the sum of weights abs(z). Read the parts of x with `coefficients`,
/// `residual` and `intercept`.
template <std::floating_point Scalar = double>
class Lasso : public detail::Lagrangian {
 public:
  using X = Eigen::VectorX<Scalar>;
  using Y = X;

  /// `weights` multiply each coefficient's penalty. They are at least 0, and 1 if none are given.
  /// Only a program that includes <saddle/mpi.hpp> may build one without rows, as a rank's share.
  Lasso(Operator<Scalar> a, Y b, std::common_type_t<Scalar, double> gamma,
        Intercept intercept = Intercept::none, X weights = {})
      : data_{std::move(a), std::move(b), intercept == Intercept::fit, std::move(weights)},
        gamma_(static_cast<Scalar>(gamma)) {
    if (!detail::models_may_be_shares) data_.require_rows();
    detail::require_size("b", data_.b.size(), y_size(), "the rows of A");
    detail::require_finite("b", data_.b);
    detail::require_positive("gamma", gamma_);
    detail::require_finite_entries("A", data_.a);
  }

  [[nodiscard]] const Operator<Scalar>& matrix() const { return data_.a; }
  [[nodiscard]] const Y& response() const { return data_.b; }
  [[nodiscard]] Scalar gamma() const { return gamma_; }
  [[nodiscard]] const X& weights() const { return data_.weights; }
  /// The least gamma at which every penalised coefficient is 0.
  [[nodiscard]] Scalar gamma_max() const {
    const X correlations = detail::transpose_times(data_.a, data_.unexplained(data_.b));
    return detail::max_norm(
        X{(weights().array() > 0).select(correlations.cwiseQuotient(weights()), 0)});
  }

  [[nodiscard]] Eigen::Index x_size() const {
    return features() + y_size() + (data_.has_intercept ? 1 : 0);
  }
  [[nodiscard]] Eigen::Index y_size() const { return data_.a.rows(); }
  [[nodiscard]] Reals x_set() const { return {}; }
  /// All of R^m. It gives the same saddle points as `dual_polytope`, and its projection is free.
  [[nodiscard]] Reals y_set() const { return {}; }
  /// The paper's Y.
  [[nodiscard]] LassoDualPolytope<Scalar> dual_polytope() const {
    return {data_.a, gamma_, weights()};
  }
  [[nodiscard]] X initial_x() const {
    data_.require_rows();
    return make_x(X::Zero(features()),
                  data_.has_intercept ? detail::mean(data_.b, data_.team()) : 0);
  }
  [[nodiscard]] Y initial_y() const { return Y::Zero(y_size()); }

  /// The x with these coefficients and u = Az + intercept - b.
  [[nodiscard]] X make_x(const X& coefficients, Scalar intercept = 0) const {
    detail::require_size("coefficients", coefficients.size(), features(), "the columns of A");
    detail::require(data_.has_intercept || intercept == 0, "intercept", intercept,
                    "0 without Intercept::fit");
    return data_.pack(coefficients,
                      (detail::times(data_.a, coefficients) - data_.b).array() + intercept,
                      intercept);
  }
  [[nodiscard]] X coefficients(const X& x) const { return checked(x).head(features()); }
  /// The part u of x.
  [[nodiscard]] Y residual(const X& x) const { return checked(x).segment(features(), y_size()); }
  [[nodiscard]] Scalar intercept(const X& x) const {
    return data_.has_intercept ? checked(x)(x_size() - 1) : 0;
  }

  [[nodiscard]] Scalar value(const X& x, const Y& y) const {
    Y slack(y_size());
    grad_y(x, y, slack);
    return objective(x) + detail::dot(y, slack);
  }

  void grad_x(const X& x, const Y& y, X& out) const {
    detail::require_sizes(*this, x, y);
    data_.a.apply_transpose(y, checked(out).head(features()));
    finish_grad_x(x, y, out);
  }

  void grad_y(const X& x, const Y& y, Y& out) const {
    detail::require_sizes(*this, x, y);
    data_.a.apply(x.head(features()), out);
    finish_grad_y(x, out);
  }

  Scalar evaluate(const X& x, const Y& y, X& out_x, Y& out_y) const {
    data_.a.apply_both(checked(x).head(features()), y, out_y, checked(out_x).head(features()));
    finish_grad_x(x, y, out_x);
    finish_grad_y(x, out_y);
    return objective(x) + detail::dot(y, out_y);
  }

  /// The value and upper bound are the lasso's objective at the coefficients. The lower bound is
  /// the dual objective at y, scaled into the dual polytope.
  [[nodiscard]] Certificate<Scalar> certify(const X& x, const Y& y) const {
    data_.require_rows();
    detail::require_start(*this, x, y);
    const Y dual = data_.unexplained(y);
    Y misfit(y_size());
    X correlations(features());
    data_.a.apply_both(x.head(features()), dual, misfit, correlations);
    misfit.array() += intercept(x) - data_.b.array();
    const X z = x.head(features());
    const X terms = detail::term_sizes(detail::transpose_of(data_.a), dual);
    const auto [share, rounding_loss] =
        detail::feasible_share(correlations, z, gamma_, weights(), terms);
    return detail::lasso_certificate(gamma_ * data_.weighted_norm(z), misfit,
                                     data_.centred(data_.b), Y{share * dual}, rounding_loss);
  }

  /// @cond INTERNAL
  friend const detail::LassoData<Scalar>& data_of(const Lasso& lasso) { return lasso.data_; }

  template <class SetX, class SetY>
  friend bool certifies_on(const Lasso& lasso, const SetX& /*set_x*/, const SetY& set_y) {
    return std::same_as<SetX, Reals> &&
           (std::same_as<SetY, Reals> || detail::same_set(lasso.dual_polytope(), set_y));
  }
  /// @endcond

 private:
  [[nodiscard]] Eigen::Index features() const { return data_.a.cols(); }

  template <class Point>
  Point& checked(Point& x) const {
    detail::require_size("x", x.size(), x_size(), "the problem");
    return x;
  }

  [[nodiscard]] Scalar objective(const X& x) const {
    return detail::squared_norm(x.segment(features(), y_size())) / 2 +
           gamma_ * detail::dot(weights(), x.head(features()).cwiseAbs());
  }

  void finish_grad_x(const X& x, const Y& y, X& out) const {
    out.head(features()) += gamma_ * weights().cwiseProduct(x.head(features()).cwiseSign());
    out.segment(features(), y_size()) = x.segment(features(), y_size()) - y;
    if (data_.has_intercept) out(x_size() - 1) = y.sum();
  }

  void finish_grad_y(const X& x, Y& out) const {
    out.array() += intercept(x) - (data_.b + x.segment(features(), y_size())).array();
  }

  detail::LassoData<Scalar> data_;
  Scalar gamma_;
};

/// @cond INTERNAL
template <class Matrix, class B, class Gamma>
Lasso(Matrix&&, B&&, Gamma, Intercept = Intercept::none) -> Lasso<detail::MatrixScalarOf<Matrix>>;
template <class Matrix, class B, class Gamma, class Weights>
Lasso(Matrix&&, B&&, Gamma, Intercept, Weights&&) -> Lasso<detail::MatrixScalarOf<Matrix>>;
/// @endcond

#ifdef SADDLE_COMPILED
extern template class Lasso<double>;
#endif

}  // namespace saddle
