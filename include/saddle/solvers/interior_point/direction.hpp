// Newton directions of the homogeneous embedding, which keeps a quadratic objective (Andersen and
// Ye, 1999; Goulart and Chen, Clarabel, 2024).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "saddle/solvers/interior_point/cone_product.hpp"
#include "saddle/solvers/interior_point/newton_system.hpp"

namespace saddle::detail {

/// `w` is the change in w less `tau` w, and so does not depend on where the origin lies.
template <class Scalar>
struct NewtonDirection {
  Flat<Scalar> w, s, z;
  Scalar tau = 0, kappa = 0;
};

/// The embedding multiplies the data by tau, and makes kappa the excess of the dual objective over
/// the primal. Iterates are kept at tau = 1. With the residuals r_d = F(w) - G'z and
/// r_p = G w + h - s, a direction that removes their share eta solves
///
///     F' dw - G'(dz - dtau z) = -(eta + dtau) r_d        dz + Theta ds = -r
///     G dw - (ds - dtau s)    = -(eta + dtau) r_p        dkappa + kappa dtau = -r_kappa
///     dtau (kappa + s'z) = eta (kappa + s'z) - r_kappa - s'r + r_d'dw + r_p'(dz - dtau z).
template <class Scalar>
class NewtonEquations {
 public:
  using Vector = Flat<Scalar>;
  using Direction = NewtonDirection<Scalar>;

  /// r_d and r_p
  Vector dual_residual, primal_residual;

  /// It refers to its arguments.
  NewtonEquations(const ConicProgram<Scalar>& program, NewtonSystem<Scalar>& system,
                  ConeProduct<Scalar>& cones)
      : p_(program), system_(system), cones_(cones) {}

  /// Call it after each factorisation. It finds the change that goes with dtau = 1.
  ///
  /// The proximal term is on dw + dtau `displacement`, which leads from the start to the iterate.
  /// That is the embedding's own step, which is short even while the iterates run out along a ray.
  void prepare(Scalar kappa, const Vector& displacement) {
    gap_ = kappa + dot(cones_.s, cones_.z);
    cones_.apply_scaling(primal_residual, rows_);
    residual_ = dual_residual;
    p_.add_normals(1, rows_, residual_);
    const Vector plain = residual_;
    rows_ = cones_.z;
    rows_ *= 2;
    proximal_gradient_ = system_.regularisation() * displacement;
    residual_ += proximal_gradient_;
    solve_at_fixed_tau(1, rows_, per_tau_);
    residual_ = plain;
    const Scalar tau_pivot = gap_ + dot(proximal_gradient_, displacement) - gap_change(per_tau_);
    per_tau_.s += cones_.s;
    per_tau_.z += cones_.z;
    per_tau_.tau = 1, per_tau_.kappa = -kappa;
    tau_pivot_ =
        std::max(tau_pivot, kappa - dot(per_tau_.s, per_tau_.z));  // only rounding makes it less
  }

  void solve(Scalar eta, const Vector& r, Scalar r_kappa, Direction& d) {
    solve_at_fixed_tau(eta, r, d);
    d.tau = 0, d.kappa = -r_kappa;
    add((eta * gap_ - r_kappa - dot(cones_.s, r) + gap_change(d)) / tau_pivot_, per_tau_, d);
  }

  /// Regularisation and rounding leave an error in the first equation. Generalised conjugate
  /// residuals reduce it until it is within `allowed` on each side. Returns the error over that,
  /// and whether d has changed.
  std::pair<Scalar, bool> refine(Scalar eta, const PerSide<Scalar>& allowed, Direction& d) {
    weights_.resize(p_.size());
    for (Index j = 0; j < p_.size(); ++j) {
      weights_(j) = 1 / (allowed[p_.side(j)] + operation_rounding<Scalar> * std::abs(p_.cost(j)));
    }
    Vector error;
    image_of(d, error);
    error.add(eta, dual_residual);
    weigh(error);
    std::vector<std::pair<Direction, Vector>> basis;
    Scalar length = norm(error);
    for (int idle = 0;
         max_norm(error) > 1 && idle < most_idle && basis.size() < most_refinements;) {
      Direction change{error, {}, {}};
      for (Index j = 0; j < p_.size(); ++j) change.w(j) /= weights_(j);
      system_.solve(change.w);
      complete(0, nullptr, change);
      add(gap_change(change) / tau_pivot_, per_tau_, change);
      Vector image;
      image_of(change, image);
      weigh(image);
      for (const auto& [earlier, its_image] : basis) {
        const Scalar overlap = dot(image, its_image) / squared_norm(its_image);
        image.add(-overlap, its_image);
        add(-overlap, earlier, change);
      }
      const Scalar share = dot(error, image) / squared_norm(image);
      if (!std::isfinite(share)) break;
      error.add(-share, image);
      add(-share, change, d);
      basis.emplace_back(std::move(change), std::move(image));
      const Scalar before = std::exchange(length, norm(error));
      idle = length < least_gain * before ? 0 : idle + 1;
    }
    return {max_norm(error), !basis.empty()};
  }

 private:
  static constexpr std::size_t most_refinements = 12;
  /// Refinement ends after this many steps in a row that leave over that share of the error.
  static constexpr int most_idle = 2;
  static constexpr auto least_gain = static_cast<Scalar>(0.8);

  static void add(Scalar factor, const Direction& from, Direction& to) {
    to.w.add(factor, from.w), to.s.add(factor, from.s), to.z.add(factor, from.z);
    to.tau += factor * from.tau, to.kappa += factor * from.kappa;
  }

  /// The terms of the last equation that depend on d, with the proximal term.
  [[nodiscard]] Scalar gap_change(const Direction& d) const {
    return dot(dual_residual, d.w) - dot(proximal_gradient_, d.w) + dot(primal_residual, d.z);
  }

  void solve_at_fixed_tau(Scalar eta, const Vector& r, Direction& d) {
    d.w.resize(p_.size());
    for (Index j = 0; j < p_.size(); ++j) d.w(j) = -eta * residual_(j);
    p_.add_normals(-1, r, d.w);
    system_.solve(d.w);
    complete(eta, &r, d);
  }

  /// Finds ds and dz from dw.
  void complete(Scalar eta, const Vector* r, Direction& d) {
    d.s.resize(p_.row_count());
    for (Index k = 0; k < p_.row_count(); ++k) {
      d.s(k) = p_.row(k).factor * d.w(p_.row(k).variable) + eta * primal_residual(k);
    }
    cones_.apply_scaling(d.s, d.z);
    if (r != nullptr) d.z += *r;
    d.z *= -1;
  }

  /// out = F' dw - G'(dz - dtau z) + dtau r_d
  void image_of(const Direction& d, Vector& out) const {
    p_.gradient_change(d.w, out);
    p_.add_normals(-1, d.z, out);
    p_.add_normals(d.tau, cones_.z, out);
    out.add(d.tau, dual_residual);
  }

  void weigh(Vector& error) const {
    for (Index j = 0; j < p_.size(); ++j) error(j) *= weights_(j);
    for (const int j : p_.fixed) error(j) = 0;
  }

  const ConicProgram<Scalar>& p_;
  NewtonSystem<Scalar>& system_;
  ConeProduct<Scalar>& cones_;
  Direction per_tau_;
  Vector residual_;  // r_d + G' Theta r_p
  Vector rows_, proximal_gradient_, weights_;
  Scalar gap_ = 0, tau_pivot_ = 0;
};

}  // namespace saddle::detail
