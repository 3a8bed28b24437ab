// Sums whose rounding error does not grow with the number of terms.
#pragma once

#include <type_traits>

namespace saddle::detail {

/// A sum of scalars or of Eigen objects. Terms gather in a short plain sum, which then joins the
/// total by Kahan's compensated addition, so a term costs one addition.
template <class T>
class RunningSum {
 public:
  void reset(const T& zero) {
    total_ = zero;
    pending_ = zero;
    recent_ = zero;
    count_ = 0;
  }

  template <class Term>
  void add(const Term& term) {
    recent_ += term;
    if (++count_ == terms_per_flush) flush();
  }

  /// Writes sum / divisor to `out`.
  template <class Scalar>
  void divide(Scalar divisor, T& out) const {
    out = (total_ + (pending_ + recent_)) / divisor;
  }

  [[nodiscard]] T get() const { return total_ + (pending_ + recent_); }

 private:
  static constexpr int terms_per_flush = 16;

  void flush() {
    recent_ += pending_;
    pending_ = total_;
    total_ += recent_;
    pending_ = recent_ - (total_ - pending_);
    if constexpr (std::is_arithmetic_v<T>) {
      recent_ = 0;
    } else {
      recent_.setZero();
    }
    count_ = 0;
  }

  T total_{};
  T pending_{};  // what rounding kept out of total_
  T recent_{};
  int count_ = 0;
};

}  // namespace saddle::detail
