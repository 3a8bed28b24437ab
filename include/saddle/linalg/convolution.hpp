// Convolution of a signal or an image with a small kernel.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <utility>
#include <vector>

#include "saddle/core/scratch.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/operator.hpp"

namespace saddle {

/// The result has the size of the input, which counts as 0 beyond its edges. An image is listed
/// column by column. The kernel's centre is its entry (rows / 2, cols / 2). A pixel takes one
/// multiplication for each entry of the kernel; or for each row and column, if it has rank 1 as a
/// Gaussian does.
template <std::floating_point ScalarType = double>
class Convolution {
 public:
  using Scalar = ScalarType;
  using Index = Eigen::Index;
  using Matrix = Eigen::MatrixX<Scalar>;
  using In = typename Operator<Scalar>::In;
  using Out = typename Operator<Scalar>::Out;

  /// A signal has a width of 1, and a column as its kernel.
  Convolution(Matrix kernel, Index height, Index width = 1)
      : first_(std::move(kernel)), height_(height), width_(width) {
    detail::require(first_.size() > 0, "Convolution: the kernel's size", first_.size(),
                    "at least 1");
    detail::require_finite("Convolution: kernel", first_);
    detail::require(height > 0, "Convolution: height", height, "at least 1");
    detail::require(width > 0, "Convolution: width", width, "at least 1");
    Index i = 0;
    Index j = 0;
    const Scalar largest = first_.cwiseAbs().maxCoeff(&i, &j);
    if (largest == 0 || first_.rows() == 1 || first_.cols() == 1) return;
    const Matrix across = first_.row(i) / first_(i, j);
    const Matrix down = first_.col(j);
    if (detail::max_norm(down.lazyProduct(across) - first_) > 8 * detail::epsilon<Scalar> * largest)
      return;
    first_ = across;
    second_ = down;
  }

  [[nodiscard]] Index rows() const { return height_ * width_; }
  [[nodiscard]] Index cols() const { return rows(); }

  void apply(const In& x, Out out) const { convolve(x, out, 1); }
  void apply_transpose(const In& y, Out out) const { convolve(y, out, -1); }

  /// @cond INTERNAL
  friend double listed_count_of(const Convolution& c) {
    double count = 0;
    c.for_each_weight([&](Index down, Index across, Scalar /*weight*/) {
      count += static_cast<double>((c.height_ - std::abs(down)) * (c.width_ - std::abs(across)));
    });
    return count;
  }
  friend void list_entries_of(const Convolution& c, const detail::EntryVisitor<Scalar>& visit) {
    c.for_each_weight([&](Index down, Index across, Scalar weight) {
      for (Index j = std::max<Index>(across, 0); j < c.width_ + std::min<Index>(across, 0); ++j) {
        for (Index i = std::max<Index>(down, 0); i < c.height_ + std::min<Index>(down, 0); ++i) {
          visit(i + c.height_ * j, i - down + c.height_ * (j - across), weight);
        }
      }
    });
  }
  /// @endcond

 private:
  using Vector = Eigen::VectorX<Scalar>;

  /// A column of the input, which is moved down by `lag` and weighted.
  struct Tap {
    const Scalar* column;
    Index lag;
    Scalar weight;
  };
  struct Workspace {
    std::vector<Tap> taps;
    Vector column;
  };

  /// Visits the nonzeros of the kernel that reach any pixel, with their offsets from its centre.
  template <class Visit>
  void for_each_weight(const Visit& visit) const {
    const bool is_split = second_.size() > 0;
    const Index kernel_rows = (is_split ? second_ : first_).rows();
    for (Index b = 0; b < first_.cols(); ++b) {
      for (Index a = 0; a < kernel_rows; ++a) {
        const Scalar weight = is_split ? second_(a, 0) * first_(0, b) : first_(a, b);
        const Index down = a - kernel_rows / 2, across = b - first_.cols() / 2;
        if (weight != 0 && std::abs(down) < height_ && std::abs(across) < width_) {
          visit(down, across, weight);
        }
      }
    }
  }

  void convolve(const In& in, Out& out, Index sense) const {
    detail::require_shape(*this, in.size(), out.size());
    const Vector copy = detail::overlap(in, out) ? Vector{in} : Vector{};
    const Scalar* image = copy.size() > 0 ? copy.data() : in.data();
    scratch_.with<Workspace>([&](Workspace& work) {
      work.column.resize(second_.size() > 0 ? height_ : 0);
      for (Index j = 0; j < width_; ++j) {
        Scalar* column = out.data() + j * height_;
        list_taps(first_, image, j, sense, work.taps);
        sum_taps(work.taps, second_.size() > 0 ? work.column.data() : column);
        if (second_.size() == 0) continue;
        list_taps(second_, work.column.data(), 0, sense, work.taps);
        sum_taps(work.taps, column);
      }
    });
  }

  /// Those that make column j.
  void list_taps(const Matrix& kernel, const Scalar* image, Index j, Index sense,
                 std::vector<Tap>& taps) const {
    taps.clear();
    for (Index b = 0; b < kernel.cols(); ++b) {
      const Index source = j - sense * (b - kernel.cols() / 2);
      for (Index a = 0; a < kernel.rows() && source >= 0 && source < width_; ++a) {
        if (kernel(a, b) == 0) continue;
        taps.push_back({image + source * height_, sense * (a - kernel.rows() / 2), kernel(a, b)});
      }
    }
  }

  /// Away from the edges, each strip of the column is summed in registers, and written once.
  void sum_taps(const std::vector<Tap>& taps, Scalar* out) const {
    constexpr Index strip = 32;
    using Strip = Eigen::Array<Scalar, strip, 1>;
    Index top = 0;
    Index bottom = height_;
    for (const Tap& tap : taps) {
      top = std::max(top, tap.lag);
      bottom = std::min(bottom, height_ + tap.lag);
    }
    if (bottom - top < strip) top = bottom = 0;
    for (Index next = top; next < bottom; next += strip) {
      const Index first = std::min(next, bottom - strip);
      Strip sum = Strip::Zero();
      for (const Tap& tap : taps) sum += tap.weight * Strip::Map(tap.column + (first - tap.lag));
      Strip::Map(out + first) = sum;
    }
    for (Index i = 0; i < top; ++i) out[i] = sum_at(taps, i);
    for (Index i = bottom; i < height_; ++i) out[i] = sum_at(taps, i);
  }

  [[nodiscard]] Scalar sum_at(const std::vector<Tap>& taps, Index i) const {
    Scalar sum = 0;
    for (const Tap& tap : taps) {
      if (i >= tap.lag && i - tap.lag < height_) sum += tap.weight * tap.column[i - tap.lag];
    }
    return sum;
  }

  Matrix first_, second_;  // applied in turn; the second is empty unless the kernel has rank 1
  Index height_, width_;
  detail::Scratch scratch_;
};

/// @cond INTERNAL
template <class Kernel, class... Sizes>
  requires detail::DenseExpression<Kernel>
Convolution(Kernel, Eigen::Index, Sizes...) -> Convolution<typename Kernel::Scalar>;
/// @endcond

}  // namespace saddle
