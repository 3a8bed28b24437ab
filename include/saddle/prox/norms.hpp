// Norms as proximal functions.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <type_traits>
#include <utility>

#include "saddle/core/errors.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/prox/function.hpp"
#include "saddle/sets/conic/ball.hpp"
#include "saddle/sets/parameter.hpp"

namespace saddle {

/// weight norm1(x).
class L1Norm {
 public:
  explicit L1Norm(double weight = 1) : weight_(weight) {
    detail::require_non_negative("L1Norm: weight", weight);
  }

  [[nodiscard]] double weight() const { return weight_; }

  template <class X, class Scalar = typename X::Scalar>
  Scalar value(const X& x) const {
    return static_cast<Scalar>(weight_) * x.cwiseAbs().sum();
  }

  template <class X, class Scalar = typename X::Scalar>
  void prox(X& x, typename X::Scalar step) const {
    const Scalar shrink = step * static_cast<Scalar>(weight_);
    x -= x.cwiseMax(-shrink).cwiseMin(shrink);
  }

  template <class X, class Scalar = typename X::Scalar>
  Scalar conjugate(const X& d) const {
    return detail::indicator_at_most(detail::max_norm(d), static_cast<Scalar>(weight_));
  }

  template <class X, class Scalar = typename X::Scalar>
  void conjugate_prox(X& d, typename X::Scalar /*step*/) const {
    d = d.cwiseMax(static_cast<Scalar>(-weight_)).cwiseMin(static_cast<Scalar>(weight_));
  }

  /// @cond INTERNAL
  template <class S>
  [[nodiscard]] S value_at(Eigen::Index /*i*/, S t) const {
    return static_cast<S>(weight_) * std::abs(t);
  }
  template <class S>
  [[nodiscard]] S prox_at(Eigen::Index /*i*/, S t, S step) const {
    const S shrink = step * static_cast<S>(weight_);
    return t - std::clamp(t, -shrink, shrink);
  }
  template <class S>
  [[nodiscard]] S conjugate_at(Eigen::Index /*i*/, S d) const {
    return detail::indicator_at_most(std::abs(d), static_cast<S>(weight_));
  }
  template <class S>
  [[nodiscard]] S conjugate_prox_at(Eigen::Index /*i*/, S d, S /*step*/) const {
    return std::clamp(d, static_cast<S>(-weight_), static_cast<S>(weight_));
  }

  template <class Term>
  void describe_conjugate(const Term& term) const {
    detail::add_box(term, -weight_, weight_);
  }
  template <class Term>
  void describe_conjugate_at(Eigen::Index /*i*/, const Term& term) const {
    describe_conjugate(term);
  }
  /// @endcond

 private:
  double weight_;
};

/// weight / 2 norm2(x - centre)^2.
template <class Centre = double>
class SquaredNorm {
 public:
  explicit SquaredNorm(double weight = 1, Centre centre = {})
      : weight_(weight), centre_(std::move(centre)) {
    detail::require_positive("SquaredNorm: weight", weight);
    detail::require_finite_parameter("SquaredNorm: centre", centre_);
  }

  [[nodiscard]] double weight() const { return weight_; }
  [[nodiscard]] const Centre& centre() const { return centre_; }

  template <class X, class Scalar = typename X::Scalar>
  Scalar value(const X& x) const {
    return static_cast<Scalar>(weight_ / 2) * detail::squared_norm(x - centre(x));
  }

  template <class X, class Scalar = typename X::Scalar>
  void prox(X& x, typename X::Scalar step) const {
    const Scalar scaled_step = step * static_cast<Scalar>(weight_);
    x = (x + scaled_step * centre(x)) * (1 / (1 + scaled_step));
  }

  template <class X, class Scalar = typename X::Scalar>
  Scalar conjugate(const X& d) const {
    return detail::dot(d, centre(d)) + detail::squared_norm(d) / static_cast<Scalar>(2 * weight_);
  }

  template <class X, class Scalar = typename X::Scalar>
  void conjugate_prox(X& d, typename X::Scalar step) const {
    d = (d - step * centre(d)) * (1 / (1 + step / static_cast<Scalar>(weight_)));
  }

  /// @cond INTERNAL
  void require_fits(Eigen::Index size) const {
    detail::require_parameter_fits(centre_, size, "the squared norm's centre");
  }
  template <class X>
  friend void move_to_minimum(const SquaredNorm& h, X& x) {
    x = h.centre(x);
  }
  template <class S>
  [[nodiscard]] S value_at(Eigen::Index i, S t) const {
    const S offset = t - detail::entry_of<S>(centre_, i);
    return static_cast<S>(weight_ / 2) * offset * offset;
  }
  template <class S>
  [[nodiscard]] S prox_at(Eigen::Index i, S t, S step) const {
    const S scaled_step = step * static_cast<S>(weight_);
    return (t + scaled_step * detail::entry_of<S>(centre_, i)) * (1 / (1 + scaled_step));
  }
  template <class S>
  [[nodiscard]] S conjugate_at(Eigen::Index i, S d) const {
    return d * (detail::entry_of<S>(centre_, i) + d / static_cast<S>(2 * weight_));
  }
  template <class S>
  [[nodiscard]] S conjugate_prox_at(Eigen::Index i, S d, S step) const {
    return (d - step * detail::entry_of<S>(centre_, i)) / (1 + step / static_cast<S>(weight_));
  }

  template <class Term>
  void describe(const Term& term) const {
    detail::add_by_entries(term, *this);
  }
  template <class Term>
  void describe_conjugate(const Term& term) const {
    detail::add_conjugate_by_entries(term, *this);
  }
  template <class Term>
  void describe_at(Eigen::Index i, const Term& term) const {
    term.add_square(term[0] - detail::entry_of<typename Term::Scalar>(centre_, i), weight_);
  }
  template <class Term>
  void describe_conjugate_at(Eigen::Index i, const Term& term) const {
    using Scalar = typename Term::Scalar;
    term.add_linear(term[0], detail::entry_of<Scalar>(centre_, i));
    term.add_square(term[0], Scalar{1} / weight_);
  }

  [[nodiscard]] auto size_hint() const { return detail::size_hint_of_parameter(centre_); }
  /// @endcond

 private:
  template <class X>
  decltype(auto) centre(const X& x) const {
    return detail::shaped_like(centre_, x, "the squared norm's centre");
  }

  double weight_;
  Centre centre_;
};

/// @cond INTERNAL
template <class Centre>
SquaredNorm(double, Centre) -> SquaredNorm<detail::Stored<Centre>>;
/// @endcond

/// weight times the sum of the Euclidean norms of consecutive groups of `group_size` entries.
class GroupNorm {
 public:
  GroupNorm(double weight, Eigen::Index group_size) : group_size_(group_size), weight_(weight) {
    detail::require(group_size > 0, "GroupNorm: group_size", group_size, "at least 1");
    detail::require_non_negative("GroupNorm: weight", weight);
  }

  [[nodiscard]] Eigen::Index group_size() const { return group_size_; }

  template <class X, class Scalar = typename X::Scalar>
  Scalar value(const X& x) const {
    std::common_type_t<Scalar, double> sum = 0;
    for_each_chunk(x, [&](const auto& lengths, Eigen::Index /*first*/) { sum += lengths.sum(); });
    return static_cast<Scalar>(weight_ * sum);
  }

  template <class X, class Scalar = typename X::Scalar>
  void prox(X& x, typename X::Scalar step) const {
    require_whole_groups(x.size());
    const Scalar shrink = step * static_cast<Scalar>(weight_);
    if (shrink > 0)
      scale_groups(x, [&](auto& lengths) { lengths = 1 - shrink / lengths.max(shrink); });
  }

  template <class X, class Scalar = typename X::Scalar>
  Scalar conjugate(const X& d) const {
    Scalar longest = 0;
    for_each_chunk(d, [&](const auto& lengths, Eigen::Index /*first*/) {
      longest = std::max(longest, lengths.maxCoeff());
    });
    return detail::indicator_at_most(longest, static_cast<Scalar>(weight_));
  }

  template <class X, class Scalar = typename X::Scalar>
  void conjugate_prox(X& d, typename X::Scalar /*step*/) const {
    const auto weight = static_cast<Scalar>(weight_);
    if (weight == 0) return void(d.setZero());
    scale_groups(d, [&](auto& lengths) { lengths = weight / lengths.max(weight); });
  }

  /// @cond INTERNAL
  [[nodiscard]] double weight() const { return weight_; }
  template <class Term>
  void describe_conjugate(const Term& term) const {
    require_whole_groups(term.size());
    for (Eigen::Index first = 0; first < term.size(); first += group_size_) {
      detail::add_ball(term.segment(first, group_size_), weight_);
    }
  }
  /// @endcond

 private:
  void require_whole_groups(Eigen::Index size) const {
    detail::require(size % group_size_ == 0, "the size of the point", size,
                    "a multiple of the group norm's group_size");
  }

  /// Calls `task(size)` with the group's size, which is a constant for an image's pairs.
  template <class Task>
  void with_size(const Task& task) const {
    group_size_ == 2 ? task(std::integral_constant<Eigen::Index, 2>{}) : task(group_size_);
  }

  /// Visits the lengths of some hundred groups at a time, so that their roots are taken together.
  template <class X, class Visit, class Scalar = typename X::Scalar>
  void for_each_chunk(const X& x, const Visit& visit) const {
    constexpr int chunk = 256;
    require_whole_groups(x.size());
    Eigen::Array<Scalar, Eigen::Dynamic, 1, Eigen::ColMajor, chunk> lengths;
    for (Eigen::Index first = 0; first < x.size(); first += chunk * group_size_) {
      lengths.resize(std::min<Eigen::Index>(chunk, (x.size() - first) / group_size_));
      with_size([&](auto size) {
        for (Eigen::Index g = 0; g < lengths.size(); ++g) {
          Scalar squares = 0;
          for (Eigen::Index i = 0; i < size; ++i)
            squares += x(first + g * size + i) * x(first + g * size + i);
          lengths(g) = squares;
        }
      });
      const Scalar total = lengths.sum();
      lengths = lengths.sqrt();
      if (!std::isnormal(total * detail::epsilon<Scalar> *
                         detail::epsilon<Scalar>)) {  // the squares left the range
        for (Eigen::Index g = 0; g < lengths.size(); ++g) {
          lengths(g) = detail::norm(x.segment(first + g * group_size_, group_size_));
        }
      }
      visit(lengths, first);
    }
  }

  /// `to_factors` turns lengths into what their groups are multiplied by.
  template <class X, class ToFactors>
  void scale_groups(X& x, const ToFactors& to_factors) const {
    for_each_chunk(x, [&](auto& factors, Eigen::Index first) {
      to_factors(factors);
      with_size([&](auto size) {
        for (Eigen::Index g = 0; g < factors.size(); ++g) {
          for (Eigen::Index i = 0; i < size; ++i) x(first + g * size + i) *= factors(g);
        }
      });
    });
  }

  Eigen::Index group_size_;
  double weight_;
};

}  // namespace saddle
