// The equations that proximal steps of exponentials and logarithms lead to.
#pragma once

#include <cmath>

#include "saddle/sets/newton_from_below.hpp"

namespace saddle::detail {

/// The Wright omega function is the w with w + log w = z.
template <class S>
S wright_omega(S z) {
  const S start = z > 1 ? z - std::log(z) : 1 / (1 + std::exp(-z));
  return newton_from_below(start, [z](S w) { return (z - std::log(w) - w) * (w / (1 + w)); });
}

/// The p with p + exp(p + level) = t. Of the two formulas, it takes the one that cancels less.
template <class S>
S prox_of_exponential(S t, S level) {
  const S taken = wright_omega(t + level);
  return taken > 1 ? std::log(taken) - level : t - taken;
}

}  // namespace saddle::detail
