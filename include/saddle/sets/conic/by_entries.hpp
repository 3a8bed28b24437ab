// Conic descriptions that treat each entry on its own.
#pragma once

#include <string_view>

#include "saddle/core/proximal.hpp"
#include "saddle/sets/parameter.hpp"

namespace saddle::detail {

/// What a separable function does to entry i, as a function of one argument. The separable function
/// has `describe_at(i, term)`, or `describe_conjugate_at(i, term)`, or both.
template <class Function>
struct OneEntry {
  const Function& h;
  Index i;

  template <class Term>
    requires requires(const Function& f, const Term& term) { f.describe_at(Index{}, term); }
  void describe(const Term& term) const {
    h.describe_at(i, term);
  }

  template <class Term>
    requires requires(const Function& f, const Term& term) {
      f.describe_conjugate_at(Index{}, term);
    }
  void describe_conjugate(const Term& term) const {
    h.describe_conjugate_at(i, term);
  }
};

template <class Function>
OneEntry<Function> one_entry(const Function& h, Index i) {
  return {h, i};
}

template <class Term, class Function>
void add_by_entries(const Term& term, const Function& h) {
  detail::require_fits(h, term.size());
  for (Index i = 0; i < term.size(); ++i) term.segment(i, 1).add(one_entry(h, i));
}

template <class Term, class Function>
void add_conjugate_by_entries(const Term& term, const Function& h) {
  detail::require_fits(h, term.size());
  for (Index i = 0; i < term.size(); ++i) term.segment(i, 1).add_conjugate(one_entry(h, i));
}

/// Calls `visit(argument, value)` with each argument and the parameter's entry for it.
template <class Term, class Parameter, class Visit>
void for_each_argument(const Term& term, const Parameter& parameter, std::string_view name,
                       const Visit& visit) {
  require_parameter_fits(parameter, term.size(), name);
  if constexpr (!std::is_arithmetic_v<Parameter>) {
    require_size("the point's columns", term.size(), parameter.rows(), name);
  }
  for (Index i = 0; i < term.size(); ++i) {
    visit(term[i], entry_of<typename Term::Scalar>(parameter, i));
  }
}

/// The arguments less the parameter.
template <class Term, class Parameter>
typename Term::Entries arguments_less(const Term& term, const Parameter& parameter,
                                      std::string_view name) {
  typename Term::Entries moved;
  moved.reserve(term.arguments().size());
  for_each_argument(term, parameter, name, [&](auto a, auto value) { moved.push_back(a - value); });
  return moved;
}

template <class Term>
typename Term::Entries negated_arguments(const Term& term) {
  typename Term::Entries negated(term.arguments().begin(), term.arguments().end());
  for (auto& each : negated) each = -each;
  return negated;
}

/// Adds <parameter, arguments>.
template <class Term, class Parameter>
void add_inner_product(const Term& term, const Parameter& parameter, std::string_view name) {
  for_each_argument(term, parameter, name, [&](auto a, auto cost) { term.add_linear(a, cost); });
}

/// lower <= arguments <= upper
template <class Term, class Lower, class Upper>
void add_box(const Term& term, const Lower& lower, const Upper& upper) {
  constexpr auto none = infinity<typename Term::Scalar>;
  for_each_argument(term, lower, "the box", [&](auto a, auto l) { term.add_bounds(a, l, none); });
  for_each_argument(term, upper, "the box", [&](auto a, auto u) { term.add_bounds(a, -none, u); });
}

/// lower <= <row, arguments> <= upper
template <class Term, class Row>
void add_one_row(const Term& term, const Row& row, typename Term::Scalar lower,
                 typename Term::Scalar upper, std::string_view name = {}) {
  const auto multiplier = term.add_row(lower, upper);
  for_each_argument(term, row, name,
                    [&](auto a, auto value) { term.add_product(multiplier, a, value); });
}

}  // namespace saddle::detail
