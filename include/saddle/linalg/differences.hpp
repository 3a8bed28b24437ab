// Finite differences of a signal or an image.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <concepts>

#include "saddle/linalg/operator.hpp"

namespace saddle {

/// For a signal of n entries, the n - 1 differences x(i + 1) - x(i). For an image, listed column by
/// column, a pair for each pixel: its differences to the next row and to the next column, which are
/// 0 at the last ones. `GroupNorm{weight, 2}` of those is the total variation.
template <std::floating_point ScalarType = double>
class Differences {
 public:
  using Scalar = ScalarType;
  using Index = Eigen::Index;
  using In = typename Operator<Scalar>::In;
  using Out = typename Operator<Scalar>::Out;

  explicit Differences(Index size) : height_(size) {
    detail::require(size > 0, "Differences: size", size, "at least 1");
  }

  Differences(Index height, Index width) : height_(height), width_(width) {
    detail::require(height > 0, "Differences: height", height, "at least 1");
    detail::require(width > 0, "Differences: width", width, "at least 1");
  }

  [[nodiscard]] Index rows() const { return is_image() ? 2 * cols() : height_ - 1; }
  [[nodiscard]] Index cols() const { return is_image() ? height_ * width_ : height_; }

  void apply(const In& x, Out out) const {
    detail::require_shape(*this, x.size(), out.size());
    if (!is_image()) return void(out = x.tail(rows()) - x.head(rows()));
    const Index last = height_ - 1;
    for (Index j = 0; j < width_; ++j) {
      const Scalar* here = x.data() + j * height_;
      const Scalar* next = j + 1 < width_ ? here + height_ : here;
      Scalar* pairs = out.data() + 2 * j * height_;
      for (Index i = 0; i < last; ++i) {
        pairs[2 * i] = here[i + 1] - here[i];
        pairs[2 * i + 1] = next[i] - here[i];
      }
      pairs[2 * last] = 0;
      pairs[2 * last + 1] = next[last] - here[last];
    }
  }

  void apply_transpose(const In& y, Out out) const {
    detail::require_shape(*this, out.size(), y.size());
    if (!is_image()) {
      out << -y, 0;
      out.tail(rows()) += y;
      return;
    }
    for (Index j = 0; j < width_; ++j) {
      const Scalar* pairs = y.data() + 2 * j * height_;
      const Scalar* before = j > 0 ? pairs - 2 * height_ : pairs;
      const Scalar from_before = j > 0 ? 1 : 0;
      const Scalar to_next = j + 1 < width_ ? 1 : 0;
      const auto across = [&](Index i) {
        return from_before * before[2 * i + 1] - to_next * pairs[2 * i + 1];
      };
      Scalar* here = out.data() + j * height_;
      const Index last = height_ - 1;
      here[0] = across(0) - (last > 0 ? pairs[0] : 0);
      for (Index i = 1; i < last; ++i) here[i] = across(i) + (pairs[2 * i - 2] - pairs[2 * i]);
      if (last > 0) here[last] = across(last) + pairs[2 * last - 2];
    }
  }

  /// @cond INTERNAL
  /// The norm tends to this as the sides grow.
  friend Scalar even_norm_of(const Differences& d) {
    return std::sqrt(Scalar{d.height_ > 1 && d.width_ > 1 ? 8.0F : 4.0F});
  }

  friend double listed_count_of(const Differences& d) {
    return 2 * static_cast<double>(d.rows() - (d.is_image() ? d.height_ + d.width_ : 0));
  }
  friend void list_entries_of(const Differences& d, const detail::EntryVisitor<Scalar>& visit) {
    const auto list = [&](Index row, Index from, Index to) {
      visit(row, from, -1), visit(row, to, 1);
    };
    for (Index k = 0; k < d.cols(); ++k) {
      if ((k + 1) % d.height_ != 0) list(d.is_image() ? 2 * k : k, k, k + 1);
      if (k + d.height_ < d.cols()) list(2 * k + 1, k, k + d.height_);
    }
  }
  /// @endcond

 private:
  [[nodiscard]] bool is_image() const { return width_ > 0; }

  Index height_;
  Index width_ = 0;
};

}  // namespace saddle
