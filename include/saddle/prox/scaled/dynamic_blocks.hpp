// The term of a DynamicProduct, or of its conjugate.
#pragma once

#include <algorithm>
#include <memory>
#include <utility>

#include "saddle/prox/scaled/opaque.hpp"
#include "saddle/sets/dynamic_product.hpp"

namespace saddle::detail {

/// Each block has a step of its own, as does each entry of a block that treats them on their own.
/// Unlike a BlockTerm, it allocates nothing for a block, since there may be very many.
template <class Scalar, class Vector = Flat<Scalar>>
class DynamicBlockTerm final : public OpaqueTerm<Scalar> {
 public:
  using Blocks = std::shared_ptr<const DynamicProduct<Scalar>>;

  DynamicBlockTerm(const Blocks& blocks, bool is_conjugate)
      : OpaqueTerm<Scalar>(
            [=](Vector& x, const Vector& steps) {
              blocks->prox_with_steps(x, steps.data(), is_conjugate);
            },
            [=](const Vector& x) {
              return is_conjugate ? blocks->conjugate_in_domain(x) : blocks->value(x);
            },
            blocks->size()),
        blocks_(blocks) {}

  void conform(Vector& steps, Scalar level) const override {
    blocks_->for_each_group([&](Index start, Index size) {
      Scalar* const own = steps.data() + start;
      const bool is_levelled = level > 0 && size == steps.size();
      std::fill_n(own, size, is_levelled ? level : Scalar{*std::min_element(own, own + size)});
    });
  }

 private:
  Blocks blocks_;
};

}  // namespace saddle::detail
