// A convex quadratic, alone or added to another function.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <memory>
#include <utility>

#include "saddle/core/flat.hpp"
#include "saddle/core/rounding.hpp"
#include "saddle/linalg/factors/semidefinite_check.hpp"
#include "saddle/linalg/storage/entries.hpp"
#include "saddle/prox/function.hpp"
#include "saddle/sets/box.hpp"
#include "saddle/sets/conic/by_entries.hpp"
#include "saddle/sets/dual.hpp"
#include "saddle/sets/entrywise.hpp"
#include "saddle/sets/size_hint.hpp"

namespace saddle {

/// x'Px / 2 + c'x + base(x). P is dense or sparse, with both of its triangles. It must be symmetric
/// and positive semidefinite, as far as entries of six digits can tell.
template <std::floating_point Scalar = double, class Base = Reals>
class Quadratic {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  Quadratic(Operator<Scalar> p, Vector c, Base base = {})
      : p_(std::make_shared<const Matrix>("Quadratic: P", std::move(p))),
        c_(std::move(c)),
        base_(std::move(base)) {
    static_assert(ProximalFunction<Base, Vector>,
                  "the base of a Quadratic must be a set or a proximal function");
    detail::require_size("Quadratic: c", c_.size(), matrix().rows(), "the rows of P");
    detail::require_finite("Quadratic: c", c_);
  }

  /// With c = 0.
  explicit Quadratic(const Operator<Scalar>& p) : Quadratic(p, Vector::Zero(p.rows())) {}

  /// P, made exactly symmetric.
  [[nodiscard]] const Operator<Scalar>& matrix() const { return p_->matrix(); }
  /// c
  [[nodiscard]] const Vector& cost() const { return c_; }
  [[nodiscard]] const Base& base() const { return base_; }

  [[nodiscard]] Scalar value(const Vector& x) const {
    return smooth_value(x) + detail::value_of(base_, x);
  }

  /// It iterates to rounding, with a product for each iteration, and allocates.
  void prox(Vector& x, Scalar step) const;

  /// @cond INTERNAL

  [[nodiscard]] Scalar extended_value(const Vector& x) const {
    return smooth_value(x) + detail::extended_value(base_, x);
  }

  template <class Term>
  void describe(const Term& term) const {
    require_fits(term.size());
    detail::add_inner_product(term, c_, "c");
    detail::for_each_entry(matrix(), [&](Eigen::Index i, Eigen::Index j, Scalar value) {
      if (i == j) term.add_square(term[i], value);
      if (i > j) term.add_product(term[i], term[j], value);
    });
    term.add(base_);
  }

  static constexpr bool has_iterative_step = true;
  friend void forget_projections(const Quadratic& h) { detail::begin_run(h.base_); }

  [[nodiscard]] auto size_hint() const { return detail::size_hint_of_parameter(c_); }
  /// @endcond

 private:
  using Matrix = detail::SemidefiniteMatrix<Scalar>;
  using Flat = detail::Flat<Scalar>;

  void require_fits(Eigen::Index size) const {
    detail::require_size("the point", size, c_.size(), "the quadratic's P");
  }

  [[nodiscard]] Scalar smooth_value(const Vector& x) const {
    require_fits(x.size());
    return detail::dot(x, detail::times(matrix(), x)) / 2 + detail::dot(x, c_);
  }

  /// A diagonal matrix that is at least I + step P, and in which the base can take a step.
  [[nodiscard]] Flat metric(Scalar step) const {
    Flat diagonal(c_.size(), 1);
    for (Eigen::Index i = 0; i < c_.size(); ++i) {
      diagonal(i) += step * static_cast<Scalar>(p_->diagonal_bound(i));
    }
    return detail::is_entrywise<Base> ? diagonal : Flat(c_.size(), diagonal.largest());
  }

  std::shared_ptr<const Matrix> p_;
  Vector c_;
  Base base_;
};

/// The accelerated proximal gradient method in a diagonal metric, with the gradient restarts of
/// O'Donoghue and Candes (2015).
template <std::floating_point Scalar, class Base>
void Quadratic<Scalar, Base>::prox(Vector& x, Scalar step) const {
  // Each sqrt(condition) iterations gain a constant factor, and these many such gains reach
  // rounding.
  constexpr Scalar most_gains = 100;
  constexpr Scalar most_iterations = 20'000;  // so that a nearly infinite step ends
  require_fits(x.size());
  const Eigen::Index n = x.size();
  const Flat weights = metric(step), roots = weights.sqrt(), steps = step / weights;
  const Flat target = detail::flattened(x) - step * detail::flattened(c_);
  const Scalar target_size = max_norm(target / roots);
  const Scalar limit = std::min(most_gains * max_norm(roots), most_iterations);
  Flat point = detail::flattened(x), ahead = point, product(n, 0);
  Scalar since_restart = 0;
  for (int count = 0; static_cast<Scalar>(count) < limit; ++count) {
    matrix().apply(Vector::Map(ahead.data(), n), Vector::Map(product.data(), n));
    detail::unflatten(ahead - (ahead - target + step * product) / weights, x);
    detail::apply_prox_with_steps(base_, x, steps.data());
    Flat next = detail::flattened(x);
    const Flat move = next - ahead, progress = next - point;
    const Scalar rounding =
        detail::operation_rounding<Scalar> * (target_size + max_norm(roots * next));
    if (!(max_norm(roots * move) > rounding)) return;
    since_restart = dot(weights, move, progress) < 0 ? 0 : since_restart + 1;
    ahead = next + (since_restart / (since_restart + 3)) * progress;
    point = std::move(next);
  }
}

/// @cond INTERNAL
template <class Matrix>
  requires std::constructible_from<Operator<detail::MatrixScalarOf<Matrix>>, Matrix>
Quadratic(Matrix&&) -> Quadratic<detail::MatrixScalarOf<Matrix>>;
template <class Matrix, class Cost>
Quadratic(Matrix&&, Cost) -> Quadratic<detail::MatrixScalarOf<Matrix>>;
template <class Matrix, class Cost, class Base>
Quadratic(Matrix&&, Cost, Base) -> Quadratic<detail::MatrixScalarOf<Matrix>, Base>;
/// @endcond

}  // namespace saddle
