// How a set or a function describes itself in the conic form.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <type_traits>
#include <vector>

#include "saddle/sets/conic/form.hpp"

namespace saddle::detail {

/// A place in a ConicForm for a convex function of some arguments. It is a small handle, passed by
/// value. A set or function has the member `describe(term)`, which writes itself there, or
/// `describe_conjugate(term)`, or both; either follows from the other.
///
/// The function is the least value, over its own variables, of the largest value, over its
/// multipliers, of what it adds. Its arguments count among its own variables.
template <class Number>
class ConicTerm {
 public:
  using Scalar = Number;
  using Entry = Affine<Scalar>;
  using Entries = std::vector<Entry>;

  /// The function is minimised if `sign` is 1. If it is -1, its negative is maximised.
  ConicTerm(ConicForm<Scalar>& form, Scalar sign, std::span<const Entry> arguments = {})
      : form_(&form), weight_(sign), arguments_(arguments) {}

  [[nodiscard]] Index size() const { return std::ssize(arguments_); }
  [[nodiscard]] Entry operator[](Index i) const { return arguments_[static_cast<std::size_t>(i)]; }
  [[nodiscard]] std::span<const Entry> arguments() const { return arguments_; }

  /// The place for a function of other arguments, which must outlive it.
  [[nodiscard]] ConicTerm of(std::span<const Entry> arguments) const {
    ConicTerm other = *this;
    return other.arguments_ = arguments, other;
  }
  [[nodiscard]] ConicTerm segment(Index first, Index count) const {
    return of(arguments_.subspan(static_cast<std::size_t>(first), static_cast<std::size_t>(count)));
  }
  /// What is written there is multiplied by the positive `weight`.
  [[nodiscard]] ConicTerm times(Scalar weight) const {
    ConicTerm other = *this;
    return other.weight_ *= weight, other;
  }
  /// The place for a convex function of the multipliers, which is subtracted.
  [[nodiscard]] ConicTerm opposite() const { return times(-1).of({}); }

  /// A new variable of this side. `opposite().variable()` is a new multiplier.
  [[nodiscard]] Entry variable(Scalar lower = -infinity<Scalar>,
                               Scalar upper = infinity<Scalar>) const {
    const Entry made{form_->add_variables(1, weight_ > 0 ? 1 : -1), 1, 0};
    return add_bounds(made, lower, upper), made;
  }
  [[nodiscard]] Entries variables(Index count) const {
    Entries made(static_cast<std::size_t>(count));
    for (Entry& each : made) each = variable();
    return made;
  }

  /// Adds cost a.
  void add_linear(Entry a, Scalar cost) const {
    form_->constant += weight_ * cost * a.offset;
    if (a.is_constant()) return;
    auto& own = (*form_)[a.variable];
    own.cost += own.sign * weight_ * cost * a.factor;
  }

  /// Adds curvature a^2 / 2. It keeps its centre, so that a distant one costs no digits.
  void add_square(Entry a, Scalar curvature) const {
    auto& own = (*form_)[a.variable];
    const Scalar added = std::abs(weight_) * curvature * a.factor * a.factor;
    if (added == 0) return;
    const Scalar apart = -a.offset / a.factor - own.centre;
    const Scalar share = added / (own.curvature + added);
    form_->constant += own.sign * own.curvature * share * apart * apart / 2;
    own.centre += share * apart;
    own.curvature += added;
  }

  /// Adds value a b, for different variables of either side.
  void add_product(Entry a, Entry b, Scalar value) const {
    if (value == 0) return;
    if (b.offset != 0) add_linear(a, value * b.offset);
    if (a.offset != 0) add_linear(b - b.offset, value * a.offset);
    form_->add_product(a.variable, b.variable, weight_ * value * a.factor * b.factor);
  }

  /// lower <= a <= upper
  void add_bounds(Entry a, Scalar lower, Scalar upper) const {
    auto& own = (*form_)[a.variable];
    own.lower = std::max(own.lower, ((a.factor > 0 ? lower : upper) - a.offset) / a.factor);
    own.upper = std::min(own.upper, ((a.factor > 0 ? upper : lower) - a.offset) / a.factor);
  }

  /// Adds max(lower a, upper a), the support function of an interval.
  void add_support(Entry a, Scalar lower, Scalar upper) const {
    constexpr Scalar none = infinity<Scalar>;
    if (lower > -none && lower < upper && upper < none) {
      return add_product(a, opposite().variable(lower, upper), 1);
    }
    add_bounds(a, lower > -none ? -none : 0, upper < none ? none : 0);
    add_linear(a, lower > -none ? lower : upper < none ? upper : 0);
  }

  /// Begins the constraint lower <= sum of value a <= upper, and returns its multiplier. Each term
  /// of the sum is then added by `add_product(multiplier, a, value)`.
  [[nodiscard]] Entry add_row(Scalar lower, Scalar upper) const {
    const Entry multiplier = opposite().variable();
    return opposite().add_support(multiplier, lower, upper), multiplier;
  }

  /// The entries lie in a cone of this kind. Those that are not constants are different variables
  /// of this side.
  template <class Kind>
  void add_cone(std::span<const Entry> entries) const {
    form_->memberships.push_back({&cone_of_kind<Kind>(), std::ssize(entries)});
    form_->cone_entries.insert(form_->cone_entries.end(), entries.begin(), entries.end());
  }

  /// Says that the function has no description.
  void leave_incomplete() const { form_->is_complete = false; }

  /// Adds the function h of the arguments.
  template <class Function>
  void add(const Function& h) const {
    if constexpr (requires { h.describe(*this); }) {
      h.describe(*this);
    } else if constexpr (requires { h.describe_conjugate(*this); }) {
      h.describe_conjugate(opposite().of(paired_multipliers()));
    } else {
      leave_incomplete();
    }
  }

  /// Adds the conjugate of h.
  template <class Function>
  void add_conjugate(const Function& h) const {
    if constexpr (requires { h.describe_conjugate(*this); }) {
      h.describe_conjugate(*this);
    } else {
      opposite().of(paired_multipliers()).add(h);
    }
  }

 private:
  /// Adds <arguments, v> for new multipliers v. The conjugate of h is its largest excess over h(v).
  [[nodiscard]] Entries paired_multipliers() const {
    Entries multipliers = opposite().variables(size());
    for (Index i = 0; const Entry& each : multipliers) add_product((*this)[i++], each, 1);
    return multipliers;
  }

  ConicForm<Scalar>* form_;
  Scalar weight_;  // negative on the side that maximises
  std::span<const Entry> arguments_;
};

}  // namespace saddle::detail
