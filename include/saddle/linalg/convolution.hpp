// Convolution of a signal or an image with a small kernel.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <utility>

#include "saddle/core/scratch.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/operator.hpp"

namespace saddle {

/// The result has the size of the input, which counts as 0 beyond its edges. An image is listed
/// column by column. The kernel's centre is its entry (rows / 2, cols / 2). A product takes one
/// pass for each entry of the kernel; or for each row and column, if it has rank 1 as a Gaussian
/// does.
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
    first_ = down;
    second_ = across;
  }

  [[nodiscard]] Index rows() const { return height_ * width_; }
  [[nodiscard]] Index cols() const { return rows(); }

  void apply(const In& x, Out out) const { convolve(x, out, 1); }
  void apply_transpose(const In& y, Out out) const { convolve(y, out, -1); }

 private:
  using Vector = Eigen::VectorX<Scalar>;

  void convolve(const In& in, Out& out, Index sense) const {
    detail::require_shape(*this, in.size(), out.size());
    if (second_.size() == 0) {
      const Vector copy = detail::overlap(in, out) ? Vector{in} : Vector{};
      return pass(first_, copy.size() > 0 ? copy.data() : in.data(), out.data(), sense);
    }
    scratch_.with<Vector>([&](Vector& between) {
      between.resize(rows());
      pass(first_, in.data(), between.data(), sense);
      pass(second_, between.data(), out.data(), sense);
    });
  }

  void pass(const Matrix& kernel, const Scalar* in, Scalar* out, Index sense) const {
    for (Index j = 0; j < width_; ++j) {
      auto column = Vector::Map(out + j * height_, height_);
      column.setZero();
      for (Index b = 0; b < kernel.cols(); ++b) {
        const Index source = j - sense * (b - kernel.cols() / 2);
        for (Index a = 0; a < kernel.rows() && source >= 0 && source < width_; ++a) {
          const Index lag = sense * (a - kernel.rows() / 2);
          const Index count = height_ - std::abs(lag);
          if (count <= 0 || kernel(a, b) == 0) continue;
          column.segment(std::max<Index>(lag, 0), count) +=
              kernel(a, b) * Vector::Map(in + source * height_ + std::max<Index>(-lag, 0), count);
        }
      }
    }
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
