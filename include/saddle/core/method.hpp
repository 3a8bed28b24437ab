// The methods that a solve can run, and its record of them.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <ostream>

namespace saddle {

/// docs/methods.md says which problems have which.
enum class Method : std::uint8_t {
  automatic,           ///< As an option, it leaves the choice to the library.
  pdhg,                ///< The primal-dual hybrid gradient method, with Halpern's averaging.
  interior_point,      ///< The primal-dual interior-point method.
  quasi_newton,        ///< BFGS, inside a proximal-point method.
  subgradient,         ///< Projected subgradient steps.
  coordinate_descent,  ///< Steps in one coefficient of a lasso, or in two weights of a portfolio.
};

/// The enumerator's own spelling.
constexpr const char* to_string(Method method) {
  constexpr std::array names{"automatic",    "pdhg",        "interior_point",
                             "quasi_newton", "subgradient", "coordinate_descent"};
  return names[static_cast<std::size_t>(method)];
}

inline std::ostream& operator<<(std::ostream& out, Method method) {
  return out << to_string(method);
}

/// One method's turn in a solve. Its seconds include its set-up and the checks of its points.
struct Stage {
  Method method = Method::automatic;
  std::int64_t iterations = 0;
  double seconds = 0;
};

}  // namespace saddle
