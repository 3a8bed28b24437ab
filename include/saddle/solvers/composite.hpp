// Sums of terms, f(x) + h1(K1 x) + h2(K2 x) + ..., and their solve.
#pragma once

#include <Eigen/Core>
#include <concepts>
#include <tuple>
#include <type_traits>
#include <utility>

#include "saddle/linalg/stack.hpp"
#include "saddle/linalg/storage/sparse_builder.hpp"
#include "saddle/prox/conjugate.hpp"
#include "saddle/prox/linear.hpp"
#include "saddle/sets/box.hpp"
#include "saddle/sets/product.hpp"
#include "saddle/sets/shifted.hpp"
#include "saddle/sets/size_hint.hpp"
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

/// A set or a proximal function, of points of some scalar type.
template <class T>
concept is_term = ProximalFunction<T, Eigen::VectorXd> || ProximalFunction<T, Eigen::VectorXf> ||
                  ProximalFunction<T, Eigen::VectorX<long double>>;

}  // namespace detail

/// h(Kx), as a term of a sum. A set as h is the constraint that Kx lies in it.
template <class Function, std::floating_point Scalar = double>
class Composed {
  static_assert(ProximalFunction<Function, Eigen::VectorX<Scalar>> &&
                    detail::has_dual<Function, Eigen::VectorX<Scalar>>,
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

namespace detail {

template <class Scalar>
Operator<Scalar> identity_operator(Index size) {
  SparseBuilder<Scalar> identity;
  for (Index i = 0; i < size; ++i) identity.add(i, i, 1);
  return identity.matrix(size, size);
}

/// Adds terms of x itself, which has this size. Each is composed with the identity. But one that
/// has no conjugate, as a Quadratic has not, changes places with f.
template <class F, class Scalar, class... Functions, class G, class... Rest>
auto with_terms_of_x(Sum<F, Scalar, Functions...> sum, Index size, G g, Rest... rest) {
  if constexpr (sizeof...(Rest) > 0) {
    return with_terms_of_x(with_terms_of_x(std::move(sum), size, std::move(g)), size,
                           std::move(rest)...);
  } else if constexpr (has_dual<G, Eigen::VectorX<Scalar>>) {
    return std::move(sum) + Composed<G, Scalar>{std::move(g), identity_operator<Scalar>(size)};
  } else {
    static_assert(
        has_dual<F, Eigen::VectorX<Scalar>>,
        "only one term of a sum may be a function without conjugate(d), such as Quadratic");
    return Sum<G, Scalar, Functions...>{std::move(g), std::move(sum.terms)} +
           Composed<F, Scalar>{std::move(sum.f), identity_operator<Scalar>(size)};
  }
}

template <class Number>
Index required_size(SizeHint<Number> hint) {
  if (hint.size >= 0) return hint.size;
  reject("the size of x", "unknown",
         "given by a matrix or a vector in some term; write one term g as "
         "Composed{g, Diagonal{Eigen::VectorXd::Ones(n)}}, or as Shifted{g, "
         "Eigen::VectorXd::Zero(n)}");
}

}  // namespace detail

/// What `f + g + ...` makes of sets and functions, until a Composed term tells the size of x.
template <class F, class... Functions>
struct SumOfTermsOfX {
  F f;
  std::tuple<Functions...> terms;

  /// As for Sum. Some term must have a vector or a matrix as a parameter.
  [[nodiscard]] auto as_bilinear() const {
    const auto hint = std::apply(
        [&](const auto&... g) { return (detail::size_hint_of(f) | ... | detail::size_hint_of(g)); },
        terms);
    return sized<typename decltype(hint)::Scalar>(detail::required_size(hint)).as_bilinear();
  }

  /// @cond INTERNAL
  template <class Scalar>
  [[nodiscard]] auto sized(Eigen::Index size) const {
    return std::apply(
        [&](const auto&... g) {
          return detail::with_terms_of_x(Sum<F, Scalar>{f, {}}, size, g...);
        },
        terms);
  }
  /// @endcond
};

template <detail::is_term F, detail::is_term G>
SumOfTermsOfX<F, G> operator+(F f, G g) {
  return {std::move(f), {std::move(g)}};
}

template <class F, class... Functions, detail::is_term G>
SumOfTermsOfX<F, Functions..., G> operator+(SumOfTermsOfX<F, Functions...> sum, G g) {
  return {std::move(sum.f), std::tuple_cat(std::move(sum.terms), std::make_tuple(std::move(g)))};
}

template <class F, class... Functions, class Function, class Scalar>
auto operator+(const SumOfTermsOfX<F, Functions...>& sum, Composed<Function, Scalar> term) {
  const Eigen::Index size = term.matrix().cols();
  return sum.template sized<Scalar>(size) + std::move(term);
}

/// If the sum has no f yet, g becomes its f.
template <class F, class Scalar, class... Functions, detail::is_term G>
auto operator+(Sum<F, Scalar, Functions...> sum, G g) {
  if constexpr (std::same_as<F, Reals>) {
    return Sum<G, Scalar, Functions...>{std::move(g), std::move(sum.terms)};
  } else {
    const Eigen::Index size = std::get<0>(sum.terms).matrix().cols();
    return detail::with_terms_of_x(std::move(sum), size, std::move(g));
  }
}

template <class Function, class Scalar, detail::is_term G>
Sum<G, Scalar, Function> operator+(Composed<Function, Scalar> term, G g) {
  return std::move(g) + std::move(term);
}

/// Minimises the sum. For a warm start, solve its `as_bilinear()`.
template <class F, class Scalar, class... Functions>
Result<Eigen::VectorX<Scalar>> solve(const Sum<F, Scalar, Functions...>& sum,
                                     const Options& options = {}) {
  return solve(sum.as_bilinear(), options);
}

/// Minimises the sum.
template <class F, class... Functions>
auto solve(const SumOfTermsOfX<F, Functions...>& sum, const Options& options = {}) {
  return solve(sum.as_bilinear(), options);
}

/// Minimises one function whose parameters tell the size of x, such as a Quadratic. y is empty.
template <detail::is_term F>
auto solve(const F& f, const Options& options = {}) {
  const auto hint = detail::size_hint_of(f);
  using Scalar = typename decltype(hint)::Scalar;
  return solve(Bilinear{f, Eigen::MatrixX<Scalar>(0, detail::required_size(hint)), Reals{}},
               options);
}

/// Minimises the one term.
template <class Function, class Scalar>
Result<Eigen::VectorX<Scalar>> solve(const Composed<Function, Scalar>& term,
                                     const Options& options = {}) {
  return solve(Reals{} + term, options);
}

}  // namespace saddle
