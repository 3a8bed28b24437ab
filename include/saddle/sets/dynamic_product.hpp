// A product whose blocks are chosen at run time.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <concepts>
#include <cstddef>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "saddle/core/errors.hpp"
#include "saddle/core/scratch.hpp"
#include "saddle/sets/dynamic_product/block.hpp"
#include "saddle/sets/size_hint.hpp"

namespace saddle {

/// A Product whose blocks are added one by one, as in `cones.add(4, SecondOrderCone{})`. With a
/// function in any block it is the sum of the blocks' functions, and `project` throws. Copies share
/// the sets that they have in common.
template <std::floating_point Scalar = double>
class DynamicProduct {
  using Vector = Eigen::VectorX<Scalar>;
  using Block = detail::AnyBlock<Scalar>;

 public:
  /// The next `size` entries lie in `set`, or are charged by it if it is a function.
  template <class Set>
  void add(Eigen::Index size, Set set) {
    static_assert(ConvexSet<Set, Vector> || detail::has_value_and_prox<Set, Vector>,
                  "a block of a DynamicProduct is a set or a proximal function");
    detail::require(size >= 0, "DynamicProduct: a block's size", size, "at least 0");
    const std::size_t buffer =
        buffer_of_size_.try_emplace(size, buffer_of_size_.size()).first->second;
    parts_.push_back(
        {size_, size, buffer, std::make_shared<detail::BlockOf<Scalar, Set>>(std::move(set))});
    size_ += size;
  }

  /// The number of entries in all the blocks.
  [[nodiscard]] Eigen::Index size() const { return size_; }

  template <class X>
  void project(X& x) const {
    change_blocks(x, [](const Part& part, Vector& own) { part.block->project(own); });
  }

  template <class X>
  Scalar value(const X& x) const {
    return sum_over(x, &Block::value);
  }

  template <class X>
  void prox(X& x, Scalar step) const {
    prox_with_step(x, step, false);
  }

  template <class X>
  Scalar conjugate(const X& d) const {
    return sum_over(d, &Block::conjugate);
  }

  template <class X>
  void conjugate_prox(X& d, Scalar step) const {
    prox_with_step(d, step, true);
  }

  /// @cond INTERNAL
  static constexpr bool may_hold_functions = true;

  template <class X>
  Scalar extended_value(const X& x) const {
    return sum_over(x, &Block::extended_value);
  }

  /// With a step for each entry. They must be equal within each of the `for_each_group` ranges.
  template <class X>
  void prox_with_steps(X& x, const Scalar* steps, bool of_conjugate) const {
    change_blocks(x, [&](const Part& part, Vector& own) {
      part.block->prox(own, steps + part.start, of_conjugate);
    });
  }

  /// Calls `visit(start, size)` for each block that needs one step for all its entries.
  template <class Visit>
  void for_each_group(const Visit& visit) const {
    for (const Part& part : parts_) {
      if (part.size > 1 && !part.block->takes_step_for_each_entry()) visit(part.start, part.size);
    }
  }

  void describe(const typename Block::Term& term) const { describe_blocks(term, false); }
  void describe_conjugate(const typename Block::Term& term) const { describe_blocks(term, true); }

  friend void forget_projections(const DynamicProduct& product) {
    for (const Part& part : product.parts_) part.block->forget();
  }

  [[nodiscard]] auto size_hint() const { return detail::SizeHint<Scalar>{size_}; }

  template <class X>
  typename X::Scalar conjugate_in_domain(const X& d) const {
    return sum_over(d, &Block::conjugate_in_domain);
  }
  /// @endcond

 private:
  struct Part {
    Eigen::Index start, size;
    std::size_t buffer;
    std::shared_ptr<const Block> block;
  };

  void require_fits(Eigen::Index size) const {
    detail::require_size("the point", size, size_, "the product's blocks");
  }

  /// A set may take only a plain vector, so each gets a copy of its entries. Blocks of one size
  /// share a buffer, which is allocated once.
  template <class X, class Visit>
  void for_each_copy(const X& x, const Visit& visit) const {
    static_assert(std::same_as<typename X::Scalar, Scalar>,
                  "name the points' scalar type, as in DynamicProduct<float>");
    require_fits(x.size());
    buffers_.with<std::vector<Vector>>([&](std::vector<Vector>& buffers) {
      buffers.resize(buffer_of_size_.size());
      for (const Part& part : parts_) {
        Vector& own = buffers[part.buffer];
        own.resize(part.size);
        for (Eigen::Index i = 0; i < part.size; ++i) own(i) = x(part.start + i);
        visit(part, own);
      }
    });
  }

  template <class X, class Change>
  void change_blocks(X& x, const Change& change) const {
    for_each_copy(x, [&](const Part& part, Vector& own) {
      change(part, own);
      for (Eigen::Index i = 0; i < part.size; ++i) x(part.start + i) = own(i);
    });
  }

  template <class X>
  Scalar sum_over(const X& x, Scalar (Block::*measure)(const Vector&) const) const {
    std::common_type_t<Scalar, double> sum = 0;
    for_each_copy(x,
                  [&](const Part& part, const Vector& own) { sum += (*part.block.*measure)(own); });
    return static_cast<Scalar>(sum);
  }

  template <class X>
  void prox_with_step(X& x, Scalar step, bool of_conjugate) const {
    steps_.with<Vector>([&](Vector& steps) {
      prox_with_steps(x, steps.setConstant(size_, step).data(), of_conjugate);
    });
  }

  void describe_blocks(const typename Block::Term& term, bool of_conjugate) const {
    require_fits(term.size());
    for (const Part& part : parts_) {
      part.block->describe(term.segment(part.start, part.size), of_conjugate);
    }
  }

  std::vector<Part> parts_;
  std::map<Eigen::Index, std::size_t> buffer_of_size_;
  Eigen::Index size_ = 0;
  detail::Scratch buffers_, steps_;
};

}  // namespace saddle
