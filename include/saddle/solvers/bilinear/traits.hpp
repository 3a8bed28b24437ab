// What the type of a term tells about the methods that can reach it.
#pragma once

#include <Eigen/Core>

#include "saddle/prox/function.hpp"
#include "saddle/sets/conic/term.hpp"

namespace saddle::detail {

/// Whether `Test` holds of a type, or of any that it is built from.
template <template <class> class Test, class T>
inline constexpr bool holds_of_a_part = Test<T>::value;
template <template <class> class Test, template <class...> class Whole, class... Parts>
inline constexpr bool holds_of_a_part<Test, Whole<Parts...>> =
    Test<Whole<Parts...>>::value || (holds_of_a_part<Test, Parts> || ...);

template <class Scalar>
struct TermsIn {
  template <class T>
  struct IsUndescribed {
    using Term = ConicTerm<AtLeastDouble<Scalar>>;
    static constexpr bool value =
        ProximalFunction<T, Eigen::VectorX<Scalar>> && !requires(const T& h, const Term& term) {
          h.describe(term);
        } && !requires(const T& h, const Term& term) { h.describe_conjugate(term); };
  };
};

template <class T>
struct IsIterative {
  static constexpr bool value = requires { requires T::has_iterative_step; };
};

/// False for anything built from a user's own term, so that its solve compiles no cone.
template <class Function, class Scalar>
inline constexpr bool has_conic_form =
    !holds_of_a_part<TermsIn<Scalar>::template IsUndescribed, Function>;

/// Whether a proximal step is a solve of its own, as a projection onto a polyhedron is.
template <class Function>
inline constexpr bool has_iterative_step = holds_of_a_part<IsIterative, Function>;

}  // namespace saddle::detail
