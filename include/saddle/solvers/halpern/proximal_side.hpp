// A side of the Halpern iteration for any operator and any proximal step.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <functional>
#include <utility>

#include "saddle/linalg/products.hpp"
#include "saddle/linalg/spectral_norm.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/halpern/iteration.hpp"

namespace saddle::detail {

/// A proximal step that can be taken on any run of whole groups, which begins at entry `first`.
template <class Scalar>
struct BlockStep {
  std::function<void(Scalar* entries, Index first, Index size, Scalar step)> take{};
  Index group_size = 1;
};

template <class Scalar>
struct ProximalSide {
  using Vector = Eigen::VectorX<Scalar>;
  using Prox = std::function<void(Vector& point, Scalar step)>;

  typename Products<Scalar>::Product multiply;
  Prox prox;
  Scalar direction;  // -1 descends, 1 ascends
  /// If it is given, each block is finished while it is in the cache.
  BlockStep<Scalar> by_blocks{};
  Vector buffer{};

  template <class Visit>
  void step(const Vector& own, const Vector& other, Scalar size, const Visit& visit) {
    constexpr Index groups_per_block = 512;
    buffer.resize(own.size());
    multiply(other, buffer);
    const Index length = by_blocks.take ? groups_per_block * by_blocks.group_size : own.size();
    Index first = 0;
    do {  // an empty slice still joins the other ranks' step
      auto block = buffer.segment(first, std::min(length, own.size() - first));
      block = own.segment(first, block.size()) + (direction * size) * block;
      by_blocks.take ? by_blocks.take(block.data(), first, block.size(), size) : prox(buffer, size);
      visit(first, buffer.segment(first, block.size()));
    } while ((first += length) < own.size());
  }
};

template <class Scalar>
using ProximalHalpern = Halpern<Scalar, ProximalSide<Scalar>, ProximalSide<Scalar>>;

/// The norm of K, or 1 if it is 0, when any step will do.
template <class Scalar>
Scalar step_norm(const Products<Scalar>& k, const Driver& driver) {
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
  return {{k.adjoint, std::move(prox_x), -1},
          {k.forward, std::move(prox_y), 1},
          norm_of_k,
          weight,
          x,
          y,
          k.row_team};
}

}  // namespace saddle::detail
