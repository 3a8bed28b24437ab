// Decides when the interior-point method takes a linear program over from the Halpern iteration.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "saddle/linalg/normal_equations.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/interior_point/hand_over.hpp"
#include "saddle/solvers/interior_point/iteration.hpp"
#include "saddle/solvers/linear_lagrangian/prepared_program.hpp"

namespace saddle::detail {

/// The method's cost is known once its factor has been ordered. That too waits for its turn.
template <class Scalar>
class InteriorPhase {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  InteriorPhase(const PreparedProgram<Scalar>& program, const Driver& driver)
      : program_(program),
        system_(program.form().matrix, [&driver] { return driver.out_of_time(); }),
        cost_(least_iterations * program.iteration_cost()),
        has_ended_(!program.is_factorable() || program.rows() == 0) {
    if (!has_ended_) first_work_ = std::max(least_work, system_.likely_ordering_cost() / 2);
  }

  /// Less work than this, about a millisecond, is not worth handing over.
  static constexpr double least_work = 500'000;

  /// After each batch of the Halpern iteration, with all its work so far.
  void observe(double work, Scalar error, Scalar aim) {
    if (has_ended_) return;
    hand_over_.observe(work, static_cast<double>(error));
    const auto is_due = [&] {
      return hand_over_.is_due(cost_, least_share(), static_cast<double>(aim));
    };
    if (work < first_work_ || !is_due()) return;
    if (!std::exchange(is_analysed_, true)) analyse();
    has_ended_ = std::isinf(cost_);
    if (is_due()) begin();
  }

  [[nodiscard]] bool is_running() const { return method_ && !has_ended_; }
  [[nodiscard]] bool has_ended() const { return has_ended_; }
  [[nodiscard]] double work() const { return system_.work() + product_work_; }

  /// While it `is_running`. False once the method can go no further.
  bool iterate() { return has_ended_ = !method_->iterate(), !has_ended_; }

  [[nodiscard]] bool is_close() const { return method_->is_close(); }

  /// The iterate, or the method's guess of a solution, within the bounds of x and the signs of y.
  [[nodiscard]] Vector x(bool guessed) const {
    return as_vector(method_->x(guessed)).cwiseMax(form().lower).cwiseMin(form().upper);
  }
  [[nodiscard]] Vector y(bool guessed) const {
    return with_allowed_signs(as_vector(method_->y(guessed)), form().row_lower, form().row_upper);
  }

 private:
  /// The Halpern iteration first gets a share of the method's cost. That share is largest where the
  /// cost is ample for the iteration to finish.
  static constexpr double shortest_wait = 0.08;
  static constexpr double longest_wait = 0.25;
  static constexpr double ample_iterations = 5000;
  /// No run costs less than this many Halpern iterations.
  static constexpr double least_iterations = 800;
  static constexpr double usual_iterations = 30;
  /// An iteration has about this many solves, each with its products and passes over the bounds.
  static constexpr double usual_solves = 4;
  static constexpr double products_per_solve = 3;
  /// Its work is less regular than the Halpern iteration's, and takes this many times as long.
  static constexpr double slowness = 1.5;
  static constexpr double most_correctors = 4;

  [[nodiscard]] const StandardForm<Scalar>& form() const { return program_.form(); }

  [[nodiscard]] double least_share() const {
    const double iterations = cost_ / program_.iteration_cost();
    return std::clamp(longest_wait * iterations / ample_iterations, shortest_wait, longest_wait);
  }

  void analyse() {
    std::vector<Index> columns(static_cast<std::size_t>(program_.cols()));
    std::iota(columns.begin(), columns.end(), 0);
    const double factor = system_.analyse(columns, Vector::Zero(program_.rows()), usual_iterations);
    cost_ = factor;
    if (std::isinf(factor)) return;
    const double solve = system_.solve_cost() + products_per_solve * program_.iteration_cost();
    cost_ = slowness * usual_iterations * (factor + usual_solves * solve);
    correctors_ = static_cast<int>(std::clamp(1 + std::log2(factor / solve), 1.0, most_correctors));
  }

  /// Loose bounds are left out, since they would spoil the start. If one binds, the method fails.
  void begin() {
    const auto bounds = [&](const Vector& of_columns, const Vector& of_rows, Scalar sign) {
      Flat<Scalar> all(program_.cols() + program_.rows(), 0);
      all.set_segment(0, flattened(program_.without_loose(of_columns, sign, false)));
      all.set_segment(program_.cols(), flattened(program_.without_loose(of_rows, sign, true)));
      return all;
    };
    const auto product = [this](bool transpose, const Scalar* v) {
      product_work_ += program_.iteration_cost();
      return flattened(program_.product(
          transpose, Vector::Map(v, transpose ? program_.rows() : program_.cols())));
    };
    const auto factorise = [this](const Scalar* weights, const Scalar* diagonal, Scalar ridge) {
      return system_.factorise(weights, diagonal, ridge);
    };
    const auto solve = [this](const Flat<Scalar>& g) {
      return flattened(system_.solve(as_vector(g)));
    };
    method_.emplace(LinearMaps<Scalar>{product, factorise, solve}, flattened(form().cost),
                    bounds(form().lower, form().row_lower, -1),
                    bounds(form().upper, form().row_upper, 1), correctors_);
  }

  const PreparedProgram<Scalar>& program_;
  NormalEquations<Scalar> system_;
  std::optional<InteriorPoint<Scalar>> method_;
  HandOver hand_over_;
  double cost_;            // at least, until it has been analysed
  double first_work_ = 0;  // before which an ordering that comes to nothing would cost too much
  double product_work_ = 0;
  bool is_analysed_ = false;
  int correctors_ = 0;
  bool has_ended_;
};

}  // namespace saddle::detail
