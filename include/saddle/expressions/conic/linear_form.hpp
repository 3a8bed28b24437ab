// A sparse affine function of the unknowns of a cone program.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace saddle::detail::graph {

/// The number of a scalar unknown: an entry of a variable, or one that an atom has added.
using Unknown = std::size_t;

class LinearForm {
 public:
  struct Term {
    Unknown unknown;
    double factor;

    auto operator<=>(const Term&) const = default;
  };

  /// An unknown may come more than once, until `merge`.
  std::vector<Term> terms;
  double constant = 0;

  LinearForm() = default;
  LinearForm(double value) : constant(value) {}
  static LinearForm of(Unknown unknown) {
    LinearForm form;
    form.terms = {{unknown, 1}};
    return form;
  }

  /// Merging whenever the list has doubled keeps a long sum linear in time and memory.
  void add(double factor, const LinearForm& other) {
    if (factor == 0) return;
    for (const Term& term : other.terms) terms.push_back({term.unknown, factor * term.factor});
    constant += factor * other.constant;
    if (terms.size() > 2 * merged_size_ + short_list) merge();
  }

  /// Sorts the terms, and leaves one for each unknown whose factor is not 0.
  void merge() {
    if (!std::ranges::is_sorted(terms, {}, &Term::unknown)) std::ranges::sort(terms, std::less{});
    std::size_t kept = 0;
    for (const Term term : terms) {
      if (kept > 0 && terms[kept - 1].unknown == term.unknown) {
        terms[kept - 1].factor += term.factor;
      } else {
        terms[kept++] = term;
      }
      if (terms[kept - 1].factor == 0) --kept;
    }
    terms.resize(merged_size_ = kept);
  }

  [[nodiscard]] double value(const std::vector<double>& point) const {
    double total = constant;
    for (const auto& [unknown, factor] : terms) total += factor * point[unknown];
    return total;
  }

  /// The sum of the magnitudes of what `value` adds up.
  [[nodiscard]] double magnitude(const std::vector<double>& point) const {
    double total = std::abs(constant);
    for (const auto& [unknown, factor] : terms) total += std::abs(factor * point[unknown]);
    return total;
  }

  friend LinearForm operator+(LinearForm a, LinearForm b) {
    if (a.terms.size() < b.terms.size()) std::swap(a, b);
    a.add(1, b);
    return a;
  }
  friend LinearForm operator-(LinearForm a, const LinearForm& b) {
    a.add(-1, b);
    return a;
  }
  friend LinearForm operator*(double factor, LinearForm a) {
    for (Term& term : a.terms) term.factor *= factor;
    a.constant *= factor;
    return a;
  }
  friend LinearForm operator-(LinearForm a) { return -1 * std::move(a); }

 private:
  static constexpr std::size_t short_list = 16;

  std::size_t merged_size_ = 0;
};

using LinearForms = std::vector<LinearForm>;

}  // namespace saddle::detail::graph
