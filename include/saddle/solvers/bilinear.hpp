// Problems with bilinear coupling, and their solve.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>

#include "saddle/core/options.hpp"
#include "saddle/core/result.hpp"
#include "saddle/linalg/entries.hpp"
#include "saddle/linalg/operator.hpp"
#include "saddle/prox/function.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/halpern/run.hpp"

namespace saddle {

/// min over x, max over y of f(x) + <Kx, y> - g(y), as in `Bilinear{f, K, g}`.
template <class F, class G, std::floating_point Scalar = double>
  requires ProximalFunction<F, Eigen::VectorX<Scalar>> &&
           ProximalFunction<G, Eigen::VectorX<Scalar>>
class Bilinear {
 public:
  using X = Eigen::VectorX<Scalar>;
  using Y = X;

  Bilinear(F f, Operator<Scalar> k, G g) : f_(std::move(f)), k_(std::move(k)), g_(std::move(g)) {
    detail::require_finite_entries("K", k_);
  }

  [[nodiscard]] const F& f() const { return f_; }
  [[nodiscard]] const Operator<Scalar>& matrix() const { return k_; }
  [[nodiscard]] const G& g() const { return g_; }
  [[nodiscard]] Eigen::Index x_size() const { return k_.cols(); }
  [[nodiscard]] Eigen::Index y_size() const { return k_.rows(); }

 private:
  F f_;
  Operator<Scalar> k_;
  G g_;
};

/// @cond INTERNAL
template <class F, class Matrix, class G>
Bilinear(F, Matrix&&, G) -> Bilinear<F, G, detail::MatrixScalarOf<Matrix>>;
/// @endcond

namespace detail {

/// The relative gap where both bounds are finite, else the relative residual of a proximal step.
/// Scales come from the step at the origin, so a point that runs away does not look any better.
template <class F, class G, class Scalar>
class BilinearGauge {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  BilinearGauge(const Bilinear<F, G, Scalar>& problem, Scalar norm_of_k)
      : problem_(problem), step_(1 / norm_of_k) {
    const Vector x = Vector::Zero(problem.x_size());
    const Vector y = Vector::Zero(problem.y_size());
    slope_x_ = residual(problem.f(), x, x);
    slope_y_ = residual(problem.g(), y, y);
    slope_ = std::hypot(slope_x_, slope_y_);
    const Scalar borrowed =
        std::sqrt(std::sqrt(epsilon<Scalar>)) * std::min(norm_of_k, Scalar{1}) * slope_;
    if (slope_x_ == 0) slope_x_ = borrowed;
    if (slope_y_ == 0) slope_y_ = borrowed;
  }

  [[nodiscard]] bool origin_solves() const { return slope_ == 0; }

  Certificate<Scalar> operator()(const Vector& x, const Vector& y) const {
    Vector kx(y.size());
    Vector downhill(x.size());
    problem_.matrix().apply_both(x, y, kx, downhill);
    downhill = -downhill;
    const Scalar f = value_of(problem_.f(), x);
    const Scalar g = value_of(problem_.g(), y);
    const Scalar coupling = dot(kx, y);
    Certificate<Scalar> result{.value = f + coupling - g,
                               .lower_bound = -g - conjugate_of(problem_.f(), downhill),
                               .upper_bound = f + conjugate_of(problem_.g(), kx)};
    if (!std::isfinite(result.value)) return {};
    if (const Scalar gap = result.upper_bound - result.lower_bound; std::isfinite(gap)) {
      const Scalar terms =
          std::abs(f) + std::abs(g) + std::min(norm(kx) * norm(y), norm(downhill) * norm(x));
      const Scalar ulps = 16 * epsilon<Scalar>;
      const Scalar rounding =
          ulps * (norm(x) * norm(y) / step_ + ulps * slope_ * std::hypot(norm(x), norm(y)));
      const Scalar unit = std::max(std::abs(result.value), terms / 100);
      result.error = unit <= 1000 * rounding && gap <= rounding ? 0 : relative(gap, unit);
      return result;
    }
    const auto scale = [&](Scalar slope, const Vector& point) {
      return std::max(slope, relative(std::abs(coupling), norm(point)));
    };
    result.error = std::max(relative(residual(problem_.f(), x, downhill), scale(slope_x_, x)),
                            relative(residual(problem_.g(), y, kx), scale(slope_y_, y)));
    return result;
  }

 private:
  template <class Function>
  [[nodiscard]] Scalar residual(const Function& h, const Vector& point, const Vector& push) const {
    const Vector target = point + step_ * push;
    Vector stepped = target;
    apply_prox(h, stepped, step_);
    const Scalar unseen = epsilon<Scalar> * norm(point) / step_;  // lost beside a huge point
    return norm(push + (stepped - target) / step_) + unseen;
  }

  const Bilinear<F, G, Scalar>& problem_;
  Scalar step_;
  Scalar slope_x_, slope_y_, slope_;
};

template <class F, class G, class Scalar, class Vector = Eigen::VectorX<Scalar>>
Result<Vector> solve_bilinear(const Bilinear<F, G, Scalar>& problem, const Vector& x0,
                              const Vector& y0, Driver& driver) {
  require_start(problem, x0, y0);
  const Products<Scalar> k = products_of(problem.matrix());
  const Scalar norm_of_k = step_norm(k, driver);
  const BilinearGauge gauge{problem, norm_of_k};
  const auto build = [&](const Vector& x, const Vector& y) {
    return make_halpern<Scalar>(
        k, norm_of_k, [&](Vector& p, Scalar step) { apply_prox(problem.f(), p, step); },
        [&](Vector& p, Scalar step) { apply_prox(problem.g(), p, step); }, x, y);
  };
  const bool at_origin = gauge.origin_solves();
  HalpernRun<Scalar> method{at_origin ? zeros_like(x0) : into_domain(problem.f(), x0),
                            at_origin ? zeros_like(y0) : into_domain(problem.g(), y0), gauge, build,
                            driver};
  return driver.run(method);
}

}  // namespace detail

/// Restarted Halpern PDHG. `error` is a relative gap where both bounds are finite, else a relative
/// stationarity residual (docs/results.md).
template <class F, class G, class Scalar>
Result<Eigen::VectorX<Scalar>> solve(const Bilinear<F, G, Scalar>& problem,
                                     const typename Bilinear<F, G, Scalar>::X& x0,
                                     const typename Bilinear<F, G, Scalar>::Y& y0,
                                     const Options& options = {}) {
  detail::Driver driver{options};
  return detail::solve_bilinear(problem, x0, y0, driver);
}

/// Starts at the origin.
template <class F, class G, class Scalar>
Result<Eigen::VectorX<Scalar>> solve(const Bilinear<F, G, Scalar>& problem,
                                     const Options& options = {}) {
  using Vector = Eigen::VectorX<Scalar>;
  return solve(problem, Vector::Zero(problem.x_size()), Vector::Zero(problem.y_size()), options);
}

}  // namespace saddle
