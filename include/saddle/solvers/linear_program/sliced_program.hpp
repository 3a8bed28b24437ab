// A linear program laid out for iterating.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <optional>

#include "saddle/linalg/kernels/products.hpp"
#include "saddle/linalg/kernels/sliced_matrix.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/halpern/proximal_side.hpp"
#include "saddle/solvers/linear_program/standard_form.hpp"

namespace saddle::detail {

/// Refers to the form's vectors. It holds sliced copies of the matrix and its transpose, unless it
/// is given an operator to use as it is. A large matrix serves as its own transpose.
template <class Scalar>
class SlicedProgram {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  SlicedProgram() = default;
  explicit SlicedProgram(const StandardForm<Scalar>& form)
      : form_(&form), cost_(iteration_cost(form.matrix.nonZeros(), rows(), cols(), form.team)) {
    if (is_large(form)) {
      by_rows_ = sliced<Scalar>(borrow(form.matrix));
      columns_ = storage_of(borrow(form.matrix)).sparse;
      return;
    }
    run_both(
        form.matrix.nonZeros(), [&] { by_rows_ = sliced<Scalar>(borrow(form.matrix)); },
        [&] { by_columns_ = sliced<Scalar>(transpose_of(borrow(form.matrix))); });
  }
  SlicedProgram(const StandardForm<Scalar>& form, const Operator<Scalar>& plain)
      : form_(&form),
        cost_(iteration_cost(form.matrix.nonZeros(), rows(), cols(), form.team)),
        plain_(with_teams(plain)) {}

  /// Whether a copy of the matrix costs more in memory than it gains in time.
  static bool is_large(const StandardForm<Scalar>& form) {
    return form.team.max(form.matrix.nonZeros()) > most_copied_entries;
  }

  /// Whether the form must keep its matrix.
  [[nodiscard]] bool reads_form_matrix() const { return columns_.has_value(); }
  [[nodiscard]] const StandardForm<Scalar>& form() const { return *form_; }
  [[nodiscard]] bool is_sliced() const { return !plain_; }
  [[nodiscard]] Index rows() const { return form_->row_lower.size(); }
  [[nodiscard]] Index cols() const { return form_->cost.size(); }

  /// The cost of an iteration, in the entries that a product visits in the same time.
  static double iteration_cost(Index entries, Index rows, Index columns, Team team) {
    return static_cast<double>(team.sum(2 * entries + per_line * rows) + per_line * columns +
                               overhead);
  }
  [[nodiscard]] double iteration_cost() const { return cost_; }

  /// Calls `visit(first, block)` with the blocks of A v, or of A'v.
  template <class Visit>
  void for_each_block(bool transpose, const Vector& v, const Visit& visit) const {
    const Team team = transpose ? form_->team : Team{};
    if (!plain_ && !team) {
      if (transpose && columns_) return for_each_adjoint_block(*columns_, v.data(), visit);
      return (transpose ? by_columns_ : by_rows_).for_each_block(v.data(), visit);
    }
    whole_.resize(std::max(rows(), cols()));
    const Index size = transpose ? cols() : rows();
    if (plain_) {
      (transpose ? transpose_of(*plain_) : *plain_).apply(v, whole_.head(size));
    } else if (columns_) {
      multiply<false, true>(*columns_, {.y = v.data(), .mty = whole_.data()});
    } else {
      by_columns_.multiply(v, whole_);
    }
    team.sum_each(whole_.data(), size);
    visit(0, typename SlicedMatrix<Scalar>::BlockResult{whole_.data(), size});
  }

  [[nodiscard]] Vector product(bool transpose, const Vector& v) const {
    if (plain_ && !form_->team) return transpose ? transpose_times(*plain_, v) : times(*plain_, v);
    Vector out(transpose ? cols() : rows());
    for_each_block(transpose, v, [&](Index first, const auto& block) {
      out.segment(first, block.size()) = block;
    });
    return out;
  }

  /// The matrix's norm, or 1 if that is 0.
  [[nodiscard]] Scalar step_norm(const Driver& driver) const {
    return detail::step_norm(
        Products<Scalar>{
            rows(), cols(), [this](const Vector& in, Vector& out) { out = product(false, in); },
            [this](const Vector& in, Vector& out) { out = product(true, in); }, form_->team},
        driver);
  }

 private:
  /// Beyond this size the products wait for memory, so a second copy gains little.
  static constexpr Index most_copied_entries = 1'000'000;
  /// The vector work for a row or a column, and the fixed cost of an iteration, in entries.
  static constexpr Index per_line = 3;
  static constexpr Index overhead = 50;

  const StandardForm<Scalar>* form_ = nullptr;
  double cost_ = 0;
  SlicedMatrix<Scalar> by_rows_, by_columns_;
  std::optional<SparseView<Scalar>> columns_;
  std::optional<Operator<Scalar>> plain_;
  mutable Vector whole_;
};

/// A side of the Halpern iteration that finishes each block of its product at once.
template <class Scalar, bool Primal>
struct LinearProgramSide {
  using Vector = Eigen::VectorX<Scalar>;

  const SlicedProgram<Scalar>* program;

  template <class Visit>
  void step(const Vector& own, const Vector& other, Scalar size, const Visit& visit) const {
    const StandardForm<Scalar>& lp = program->form();
    program->for_each_block(Primal, other, [&](Index first, auto block) {
      const auto part = [&](const Vector& v) { return v.segment(first, block.size()); };
      if constexpr (Primal) {
        block = (part(own) - size * (block + part(lp.cost)))
                    .cwiseMax(part(lp.lower))
                    .cwiseMin(part(lp.upper));
      } else {
        block = part(own) + size * block;
        block -= block.cwiseMax(size * part(lp.row_lower)).cwiseMin(size * part(lp.row_upper));
      }
      visit(first, block);
    });
  }

  void multiply(const Vector& v, Vector& out) const { out = program->product(Primal, v); }
};

}  // namespace saddle::detail
