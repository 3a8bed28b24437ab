// The point of a polytope that is nearest the origin.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "saddle/core/flat.hpp"
#include "saddle/linalg/factors/triangular_factor.hpp"

namespace saddle::detail {

/// The least |A w|^2 + (1 - sum w)^2 over w >= 0 is at a multiple of the wanted weights. Lawson and
/// Hanson's active-set method finds it. Its orthogonal transformations keep the residual accurate
/// when the columns cancel almost exactly.
template <class Scalar>
class MinNormPoint {
 public:
  using Vector = Flat<Scalar>;

  /// Weights of the corners, at least 0 and summing to 1.
  static Vector weights(const std::vector<Vector>& corners) {
    return corners[0].team() ? of_whole(compressed(corners)) : of_whole(corners);
  }

 private:
  /// Short vectors with the same inner products as the spread ones, by modified Gram-Schmidt.
  static std::vector<Vector> compressed(std::vector<Vector> corners) {
    const std::size_t count = corners.size();
    std::vector<Vector> images(count, Vector(std::ssize(corners), 0));
    std::vector<Scalar> parts(count);
    for (std::size_t j = 0; j < count; ++j) {
      Vector& axis = corners[j];
      const Scalar length = images[j](static_cast<Index>(j)) = norm(axis);
      if (!std::isnormal(length)) continue;
      axis /= length;
      for (std::size_t k = j + 1; k < count; ++k)
        parts[k] = inner(axis.data(), corners[k].data(), axis.size());
      axis.team().sum_each(parts.data() + j + 1, static_cast<Index>(count - j - 1));
      for (std::size_t k = j + 1; k < count; ++k) {
        images[k](static_cast<Index>(j)) = parts[k];
        corners[k].add(-parts[k], axis);
      }
    }
    return images;
  }

  static Vector of_whole(const std::vector<Vector>& corners) {
    Vector closeness(std::ssize(corners), 0);
    for (Index k = 0; const Vector& corner : corners) {
      const Scalar length = norm(corner);
      closeness(k++) = std::isfinite(length) ? 1 / length : 0;
    }
    Vector nearest = Vector::unit(closeness.size(), closeness.index_of_largest());
    if (!std::isnormal(closeness.largest())) return nearest;
    MinNormPoint search{corners, closeness};
    for (Index round = 0; round < 3 * search.count_ && search.admit(); ++round) search.settle();
    const Vector found = search.weights_ * closeness;
    return found.sum() > 0 ? found / found.sum() : nearest;
  }

  /// Columns get unit length, and the last one is the right-hand side.
  MinNormPoint(const std::vector<Vector>& corners, const Vector& closeness)
      : count_(closeness.size()),
        rows_(corners[0].size() + 1),
        table_(rows_ * (count_ + 1), 0),
        weights_(count_, 0) {
    const Scalar closest = closeness.largest();
    for (Index k = 0; const Vector& corner : corners) {
      at(0, k) = closeness(k) / closest;
      if (closeness(k) > 0) add_multiple(&at(0, k) + 1, closeness(k), corner.data(), rows_ - 1);
      ++k;
    }
    at(0, count_) = 1;
  }

  [[nodiscard]] Index rank() const { return std::ssize(basis_); }
  [[nodiscard]] Index basic(Index i) const { return basis_[static_cast<std::size_t>(i)]; }
  Scalar& at(Index i, Index k) { return table_(k * rows_ + i); }

  /// Adds the column that cuts the residual most. False if none does.
  bool admit() {
    constexpr Scalar rounding = step_rounding<Scalar>;
    const Index size = rows_ - rank();
    if (size == 0) return false;
    const auto rest = [&](Index k) { return &at(rank(), k); };  // what the basis does not span
    const auto length_of = [&](Index k) { return std::sqrt(inner(rest(k), rest(k), size)); };
    Index best = -1;
    Scalar most = epsilon<Scalar> * epsilon<Scalar> + rounding * length_of(count_);
    for (Index k = 0; k < count_; ++k) {
      const Scalar length = weights_(k) > 0 ? 0 : length_of(k);
      if (length <= rounding) continue;
      const Scalar cut = inner(rest(k), rest(count_), size) / length;
      if (cut > most) most = cut, best = k;
    }
    if (best < 0) return false;
    Vector mirror{rest(best), size};
    mirror(0) += std::copysign(norm(mirror), mirror(0));
    mirror *= std::sqrt(Scalar{2}) / norm(mirror);
    for (Index k = 0; k <= count_; ++k) {
      if (k < count_ && weights_(k) > 0) continue;
      add_multiple(rest(k), -inner(mirror.data(), rest(k), size), mirror.data(), size);
    }
    std::fill_n(rest(best) + 1, size - 1, Scalar{0});
    basis_.push_back(best);
    return true;
  }

  /// Moves to the least-squares weights of the basis, dropping each column whose weight reaches 0.
  void settle() {
    for (;;) {
      Vector wanted{&at(0, count_), rank()};
      for (Index i = rank() - 1; i >= 0; --i) {
        wanted(i) /= at(i, basic(i));
        add_multiple(wanted.data(), -wanted(i), &at(0, basic(i)), i);
      }
      Index leaving = -1;
      Scalar share = 1;
      for (Index i = 0; i < rank(); ++i) {
        if (wanted(i) > 0) continue;
        const Scalar now = weights_(basic(i));
        const Scalar reach = now > 0 ? now / (now - wanted(i)) : 0;
        if (!(reach > share)) share = reach, leaving = i;
      }
      for (Index i = 0; i < rank(); ++i) {
        weights_(basic(i)) = (1 - share) * weights_(basic(i)) + share * wanted(i);
      }
      if (leaving < 0) return;
      drop(leaving);
    }
  }

  void drop(Index position) {
    weights_(basic(position)) = 0;
    basis_.erase(basis_.begin() + position);
    for (Index i = position; i < rank(); ++i) {
      const Rotation rotation{at(i, basic(i)), at(i + 1, basic(i))};
      for (Index k = 0; k <= count_; ++k) rotation.apply(&at(i, k), &at(i + 1, k), 1);
      at(i + 1, basic(i)) = 0;
    }
  }

  Index count_, rows_;
  Vector table_;
  Vector weights_;
  std::vector<Index> basis_;
};

}  // namespace saddle::detail
