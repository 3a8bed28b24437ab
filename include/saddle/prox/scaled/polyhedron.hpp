// Bounds and linear constraints as a term.
#pragma once

#include <Eigen/Core>
#include <functional>
#include <memory>
#include <utility>

#include "saddle/prox/scaled/term.hpp"

namespace saddle::detail {

/// The type of the Projector is a parameter, so that only the users of a polyhedron compile it.
template <class Scalar, class Projector, class Vector = Flat<Scalar>>
class PolyhedronTerm final : public Term<Scalar> {
 public:
  /// Every step fails once `should_stop()`, since a method may take hundreds between two checks.
  explicit PolyhedronTerm(std::unique_ptr<Projector> projector,
                          std::function<bool()> should_stop = {})
      : projector_(std::move(projector)), should_stop_(std::move(should_stop)) {
    const auto& set = projector_->constraints();
    const auto implied = set.with_implied_bounds();
    lower_ = narrow(set.lower);
    upper_ = narrow(set.upper);
    widths_ = narrow(implied.upper - implied.lower).max(Scalar{0});
  }

  /// A search that fails leaves x where it is, since f must not be called outside the set.
  void prox(const Vector& x, const Vector& shift, const Vector& steps, ProximalStep<Scalar>& out,
            Jacobian<Scalar>* jacobian) const override {
    out = {x, zeros_like(x)};
    if (jacobian != nullptr) *jacobian = {zeros_like(x), {}};
    projector_->aim(widened(x), widened(steps));
    out.has_failed = !all_finite(shift) || (should_stop_ && should_stop_()) ||
                     !projector_->solve(widened(shift));
    if (out.has_failed) return;
    for (Index i = 0; i < x.size(); ++i) {
      out.point(i) = static_cast<Scalar>(projector_->point(i));
      out.move(i) = static_cast<Scalar>(projector_->move(i));
    }
    if (jacobian == nullptr) return;
    for (Index i = 0; i < x.size(); ++i) jacobian->diagonal(i) = projector_->is_free(i) ? 1 : 0;
    const auto tangents = projector_->tangent_space();
    if (!tangents.has_rows()) return;
    jacobian->couplings.push_back({0, x.size(), [tangents](Vector& v) {
                                     Wide move = widened(v);
                                     tangents.project(move);
                                     v = narrow(move);
                                   }});
  }

  void tidy(Vector& point) const override { point = point.max(lower_).min(upper_); }
  [[nodiscard]] Vector widths(Extent /*extent*/) const override { return widths_; }
  [[nodiscard]] bool is_intersection() const override { return true; }

 private:
  using Wide = typename Projector::Vector;

  static Wide widened(const Vector& v) {
    return Eigen::VectorX<Scalar>::Map(v.data(), v.size()).template cast<typename Wide::Scalar>();
  }
  static Vector narrow(const Wide& v) {
    return {Eigen::VectorX<Scalar>{v.template cast<Scalar>()}.data(), v.size()};
  }

  std::unique_ptr<Projector> projector_;
  std::function<bool()> should_stop_;
  Vector lower_, upper_, widths_;
};

}  // namespace saddle::detail
