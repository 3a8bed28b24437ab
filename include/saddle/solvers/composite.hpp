// Sums of terms, f(x) + h1(K1 x) + h2(K2 x) + ..., and their solve.
#pragma once

#include <Eigen/Core>
#include <concepts>
#include <tuple>
#include <type_traits>
#include <utility>

#include "saddle/linalg/stack.hpp"
#include "saddle/prox/conjugate.hpp"
#include "saddle/prox/linear.hpp"
#include "saddle/sets/box.hpp"
#include "saddle/sets/product.hpp"
#include "saddle/sets/shifted.hpp"
#include "saddle/solvers/bilinear.hpp"

namespace saddle {
namespace detail {

/// The conjugate of a function, in the form that the methods know most about.
template <class Function>
auto dual_of(const Function& h) {
  return Conjugate<Function>{h};
}
inline Box<> dual_of(const NonNegative& /*set*/) { return {-infinity<double>, 0.0}; }
template <class Function>
Function dual_of(const Conjugate<Function>& h) {
  return h.function();
}
template <class Base, class Offset>
auto dual_of(const Shifted<Base, Offset>& h) {
  return Linear{h.offset(), dual_of(h.base())};
}

template <class Function, class X>
concept has_dual =
    is_set<Function, X> || (has_value_and_prox<Function, X> && has_conjugate<Function, X>);

}  // namespace detail

/// h(Kx), as a term of a sum. A set as h is the constraint that Kx lies in it.
template <class Function, std::floating_point Scalar = double>
class Composed {
  static_assert(detail::has_dual<Function, Eigen::VectorX<Scalar>>,
                "Composed{h, K} needs an h with value, prox and conjugate, or a set");

 public:
  Composed(Function h, Operator<Scalar> k) : h_(std::move(h)), k_(std::move(k)) {}

  [[nodiscard]] const Function& function() const { return h_; }
  [[nodiscard]] const Operator<Scalar>& matrix() const { return k_; }

 private:
  Function h_;
  Operator<Scalar> k_;
};

/// @cond INTERNAL
template <class Function, class Matrix>
Composed(Function, Matrix&&) -> Composed<Function, detail::MatrixScalarOf<Matrix>>;
/// @endcond

/// What `f + Composed{h1, K1} + Composed{h2, K2} + ...` makes. f is a proximal function or a set,
/// and may be left out.
template <class F, class Scalar, class... Functions>
struct Sum {
  static_assert(ProximalFunction<F, Eigen::VectorX<Scalar>>,
                "a sum begins with a proximal function, a set or Composed{h, K}");

  F f;
  std::tuple<Composed<Functions, Scalar>...> terms;

  /// The same problem with the operators stacked. Its y holds a subgradient of each h in turn.
  [[nodiscard]] auto as_bilinear() const {
    const auto build = [&](const auto&... term) {
      if constexpr (sizeof...(term) == 1) {
        return Bilinear{f, term.matrix()..., detail::dual_of(term.function())...};
      } else {
        return Bilinear{f, stack(term.matrix()...),
                        Product{Block{term.matrix().rows(), detail::dual_of(term.function())}...}};
      }
    };
    return std::apply(build, terms);
  }
};

template <class F, class Function, class Scalar>
Sum<F, Scalar, Function> operator+(F f, Composed<Function, Scalar> term) {
  return {std::move(f), {std::move(term)}};
}

template <class First, class Function, class Scalar>
Sum<Reals, Scalar, First, Function> operator+(Composed<First, Scalar> first,
                                              Composed<Function, Scalar> term) {
  return {{}, {std::move(first), std::move(term)}};
}

template <class F, class Function, class Scalar, class... Functions>
Sum<F, Scalar, Functions..., Function> operator+(Sum<F, Scalar, Functions...> sum,
                                                 Composed<Function, Scalar> term) {
  return {std::move(sum.f), std::tuple_cat(std::move(sum.terms), std::make_tuple(std::move(term)))};
}

/// Minimises the sum. For a warm start, solve its `as_bilinear()`.
template <class F, class Scalar, class... Functions>
Result<Eigen::VectorX<Scalar>> solve(const Sum<F, Scalar, Functions...>& sum,
                                     const Options& options = {}) {
  return solve(sum.as_bilinear(), options);
}

/// Minimises the one term.
template <class Function, class Scalar>
Result<Eigen::VectorX<Scalar>> solve(const Composed<Function, Scalar>& term,
                                     const Options& options = {}) {
  return solve(Reals{} + term, options);
}

}  // namespace saddle
