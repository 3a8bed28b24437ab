// A side of the Halpern iteration for any operator and any proximal step.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "saddle/linalg/kernels/products.hpp"
#include "saddle/linalg/scaling/spectral_norm.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/halpern/iteration.hpp"

namespace saddle::detail {

/// The proximal step of `size` consecutive entries, which can be taken on any run of whole groups.
/// `first` counts from the start of those entries.
template <class Scalar>
struct BlockStep {
  std::function<void(Scalar* entries, Index first, Index size, Scalar step)> take;
  Index size = 0;
  Index group_size = 1;
};

/// A list of steps that covers a point in order, or is empty.
template <class Scalar>
using BlockSteps = std::vector<BlockStep<Scalar>>;

template <class Scalar>
struct ProximalSide {
  using Vector = Eigen::VectorX<Scalar>;
  using Prox = std::function<void(Vector& point, Scalar step)>;

  typename Products<Scalar>::Product multiply;
  Prox prox;
  Scalar direction;  // -1 descends, 1 ascends
  /// If they are given, each block is finished while it is in the cache.
  BlockSteps<Scalar> by_blocks;  // GCC 12 crashes on a default for it
  Vector buffer{}, block{};

  template <class Visit>
  void step(const Vector& own, const Vector& other, Scalar size, const Visit& visit) {
    constexpr Index groups_per_block = 512;
    buffer.resize(own.size());
    multiply(other, buffer);
    if (by_blocks.empty()) {
      buffer = own + (direction * size) * buffer;
      prox(buffer, size);
      visit(0, buffer.segment(0, own.size()));
    }
    for (Index start = 0; const BlockStep<Scalar>& part : by_blocks) {
      const Index most = groups_per_block * part.group_size;
      if (block.size() < std::min(most, part.size)) block.resize(std::min(most, part.size));
      for (Index first = 0; first < part.size; first += most) {
        const Index length = std::min(most, part.size - first);
        block.head(length) = own.segment(start + first, length) +
                             (direction * size) * buffer.segment(start + first, length);
        part.take(block.data(), first, length, size);
        visit(start + first, block.segment(0, length));
      }
      start += part.size;
    }
  }
};

template <class Scalar>
using ProximalHalpern = Halpern<Scalar, ProximalSide<Scalar>, ProximalSide<Scalar>>;

/// The norm of K, or 1 if it is 0, when any step will do.
template <class Scalar>
Scalar step_norm(const Products<Scalar>& k, const Driver& driver) {
  if (k.known_norm > 0) return k.known_norm;
  const auto norm_of_k = spectral_norm<Scalar>(
      k.rows, k.cols, k.forward, k.adjoint, [&] { return driver.out_of_time(); }, k.row_team);
  return norm_of_k > 0 ? norm_of_k : 1;
}

template <class Scalar>
ProximalHalpern<Scalar> make_halpern(const Products<Scalar>& k, Scalar norm_of_k,
                                     typename ProximalSide<Scalar>::Prox prox_x,
                                     typename ProximalSide<Scalar>::Prox prox_y,
                                     const Eigen::VectorX<Scalar>& x,
                                     const Eigen::VectorX<Scalar>& y, double weight = 1) {
  return {{k.adjoint, std::move(prox_x), -1, {}},
          {k.forward, std::move(prox_y), 1, {}},
          norm_of_k,
          weight,
          x,
          y,
          k.row_team};
}

}  // namespace saddle::detail
