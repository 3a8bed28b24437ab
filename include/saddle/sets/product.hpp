// Cartesian products of sets, and sums of functions by blocks.
#pragma once

#include <Eigen/Core>
#include <tuple>
#include <utility>

#include "saddle/core/concepts.hpp"
#include "saddle/core/errors.hpp"
#include "saddle/core/proximal.hpp"
#include "saddle/core/scratch.hpp"
#include "saddle/sets/dual.hpp"
#include "saddle/sets/size_hint.hpp"

namespace saddle {

/// One factor of a Product: the next `size` entries lie in `set`, or are charged by it if it is a
/// function.
template <class Set>
struct Block {
  Eigen::Index size;
  Set set;

  bool operator==(const Block&) const = default;
};

/// @cond INTERNAL
template <class Set>
Block(Eigen::Index, Set) -> Block<Set>;
/// @endcond

/// Vectors whose consecutive blocks lie in sets of their own, as in
/// `Product{Block{3, Simplex{}}, Block{2, Box{0, 1}}}`. It has a support if every factor has.
/// With a proximal function in any block, it is the sum of the blocks' functions.
template <class... Sets>
class Product {
  template <class X>
  using Vector = Eigen::VectorX<typename X::Scalar>;
  template <class X>
  static constexpr bool is_set = (ConvexSet<Sets, Vector<X>> && ...);
  template <class X>
  static constexpr bool is_function =
      !(detail::is_set<Sets, Vector<X>> && ...) &&
      ((ConvexSet<Sets, Vector<X>> || detail::has_value_and_prox<Sets, Vector<X>>) && ...);

 public:
  explicit Product(const Block<Sets>&... blocks)
      : size_((blocks.size + ...)), factors_{Factor<Sets>{blocks}...} {
    (detail::require(blocks.size >= 0, "Product: a block's size", blocks.size, "at least 0"), ...);
  }

  template <class X>
    requires is_set<X>
  void project(X& x) const {
    for_each_factor(x.size(), [&](const auto& factor, Eigen::Index start) {
      auto part = x.segment(start, factor.block.size);
      if constexpr (requires { factor.block.set.project(part); }) {
        factor.block.set.project(part);
      } else {
        factor.with_copy(x, start,
                         [&](Vector<X>& copy) { factor.block.set.project(copy), part = copy; });
      }
    });
  }

  template <class X>
    requires(BoundedSet<Sets, Vector<X>> && ...)
  typename X::Scalar support(const X& d) const {
    return sum_over(d, [](const auto& set, const auto& part) { return set.support(part); });
  }

  template <class X>
    requires is_function<X>
  typename X::Scalar value(const X& x) const {
    return sum_over(x, [](const auto& h, const auto& part) { return detail::value_of(h, part); });
  }

  template <class X>
    requires is_function<X>
  void prox(X& x, typename X::Scalar step) const {
    for_each_factor(x.size(), [&](const auto& factor, Eigen::Index start) {
      auto part = x.segment(start, factor.block.size);
      if constexpr (requires { factor.block.set.function().conjugate_prox(part, step); }) {
        factor.block.set.prox(part, step);  // the conjugates of a sum of terms need no copy
      } else {
        factor.with_copy(x, start, [&](Vector<X>& copy) {
          detail::apply_prox(factor.block.set, copy, step);
          part = copy;
        });
      }
    });
  }

  template <class X>
    requires(!(BoundedSet<Sets, Vector<X>> && ...) &&
             (detail::has_conjugate<Sets, Vector<X>> && ...))
  typename X::Scalar conjugate(const X& d) const {
    return sum_over(d,
                    [](const auto& h, const auto& part) { return detail::conjugate_of(h, part); });
  }

  /// Calls `visit(block)` with each Block in order, for a point of this size.
  template <class Visit>
  void for_each_block(Eigen::Index size, const Visit& visit) const {
    for_each_factor(size, [&](const auto& factor, Eigen::Index /*start*/) { visit(factor.block); });
  }

  bool operator==(const Product& other) const
    requires((std::equality_comparable<Sets> && ...))
  {
    return factors_ == other.factors_;
  }

  /// @cond INTERNAL
  template <class Term>
  void describe(const Term& term) const {
    for_each_factor(term.size(), [&](const auto& factor, Eigen::Index start) {
      term.segment(start, factor.block.size).add(factor.block.set);
    });
  }
  template <class Term>
  void describe_conjugate(const Term& term) const {
    for_each_factor(term.size(), [&](const auto& factor, Eigen::Index start) {
      term.segment(start, factor.block.size).add_conjugate(factor.block.set);
    });
  }

  static constexpr bool may_hold_functions = (detail::may_hold_functions<Sets> || ...);
  template <class X>
  typename X::Scalar extended_value(const X& x) const {
    return sum_over(
        x, [](const auto& h, const auto& part) { return detail::extended_value(h, part); });
  }
  template <class X>
  void conjugate_prox(X& d, typename X::Scalar step) const {
    for_each_factor(d.size(), [&](const auto& factor, Eigen::Index start) {
      factor.with_copy(d, start, [&](Vector<X>& copy) {
        detail::apply_conjugate_prox(factor.block.set, copy, step, factor.for_moreau);
        d.segment(start, factor.block.size) = copy;
      });
    });
  }

  [[nodiscard]] auto size_hint() const {
    return std::apply(
        [&](const auto&... each) {
          return (detail::SizeHint<>{size_} | ... | detail::size_hint_of(each.block.set));
        },
        factors_);
  }

  template <class X>
    requires(detail::has_dual<Sets, Vector<X>> && ...)
  typename X::Scalar conjugate_in_domain(const X& d) const {
    return sum_over(
        d, [](const auto& h, const auto& part) { return detail::conjugate_in_domain(h, part); });
  }
  /// @endcond

 private:
  template <class Set>
  struct Factor {
    Block<Set> block;
    detail::Scratch scratch{};  // for sets that take only a plain vector
    detail::Scratch for_moreau{};

    bool operator==(const Factor& other) const { return block == other.block; }

    template <class X, class Task>
    void with_copy(const X& x, Eigen::Index start, const Task& task) const {
      scratch.with<Vector<X>>([&](Vector<X>& copy) { task(copy = x.segment(start, block.size)); });
    }
  };

  template <class X, class Measure>
  typename X::Scalar sum_over(const X& x, const Measure& measure) const {
    typename X::Scalar sum = 0;
    for_each_factor(x.size(), [&](const auto& factor, Eigen::Index start) {
      factor.with_copy(x, start,
                       [&](const Vector<X>& copy) { sum += measure(factor.block.set, copy); });
    });
    return sum;
  }

  template <class Visit>
  void for_each_factor(Eigen::Index size, const Visit& visit) const {
    detail::require_size("the point", size, size_, "the product's blocks");
    Eigen::Index start = 0;
    std::apply([&](const auto&... each) { ((visit(each, start), start += each.block.size), ...); },
               factors_);
  }

  Eigen::Index size_;
  std::tuple<Factor<Sets>...> factors_;
};

}  // namespace saddle
