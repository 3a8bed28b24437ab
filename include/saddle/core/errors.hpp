// Argument checks. Each failure names the argument, what it was and what it must be.
#pragma once

#include <Eigen/Core>
#include <array>
#include <charconv>
#include <cmath>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>

namespace saddle::detail {

/// A number as a message shows it, whatever the locale.
template <class Number>
std::string to_text(Number number) {
  if constexpr (std::is_integral_v<Number>) {
    return std::to_string(number);
  } else {
    std::array<char, 32> text{};
    const auto end = std::to_chars(text.data(), text.data() + text.size(),
                                   static_cast<double>(number), std::chars_format::general, 6);
    return {text.data(), end.ptr};
  }
}

[[noreturn]] inline void reject(std::string_view name, std::string_view was,
                                std::string_view must_be) {
  std::string message{name};
  message.append(" is ").append(was).append(", but must be ").append(must_be);
  throw std::invalid_argument(message);
}

template <class Number>
void require(bool holds, std::string_view name, Number was, std::string_view must_be) {
  if (!holds) reject(name, to_text(was), must_be);
}

template <class Number>
void require_positive(std::string_view name, Number number) {
  require(number > 0 && std::isfinite(number), name, number, "positive and finite");
}

template <class Number>
void require_non_negative(std::string_view name, Number number) {
  require(number >= 0 && std::isfinite(number), name, number, "finite and at least 0");
}

[[noreturn]] inline void reject_size(std::string_view name, Eigen::Index size,
                                     Eigen::Index expected, std::string_view reason) {
  reject("the size of " + std::string{name}, to_text(size),
         to_text(expected) + " to match " + std::string{reason});
}

/// `reason` says where the expected size comes from, as in "the rows of A".
inline void require_size(std::string_view name, Eigen::Index size, Eigen::Index expected,
                         std::string_view reason) {
  if (size != expected) [[unlikely]]
    reject_size(name, size, expected, reason);
}

inline std::string entry_name(std::string_view name, Eigen::Index i) {
  return std::string{name} + "(" + to_text(i) + ")";
}

inline std::string entry_name(std::string_view name, Eigen::Index i, Eigen::Index j) {
  return std::string{name} + "(" + to_text(i) + ", " + to_text(j) + ")";
}

template <class Dense>
void require_finite(std::string_view name, const Dense& values) {
  for (Eigen::Index j = 0; j < values.cols(); ++j) {
    for (Eigen::Index i = 0; i < values.rows(); ++i) {
      if (std::isfinite(values(i, j))) continue;
      reject(values.cols() == 1 ? entry_name(name, i) : entry_name(name, i, j),
             to_text(values(i, j)), "finite");
    }
  }
}

}  // namespace saddle::detail
