// The equations that proximal steps of exponentials and logarithms lead to.
#pragma once

#include <algorithm>
#include <cmath>

namespace saddle::detail {

/// The w with w + log w = z. Newton's method rises to it from below.
template <class S>
S wright_omega(S z) {
  S w = z > 1 ? z - std::log(z) : 1 / (1 + std::exp(-z));
  for (S before = 0; w > before;) {
    before = w;
    w = std::max(w, w + (z - std::log(w) - w) * (w / (1 + w)));
  }
  return w;
}

/// The p with p + exp(p + level) = t. Of the two formulas, it takes the one that cancels less.
template <class S>
S prox_of_exponential(S t, S level) {
  const S taken = wright_omega(t + level);
  return taken > 1 ? std::log(taken) - level : t - taken;
}

}  // namespace saddle::detail
