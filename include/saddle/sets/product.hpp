// Cartesian products of sets.
#pragma once

#include <Eigen/Core>
#include <tuple>
#include <utility>

#include "saddle/core/concepts.hpp"
#include "saddle/core/errors.hpp"
#include "saddle/core/scratch.hpp"

namespace saddle {

/// One factor of a Product: the next `size` entries lie in `set`.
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
template <class... Sets>
class Product {
 public:
  explicit Product(const Block<Sets>&... blocks)
      : size_((blocks.size + ...)), factors_{Factor<Sets>{blocks}...} {
    (detail::require(blocks.size >= 0, "Product: a block's size", blocks.size, "at least 0"), ...);
  }

  template <class X>
  void project(X& x) const {
    using Vector = Eigen::VectorX<typename X::Scalar>;
    for_each_factor(x.size(), [&](const auto& factor, Eigen::Index start) {
      auto part = x.segment(start, factor.block.size);
      if constexpr (requires { factor.block.set.project(part); }) {
        factor.block.set.project(part);
      } else {
        factor.scratch.template with<Vector>([&](Vector& copy) {
          copy = part;
          factor.block.set.project(copy);
          part = copy;
        });
      }
    });
  }

  template <class X>
    requires(BoundedSet<Sets, Eigen::VectorX<typename X::Scalar>> && ...)
  typename X::Scalar support(const X& d) const {
    using Vector = Eigen::VectorX<typename X::Scalar>;
    typename X::Scalar sum = 0;
    for_each_factor(d.size(), [&](const auto& factor, Eigen::Index start) {
      factor.scratch.template with<Vector>([&](Vector& copy) {
        copy = d.segment(start, factor.block.size);
        sum += factor.block.set.support(copy);
      });
    });
    return sum;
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

 private:
  template <class Set>
  struct Factor {
    Block<Set> block;
    detail::Scratch scratch{};  // for sets that take only a plain vector

    bool operator==(const Factor& other) const { return block == other.block; }
  };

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
