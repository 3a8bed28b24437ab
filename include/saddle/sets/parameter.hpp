// Set parameters that are either one number for every entry or an Eigen object.
#pragma once

#include <Eigen/Core>
#include <concepts>
#include <string>
#include <string_view>
#include <type_traits>

#include "saddle/core/errors.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/sets/size_hint.hpp"

namespace saddle::detail {

template <class T>
struct StoredType {
  using type = std::common_type_t<T, double>;
};

template <class T>
  requires requires { typename T::PlainObject; }
struct StoredType<T> {
  using type = std::remove_cvref_t<decltype(std::declval<const T&>().matrix().eval())>;
};

/// The owning type for a parameter given as a number or as any Eigen expression.
template <class T>
using Stored = typename StoredType<T>::type;

template <class Parameter>
Index entry_count(const Parameter& parameter) {
  if constexpr (std::is_arithmetic_v<Parameter>) {
    return 1;
  } else {
    return parameter.size();
  }
}

/// The relative rounding error in each entry of a parameter.
template <class Parameter>
constexpr double precision_of() {
  if constexpr (std::is_arithmetic_v<Parameter>) {
    return static_cast<double>(epsilon<Parameter>);
  } else {
    return static_cast<double>(epsilon<typename Parameter::Scalar>);
  }
}

template <class Scalar, class Parameter>
Scalar entry_of(const Parameter& parameter, [[maybe_unused]] Index i) {
  if constexpr (std::is_arithmetic_v<Parameter>) {
    return static_cast<Scalar>(parameter);
  } else {
    return static_cast<Scalar>(entry_at(parameter, i));
  }
}

/// The parameter as an expression with the shape and scalar type of `x`.
template <class Parameter, class X>
decltype(auto) shaped_like(const Parameter& parameter, const X& x, std::string_view name) {
  using Scalar = typename X::Scalar;
  if constexpr (std::is_arithmetic_v<Parameter>) {
    return X::Constant(x.rows(), x.cols(), static_cast<Scalar>(parameter));
  } else {
    require_size("the point", x.size(), parameter.size(), name);
    require_size("the point's columns", x.rows(), parameter.rows(), name);
    return parameter.template cast<Scalar>();
  }
}

template <class Parameter>
void require_parameter_fits([[maybe_unused]] const Parameter& parameter,
                            [[maybe_unused]] Index size, [[maybe_unused]] std::string_view name) {
  if constexpr (!std::is_arithmetic_v<Parameter>) {
    require_size("the point", size, parameter.size(), name);
  }
}

template <class Parameter>
bool same_parameter(const Parameter& a, const Parameter& b) {
  return entry_count(a) == entry_count(b) && a == b;
}

template <class Parameter>
void require_finite_parameter(std::string_view name, const Parameter& parameter) {
  if constexpr (std::is_arithmetic_v<Parameter>) {
    require(std::isfinite(parameter), name, parameter, "finite");
  } else {
    require_finite(name, parameter);
  }
}

template <class Parameter>
void require_non_negative_parameter(std::string_view name, const Parameter& parameter) {
  for (Index i = 0; i < entry_count(parameter); ++i) {
    const auto entry = entry_of<double>(parameter, i);
    if (!(entry >= 0 && std::isfinite(entry))) require_non_negative(entry_name(name, i), entry);
  }
}

/// Refuses NaN, crossed bounds, and bounds that leave no finite point.
template <class Lower, class Upper>
void require_ordered(const Lower& lower, const Upper& upper, std::string_view lower_name,
                     std::string_view upper_name) {
  constexpr bool one_lower = std::is_arithmetic_v<Lower>;
  constexpr bool one_upper = std::is_arithmetic_v<Upper>;
  if constexpr (!one_lower && !one_upper) {
    require_size(upper_name, upper.size(), lower.size(), lower_name);
  }
  for (Index i = 0; i < (one_lower ? entry_count(upper) : entry_count(lower)); ++i) {
    const auto low = entry_of<long double>(lower, i);
    const auto high = entry_of<long double>(upper, i);
    if (low <= high && low < infinity<long double> && high > -infinity<long double>) continue;
    const std::string low_name = one_lower ? std::string{lower_name} : entry_name(lower_name, i);
    const std::string high_name = one_upper ? std::string{upper_name} : entry_name(upper_name, i);
    require(high > -infinity<long double>, high_name, high, "a number above -inf");
    require(low < infinity<long double>, low_name, low, "a number below inf");
    reject(low_name, to_text(low), "at most " + high_name + ", " + to_text(high));
  }
}

/// True only if the two sets are known to be the same.
template <class A, class B>
bool same_set(const A& a, const B& b) {
  if constexpr (!std::same_as<A, B>) {
    return false;
  } else if constexpr (std::equality_comparable<A>) {
    return a == b;
  } else {
    return std::is_empty_v<A>;
  }
}

}  // namespace saddle::detail
