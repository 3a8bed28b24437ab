// The record of a presolve, which turns a point or a ray of the reduced program into one of the
// original.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "saddle/core/vector_ops.hpp"
#include "saddle/solvers/linear_lagrangian/residuals.hpp"

namespace saddle::detail {

template <class Scalar>
struct Coefficient {
  int index;
  Scalar value;
};

/// One step, with the numbers as they stood when it was taken.
template <class Scalar>
struct Reduction {
  enum class Kind : std::uint8_t {
    fixed_column,   ///< x(column) = value. The terms are the column's.
    singleton_row,  ///< The row became bounds on the column.
    forcing_row,    ///< The row held each of its terms at a bound; value is its multiplier's sign.
    slack_column,   ///< The column, alone in the row, widened it. The terms are the row's others.
    doubleton_row,  ///< pivot x(column) + partner_value x(partner) = value. The terms are the
                    ///< column's others.
  };

  Kind kind;
  bool gave_lower = false;  // the step tightened that bound of the column, or of the partner
  bool gave_upper = false;
  int row = -1;
  int column = -1;
  int partner = -1;
  Scalar pivot = 0;
  Scalar partner_value = 0;
  Scalar value = 0;
  Scalar cost = 0;
  Interval<Scalar> column_bounds{};
  Interval<Scalar> row_bounds{};
  std::size_t terms_end = 0;
};

/// The steps are undone in reverse. A ray is a point of the same program with all costs, finite
/// bounds and right-hand sides 0, which is what `weight` 0 asks for.
template <class Scalar>
class Postsolve {
 public:
  using Vector = Eigen::VectorX<Scalar>;
  using Step = Reduction<Scalar>;

  std::vector<Index> kept_rows, kept_columns;

  Postsolve(Index rows, Index columns) : rows_(rows), columns_(columns) {}

  void keep_everything() {
    for (Index i = 0; i < rows_; ++i) kept_rows.push_back(i);
    for (Index j = 0; j < columns_; ++j) kept_columns.push_back(j);
  }

  /// Terms belong to the next step that is recorded.
  void add_term(int index, Scalar value) { terms_.push_back({index, value}); }

  void record(Step step) {
    step.terms_end = terms_.size();
    steps_.push_back(step);
  }

  [[nodiscard]] Vector reduced_dual(Vector y) const {
    for (const Step& step : steps_) {
      if (step.kind == Kind::slack_column) y(step.row) += step.cost / step.pivot;
    }
    return y(kept_rows);
  }

  [[nodiscard]] Vector primal(const Vector& reduced, Scalar weight) const {
    Vector x = Vector::Zero(columns_);
    x(kept_columns) = reduced;
    const auto clamp = [weight](Scalar value, const Interval<Scalar>& bounds) {
      const auto scaled = [weight](Scalar b) { return std::isinf(b) ? b : weight * b; };
      return std::min(std::max(value, scaled(bounds.lower)), scaled(bounds.upper));
    };
    for (std::size_t k = steps_.size(); k-- > 0;) {
      const Step& step = steps_[k];
      if (step.kind == Kind::fixed_column) {
        x(step.column) = weight * step.value;
      } else if (step.kind == Kind::doubleton_row) {
        const Scalar rest = weight * step.value - step.partner_value * x(step.partner);
        x(step.column) = clamp(rest / step.pivot, step.column_bounds);
      } else if (step.kind == Kind::slack_column) {
        const Scalar rest = sum_of(k, x);
        const Scalar wanted =
            clamp(rest + step.pivot * clamp(0, step.column_bounds), step.row_bounds);
        x(step.column) = clamp((wanted - rest) / step.pivot, step.column_bounds);
      }
    }
    return x;
  }

  /// `reduced_costs` is weight c + A'y in the reduced program. Each step keeps the dual objective.
  [[nodiscard]] Vector dual(const Vector& reduced, const Vector& reduced_costs,
                            Scalar weight) const {
    Vector y = Vector::Zero(rows_);
    Vector r = Vector::Zero(columns_);
    y(kept_rows) = reduced;
    r(kept_columns) = reduced_costs;
    for (std::size_t k = steps_.size(); k-- > 0;) {
      const Step& step = steps_[k];
      const auto gave_active_bound = [&](int j) {
        return r(j) > 0 ? step.gave_lower : step.gave_upper;
      };
      switch (step.kind) {
        case Kind::fixed_column:
          r(step.column) = weight * step.cost + sum_of(k, y);
          break;
        case Kind::singleton_row:
          if (gave_active_bound(step.column))
            y(step.row) = -std::exchange(r(step.column), 0) / step.pivot;
          break;
        case Kind::forcing_row: {
          Scalar size = 0;
          for (const auto [j, a] : terms_of(k)) size = std::max(size, -step.value * r(j) / a);
          y(step.row) = step.value * size;
          for (const auto [j, a] : terms_of(k)) r(j) += a * y(step.row);
          break;
        }
        case Kind::slack_column:
          r(step.column) = step.pivot * y(step.row);
          y(step.row) -= weight * step.cost / step.pivot;
          break;
        case Kind::doubleton_row:
          if (gave_active_bound(step.partner)) {
            r(step.column) = -std::exchange(r(step.partner), 0) * step.pivot / step.partner_value;
          }
          y(step.row) = (r(step.column) - weight * step.cost - sum_of(k, y)) / step.pivot;
          break;
      }
    }
    return y;
  }

 private:
  using Kind = typename Step::Kind;

  [[nodiscard]] std::span<const Coefficient<Scalar>> terms_of(std::size_t k) const {
    const std::size_t begin = k == 0 ? 0 : steps_[k - 1].terms_end;
    return {terms_.data() + begin, steps_[k].terms_end - begin};
  }

  [[nodiscard]] Scalar sum_of(std::size_t k, const Vector& v) const {
    Scalar sum = 0;
    for (const auto [index, value] : terms_of(k)) sum += value * v(index);
    return sum;
  }

  Index rows_, columns_;
  std::vector<Step> steps_;
  std::vector<Coefficient<Scalar>> terms_;
};

}  // namespace saddle::detail
