// Takes a game's few large singular values out of its step size.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "saddle/core/flat.hpp"
#include "saddle/linalg/kernels/products.hpp"
#include "saddle/solvers/driver.hpp"

namespace saddle::detail {

/// With C = N + U S V', and r the norm of N, each player gets a free variable for each column of U:
///
///   x'Ny + r b'U'x + r a'V'y - r^2 a'S^-1 b
///
/// has the saddle points of x'Cy, with r a = S U'x and r b = S V'y. Its norm is under 2 r.
template <class Scalar>
class Deflation {
 public:
  using Vector = Flat<Scalar>;

  /// The default has rank 0, and changes nothing.
  Deflation() = default;

  /// Finds the triplets one by one, by the power method on what the others leave. They need not be
  /// exact, since N is whatever remains. The rank is 0 unless some stand out.
  Deflation(const Operator<Scalar>& c, const Driver& driver) {
    const Index flat_rank =
        std::min({c.rows(), c.cols(), most_flat_rank * flat_divisor}) / flat_divisor;
    for (std::uint64_t seed = 0; !driver.out_of_time(); ++seed) {
      Vector left = rest_times(c, 0, probe_like(Vector(c.cols(), 0), seed));
      const Scalar frobenius = norm(left);
      Vector right = rest_times(c, 1, left / frobenius);
      left = rest_times(c, 0, right / norm(right));
      right = rest_times(c, 1, left /= norm(left));
      const Scalar value = norm(right);
      const Scalar least = rank() > 0 ? least_share * triplets_[0].value : 0;
      rest_norm_ = std::max(least, value);
      const bool is_flat = frobenius > std::sqrt(static_cast<Scalar>(flat_rank)) * value;
      if (!(value > least) || is_flat || rank() >= std::min(flat_rank, most_rank)) break;
      triplets_.push_back({value, {std::move(left), right / value}});
    }
    std::erase_if(triplets_,
                  [&](const Triplet& t) { return !(t.value > least_excess * rest_norm_); });
    if (rank() > 0 && triplets_[0].value < least_gain * rest_norm_) triplets_.clear();
  }

  [[nodiscard]] Index rank() const { return std::ssize(triplets_); }

  /// How many times an error in the free variables grows on its way to the given game's gap.
  [[nodiscard]] Scalar magnification() const {
    return rank() > 0 ? triplets_[0].value / rest_norm_ : 1;
  }

  /// The free variables that go with a strategy of the row player (side 0) or the other.
  [[nodiscard]] Vector free_part(std::size_t side, const Vector& strategy) const {
    Vector part(rank(), 0);
    for (Index k = 0; const Triplet& t : triplets_) {
      part(k++) = t.value * dot(t.vectors[side], strategy) / rest_norm_;
    }
    return part;
  }

  /// A side's gradient in the larger game, minus its gradient in the given one.
  [[nodiscard]] Vector gradient_change(std::size_t side, Index size, const Vector& other_strategy,
                                       const Vector& other_free) const {
    const Vector lag = other_free - free_part(1 - side, other_strategy);
    Vector change(size, 0);
    for (Index k = 0; const Triplet& t : triplets_)
      change.add(rest_norm_ * lag(k++), t.vectors[side]);
    return change;
  }

  /// The larger game's products, from those of the `kept` rows and columns of `scale` times C.
  template <class Working>
  [[nodiscard]] Products<Working> lifted(
      const Products<Working>& c, Scalar scale,
      const std::array<const std::vector<Index>*, 2>& kept) const {
    if (rank() == 0) return c;
    using WorkingVector = Eigen::VectorX<Working>;
    const auto bases = std::make_shared<std::array<ColumnMajor<Working>, 2>>();
    WorkingVector values(rank());
    for (const std::size_t side : {0U, 1U}) {
      (*bases)[side].resize(std::ssize(*kept[side]), rank());
      Working* entry = (*bases)[side].data();
      for (Index k = 0; const Triplet& t : triplets_) {
        values(k++) = static_cast<Working>(scale * t.value);
        for (const Index i : *kept[side]) *entry++ = static_cast<Working>(t.vectors[side](i));
      }
    }
    const auto r = static_cast<Working>(scale * rest_norm_);
    const auto product = [&](std::size_t side) -> typename Products<Working>::Product {
      return [bases, values, r, side, plain = side == 0 ? c.forward : c.adjoint,
              from = WorkingVector((*bases)[1 - side].rows()),
              to = WorkingVector((*bases)[side].rows())](const WorkingVector& in,
                                                         WorkingVector& out) mutable {
        std::copy_n(in.data(), from.size(), from.data());
        plain(from, to);
        for (Index k = 0; k < values.size(); ++k) {
          const Working lag = r * in(from.size() + k) / values(k) -
                              inner(&(*bases)[1 - side](0, k), from.data(), from.size());
          add_multiple(to.data(), values(k) * lag, &(*bases)[side](0, k), to.size());
          out(to.size() + k) = -r * lag;
        }
        std::copy_n(to.data(), to.size(), out.data());
      };
    };
    return {c.rows + rank(), c.cols + rank(), product(0), product(1)};
  }

 private:
  struct Triplet {
    Scalar value;
    std::array<Vector, 2> vectors;
  };

  /// A spectrum is flat once its squares sum to those of an eighth as many equal values as there
  /// are strategies, or to this many. Random payoffs have twice that.
  static constexpr Index flat_divisor = 8;
  static constexpr Index most_flat_rank = 256;
  /// Finding this many triplets costs as much as 128 iterations.
  static constexpr Index most_rank = 64;
  /// A smaller norm of N would make the free variables far larger than the strategies.
  static constexpr Scalar least_share = Scalar{1} / 128;
  /// A triplet is kept if its value exceeds this many norms of N.
  static constexpr Scalar least_excess = 1.5;
  /// Deflation pays only if the largest value is at least this many norms of N.
  static constexpr Scalar least_gain = 4;

  /// Multiplies by N, or for side 1 by N'. Means are removed, since a simplex ignores them.
  [[nodiscard]] Vector rest_times(const Operator<Scalar>& c, std::size_t side, Vector in) const {
    const auto centre = [](Vector& v) { v += -v.sum() / static_cast<Scalar>(v.size()); };
    centre(in);
    Vector out = flattened(side == 0 ? times(c, as_vector(in)) : transpose_times(c, as_vector(in)));
    centre(out);
    for (const Triplet& t : triplets_)
      out.add(-t.value * dot(t.vectors[1 - side], in), t.vectors[side]);
    return out;
  }

  std::vector<Triplet> triplets_;
  Scalar rest_norm_ = 0;  // r
};

}  // namespace saddle::detail
