// The Lagrangian of a linear program.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <memory>
#include <utility>

#include "saddle/core/errors.hpp"
#include "saddle/core/problem.hpp"
#include "saddle/core/result.hpp"
#include "saddle/linalg/operator.hpp"
#include "saddle/linalg/storage/entries.hpp"
#include "saddle/models/linear_program/data.hpp"
#include "saddle/models/linear_program/residuals.hpp"
#include "saddle/sets/box.hpp"
#include "saddle/solvers/linear_program/error.hpp"

namespace saddle {

/// f(x, y) = c'x + y'(Ax - b), with x within its bounds. In the general form b_i is the row's
/// upper bound where y_i > 0 and its lower bound where y_i < 0, and y_i has only the signs whose
/// bound is finite. f is always the minimising form, so maximising negates c and the offset; the
/// values in a certificate are in the caller's sense.
template <std::floating_point Scalar = double>
class LinearProgram : public detail::Lagrangian {
 public:
  using X = Eigen::VectorX<Scalar>;
  using Y = X;

  /// Minimise c'x subject to Ax <= b.
  LinearProgram(Operator<Scalar> a, Y b, X c)
      : LinearProgram(inequality_form(std::move(a), std::move(b), std::move(c))) {}

  /// Crossed bounds are accepted, and make the program infeasible.
  explicit LinearProgram(LinearProgramData<Scalar> data);

  /// With every bound written out.
  [[nodiscard]] const LinearProgramData<Scalar>& data() const { return data_; }
  [[nodiscard]] const Operator<Scalar>& matrix() const { return data_.matrix; }
  [[nodiscard]] Eigen::Index x_size() const { return data_.matrix.cols(); }
  [[nodiscard]] Eigen::Index y_size() const { return data_.matrix.rows(); }
  [[nodiscard]] Box<X> x_set() const { return {data_.column_lower, data_.column_upper}; }
  [[nodiscard]] Box<Y> y_set() const {
    return {detail::multiplier_limit(data_.row_lower, Scalar{-1}),
            detail::multiplier_limit(data_.row_upper, Scalar{1})};
  }
  [[nodiscard]] X initial_x() const {
    return X::Zero(x_size()).cwiseMax(data_.column_lower).cwiseMin(data_.column_upper);
  }
  [[nodiscard]] Y initial_y() const { return Y::Zero(y_size()); }

  [[nodiscard]] Scalar value(const X& x, const Y& y) const {
    Y slack(y_size());
    grad_y(x, y, slack);
    return objective(x) + detail::dot(y, slack);
  }

  void grad_x(const X& /*x*/, const Y& y, X& out) const {
    data_.matrix.apply_transpose(y, out);
    out += detail::sign_of(data_) * data_.cost;
  }

  void grad_y(const X& x, const Y& y, Y& out) const {
    detail::require_sizes(*this, x, y);
    data_.matrix.apply(x, out);
    subtract_bounds(y, out);
  }

  Scalar evaluate(const X& x, const Y& y, X& out_x, Y& out_y) const {
    data_.matrix.apply_both(x, y, out_y, out_x);
    out_x += detail::sign_of(data_) * data_.cost;
    subtract_bounds(y, out_y);
    return objective(x) + detail::dot(y, out_y);
  }

  /// The errors of any point.
  [[nodiscard]] LinearProgramResiduals<Scalar> residuals(const X& x, const Y& y) const {
    detail::require_start(*this, x, y);
    return detail::LinearProgramPoint<Scalar>{data_, x, y}.residuals();
  }

  /// The objective at x, and its error (docs/results.md). A bound is finite only if the
  /// point behind it is feasible up to rounding.
  [[nodiscard]] Certificate<Scalar> certify(const X& x, const Y& y) const {
    detail::require_start(*this, x, y);
    return detail::LinearProgramError<Scalar>{data_, units_, x, y}.certificate();
  }

  /// @cond INTERNAL
  friend const detail::ProgramUnits<Scalar>& units_of(const LinearProgram& lp) { return lp.units_; }
  /// @endcond

 private:
  static LinearProgramData<Scalar> inequality_form(Operator<Scalar> a, Y b, X c) {
    detail::require_size("b", b.size(), a.rows(), "the rows of A");
    detail::require_size("c", c.size(), a.cols(), "the columns of A");
    detail::require_finite("c", c);
    complete("b", b, a.rows(), detail::infinity<Scalar>, "the rows of A");
    return {.matrix = std::move(a), .cost = std::move(c), .row_upper = std::move(b)};
  }

  static void complete(const char* name, X& bound, Eigen::Index size, Scalar absent,
                       const char* reason) {
    if (bound.size() == 0) bound.setConstant(size, absent);
    detail::require_size(name, bound.size(), size, reason);
    for (Eigen::Index i = 0; i < size; ++i) {
      if (std::isfinite(bound(i)) || bound(i) == absent) continue;
      detail::reject(detail::entry_name(name, i), detail::to_text(bound(i)),
                     "finite or " + detail::to_text(absent));
    }
  }

  [[nodiscard]] Scalar objective(const X& x) const {
    return detail::sign_of(data_) * (detail::dot(data_.cost, x) + data_.offset);
  }

  /// At y_i = 0 a two-sided row takes its smallest supergradient.
  void subtract_bounds(const Y& y, Y& activity) const {
    if (!has_ranges_) {
      activity -= above_;
      return;
    }
    for (Eigen::Index i = 0; i < y.size(); ++i) {
      const Scalar nearest = std::min(std::max(activity(i), below_(i)), above_(i));
      activity(i) -= y(i) == 0 ? nearest : (y(i) > 0 ? above_ : below_)(i);
    }
  }

  LinearProgramData<Scalar> data_;
  Y above_, below_;  // b where y > 0 and where y < 0; equal unless the row has a range
  bool has_ranges_ = false;
  detail::ProgramUnits<Scalar> units_;
};

// Defined outside the class, so that a user of saddle::compiled need not instantiate it.

template <std::floating_point Scalar>
LinearProgram<Scalar>::LinearProgram(LinearProgramData<Scalar> data) : data_(std::move(data)) {
  constexpr Scalar inf = detail::infinity<Scalar>;
  detail::require_size("cost", data_.cost.size(), x_size(), "the matrix's columns");
  detail::require_finite("cost", data_.cost);
  detail::require(std::isfinite(data_.offset), "offset", data_.offset, "finite");
  complete("row_lower", data_.row_lower, y_size(), -inf, "the matrix's rows");
  complete("row_upper", data_.row_upper, y_size(), inf, "the matrix's rows");
  complete("column_lower", data_.column_lower, x_size(), -inf, "the matrix's columns");
  complete("column_upper", data_.column_upper, x_size(), inf, "the matrix's columns");
  detail::require_finite_entries("A", data_.matrix);

  const auto& lower = data_.row_lower.array();
  const auto& upper = data_.row_upper.array();
  above_ = (upper < inf).select(upper, (lower > -inf).select(lower, 0));
  below_ = (lower > -inf).select(lower, above_.array());
  has_ranges_ = above_ != below_;
  units_ = detail::ProgramUnits<Scalar>{data_};
}

/// @cond INTERNAL
template <class Matrix, class B, class C>
LinearProgram(Matrix&&, B&&, C&&) -> LinearProgram<detail::MatrixScalarOf<Matrix>>;
/// @endcond

#ifdef SADDLE_COMPILED
extern template class LinearProgram<double>;
#endif

}  // namespace saddle
