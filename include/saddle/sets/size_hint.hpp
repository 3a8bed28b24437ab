// What the parameters of a set or a function tell about its points.
#pragma once

#include <type_traits>

#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

/// `Number` is void if no parameter tells the scalar type.
template <class Number = void>
struct SizeHint {
  using Scalar = std::conditional_t<std::is_floating_point_v<Number>, Number, double>;

  /// Negative if no parameter tells it.
  Index size = -1;

  /// The first that tells, for the size and for the scalar type.
  template <class Other>
  auto operator|(SizeHint<Other> other) const {
    using Known = std::conditional_t<std::is_void_v<Number>, Other, Number>;
    return SizeHint<Known>{size >= 0 ? size : other.size};
  }
};

template <class Parameter>
auto size_hint_of_parameter([[maybe_unused]] const Parameter& parameter) {
  if constexpr (std::is_arithmetic_v<Parameter>) {
    return SizeHint<>{};
  } else {
    return SizeHint<typename Parameter::Scalar>{parameter.size()};
  }
}

template <class Function>
auto size_hint_of([[maybe_unused]] const Function& h) {
  if constexpr (requires { h.size_hint() | SizeHint<>{}; }) {
    return h.size_hint();
  } else {
    return SizeHint<>{};
  }
}

}  // namespace saddle::detail
