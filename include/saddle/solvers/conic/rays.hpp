// Rays that prove that a conic program has no saddle point.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>

#include "saddle/solvers/conic/error.hpp"
#include "saddle/solvers/interior_point/cone_product.hpp"

namespace saddle::detail {

/// A ray d of one side stays in that side's bounds and cones, meets no curvature, and lowers that
/// side's loss whatever the other side does. The other side's multipliers z prove the last claim.
template <class Scalar>
class ConicRay {
 public:
  using Vector = Flat<Scalar>;

  /// The ray that the large entries of an iterate (w, z) form, if it passes the check.
  static std::optional<Vector> along(const ConicProgram<Scalar>& program, std::size_t side,
                                     const Vector& w, const Vector& z) {
    ConicRay ray{program, side, w, z};
    if (ray.is_improving() && ray.stays_in_cones()) return std::move(ray.d_);
    return std::nullopt;
  }

 private:
  using Block = typename ConicProgram<Scalar>::Block;

  ConicRay(const ConicProgram<Scalar>& program, std::size_t side, const Vector& w, const Vector& z)
      : p_(program), side_(side), d_(zeros_like(w)), z_(zeros_like(z)) {
    for (Index j = p_.begin(side); j < p_.end(side); ++j) {
      if (std::isinf((w(j) > 0 ? p_.upper : p_.lower)(j))) d_(j) = w(j);
    }
    for (const Block& block : p_.cones) {
      if (!is_own(block)) z_.set_segment(block.first, z.segment(block.first, block.size));
    }
    const Scalar least = precision_ * std::max(max_norm(d_), max_norm(z_));
    d_ = d_.mapped([&](Scalar entry) { return std::abs(entry) > least ? entry : 0; });
    for (const Block& block : p_.cones) {
      if (size_in(block, z_) <= least) std::fill_n(&z_(block.first), block.size, Scalar{0});
    }
  }

  [[nodiscard]] bool is_own(const Block& block) const {
    return p_.side(p_.row(block.first).variable) == side_;
  }

  static Scalar size_in(const Block& block, const Vector& v) {
    Scalar size = 0;
    for (Index k = 0; k < block.size; ++k) size = std::max(size, std::abs(v(block.first + k)));
    return size;
  }

  [[nodiscard]] bool is_improving() const {
    Vector image, terms = p_.matrix.term_sizes(d_);
    p_.gradient_change(d_, image);
    p_.add_normals(-1, z_, image, p_.bound_count);
    Scalar gain = 0, magnitude = 0;
    const auto add = [&](Scalar term) { gain += term, magnitude += std::abs(term); };
    for (const Block& block : p_.cones) {
      const Scalar size = size_in(block, z_);
      for (Index k = block.first; k < block.first + block.size; ++k) {
        terms(p_.row(k).variable) += std::abs(p_.row(k).factor) * size;
        add(-z_(k) * p_.row(k).offset);
      }
    }
    for (Index j = 0; j < p_.size(); ++j) {
      add(-p_.cost(j) * d_(j)), add(p_.curvature(j) * p_.centre(j) * d_(j));
      if (std::abs(image(j)) <= precision_ * terms(j)) image(j) = 0;
      const Scalar bound =
          p_.side(j) == side_ ? 0 : limiting_point(image(j), p_.lower(j), p_.upper(j));
      if ((p_.side(j) == side_ && image(j) != 0) || std::isinf(bound)) return false;
      gain += image(j) * bound, magnitude += terms(j) * std::abs(bound);
    }
    return gain > ray_margin<Scalar> * precision_ * magnitude;
  }

  [[nodiscard]] bool stays_in_cones() const {
    ConeProduct<Scalar> centre{p_};
    Vector move = zeros_like(z_);
    const Vector zero = move;
    for (Index k = p_.bound_count; k < p_.row_count(); ++k) {
      move(k) = p_.row(k).factor * d_(p_.row(k).variable);
    }
    return centre.scale() && std::ranges::all_of(p_.cones, [&](const Block& block) {
             const Scalar reach = 1 / (precision_ * size_in(block, move));
             if (!block.cone->may_be_ray(&move(block.first), &z_(block.first), precision_))
               return false;
             return std::isinf(reach) ||
                    block.cone->longest_step(centre.pair(block), &move(block.first),
                                             &zero(block.first), reach) == reach;
           });
  }

  const ConicProgram<Scalar>& p_;
  std::size_t side_;
  Scalar precision_ = ray_precision<Scalar>();
  Vector d_, z_;
};

/// Scales a ray to a largest entry of 1. A ray of y is 0 where the set of x is empty by itself.
template <class Scalar>
Flat<Scalar> normalised(const Flat<Scalar>& ray) {
  return max_norm(ray) > 0 ? ray / max_norm(ray) : ray;
}

}  // namespace saddle::detail
