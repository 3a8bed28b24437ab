// A side of the Halpern iteration for any operator and any proximal step.
#pragma once

#include <Eigen/Core>
#include <functional>
#include <utility>

#include "saddle/linalg/products.hpp"
#include "saddle/linalg/spectral_norm.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/halpern/iteration.hpp"

namespace saddle::detail {

template <class Scalar>
struct ProximalSide {
  using Vector = Eigen::VectorX<Scalar>;
  using Prox = std::function<void(Vector& point, Scalar step)>;

  typename Products<Scalar>::Product multiply;
  Prox prox;
  Scalar direction;  // -1 descends, 1 ascends
  Vector buffer{};

  template <class Visit>
  void step(const Vector& own, const Vector& other, Scalar size, const Visit& visit) {
    buffer.resize(own.size());
    multiply(other, buffer);
    buffer = own + (direction * size) * buffer;
    prox(buffer, size);
    visit(0, buffer);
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
