// Problems with bilinear coupling, and their solve.
#pragma once

#include <Eigen/Core>
#include <utility>

#include "saddle/core/options.hpp"
#include "saddle/core/result.hpp"
#include "saddle/linalg/entries.hpp"
#include "saddle/linalg/operator.hpp"
#include "saddle/prox/function.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/halpern/bilinear_solve.hpp"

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

template <class F, class G, class Scalar, class Vector = Eigen::VectorX<Scalar>>
Result<Vector> solve_bilinear(const Bilinear<F, G, Scalar>& problem, const Vector& x0,
                              const Vector& y0, Driver& driver) {
  require_start(problem, x0, y0);
  const Vector x = into_domain(problem.f(), x0);
  const Vector y = into_domain(problem.g(), y0);
  const auto build = [&](const Vector& from_x, const Vector& from_y) {
    const Products<Scalar> k = products_of(problem.matrix());
    return make_halpern<Scalar>(
        k, step_norm(k, driver), [&](Vector& p, Scalar step) { apply_prox(problem.f(), p, step); },
        [&](Vector& p, Scalar step) { apply_prox(problem.g(), p, step); }, from_x, from_y);
  };
  const Coupling<Scalar> coupling{problem.matrix()};
  return with_sets_recognised([&](bool recognises) {
    Flattened whole{coupling, problem.f(), problem.g(), x, y, recognises};
    return solve_coupled<Scalar>(whole, build, x, y, driver);
  });
}

}  // namespace detail

/// Restarted Halpern PDHG, with quasi-Newton steps where that is slow and one side is small.
/// `error` is what the two sides could still gain, relative to the value (docs/results.md).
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
