// Rays of a bilinear problem, from its proximal steps alone.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "saddle/solvers/bilinear/parts.hpp"
#include "saddle/solvers/conic/error.hpp"

namespace saddle::detail {

/// A checked ray of one side, if the other side's point shows one.
///
/// Take y. A proximal step that is enormously long ends along the violation d of the constraints on
/// Kx, weighted by the steps. It is a ray if a longer step goes further still, and if x minimises
/// <K'd, x> over its domain, since then no x has a smaller violation. A step that is enormously
/// short is the projection that tests this.
template <class Scalar, class Vector = Flat<Scalar>>
std::optional<Vector> ray_of_side(const BilinearParts<Scalar>& parts, Side side,
                                  const Sides<Scalar>& point, const Sides<Scalar>& units) {
  const Scalar enormous =
      std::max(std::pow(std::numeric_limits<Scalar>::max(), Scalar{1} / 8), 1 / epsilon<Scalar>);
  const Scalar precision = ray_precision<Scalar>();
  constexpr Scalar margin = 16;  // a factor that rounding cannot explain
  const Side other = 1 - side;
  const auto steps_of = [&](Side of, Scalar length) {
    Vector steps(point[of].extent(), length);
    if (units[of].size() > 0) steps *= units[of].square();
    return parts.problem.term(of).conform(steps, 0), steps;
  };
  Sides<Scalar> base{zeros_like(point[0]), zeros_like(point[1])};
  Vector gradient, linear_part;
  parts.problem.gradient(side, base, linear_part);
  parts.problem.gradient(side, point, gradient);
  const Vector terms = gradient_terms(parts.k, side, point[other]) + linear_part.abs();
  if (!(max_norm(terms) > 0)) return std::nullopt;
  const Vector long_steps =
      steps_of(side, enormous * max_norm(point[side]) / max_norm(steps_of(side, 1) * terms));
  ProximalStep<Scalar> step;
  parts.problem.term(side).prox(point[side], -long_steps * gradient, long_steps, step, nullptr);
  Vector ray = step.move;
  for (Index j = 0; j < ray.size(); ++j) {
    if (std::abs(ray(j)) <= precision * long_steps(j) * terms(j)) ray(j) = 0;
  }
  const Scalar length = max_norm(ray);
  if (step.has_failed || !(length > std::sqrt(enormous) * max_norm(point[side])))
    return std::nullopt;
  ray /= length;
  const Scalar gain = dot(ray, step.move / long_steps), reach = dot(ray, step.move);
  if (!(gain > margin * precision * dot_of_sizes(ray, terms))) return std::nullopt;
  parts.problem.term(side).prox(point[side], -margin * long_steps * gradient, margin * long_steps,
                                step, nullptr);
  if (step.has_failed || !(dot(ray, step.move) > margin / 2 * reach)) return std::nullopt;

  Vector image(point[other].extent(), 0);
  unflatten(Vector{flattened(side == 0 ? times(parts.k, as_vector(ray))
                                       : transpose_times(parts.k, as_vector(ray)))},
            image);
  if (side == 0) image *= -1;
  const Vector image_terms = gradient_terms(parts.k, other, ray);
  const Scalar size = max_norm(point[other]) > 0 ? max_norm(point[other]) : 1;
  if (max_norm(image) == 0) return ray;
  // The step must be long beside every entry that the image reaches, or its move would be lost.
  const Vector unit_moves = steps_of(other, 1) * image_terms;
  Scalar needed = size / max_norm(unit_moves);
  for (Index j = 0; j < image.size(); ++j) {
    if (unit_moves(j) > 0) needed = std::max(needed, std::abs(point[other](j)) / unit_moves(j));
  }
  const Vector steps = steps_of(other, image.team().max(needed));
  parts.problem.term(other).prox(point[other], -steps * image, steps / (enormous * enormous), step,
                                 nullptr);
  const Vector allowed = precision * (steps * image_terms + point[other].abs()) + size / enormous;
  if (step.has_failed || (step.move.abs() - allowed).largest() > 0) return std::nullopt;
  if (!(gain > margin * dot_of_sizes(image, step.move))) return std::nullopt;
  return ray;
}

}  // namespace saddle::detail
