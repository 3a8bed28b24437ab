// Products with a sparse matrix whose columns nearly repeat their neighbours.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/sliced_matrix.hpp"

namespace saddle::detail {

/// Running totals, nested constraints and showdowns between ranked hands give long columns that
/// are, but for a few entries, a multiple of one just before. Only those few are stored. A product
/// then carries the rounding of its whole chain, so it suits iterating and not certifying.
template <class Scalar>
class ColumnDifferences {
 public:
  using Vector = Eigen::VectorX<Scalar>;
  using Matrix = Eigen::SparseMatrix<Scalar>;

  /// Empty unless most of the entries go. The matrix is compressed.
  static std::optional<ColumnDifferences> of(const Matrix& a) {
    if (a.nonZeros() < least_length * a.cols() || a.cols() == 0) return {};
    Index saving = 0;  // beyond what the least gain needs
    for (Index k = 0; k < sample_size; ++k) {
      const Index j = (k * a.cols() / sample_size + k * k % reach) % a.cols();  // fits no period
      saving += length_of(a, j) - least_gain * best_link(a, j).entries;
    }
    if (saving <= 0) return {};
    std::vector<Link> links;
    saving = a.nonZeros();
    for (Index j = 0; j < a.cols(); ++j) {
      Link link = best_link(a, j);
      if (link.ratio != 0) link.depth = links[static_cast<std::size_t>(link.parent)].depth + 1;
      links.push_back(link.depth > most_depth ? Link{.entries = length_of(a, j)} : link);
      saving -= least_gain * links.back().entries;
    }
    if (saving <= 0) return {};
    return ColumnDifferences{a, std::move(links)};
  }

  [[nodiscard]] Index entries() const { return entries_; }

  /// The head of `out` <- A'v
  void multiply_transposed(const Vector& v, Vector& out) const {
    differences_.multiply(v, out);
    for (Index j = 0; const Link& link : links_) {
      if (link.ratio != 0) out(j) += link.ratio * out(link.parent);
      ++j;
    }
  }

 private:
  /// A column is `ratio` times its parent, but for so many entries.
  struct Link {
    Index parent = 0;
    Scalar ratio = 0;
    Index entries = 0;
    Index depth = 0;
  };

  /// Shorter columns are quick as they are.
  static constexpr Index least_length = 32;
  /// A parent that shortens a column this many times is good enough.
  static constexpr Index ample_saving = 32;
  static constexpr Index least_gain = 4;
  /// Enough for the sequences of one hand, or the activities of one period.
  static constexpr Index reach = 16;
  /// Rounding adds up along a chain, so it begins anew after this many links.
  static constexpr Index most_depth = 64;
  static constexpr Index sample_size = 32;
  /// Scaling has rounded the entries that were equal by up to this much.
  static constexpr Scalar same = 32 * epsilon<Scalar>;

  ColumnDifferences(const Matrix& a, std::vector<Link> links)
      : links_(std::move(links)), differences_(a.cols(), [&](const auto& visit) {
          for (Index j = 0; const Link& link : links_) {
            for_each_difference(a, j, link,
                                [&](int i, Scalar value) { return visit(j, i, value), true; });
            ++j;
          }
        }) {
    for (const Link& link : links_) entries_ += link.entries + 1;
  }

  static Index length_of(const Matrix& a, Index j) {
    return a.outerIndexPtr()[j + 1] - a.outerIndexPtr()[j];
  }

  /// Calls `visit(row, value)` while that returns true.
  template <class Visit>
  static void for_each_difference(const Matrix& a, Index j, const Link& link, const Visit& visit) {
    const int* rows = a.innerIndexPtr();
    int own = a.outerIndexPtr()[j];
    int other = a.outerIndexPtr()[link.parent];
    const int own_end = a.outerIndexPtr()[j + 1];
    const int other_end = link.ratio != 0 ? a.outerIndexPtr()[link.parent + 1] : other;
    while (own < own_end || other < other_end) {
      const bool has_own = other == other_end || (own < own_end && rows[own] <= rows[other]);
      const int row = rows[has_own ? own : other];
      const Scalar value = has_own ? a.valuePtr()[own++] : 0;
      const bool has_other = other < other_end && rows[other] == row;
      const Scalar rest = value - (has_other ? link.ratio * a.valuePtr()[other++] : 0);
      if (std::abs(rest) > same * std::abs(value) && !visit(row, rest)) return;
    }
  }

  /// The ratio is read off a quarter of the way from either end, since a change is in one place.
  static Link best_link(const Matrix& a, Index j) {
    const Index length = length_of(a, j);
    const int* rows = a.innerIndexPtr();
    Link best{.entries = length};
    for (Index parent = j - 1;
         parent >= std::max<Index>(j - reach, 0) && ample_saving * best.entries > length;
         --parent) {
      if (least_gain * std::abs(length_of(a, parent) - length) > length) continue;
      for (const Index place : {length / 4, 3 * length / 4}) {
        const Index own = a.outerIndexPtr()[j] + place;
        const int* end = rows + a.outerIndexPtr()[parent + 1];
        const int* other = std::lower_bound(rows + a.outerIndexPtr()[parent], end, rows[own]);
        if (other == end || *other != rows[own]) continue;
        Link link{parent, a.valuePtr()[own] / a.valuePtr()[other - rows]};
        if (!std::isnormal(link.ratio)) continue;
        const Index most = std::min(best.entries, length / least_gain);
        for_each_difference(a, j, link,
                            [&](int /*row*/, Scalar /*value*/) { return ++link.entries < most; });
        if (link.entries < most) best = link;
        if (ample_saving * best.entries <= length) break;
      }
    }
    return best;
  }

  std::vector<Link> links_;
  SlicedMatrix<Scalar> differences_;
  Index entries_ = 0;
};

}  // namespace saddle::detail
