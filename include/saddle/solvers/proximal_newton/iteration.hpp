// Long proximal-point steps for a linear Lagrangian on boxes, each solved by semismooth Newton.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

/// PDHG approximates the proximal-point step of the Lagrangian c'x + y'(Ax - s), with steps tied to
/// the norm of A. This takes that step exactly, and far longer. For a given y the best x and s are
/// clamped, which leaves a concave, piecewise quadratic function of y. Its Newton system involves
/// only the variables strictly within their bounds. Once those are right, the error falls
/// superlinearly; without a solution, the steps tend to a ray.
///
/// A Program has `cost`, `lower` and `upper` of x and `row_lower` and `row_upper` of s in `form()`,
/// `product(transpose, v)` with A, and `iteration_cost()`. A System is like NormalEquations.
template <class Program, class System>
class ProximalNewton {
 public:
  using Vector = typename Program::Vector;
  using Scalar = typename Vector::Scalar;

  ProximalNewton(const Program& program, std::function<bool()> should_stop)
      : program_(program), lp_(program.form()), system_(lp_.matrix, std::move(should_stop)) {}

  void start(const Vector& x, const Vector& y, double weight) {
    x_ = x;
    y_ = y;
    s_ = clamped_rows(program_.product(false, x));
    tau_ = static_cast<Scalar>(100 / weight);
    sigma_ = static_cast<Scalar>(100 * weight);
    begin_step();
  }

  /// The cost of the next iteration; infinity if its factor would be too large.
  double next_cost() {
    if (!next_cost_) next_cost_ = analyse();
    return *next_cost_;
  }

  /// One Newton iteration, after a finite `next_cost`. True if it completed a proximal step.
  bool iterate() {
    next_cost_.reset();
    ++newton_steps_;
    own_work_ += 3 * program_.iteration_cost();
    const bool moved = system_.factorise() && search_along(system_.solve(gradient_ / tau_));
    update_gradient();
    const Scalar x_moved = std::hypot(norm(clamped_columns(v_) - x_), norm(clamped_rows(w_) - s_));
    const Scalar step_length = std::hypot(x_moved / std::sqrt(tau_), norm(dy_) / std::sqrt(sigma_));
    const bool solved = norm(gradient_) * std::sqrt(sigma_) <= 2 * step_length;
    if (!solved && moved && newton_steps_ < 50) return false;
    finish_step(solved, x_moved);
    return true;
  }

  [[nodiscard]] double work() const { return own_work_ + system_.work(); }
  [[nodiscard]] const Vector& x() const { return x_; }
  /// Entries may have the sign of an infinite bound, by no more than the error.
  [[nodiscard]] const Vector& y() const { return y_; }
  /// y without its rounding on the slack rows, which a huge bound would magnify.
  [[nodiscard]] Vector binding_y() const {
    const auto slack = lp_.row_lower.array() < s_.array() && s_.array() < lp_.row_upper.array();
    const Scalar rounding = std::sqrt(epsilon<Scalar>) * max_norm(y_);
    return (slack && y_.array().abs() < rounding).select(0, y_);
  }
  [[nodiscard]] const Vector& x_move() const { return x_move_; }
  [[nodiscard]] const Vector& y_move() const { return y_move_; }

 private:
  [[nodiscard]] Vector clamped_columns(const Vector& v) const {
    return v.cwiseMax(lp_.lower).cwiseMin(lp_.upper);
  }
  [[nodiscard]] Vector clamped_rows(const Vector& w) const {
    return w.cwiseMax(lp_.row_lower).cwiseMin(lp_.row_upper);
  }

  void begin_step() {
    v_ = x_ - tau_ * (lp_.cost + program_.product(true, y_));
    w_ = s_ + tau_ * y_;
    dy_.setZero(y_.size());
    newton_steps_ = 0;
    next_cost_.reset();
    update_gradient();
  }

  void update_gradient() {
    gradient_ = program_.product(false, clamped_columns(v_)) - clamped_rows(w_) - dy_ / sigma_;
  }

  double analyse() {
    std::vector<Index> free;
    for (Index j = 0; j < v_.size(); ++j) {
      if (lp_.lower(j) < v_(j) && v_(j) < lp_.upper(j)) free.push_back(j);
    }
    const Scalar ridge = std::max(1 / (tau_ * sigma_), 1000 * epsilon<Scalar>);
    const auto slack = lp_.row_lower.array() < w_.array() && w_.array() < lp_.row_upper.array();
    return system_.analyse(free, slack.template cast<Scalar>() + ridge);
  }

  /// An exact line search: the slope falls at a rate that changes where a variable meets a bound.
  bool search_along(const Vector& d) {
    Scalar slope = dot(gradient_, d);
    if (!(slope > 0) || !std::isfinite(slope)) return false;
    const Vector dv = -tau_ * program_.product(true, d);
    const Vector dw = tau_ * d;
    constexpr Scalar longest = 16;
    const Scalar least_rate = squared_norm(d) / sigma_;
    Scalar rate = least_rate;
    kinks_.clear();
    const auto collect = [&](const Vector& at, const Vector& speed, const Vector& lower,
                             const Vector& upper) {
      for (Index k = 0; k < at.size(); ++k) {
        const Scalar to_lower = (lower(k) - at(k)) / speed(k);
        const Scalar to_upper = (upper(k) - at(k)) / speed(k);
        const Scalar enters = std::min(to_lower, to_upper);
        const Scalar leaves = std::max(to_lower, to_upper);
        if (!(enters < longest && leaves > 0 && enters < leaves)) continue;
        const Scalar share = speed(k) * (speed(k) / tau_);
        if (enters > 0)
          kinks_.emplace_back(enters, share);
        else
          rate += share;
        if (leaves < longest) kinks_.emplace_back(leaves, -share);
      }
    };
    collect(v_, dv, lp_.lower, lp_.upper);
    collect(w_, dw, lp_.row_lower, lp_.row_upper);
    Scalar length = 0;
    std::make_heap(kinks_.begin(), kinks_.end(), std::greater<>{});
    for (auto end = kinks_.end(); end != kinks_.begin();
         std::pop_heap(kinks_.begin(), end--, std::greater<>{})) {
      const auto [at, change] = kinks_.front();
      if (slope <= rate * (at - length)) break;
      slope -= rate * (at - std::exchange(length, at));
      rate = std::max(rate + change, least_rate);
    }
    length = std::min(length + slope / rate, longest);
    v_ += length * dv;
    w_ += length * dw;
    dy_ += length * d;
    return true;
  }

  /// Steps grow while they are easy, and their ratio follows that of the moves.
  void finish_step(bool solved, Scalar x_moved) {
    x_move_ = clamped_columns(v_) - x_;
    x_ = clamped_columns(v_);
    s_ = clamped_rows(w_);
    y_move_ = dy_;
    y_ += dy_;
    Scalar growth = solved ? 1 : Scalar{0.25};
    if (solved && 100 * tau_ * sigma_ * epsilon<Scalar> < 1) {
      if (newton_steps_ <= 15) growth = 2;
      if (newton_steps_ <= 4) growth = 4;
    }
    Scalar tilt = std::sqrt(norm(dy_) / x_moved / std::sqrt(sigma_ / tau_));
    tilt = std::isnan(tilt) ? 1 : std::clamp(tilt, Scalar{0.5}, Scalar{2});
    tau_ *= growth / tilt;
    sigma_ *= growth * tilt;
    own_work_ += 3 * program_.iteration_cost();
    begin_step();
  }

  const Program& program_;
  decltype(program_.form()) lp_;
  System system_;
  Vector x_, s_, y_;  // the centre of the proximal step
  Vector v_, w_;      // x and s before clamping, at y + dy
  Vector dy_, gradient_, x_move_, y_move_;
  std::vector<std::pair<Scalar, Scalar>> kinks_;
  Scalar tau_ = 1;
  Scalar sigma_ = 1;
  int newton_steps_ = 0;
  std::optional<double> next_cost_;
  double own_work_ = 0;
};

}  // namespace saddle::detail
