// A bilinear problem with two piecewise linear terms is a linear program.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "saddle/linalg/sparse_builder.hpp"
#include "saddle/sets/polyhedron/projection.hpp"
#include "saddle/solvers/bilinear/piecewise_linear.hpp"
#include "saddle/solvers/linear_lagrangian/run.hpp"

namespace saddle::detail {

/// Both sides are stated in Segments, u for x and v for y. The columns are u, and then the
/// multipliers of the rows and bounds of v. The rows are one for each entry of v, which is that
/// row's multiplier, and then the rows of u.
template <class Scalar>
class BilinearProgram {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  BilinearProgram(const PiecewiseLinear<Scalar>& f, const Operator<Scalar>& k,
                  const PiecewiseLinear<Scalar>& g)
      : f_(f), g_(g), k_(k), u_(f.domain, f.weights), v_(g.domain, g.weights) {
    const LinearConstraints<Scalar>& of_v = v_.constraints();
    v0_ = zeros_like(of_v.lower).cwiseMax(of_v.lower).cwiseMin(of_v.upper);
    Vector y0;
    v_.to_point(v0_, y0);
    const Vector& x0 = u_.anchor();
    const Vector image = times(k, x0);
    data_.offset = value_of(f, x0) + dot(image, y0) - value_of(g, y0);
    add_columns_of_u(u_.slope_of(f.slope + transpose_times(k, y0), f.weights));
    add_columns_for_v();
    bound_rows(v_.slope_of(g.slope - image, g.weights));
    const Index count = std::ssize(costs_);
    data_.matrix = entries_.matrix(data_.row_lower.size(), count);
    data_.cost = Vector::Map(costs_.data(), count);
    data_.column_lower = Vector::Map(lower_.data(), count);
    data_.column_upper = Vector::Map(upper_.data(), count);
    entries_ = {};
  }

  /// `error` is the program's. Without a saddle point the status is `diverged`.
  Result<Vector> solve(const Vector& x0, const Vector& y0, Driver& driver) const {
    Vector columns = Vector::Zero(data_.matrix.cols());
    Vector rows = Vector::Zero(data_.matrix.rows());
    columns.head(u_.size()) = u_.filled(x0);
    rows.head(v_.size()) = v_.filled(y0) - v0_;
    const Result<Vector> run = run_from(columns, rows, driver);
    if (run.status == Status::infeasible || run.status == Status::unbounded) {
      return {{.value = value_of(f_, x0) + dot(times(k_, x0), y0) - value_of(g_, y0)},
              Status::diverged,
              x0,
              y0};
    }
    Result<Vector> result = run;
    result.x = nearest(f_, u_, run.x.head(u_.size()));
    result.y = nearest(g_, v_, run.y.head(v_.size()) + v0_);
    Vector prices = zeros_like(v_.constraints().row_lower);
    for (Index j = u_.size(); const auto& [row, sign] : priced_rows_)
      prices(row) += sign * run.x(j++);
    const Scalar upper =
        value_of(f_, result.x) + conjugate_bound(g_, v_, times(k_, result.x), prices, result.y);
    const Scalar lower =
        -value_of(g_, result.y) - conjugate_bound(f_, u_, -transpose_times(k_, result.y),
                                                  run.y.tail(run.y.size() - v_.size()), result.x);
    result.lower_bound = std::fmax(run.lower_bound, lower);
    result.upper_bound = std::fmin(run.upper_bound, upper);
    if (result.lower_bound > result.upper_bound)
      std::swap(result.lower_bound, result.upper_bound);  // rounding
    result.value = std::clamp(result.value, result.lower_bound, result.upper_bound);
    return result;
  }

 private:
  using Entry = typename LinearConstraints<Scalar>::Entry;

  /// A start that explains nearly all of the rows' bounds, as an intercept does for data far from
  /// 0, becomes the origin. What that move rounds off is added to the error.
  Result<Vector> run_from(const Vector& columns, const Vector& rows, Driver& driver) const {
    constexpr Scalar nearly_all = 1024;
    const Vector taken = times(data_.matrix, columns);
    LinearProgramData<Scalar> moved = data_;
    moved.row_lower -= taken;
    moved.row_upper -= taken;
    const auto size_of = [](const auto& lp) {
      return norm(bound_sizes(lp.row_lower, lp.row_upper));
    };
    if (!(nearly_all * size_of(moved) < size_of(data_))) {
      return run_linear_program(data_, ProgramUnits<Scalar>{data_}, columns, rows, driver).result;
    }
    moved.column_lower -= columns;
    moved.column_upper -= columns;
    moved.offset += dot(data_.cost, columns);
    Result<Vector> run =
        run_linear_program(moved, ProgramUnits<Scalar>{moved}, zeros_like(columns), rows, driver)
            .result;
    run.x += columns;
    const Scalar terms = dot(run.y.cwiseAbs(), term_sizes(data_.matrix, columns));
    const Scalar lost = relative(epsilon<Scalar> * terms / 16, std::abs(run.value));
    if (lost <= driver.tolerance<Scalar>()) return run.error = std::max(run.error, lost), run;
    return run_linear_program(data_, ProgramUnits<Scalar>{data_}, run.x, run.y, driver).result;
  }

  static Scalar value_of(const PiecewiseLinear<Scalar>& h, const Vector& x) {
    return dot(h.slope, x) + dot(h.weights, x.cwiseAbs());
  }

  static Vector nearest(const PiecewiseLinear<Scalar>& h, const Segments<Scalar>& segments,
                        const Vector& z) {
    PolyhedralSet<Scalar> set{h.domain};
    segments.to_point(z, set.point());
    set.project();
    return set.point();
  }

  /// An upper bound on the conjugate of h at d, from multipliers of its rows.
  static Scalar conjugate_bound(const PiecewiseLinear<Scalar>& h, const Segments<Scalar>& segments,
                                const Vector& d, const Vector& multipliers, const Vector& guess) {
    const Vector slope = -segments.slope_of(h.slope - d, h.weights);
    return dot(d, segments.anchor()) - value_of(h, segments.anchor()) +
           segments.constraints().with_implied_bounds().support_bound(slope, multipliers,
                                                                      segments.filled(guess));
  }

  /// Where each entry's segments begin, and where the last one's end.
  static Eigen::VectorX<Index> starts_of(const Segments<Scalar>& segments) {
    Eigen::VectorX<Index> starts = Eigen::VectorX<Index>::Zero(segments.anchor().size() + 1);
    for (Index s = 0; s < segments.size(); ++s) ++starts(segments[s].entry + 1);
    for (Index i = 1; i < starts.size(); ++i) starts(i) += starts(i - 1);
    return starts;
  }

  Index add_column(Scalar cost, Scalar lower, Scalar upper = infinity<Scalar>) {
    costs_.push_back(cost);
    lower_.push_back(lower);
    upper_.push_back(upper);
    return std::ssize(costs_) - 1;
  }

  void add_columns_of_u(const Vector& costs) {
    const LinearConstraints<Scalar>& of_u = u_.constraints();
    for (Index j = 0; j < u_.size(); ++j) {
      add_column(costs(j), of_u.lower(j), of_u.upper(j));
      for (Entry it{of_u.rows, j}; it; ++it) entries_.add(v_.size() + it.row(), j, it.value());
    }
    const Eigen::VectorX<Index> columns = starts_of(u_);
    const Eigen::VectorX<Index> rows = starts_of(v_);
    for_each_entry(k_, [&](Index i, Index j, Scalar value) {
      for (Index row = rows(i); row < rows(i + 1); ++row) {
        for (Index column = columns(j); column < columns(j + 1); ++column) {
          entries_.add(row, column, v_[row].direction * value * u_[column].direction);
        }
      }
    });
  }

  /// An equation has one free multiplier, and any other finite limit one that is at least 0.
  void add_columns_for_v() {
    const LinearConstraints<Scalar>& of_v = v_.constraints();
    const Eigen::SparseMatrix<Scalar> by_rows = of_v.rows.transpose();
    const Vector taken = times(borrow(of_v.rows), v0_);
    for (Index i = 0; i < taken.size(); ++i) {
      const bool is_equation = of_v.row_lower(i) == of_v.row_upper(i);
      for (const Scalar sign : {Scalar{1}, Scalar{-1}}) {
        const Scalar limit = (sign > 0 ? of_v.row_upper : of_v.row_lower)(i)-taken(i);
        if (std::isinf(limit) || (is_equation && sign < 0)) continue;
        const Index column = add_column(sign * limit, is_equation ? -infinity<Scalar> : 0);
        priced_rows_.emplace_back(i, sign);
        for (Entry it{by_rows, i}; it; ++it) entries_.add(it.row(), column, -sign * it.value());
      }
    }
    for (Index i = 0; i < v_.size(); ++i) {
      for (const Scalar reach : {of_v.upper(i) - v0_(i), of_v.lower(i) - v0_(i)}) {
        if (std::isnormal(reach))
          entries_.add(i, add_column(std::abs(reach), 0), reach > 0 ? -1 : 1);
      }
    }
  }

  /// A row has a bound on each side towards which its multiplier can move.
  void bound_rows(const Vector& targets) {
    const LinearConstraints<Scalar>& of_u = u_.constraints();
    const LinearConstraints<Scalar>& of_v = v_.constraints();
    data_.row_lower.resize(v_.size() + of_u.row_lower.size());
    data_.row_upper.resize(data_.row_lower.size());
    for (Index i = 0; i < v_.size(); ++i) {
      data_.row_lower(i) = of_v.lower(i) < v0_(i) ? targets(i) : -infinity<Scalar>;
      data_.row_upper(i) = of_v.upper(i) > v0_(i) ? targets(i) : infinity<Scalar>;
    }
    data_.row_lower.tail(of_u.row_lower.size()) = of_u.row_lower;
    data_.row_upper.tail(of_u.row_upper.size()) = of_u.row_upper;
  }

  const PiecewiseLinear<Scalar>& f_;
  const PiecewiseLinear<Scalar>& g_;
  const Operator<Scalar>& k_;
  Segments<Scalar> u_, v_;
  Vector v0_;  // the point of its box nearest 0, from which v is counted
  SparseBuilder<Scalar> entries_;
  std::vector<Scalar> costs_, lower_, upper_;
  std::vector<std::pair<Index, Scalar>> priced_rows_;  // of v, for the columns after u, with signs
  LinearProgramData<Scalar> data_;
};

template <class Scalar>
Result<Eigen::VectorX<Scalar>> solve_as_program(const PiecewiseLinear<Scalar>& f,
                                                const Operator<Scalar>& k,
                                                const PiecewiseLinear<Scalar>& g,
                                                const Eigen::VectorX<Scalar>& x0,
                                                const Eigen::VectorX<Scalar>& y0, Driver& driver) {
  return BilinearProgram<Scalar>{f, k, g}.solve(x0, y0, driver);
}

#ifdef SADDLE_COMPILED
extern template Result<Eigen::VectorXd> solve_as_program(const PiecewiseLinear<double>&,
                                                         const Operator<>&,
                                                         const PiecewiseLinear<double>&,
                                                         const Eigen::VectorXd&,
                                                         const Eigen::VectorXd&, Driver&);
#endif

}  // namespace saddle::detail
