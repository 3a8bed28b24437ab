// What every solve accepts.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <tuple>
#include <type_traits>
#include <utility>

#include "saddle/core/errors.hpp"
#include "saddle/core/method.hpp"

namespace saddle {
namespace detail {

template <class Self, class Plain>
concept Like = std::same_as<std::remove_cvref_t<Self>, Plain>;

/// One of these members of a `Self`, to be moved from if that is a temporary.
template <std::size_t place, class Self, class... Members>
auto&& member_at(Members&... members) {
  auto& member = std::get<place>(std::tie(members...));
  if constexpr (std::is_lvalue_reference_v<Self>) {
    return member;
  } else {
    return std::move(member);
  }
}

}  // namespace detail

/// A number that, unless set, suits the scalar type: 1e-6, or 1e-4 for float.
class Tolerance {
 public:
  constexpr Tolerance() = default;
  constexpr Tolerance(double value) : value_(value), is_set_(true) {}
  constexpr operator double() const { return value_; }

  /// The tolerance that a solve in `Scalar` uses.
  template <class Scalar>
  [[nodiscard]] constexpr double for_scalar() const {
    return std::is_same_v<Scalar, float> && !is_set_ ? 1e-4 : value_;
  }

 private:
  double value_ = 1e-6;
  bool is_set_ = false;
};

/// The point that a solve has just checked.
struct Progress {
  std::int64_t iterations = 0;
  double seconds = 0;
  double value = 0;
  double lower_bound = 0;
  double upper_bound = 0;
  double error = 0;
  /// The method that found the point; `automatic` for the start.
  Method method = Method::automatic;

  template <std::size_t place, detail::Like<Progress> Self>
  friend auto&& get(Self&& at) {
    return detail::member_at<place, Self>(at.iterations, at.seconds, at.value, at.lower_bound,
                                          at.upper_bound, at.error);
  }
};

/// A function of the Progress that returns nothing, or false to stop the run.
class Callback : public std::function<bool(const Progress&)> {
 public:
  Callback() = default;
  Callback(std::nullptr_t /*none*/) {}

  template <class Function>
    requires(!std::is_same_v<Function, Callback> && std::is_invocable_v<Function&, const Progress&>)
  Callback(Function watch) : std::function<bool(const Progress&)>(with_verdict(std::move(watch))) {}

 private:
  template <class Function>
  static auto with_verdict(Function watch) {
    if constexpr (std::is_void_v<std::invoke_result_t<Function&, const Progress&>>) {
      return [watch = std::move(watch)](const Progress& now) mutable { return watch(now), true; };
    } else {
      return watch;
    }
  }
};

/// When a solve stops, and what it may use.
struct Options {
  /// The largest `error` that counts as optimal.
  Tolerance tolerance{};
  std::int64_t max_iterations = 10'000'000;
  /// Seconds of wall-clock time.
  double time_limit = std::numeric_limits<double>::infinity();
  /// OpenMP threads; 0 keeps the caller's setting. Ignored without OpenMP.
  int threads = 0;
  /// Called at every check, on the calling thread. Returning false ends the run as `stopped`.
  Callback callback{};
  /// Restricts the solve to one method. It throws if the problem does not have that one.
  Method method = Method::automatic;

  template <std::size_t place, detail::Like<Options> Self>
  friend auto&& get(Self&& options) {
    return detail::member_at<place, Self>(options.tolerance, options.max_iterations,
                                          options.time_limit, options.threads, options.callback);
  }
};

namespace detail {

inline void require_valid(const Options& options) {
  require_non_negative("tolerance", static_cast<double>(options.tolerance));
  require(options.max_iterations >= 0, "max_iterations", options.max_iterations, "at least 0");
  require(options.time_limit >= 0, "time_limit", options.time_limit, "at least 0");
  require(options.threads >= 0 && options.threads <= 1024, "threads", options.threads,
          "between 0 (the default number) and 1024");
}

}  // namespace detail
}  // namespace saddle

/// @cond
// A structured binding names the members before `method`, so that one written for 1.0.0 compiles.
template <>
struct std::tuple_size<saddle::Progress> : std::integral_constant<std::size_t, 6> {};
template <>
struct std::tuple_size<saddle::Options> : std::integral_constant<std::size_t, 5> {};
template <std::size_t place>
struct std::tuple_element<place, saddle::Progress>
    : std::remove_reference<decltype(get<place>(saddle::Progress{}))> {};
template <std::size_t place>
struct std::tuple_element<place, saddle::Options>
    : std::remove_reference<decltype(get<place>(saddle::Options{}))> {};
/// @endcond
