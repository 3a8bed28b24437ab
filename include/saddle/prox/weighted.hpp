// A weight for each entry of a function.
#pragma once

#include <Eigen/Core>
#include <utility>

#include "saddle/prox/function.hpp"
#include "saddle/prox/separable/sum_of_entries.hpp"
#include "saddle/sets/parameter.hpp"

namespace saddle {

/// The sum of weights(i) base(x(i)), for a base that treats each entry on its own. The weights are
/// one number or a vector, and at least 0. An entry of weight 0 is free.
template <class Base, class Weights = double>
class Weighted : public detail::SumOfEntries<Weighted<Base, Weights>> {
  static_assert(detail::is_separable<Base>,
                "Weighted needs a function that treats each entry on its own: L1Norm, SquaredNorm, "
                "Entropy or a loss, which may be Shifted");

 public:
  Weighted(Base base, Weights weights) : base_(std::move(base)), weights_(std::move(weights)) {
    detail::require_non_negative_parameter("Weighted: weights", weights_);
  }

  /// @cond INTERNAL
  void require_fits(Eigen::Index size) const {
    detail::require_parameter_fits(weights_, size, "the weights");
    detail::require_fits(base_, size);
  }
  template <class S>
  [[nodiscard]] S value_at(Eigen::Index i, S t) const {
    return weight<S>(i) > 0 ? weight<S>(i) * base_.value_at(i, t) : 0;
  }
  template <class S>
  [[nodiscard]] S prox_at(Eigen::Index i, S t, S step) const {
    return weight<S>(i) > 0 ? base_.prox_at(i, t, weight<S>(i) * step) : t;
  }
  template <class S>
  [[nodiscard]] S conjugate_at(Eigen::Index i, S d) const {
    const S w = weight<S>(i);
    return w > 0 ? w * base_.conjugate_at(i, d / w) : detail::indicator_at_most(std::abs(d), S{0});
  }
  template <class S>
  [[nodiscard]] S conjugate_prox_at(Eigen::Index i, S d, S step) const {
    const S w = weight<S>(i);
    return w > 0 ? w * base_.conjugate_prox_at(i, d / w, step / w) : 0;
  }

  template <class Term>
  void describe_at(Eigen::Index i, const Term& term) const {
    const auto w = weight<typename Term::Scalar>(i);
    if (w > 0) term.times(w).add(detail::one_entry(base_, i));
  }
  template <class Term>
  void describe_conjugate_at(Eigen::Index i, const Term& term) const {
    const auto w = weight<typename Term::Scalar>(i);
    if (w == 0) return term.add_bounds(term[0], 0, 0);
    const auto share = (1 / w) * term[0];
    term.times(w).of({&share, 1}).add_conjugate(detail::one_entry(base_, i));
  }

  [[nodiscard]] auto size_hint() const {
    return detail::size_hint_of_parameter(weights_) | detail::size_hint_of(base_);
  }
  /// @endcond

 private:
  template <class S>
  [[nodiscard]] S weight(Eigen::Index i) const {
    return detail::entry_of<S>(weights_, i);
  }

  Base base_;
  Weights weights_;
};

/// @cond INTERNAL
template <class Base, class Weights>
Weighted(Base, Weights) -> Weighted<Base, detail::Stored<Weights>>;
/// @endcond

}  // namespace saddle
