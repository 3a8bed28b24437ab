// The Halpern iteration on the active part of a linear program.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/halpern/iteration.hpp"
#include "saddle/solvers/halpern/margins.hpp"
#include "saddle/solvers/linear_program/prepared_program.hpp"
#include "saddle/solvers/linear_program/sliced_program.hpp"

namespace saddle::detail {

/// At a restart, it leaves out the columns that rest safely at a bound and the rows that are safely
/// slack. What remains is cheaper, and allows longer steps. Every batch ends with a check of the
/// whole program, which brings back whatever should not have rested.
template <class Scalar>
class ActiveIteration {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  ActiveIteration(const PreparedProgram<Scalar>& program, const Vector& x, const Vector& y,
                  const Driver& driver)
      : program_(program),
        lp_(program.form()),
        driver_(driver),
        current_(lay_out_whole()),
        whole_norm_(current_->step_norm(driver)),
        whole_cost_(current_->iteration_cost()),
        x_(x),
        y_(y),
        halpern_({current_}, {current_}, whole_norm_, program.first_weight(), x, y, lp_.team) {}

  ActiveIteration(const ActiveIteration&) = delete;
  ActiveIteration& operator=(const ActiveIteration&) = delete;
  ~ActiveIteration() = default;

  std::int64_t iterate(std::int64_t most) {
    const int stretch = share() < cheap_share ? 2 : 1;
    const std::int64_t done = halpern_.iterate(most, driver_, stretch);
    x_ = whole_x(halpern_.x(), std::move(x_));
    y_ = whole_y(halpern_.y());
    const Vector activity = program_.product(false, x_);
    Vector reduced = program_.product(true, y_);
    reduced += lp_.cost;
    errors_ = program_.estimate(x_, y_, activity, reduced);
    if (may_shrink()) {
      const auto at_upper = (x_.array() == lp_.upper.array()).select(-reduced, 0);
      columns_.observe(reduced, (x_.array() == lp_.lower.array()).select(reduced, at_upper));
      rows_.observe(activity,
                    (y_.array() == 0)
                        .select((activity - lp_.row_lower).cwiseMin(lp_.row_upper - activity), 0));
    }
    return done;
  }

  void restart_if_due() {
    const bool is_violated =
        is_shrunk() &&
        halpern_.is_outweighed_by(columns_.breach(kept_columns_), rows_.breach(kept_rows_));
    if (!halpern_.restart_if_due(static_cast<double>(errors_.dual / errors_.primal), is_violated) ||
        !may_shrink())
      return;
    caution_.note_restart(is_violated);
    x_ = whole_x(halpern_.x(), std::move(x_));
    y_ = whole_y(halpern_.y());
    choose_part();
  }

  [[nodiscard]] const Vector& x() const { return x_; }
  [[nodiscard]] const Vector& y() const { return y_; }
  [[nodiscard]] Vector x_move() const { return whole_x(halpern_.x_move(), zeros_like(x_)); }
  [[nodiscard]] Vector y_move() const { return whole_y(halpern_.y_move()); }
  [[nodiscard]] Scalar error() const { return errors_.worst(); }
  [[nodiscard]] std::int64_t iterations() const { return halpern_.iterations(); }
  /// The cost of an iteration, as a share of one on the whole program.
  [[nodiscard]] double share() const {
    return current_->iteration_cost() / program_.iteration_cost();
  }
  [[nodiscard]] bool moves_by_rounding_only() const { return halpern_.moves_by_rounding_only(); }

 private:
  /// Below this share of the whole cost, batches are doubled to pay for the check of the whole.
  static constexpr double cheap_share = 0.5;
  /// A cheaper iteration would not repay the copying of a part.
  static constexpr double least_cost_to_shrink = 5000;
  /// A part that keeps more than this share of the cost is not worth laying out.
  static constexpr double most_kept_share = 0.7;

  [[nodiscard]] bool may_shrink() const {
    return program_.has_entries() && program_.iteration_cost() > least_cost_to_shrink;
  }
  [[nodiscard]] bool is_shrunk() const { return &current_->form() == &part_form_; }

  const SlicedProgram<Scalar>* lay_out_whole() {
    if (program_.sliced().is_sliced() || !program_.has_entries()) return &program_.sliced();
    part_ = {};
    Eigen::SparseMatrix<Scalar>{}.swap(part_form_.matrix);
    part_ = SlicedProgram<Scalar>{lp_};
    return &part_;
  }

  [[nodiscard]] Vector whole_x(const Vector& part, Vector rest) const {
    if (!is_shrunk()) return part;
    rest(kept_columns_) = part;
    return rest;
  }

  [[nodiscard]] Vector whole_y(const Vector& part) const {
    if (!is_shrunk()) return part;
    Vector y = zeros_like(y_);
    y(kept_rows_) = part;
    return y;
  }

  [[nodiscard]] Vector resting_activity() const {
    Vector resting = x_;
    resting(kept_columns_).setZero();
    return program_.product(false, resting);
  }

  void choose_part() {
    kept_columns_ = columns_.in_doubt(caution_);
    kept_rows_ = rows_.in_doubt(caution_);
    const Eigen::VectorXi new_row = positions_in(kept_rows_, y_.size());
    const auto for_each_kept = [&](Index j, const auto& visit) {
      for (typename Eigen::SparseMatrix<Scalar>::InnerIterator it{lp_.matrix, j}; it; ++it) {
        if (new_row(it.row()) >= 0) visit(new_row(it.row()), it.value());
      }
    };
    Index entries = 0;
    for (const Index j : kept_columns_)
      for_each_kept(j, [&](int /*row*/, Scalar /*value*/) { ++entries; });
    if (SlicedProgram<Scalar>::iteration_cost(entries, std::ssize(kept_rows_),
                                              std::ssize(kept_columns_),
                                              lp_.team) > most_kept_share * whole_cost_) {
      if (is_shrunk()) current_ = lay_out_whole();
      halpern_.move_to({current_}, {current_}, whole_norm_, x_, y_);
      return;
    }
    halpern_.release();
    part_ = {};
    part_form_.select(lp_, kept_rows_, kept_columns_);
    const Vector taken = resting_activity()(kept_rows_);
    part_form_.row_lower -= taken;
    part_form_.row_upper -= taken;
    Eigen::SparseMatrix<Scalar>& a = part_form_.matrix;
    a.reserve(entries);
    Index column = 0;
    for (const Index j : kept_columns_) {
      a.startVec(column);
      for_each_kept(j, [&](int row, Scalar value) { a.insertBack(row, column) = value; });
      ++column;
    }
    a.finalize();
    part_ = SlicedProgram<Scalar>{part_form_};
    if (!part_.reads_form_matrix()) Eigen::SparseMatrix<Scalar>{}.swap(a);
    current_ = &part_;
    halpern_.move_to({current_}, {current_}, part_.step_norm(driver_), x_(kept_columns_),
                     y_(kept_rows_));
  }

  const PreparedProgram<Scalar>& program_;
  const StandardForm<Scalar>& lp_;
  const Driver& driver_;
  StandardForm<Scalar> part_form_;
  SlicedProgram<Scalar> part_;
  const SlicedProgram<Scalar>* current_;
  Scalar whole_norm_;
  double whole_cost_;
  Vector x_, y_;
  Halpern<Scalar, LinearProgramSide<Scalar, true>, LinearProgramSide<Scalar, false>> halpern_;
  ErrorEstimate<Scalar> errors_;

  Margins<Scalar> columns_, rows_{lp_.team};
  Caution caution_;
  std::vector<Index> kept_columns_, kept_rows_;
};

}  // namespace saddle::detail
