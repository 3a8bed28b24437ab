// Finds out when a user's own set is a box, a half-space, a ball or a product.
#pragma once

#include <cmath>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "saddle/prox/scaled/cuts.hpp"
#include "saddle/prox/scaled/factors.hpp"
#include "saddle/prox/scaled/separable.hpp"

namespace saddle::detail {

/// Thrown when a set departs from the shape that it was taken for.
struct Misrecognised : std::exception {};

/// Runs `task(true)`, in which sets may be recognised. If one is misrecognised, runs `task(false)`.
template <class Task>
auto with_sets_recognised(const Task& task) {
  try {
    return task(true);
  } catch (const Misrecognised&) {
    return task(false);
  }
}

/// A projection mixes entries of all units, and loses the digits of the small ones. A known shape
/// takes a step length for each entry instead.
template <class Scalar>
class Recogniser {
 public:
  using Vector = Flat<Scalar>;
  using Projection = std::function<void(Vector&)>;

  /// x lies in the set.
  Recogniser(Projection project, Vector x) : project_(std::move(project)), x_(std::move(x)) {}

  /// Null if no shape fits. Trials move outwards, so that a set which has none of the shapes is
  /// found out before it is given huge numbers.
  [[nodiscard]] TermPointer<Scalar> term() const {
    TermPointer<Scalar> shape;
    bool is_cut = false;
    for (std::uint64_t trial = 0; trial < trials; ++trial) {
      const Vector reach = (x_.abs() + 1) * static_cast<Scalar>(std::pow(widening, trial));
      if (!is_cut) {
        shape = as_box(reach);
        is_cut = !fits(*shape, reach, trial, 0);
        if (!is_cut) continue;
        shape = as_cut(Vector(reach.size(), cut_reach * norm(reach)));
      }
      if (!shape || !fits(*shape, reach, trial, mixing)) return as_product();
    }
    return std::make_unique<Checked>(std::move(shape), project_);
  }

 private:
  static constexpr std::uint64_t trials = 7;
  static constexpr double widening = 1000;
  /// The relative rounding that a projection which mixes entries may have.
  static constexpr Scalar mixing = 4096 * epsilon<Scalar>;
  /// A cut is fitted from this many times farther out than where the box failed, to be outside it.
  static constexpr Scalar cut_reach = 4;
  /// The search for a point just outside a half-space widens by this factor.
  static constexpr Scalar depth_growth = 4;

  /// Checks each step with the set's own projection: its end must lie in the set, and its normal
  /// must point out of it.
  class Checked final : public Term<Scalar> {
   public:
    Checked(TermPointer<Scalar> shape, Projection project)
        : shape_(std::move(shape)), project_(std::move(project)) {}

    void prox(const Vector& x, const Vector& shift, const Vector& steps, ProximalStep<Scalar>& out,
              Jacobian<Scalar>* jacobian) const override {
      shape_->prox(x, shift, steps, out, jacobian);
      const Vector normal = (shift - out.move) / steps;
      const Scalar size = max_norm(out.point) + max_norm(x);
      const bool pushed = max_norm(shift - out.move) > std::sqrt(epsilon<Scalar>) * max_norm(shift);
      Vector back = pushed ? out.point + normal * (size / max_norm(normal)) : out.point;
      if (!all_finite(back)) return;
      project_(back);
      if (max_norm(back - out.point) > std::cbrt(epsilon<Scalar>) * size) throw Misrecognised{};
      project_(out.point);
    }

    void conform(Vector& steps, Scalar level) const override { shape_->conform(steps, level); }
    [[nodiscard]] bool is_opaque() const override { return shape_->is_opaque(); }
    void tidy(Vector& point) const override { project_(point); }
    [[nodiscard]] Vector widths(Extent extent) const override { return shape_->widths(extent); }

   private:
    TermPointer<Scalar> shape_;
    Projection project_;
  };

  [[nodiscard]] Vector projected(Vector point) const { return project_(point), point; }

  [[nodiscard]] bool fits(const Term<Scalar>& shape, const Vector& reach, std::uint64_t seed,
                          Scalar rounding) const {
    ProximalStep<Scalar> step;
    for (std::uint64_t k = 0; k < 4; ++k) {
      const Vector shift = (k % 2 == 0 ? 1 : -1) * probe_like(x_, 2 * seed + k / 2) * reach;
      shape.prox(x_, shift, Vector(x_.size(), 1), step, nullptr);
      const Scalar size = max_norm(step.point) + max_norm(x_) + max_norm(shift);
      if (!(max_norm(projected(x_ + shift) - step.point) <= rounding * size)) return false;
    }
    return true;
  }

  [[nodiscard]] TermPointer<Scalar> as_box(const Vector& reach) const {
    Vector lower = projected(x_ - reach).min(x_);
    Vector upper = projected(x_ + reach).max(x_);
    for (Index i = 0; i < x_.size(); ++i) {
      if (lower(i) == x_(i) - reach(i)) lower(i) = -infinity<Scalar>;
      if (upper(i) == x_(i) + reach(i)) upper(i) = infinity<Scalar>;
    }
    return std::make_unique<BoxTerm<Scalar>>(lower, upper);
  }

  [[nodiscard]] TermPointer<Scalar> as_product() const {
    std::vector<Index> ends = FactoredSet<Scalar>::find_ends(project_, x_);
    if (ends.size() == 1) return nullptr;
    return std::make_unique<Checked>(
        std::make_unique<FactoredSet<Scalar>>(project_, std::move(ends)), project_);
  }

  /// Fits a half-space or a ball to projections from two opposite sides. A half-space has only one
  /// normal, and the two normals of a ball meet at its centre.
  [[nodiscard]] TermPointer<Scalar> as_cut(const Vector& reach) const {
    const Vector shift = probe_like(x_, trials * trials) * reach;
    const Vector first = projected(x_ + shift);
    const Vector second = projected(x_ - shift);
    const Vector a = x_ + shift - first;
    const Vector b = x_ - shift - second;
    if (norm(a) == 0 || norm(b) == 0) return as_half_space(a + b);
    const Scalar radius = norm(first - second) / norm(a / norm(a) - b / norm(b));
    if (!std::isnormal(radius)) return nullptr;
    return std::make_unique<BallCut<Scalar>>(whole_space(), first - (radius / norm(a)) * a, radius);
  }

  /// Projecting a distant point along the normal gives even its smallest entries accurately.
  /// Projecting a near one gives the offset.
  [[nodiscard]] TermPointer<Scalar> as_half_space(Vector normal) const {
    if (!(norm(normal) > 0)) return nullptr;
    const Vector deep = x_ + normal / epsilon<Scalar>;
    const Vector push = deep - projected(deep);
    if (!(dot(push, normal) > norm(push) * norm(normal) / 2)) return nullptr;
    normal = push / norm(push);
    Scalar depth = std::max(dot_of_sizes(normal, x_), epsilon<Scalar>);
    const auto outside = [&] { return x_ + depth * normal; };
    while (projected(outside()) == outside() && depth < norm(push)) depth *= depth_growth;
    return std::make_unique<PlaneCut<Scalar>>(whole_space(), normal,
                                              dot(normal, projected(outside())));
  }

  [[nodiscard]] TermPointer<Scalar> whole_space() const {
    const Vector all(x_.size(), infinity<Scalar>);
    return std::make_unique<BoxTerm<Scalar>>(-all, all);
  }

  Projection project_;
  Vector x_;
};

#ifdef SADDLE_COMPILED
extern template class Recogniser<double>;
#endif

}  // namespace saddle::detail
