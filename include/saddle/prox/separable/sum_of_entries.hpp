// Gives a function of one entry the members of a proximal function.
#pragma once

#include <type_traits>

#include "saddle/core/proximal.hpp"
#include "saddle/sets/conic/by_entries.hpp"

namespace saddle::detail {

/// `Function` derives from it, and `is_separable`.
template <class Function>
class SumOfEntries {
 public:
  template <class X, class Scalar = typename X::Scalar>
  Scalar value(const X& x) const {
    return sum(x, [this](Index i, Scalar t) { return self().value_at(i, t); });
  }

  template <class X, class Scalar = typename X::Scalar>
  Scalar conjugate(const X& d) const {
    return sum(d, [this](Index i, Scalar t) { return self().conjugate_at(i, t); });
  }

  template <class X>
  void prox(X& x, typename X::Scalar step) const {
    detail::require_fits(self(), x.size());
    for (Index i = 0; i < x.size(); ++i) entry_at(x, i) = self().prox_at(i, entry_at(x, i), step);
  }

  template <class X>
  void conjugate_prox(X& d, typename X::Scalar step) const {
    detail::require_fits(self(), d.size());
    for (Index i = 0; i < d.size(); ++i)
      entry_at(d, i) = self().conjugate_prox_at(i, entry_at(d, i), step);
  }

  template <class Term>
  void describe(const Term& term) const {
    add_by_entries(term, self());
  }

  template <class Term>
  void describe_conjugate(const Term& term) const {
    add_conjugate_by_entries(term, self());
  }

 private:
  friend Function;
  SumOfEntries() = default;

  [[nodiscard]] const Function& self() const { return static_cast<const Function&>(*this); }

  template <class X, class Term, class Scalar = typename X::Scalar>
  [[nodiscard]] Scalar sum(const X& x, const Term& term) const {
    detail::require_fits(self(), x.size());
    std::common_type_t<Scalar, double> total = 0;
    for (Index i = 0; i < x.size(); ++i) total += term(i, entry_at(x, i));
    return static_cast<Scalar>(total);
  }
};

}  // namespace saddle::detail
