// New variables in which absolute values are linear.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "saddle/sets/polyhedron/description.hpp"

namespace saddle::detail {

/// Each entry of x starts at an anchor, the point of its range nearest 0, and moves up or down by
/// the amounts z along segments that end at its kinks. Filling them out of order only overstates a
/// convex function of the entry, so no optimum gains by it. An entry with no kink is one segment.
/// The l1 ball becomes the last row.
template <class Scalar>
class Segments {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  struct Segment {
    Index entry;
    Scalar start;
    Scalar direction;  // 1 or -1
  };

  /// An entry has a kink at 0 where `at_zero` is positive; an empty vector means nowhere.
  explicit Segments(const Description<Scalar>& set, const Vector& at_zero = {});

  /// The set's constraints, in terms of z.
  [[nodiscard]] const LinearConstraints<Scalar>& constraints() const { return constraints_; }
  [[nodiscard]] const Vector& anchor() const { return anchor_; }
  [[nodiscard]] Index size() const { return std::ssize(segments_); }
  /// An entry's segments are consecutive, those upwards first, and each kind in its turn.
  [[nodiscard]] const Segment& operator[](Index k) const {
    return segments_[static_cast<std::size_t>(k)];
  }

  void to_point(const Vector& z, Vector& x) const {
    x = anchor_;
    for (Index k = 0; const Segment& each : segments_) x(each.entry) += each.direction * z(k++);
    x = x.cwiseMax(lower_).cwiseMin(upper_);
  }

  /// Writes the z whose projection onto `constraints()` maps to the projection of x.
  void to_target(const Vector& x, Vector& z) const {
    z.resize(size());
    for (Index k = 0; const Segment& each : segments_) {
      z(k++) = each.direction * (x(each.entry) - each.start);
    }
  }

  /// The z of an x within its bounds.
  [[nodiscard]] Vector filled(const Vector& x) const {
    Vector z;
    to_target(x, z);
    return z.cwiseMax(constraints_.lower).cwiseMin(constraints_.upper);
  }

  /// The gradient in z of <gradient, x> + <weights, abs(x)>.
  [[nodiscard]] Vector gradient_of(const Vector& gradient, const Vector& weights = {}) const {
    Vector along(size());
    for (Index k = 0; const Segment& each : segments_) {
      along(k++) =
          each.direction * gradient(each.entry) + (weights.size() > 0 ? weights(each.entry) : 0);
    }
    return along;
  }

 private:
  void append(Segment segment, Scalar least, Scalar most) {
    segments_.push_back(segment);
    least_.push_back(least);
    most_.push_back(most);
  }

  void cover(Index entry, Scalar from, Scalar to) {
    if (from != to)
      append({entry, from, to > from ? Scalar{1} : Scalar{-1}}, 0, std::abs(to - from));
  }

  void restate(const LinearConstraints<Scalar>& whole, const Description<Scalar>& set) {
    using Entry = typename LinearConstraints<Scalar>::Entry;
    const Index count = whole.rows.rows();
    const bool has_ball = std::isfinite(set.radius());
    Vector row_lower = Vector::Constant(count + (has_ball ? 1 : 0), -infinity<Scalar>);
    Vector row_upper = -row_lower;
    const Vector taken = times(borrow(whole.rows), anchor_);
    row_lower.head(count) = whole.row_lower - taken;
    row_upper.head(count) = whole.row_upper - taken;
    if (has_ball) row_upper(count) = set.radius() - (anchor_ - set.centre()).cwiseAbs().sum();
    SparseBuilder<Scalar> rows;
    for (Index k = 0; const auto& [entry, start, direction] : segments_) {
      for (Entry it{whole.rows, entry}; it; ++it) rows.add(it.row(), k, direction * it.value());
      if (has_ball) rows.add(count, k, direction * (set.centre()(entry) - start) > 0 ? -1 : 1);
      ++k;
    }
    constraints_ = {Vector::Map(least_.data(), size()), Vector::Map(most_.data(), size()),
                    rows.matrix(row_lower.size(), size()), row_lower, row_upper};
    least_ = most_ = {};
  }

  Vector lower_, upper_, anchor_;
  std::vector<Segment> segments_;
  std::vector<Scalar> least_, most_;  // of z, while it is built
  LinearConstraints<Scalar> constraints_;
};

// Defined outside the class, so that a user of saddle::compiled need not instantiate it.

template <class Scalar>
Segments<Scalar>::Segments(const Description<Scalar>& set, const Vector& at_zero) {
  const LinearConstraints<Scalar> whole = set.constraints();
  lower_ = whole.lower;
  upper_ = whole.upper;
  anchor_ = zeros_like(lower_).cwiseMax(lower_).cwiseMin(upper_);
  const bool has_ball = std::isfinite(set.radius());
  for (Index j = 0; j < lower_.size(); ++j) {
    require(lower_(j) <= upper_(j), entry_name("the lower bound of x", j), lower_(j),
            "at most its upper bound, or the set is empty");
    if (!has_ball && !(at_zero.size() > 0 && at_zero(j) > 0)) {
      anchor_(j) = 0;
      append({j, 0, 1}, lower_(j), upper_(j));
      continue;
    }
    const Scalar kink = has_ball ? std::clamp(set.centre()(j), lower_(j), upper_(j)) : anchor_(j);
    const Scalar above = std::max(kink, anchor_(j));
    const Scalar below = std::min(kink, anchor_(j));
    cover(j, anchor_(j), above);
    cover(j, above, upper_(j));
    cover(j, anchor_(j), below);
    cover(j, below, lower_(j));
  }
  restate(whole, set);
}

#ifdef SADDLE_COMPILED
extern template class Segments<double>;
#endif

}  // namespace saddle::detail
