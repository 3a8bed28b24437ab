// The nearest point under bounds and linear constraints, by Newton's method in the multipliers.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "saddle/linalg/factors/row_system.hpp"
#include "saddle/sets/polyhedron/constraints.hpp"
#include "saddle/sets/polyhedron/tangent_space.hpp"

namespace saddle::detail {

/// Minimises sum (d - shift)^2 / steps over the moves d with origin + d in the set, by a proximal
/// method of multipliers with semismooth Newton steps. For multipliers y the best d is
/// clamp(shift - steps A'y). The proximal terms |y - y0|^2 / (2 sigma) and, on the rows' slacks,
/// |z - z0|^2 / (2 tau) make the dual function smooth and strongly concave. They weaken from round
/// to round. Each solve starts from the last y, and takes two or three Newton steps if the same
/// constraints bind.
///
/// Internally, entries are divided by the square roots of the steps, and rows have norm 1.
template <class Scalar>
class Projector {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  explicit Projector(LinearConstraints<Scalar> set);

  Projector(const Projector&) = delete;
  Projector& operator=(const Projector&) = delete;
  ~Projector() = default;

  [[nodiscard]] const LinearConstraints<Scalar>& constraints() const { return set_; }

  /// Sets the origin and the steps, which are 0 and 1 until the first call.
  void aim(const Vector& origin, const Vector& steps);

  /// Returns false if the rows could not be met.
  bool solve(const Vector& shift);

  /// Entry j of d, and of origin + d. The latter meets an active bound exactly.
  [[nodiscard]] Scalar move(Index j) const {
    if (v_(j) <= lower_(j)) return set_.lower(j) - origin_(j);
    if (v_(j) >= upper_(j)) return set_.upper(j) - origin_(j);
    return v_(j) == shift_(j) / roots_(j) ? shift_(j) : roots_(j) * v_(j);
  }
  [[nodiscard]] Scalar point(Index j) const {
    if (v_(j) <= lower_(j)) return set_.lower(j);
    if (v_(j) >= upper_(j)) return set_.upper(j);
    return std::clamp(origin_(j) + move(j), set_.lower(j), set_.upper(j));
  }
  [[nodiscard]] bool is_free(Index j) const { return lower_(j) < v_(j) && v_(j) < upper_(j); }

  [[nodiscard]] Vector multipliers() const {
    Vector y = y_.cwiseProduct(row_scales_) / longest_step_;
    const Scalar noise = rounding * max_norm(y_);
    for (Index i = 0; i < y.size(); ++i) y(i) = binds(i) && std::abs(y_(i)) > noise ? y(i) : 0;
    return y;
  }

  /// After a failure, the rows that cannot be met together.
  [[nodiscard]] std::vector<Index> conflicting_rows() const {
    constexpr Scalar least_share =
        Scalar{1} / 1024;  // a row with less of the residual is not to blame
    std::vector<Index> rows;
    for (Index i = 0; i < conflict_.size(); ++i) {
      if (std::abs(conflict_(i)) > least_share * max_norm(conflict_)) rows.push_back(i);
    }
    return rows;
  }

  /// The tangent space of the active constraints.
  [[nodiscard]] TangentSpace<Scalar> tangent_space() const;

 private:
  using Sparse = Eigen::SparseMatrix<Scalar>;
  using Entry = typename Sparse::InnerIterator;

  /// A round cuts the error by about sigma. A larger one makes more Newton steps stop at a kink, so
  /// it grows fast only while rounds are easy, and falls after one that is cut short. The last
  /// sigma is beyond what rounding can tell from an empty set.
  static constexpr Scalar least_sigma = 1;
  static constexpr Scalar last_sigma = 1e26;
  static constexpr Scalar easy_growth = 1e3;
  static constexpr Scalar hard_growth = 4;
  /// Up to this sigma, an empty set's residual approaches a Farkas ray with little rounding.
  static constexpr Scalar clearest_sigma = 1e11;
  /// A slack is free over a range of multipliers of width 1 / tau, which must exceed rounding.
  static constexpr Scalar largest_tau = 1e9;
  /// Slacks that move freely meet fewer kinks if their steps trail those of the multipliers.
  static constexpr Scalar tau_lag = 128;
  /// A solve gives up after this many rounds in a row that fail to halve the residual.
  static constexpr int most_idle_rounds = 32;
  /// A round that needs more Newton steps is cut short, and sigma falls.
  static constexpr int most_newton_steps = 12;
  /// This limits the line search, which seldom needs more than a few trials.
  static constexpr int most_trials = 64;
  /// A row's activity has this relative rounding.
  static constexpr Scalar rounding = 8 * epsilon<Scalar>;
  /// Dependent rows may contradict each other by the rounding of their terms.
  static constexpr Scalar slack_rounding = 256 * epsilon<Scalar>;

  static Scalar growth_after(int newton_steps) {
    if (newton_steps == most_newton_steps) return 1 / hard_growth;
    return newton_steps <= 1   ? easy_growth
           : newton_steps <= 2 ? hard_growth * hard_growth
                               : hard_growth;
  }

  static Scalar clamped(Scalar value, Scalar lower, Scalar upper) {
    return std::min(std::max(value, lower), upper);
  }
  [[nodiscard]] Scalar clamped_row(Index i, Scalar value) const {
    return clamped(value, row_lower_(i), row_upper_(i));
  }
  [[nodiscard]] Scalar tau() const {
    return std::min(std::max(std::sqrt(sigma_), sigma_ / tau_lag), largest_tau);
  }
  [[nodiscard]] bool binds(Index i) const {
    const Scalar pushed = activity_(i) + y_(i);
    return row_lower_(i) == row_upper_(i) || (y_(i) > 0 && pushed >= row_upper_(i)) ||
           (y_(i) < 0 && pushed <= row_lower_(i));
  }

  void rescale(const Vector& steps) {
    y_ = y_.cwiseProduct(row_scales_) / longest_step_;
    steps_ = steps;
    longest_step_ = steps.size() > 0 ? steps.maxCoeff() : 1;
    roots_ = (steps / longest_step_).cwiseSqrt();
    row_scales_.setZero();
    for (Index j = 0; j < a_.cols(); ++j) {
      for (Entry it{set_.rows, j}; it; ++it) {
        row_scales_(it.row()) += it.value() * roots_(j) * (it.value() * roots_(j));
      }
    }
    for (Scalar& scale : row_scales_) scale = scale > 0 ? 1 / std::sqrt(scale) : 1;
    for (Index j = 0, k = 0; j < a_.cols(); ++j) {
      for (Entry it{set_.rows, j}; it; ++it) {
        a_.valuePtr()[k++] = it.value() * roots_(j) * row_scales_(it.row());
      }
    }
    y_ = longest_step_ * y_.cwiseQuotient(row_scales_);
    system_.forget();
  }

  void multiply(const Sparse& a, const Vector& x) {
    activity_.setZero(a.rows());
    terms_.setZero(a.rows());
    for (Index j = 0; j < a.cols(); ++j) {
      if (x(j) == 0) continue;
      for (Entry it{a, j}; it; ++it) {
        activity_(it.row()) += it.value() * x(j);
        terms_(it.row()) += std::abs(it.value() * x(j));
      }
    }
  }

  /// dv <- -A'y
  void set_primal_direction(const Vector& y) {
    for (Index j = 0; j < a_.cols(); ++j) {
      Scalar sum = 0;
      for (Entry it{a_, j}; it; ++it) sum -= it.value() * y(it.row());
      dv_(j) = sum;
    }
  }

  void update_activity() {
    u_ = v_.cwiseMax(lower_).cwiseMin(upper_);
    multiply(a_, u_);
  }

  /// Puts each row's residual in `gradient_`, and returns the largest ratio of a residual to its
  /// allowance. That is the row's rounding, plus the share `more` of its terms at origin + d.
  Scalar relative_residual(Scalar more) {
    // A row whose own terms vanish is measured against this part of the largest entry of d.
    constexpr Scalar least_terms_divisor = 1024;
    const Scalar floor = epsilon<Scalar> * (max_norm(u_) + epsilon<Scalar> * shift_size_);
    Scalar worst = 0;
    for (Index i = 0; i < y_.size(); ++i) {
      gradient_(i) = activity_(i) - clamped_row(i, activity_(i) + y_(i));
      const Scalar allowed =
          rounding * terms_(i) + floor +
          more * (terms_(i) + origin_terms_(i) + floor / epsilon<Scalar> / least_terms_divisor);
      worst = std::max(worst, std::isnan(gradient_(i)) ? infinity<Scalar>
                                                       : relative(std::abs(gradient_(i)), allowed));
    }
    return worst;
  }

  /// Starts from the last multipliers, or from 0 if that is better. Returns the relative residual.
  Scalar choose_start() {
    direction_ = y_;
    const auto start_at = [&](Scalar share) {
      y_ = share * direction_;
      v_ = shift_.cwiseQuotient(roots_);
      shift_size_ = max_norm(v_);
      if (share != 0) set_primal_direction(y_), v_ += dv_;
      update_activity();
      return relative_residual(0);
    };
    if (!all_finite(direction_)) direction_.setZero();
    const Scalar cold = start_at(0);
    if (cold <= 1 || max_norm(direction_) == 0) return cold;
    const Scalar cold_error = norm(gradient_);
    const Scalar warm = start_at(1);
    return norm(gradient_) <= cold_error ? warm : start_at(0);
  }

  /// Takes one round of the method of multipliers, and returns its number of Newton steps.
  int proximal_step() {
    z_ = activity_.cwiseMax(row_lower_).cwiseMin(row_upper_);
    w_ = z_ + tau() * y_;
    dy_.setZero();
    first_u_ = u_;
    int steps = 0;
    for (;; ++steps) {
      const auto slacks = w_.cwiseMax(row_lower_).cwiseMin(row_upper_);
      gradient_ = activity_ - slacks - dy_ / sigma_;
      const Scalar length = std::hypot(norm(u_ - first_u_), norm(dy_) / std::sqrt(sigma_),
                                       norm(slacks - z_) / std::sqrt(tau()));
      const bool is_solved =
          norm(gradient_) <=
          std::max(length / std::sqrt(sigma_), rounding * norm(terms_ + slacks.cwiseAbs()));
      if ((steps > 0 && is_solved) || steps == most_newton_steps || !newton_step()) break;
    }
    for (Index i = 0; i < y_.size(); ++i) {  // a slack row's multiplier is lost in its last moves
      if (row_lower_(i) < w_(i) && w_(i) < row_upper_(i)) y_(i) = (w_(i) - z_(i)) / tau();
    }
    return steps;
  }

  bool newton_step() {
    free_.clear();
    for (Index j = 0; j < v_.size(); ++j) {
      if (is_free(j)) free_.push_back(j);
    }
    for (Index i = 0; i < w_.size(); ++i) {
      diagonal_(i) = row_lower_(i) < w_(i) && w_(i) < row_upper_(i) ? tau() : 1 / sigma_;
    }
    system_.factorise(free_, diagonal_);
    direction_ = gradient_;
    system_.solve(direction_);
    const Scalar derivative = dot(direction_, gradient_);
    if (!(derivative > 0 && std::isfinite(derivative))) return false;
    set_primal_direction(direction_);
    const Scalar length = line_search(derivative);
    v_ += length * dv_;
    w_ += (length * tau()) * direction_;
    dy_ += length * direction_;
    y_ += length * direction_;
    update_activity();
    return length > 0;
  }

  /// Finds an approximate root of the dual function's directional derivative, which is piecewise
  /// linear. Newton's method is safeguarded by geometric bisection, as the root may have any scale.
  [[nodiscard]] Scalar line_search(Scalar first_derivative) const {
    constexpr Scalar flat_enough = Scalar{1} / 4;  // as in the strong Wolfe condition
    constexpr Scalar backtracking = 8;             // divides the step until there is a lower end
    constexpr int bisection_period = 4;            // keeps Newton's method from creeping over kinks
    const Scalar least_curvature = squared_norm(direction_) / sigma_;
    Scalar low = 0, high = infinity<Scalar>, t = 1;
    for (int trial = 0; trial < most_trials; ++trial) {
      Scalar derivative = first_derivative - t * least_curvature;
      Scalar curvature = least_curvature;
      const auto include = [&](Scalar at, Scalar speed, Scalar weight, Scalar lower, Scalar upper) {
        const Scalar inside = clamped(at, lower, upper);
        const Scalar beyond = (at - inside) + t * speed;
        const Scalar moved = clamped(beyond, lower - inside, upper - inside);
        derivative -= weight * moved;
        curvature += moved == beyond ? weight * speed : 0;
      };
      for (Index j = 0; j < v_.size(); ++j) include(v_(j), dv_(j), dv_(j), lower_(j), upper_(j));
      for (Index i = 0; i < w_.size(); ++i) {
        include(w_(i), tau() * direction_(i), direction_(i), row_lower_(i), row_upper_(i));
      }
      if (std::abs(derivative) <= flat_enough * first_derivative) return t;
      (derivative > 0 ? low : high) = t;
      const Scalar next = t + derivative / curvature;
      const Scalar middle = low > 0 ? std::sqrt(low) * std::sqrt(high) : high / backtracking;
      const bool must_bisect =
          trial % bisection_period == bisection_period - 1 && !std::isinf(high);
      t = low < next && next < high && !must_bisect ? next : middle;
      if (!(low < t && t < high)) break;
    }
    return std::isfinite(high) && high - low <= rounding * high ? high : low;
  }

  LinearConstraints<Scalar> set_;
  Sparse a_;
  RowSystem<Scalar> system_;
  Vector origin_, shift_, steps_, roots_, row_scales_;
  Vector lower_, upper_, row_lower_, row_upper_, origin_terms_;
  Vector y_, dy_;           // the multipliers, and their move in this round
  Vector v_, u_, first_u_;  // the move before and after clamping, and at the round's start
  Vector w_, z_;            // the slacks before clamping, and at the round's start
  Vector activity_, terms_, gradient_, direction_, dv_, diagonal_, conflict_;
  std::vector<Index> free_;
  Scalar longest_step_ = 1;
  Scalar shift_size_ = 0;
  Scalar sigma_ = least_sigma;
  Scalar first_sigma_ = least_sigma;  // the sigma that suited the last solve
};

// Defined outside the class, so that a user of saddle::compiled need not instantiate them.

template <class Scalar>
Projector<Scalar>::Projector(LinearConstraints<Scalar> set)
    : set_(std::move(set)), a_(set_.rows), system_(a_), y_(zeros_like(set_.row_lower)) {
  free_.reserve(static_cast<std::size_t>(a_.cols()));
  row_scales_.setOnes(a_.rows());
  for (Vector* v : {&dy_, &w_, &z_, &gradient_, &direction_, &diagonal_, &conflict_}) *v = y_;
  for (Vector* v : {&dv_, &first_u_}) *v = zeros_like(set_.lower);
  aim(zeros_like(set_.lower), Vector::Ones(a_.cols()));
}

template <class Scalar>
void Projector<Scalar>::aim(const Vector& origin, const Vector& steps) {
  if (steps_.size() != steps.size() || steps_ != steps) rescale(steps);
  origin_ = origin;
  lower_ = (set_.lower - origin).cwiseQuotient(roots_);
  upper_ = (set_.upper - origin).cwiseQuotient(roots_);
  multiply(set_.rows, origin);
  const auto spare = [&](const Vector& bounds) -> Vector {
    const Vector room = bounds - activity_;
    return (room.array().abs() <= rounding * terms_.array())
        .select(0, room)
        .cwiseProduct(row_scales_);
  };
  row_lower_ = spare(set_.row_lower);
  row_upper_ = spare(set_.row_upper);
  origin_terms_ = terms_.cwiseProduct(row_scales_);
}

template <class Scalar>
bool Projector<Scalar>::solve(const Vector& shift) {
  shift_ = shift;
  Scalar residual = choose_start();
  Scalar least = infinity<Scalar>;
  sigma_ = first_sigma_;
  for (int round = 0, idle = 0; residual > 1 && idle < most_idle_rounds && sigma_ <= last_sigma;
       ++round) {
    const Scalar growth = growth_after(proximal_step());
    sigma_ = std::max(growth * sigma_, least_sigma);
    if (round == 0) first_sigma_ = std::clamp(sigma_ / hard_growth, least_sigma, largest_tau);
    residual = relative_residual(0);
    const Scalar size = max_norm(gradient_);
    const bool gains = size < least / 2;
    idle = gains ? 0 : idle + 1;
    if (gains) least = size;
    if (gains || sigma_ <= clearest_sigma) conflict_ = gradient_;
    if (!gains && relative_residual(slack_rounding) <= 1) return true;
  }
  return residual <= 1 || relative_residual(std::sqrt(epsilon<Scalar>)) <= 1;
}

template <class Scalar>
TangentSpace<Scalar> Projector<Scalar>::tangent_space() const {
  return {a_, roots_, [this](Index i) { return binds(i); }, [this](Index j) { return is_free(j); }};
}

#ifdef SADDLE_COMPILED
extern template class Projector<double>;
#endif

}  // namespace saddle::detail
