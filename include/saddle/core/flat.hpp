// A vector whose arithmetic is entry by entry, and is done at once.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

template <class Scalar>
EIGEN_DONT_INLINE Scalar inner(const Scalar* a, const Scalar* b, Index size) {
  using Entries = Eigen::ArrayX<Scalar>;
  return (Entries::Map(a, size) * Entries::Map(b, size)).sum();
}

/// std::hypot, but quick where the squares neither overflow nor underflow.
template <class Scalar>
Scalar length_of(Scalar a, Scalar b) {
  const Scalar squares = a * a + b * b;
  return std::isnormal(squares) || (a == 0 && b == 0) ? std::sqrt(squares) : std::hypot(a, b);
}

/// to <- to + factor from
template <class Scalar>
EIGEN_DONT_INLINE void add_multiple(Scalar* to, Scalar factor, const Scalar* from, Index size) {
  using Entries = Eigen::ArrayX<Scalar>;
  Entries::Map(to, size) += factor * Entries::Map(from, size);
}

/// It reads like an Eigen array, and runs on Eigen's kernels. But each operation is compiled once,
/// where Eigen compiles each expression anew: that took a program with one solve five times as long
/// to build. An operation on a temporary reuses its memory.
template <class Number>
class Flat {
 public:
  using Scalar = Number;

  Flat() = default;
  EIGEN_DONT_INLINE Flat(Index size, Scalar value) : v_(Entries::Constant(size, value)) {}
  EIGEN_DONT_INLINE Flat(const Scalar* first, Index size) { assign(first, size); }
  EIGEN_DONT_INLINE Flat(const Flat& other) { assign(other.data(), other.size()); }
  Flat(Flat&&) noexcept = default;
  Flat& operator=(const Flat& other) {
    return this == &other ? *this : assign(other.data(), other.size());
  }
  Flat& operator=(Flat&&) noexcept = default;
  ~Flat() = default;

  static Flat unit(Index size, Index i) {
    Flat out(size, 0);
    out(i) = 1;
    return out;
  }

  EIGEN_DONT_INLINE Flat& assign(const Scalar* first, Index size) {
    v_.resize(size);
    std::copy_n(first, size, data());
    return *this;
  }

  /// Leaves the entries unspecified.
  EIGEN_DONT_INLINE void resize(Index size) { v_.resize(size); }
  [[nodiscard]] Index size() const { return v_.size(); }
  [[nodiscard]] Scalar* data() { return v_.data(); }
  [[nodiscard]] const Scalar* data() const { return v_.data(); }
  Scalar& operator()(Index i) { return data()[i]; }
  const Scalar& operator()(Index i) const { return data()[i]; }
  [[nodiscard]] Flat segment(Index start, Index size) const { return {data() + start, size}; }
  void set_segment(Index start, const Flat& part) {
    std::copy_n(part.data(), part.size(), data() + start);
  }

  EIGEN_DONT_INLINE Flat& operator+=(const Flat& b) { return v_ += b.v_, *this; }
  EIGEN_DONT_INLINE Flat& operator-=(const Flat& b) { return v_ -= b.v_, *this; }
  EIGEN_DONT_INLINE Flat& operator*=(const Flat& b) { return v_ *= b.v_, *this; }
  EIGEN_DONT_INLINE Flat& operator/=(const Flat& b) { return v_ /= b.v_, *this; }
  EIGEN_DONT_INLINE Flat& operator+=(Scalar b) { return v_ += b, *this; }
  EIGEN_DONT_INLINE Flat& operator*=(Scalar b) { return v_ *= b, *this; }
  EIGEN_DONT_INLINE Flat& operator/=(Scalar b) { return v_ /= b, *this; }
  void add(Scalar factor, const Flat& b) { add_multiple(data(), factor, b.data(), size()); }
  EIGEN_DONT_INLINE void add(Scalar factor, const Flat& b, const Flat& c) {
    v_ += factor * b.v_ * c.v_;
  }

  friend Flat operator+(const Flat& a, const Flat& b) { return a.combined(b, std::plus{}); }
  friend Flat operator-(const Flat& a, const Flat& b) { return a.combined(b, std::minus{}); }
  friend Flat operator*(const Flat& a, const Flat& b) { return a.combined(b, std::multiplies{}); }
  friend Flat operator/(const Flat& a, const Flat& b) { return a.combined(b, std::divides{}); }
  friend Flat operator+(Flat&& a, const Flat& b) { return std::move(a += b); }
  friend Flat operator-(Flat&& a, const Flat& b) { return std::move(a -= b); }
  friend Flat operator*(Flat&& a, const Flat& b) { return std::move(a *= b); }
  friend Flat operator/(Flat&& a, const Flat& b) { return std::move(a /= b); }
  friend Flat operator-(Flat a) { return std::move(a *= -1); }
  friend Flat operator+(Flat a, Scalar b) { return std::move(a += b); }
  friend Flat operator+(Scalar a, Flat b) { return std::move(b += a); }
  friend Flat operator-(Scalar a, Flat b) { return std::move((b *= -1) += a); }
  friend Flat operator*(Flat a, Scalar b) { return std::move(a *= b); }
  friend Flat operator*(Scalar a, Flat b) { return std::move(b *= a); }
  friend Flat operator/(Flat a, Scalar b) { return std::move(a /= b); }
  friend Flat operator/(Scalar a, const Flat& b) { return Flat(b.size(), a) / b; }
  friend bool operator==(const Flat& a, const Flat& b) {
    return std::equal(a.data(), a.data() + a.size(), b.data(), b.data() + b.size());
  }

  [[nodiscard]] EIGEN_DONT_INLINE Flat abs() const { return Flat{Entries{v_.abs()}}; }
  [[nodiscard]] EIGEN_DONT_INLINE Flat sqrt() const { return Flat{Entries{v_.sqrt()}}; }
  [[nodiscard]] Flat square() const { return *this * *this; }
  [[nodiscard]] EIGEN_DONT_INLINE Flat max(const Flat& b) const {
    return Flat{Entries{v_.max(b.v_)}};
  }
  [[nodiscard]] EIGEN_DONT_INLINE Flat min(const Flat& b) const {
    return Flat{Entries{v_.min(b.v_)}};
  }
  [[nodiscard]] Flat max(Scalar b) const { return max(Flat(size(), b)); }
  [[nodiscard]] Flat min(Scalar b) const { return min(Flat(size(), b)); }

  template <class Function>
  [[nodiscard]] Flat mapped(const Function& function) const {
    Flat out = *this;
    for (Index i = 0; i < size(); ++i) out(i) = function(out(i));
    return out;
  }

  [[nodiscard]] EIGEN_DONT_INLINE Scalar sum() const { return v_.sum(); }
  [[nodiscard]] EIGEN_DONT_INLINE Scalar largest() const {
    return size() > 0 ? v_.maxCoeff() : -infinity<Scalar>;
  }
  [[nodiscard]] EIGEN_DONT_INLINE Scalar least() const {
    return size() > 0 ? v_.minCoeff() : infinity<Scalar>;
  }
  [[nodiscard]] Index index_of_largest() const {
    return std::max_element(data(), data() + size()) - data();
  }

  // The reductions of vector_ops.hpp.
  friend Scalar dot(const Flat& a, const Flat& b) { return inner(a.data(), b.data(), a.size()); }
  friend Scalar dot(const Flat& a, const Flat& b, const Flat& c) {
    return (a.v_ * b.v_ * c.v_).sum();
  }
  friend Scalar squared_norm(const Flat& a) { return dot(a, a); }
  friend Scalar max_norm(const Flat& a) { return std::max({a.largest(), -a.least(), Scalar{0}}); }
  friend bool all_finite(const Flat& a) {
    return std::isfinite(a.sum()) || (a * Scalar{0}).sum() == 0;
  }
  friend Scalar norm(const Flat& a) { return a.length(); }
  friend Flat zeros_like(const Flat& a) { return Flat(a.size(), 0); }

 private:
  using Entries = Eigen::ArrayX<Scalar>;

  explicit Flat(Entries entries) : v_(std::move(entries)) {}

  template <class Operation>
  [[nodiscard]] EIGEN_DONT_INLINE Flat combined(const Flat& b, Operation operation) const {
    return Flat{Entries{operation(v_, b.v_)}};
  }

  [[nodiscard]] EIGEN_DONT_INLINE Scalar length() const {
    const Scalar squares = squared_norm(*this);
    if (std::isnormal(squares * epsilon<Scalar>) || std::isnan(squares)) return std::sqrt(squares);
    const Scalar most = max_norm(*this);
    return most > 0 && std::isfinite(most) ? most * std::sqrt(squared_norm(*this / most)) : most;
  }

  Entries v_;
};

/// The entry that would stand at `place` if they were sorted.
template <class Scalar>
Scalar ranked(Flat<Scalar> values, Index place) {
  std::nth_element(values.data(), values.data() + place, values.data() + values.size());
  return values(place);
}

/// The entries in storage order.
template <class X, class Vector = Flat<typename X::Scalar>>
Vector flattened(const X& x) {
  return {x.data(), x.size()};
}

template <class X, class Vector>
void unflatten(const Vector& flat, X& shaped) {
  std::copy_n(flat.data(), flat.size(), shaped.data());
}

template <class Scalar>
Eigen::VectorX<Scalar> as_vector(const Flat<Scalar>& flat) {
  return Eigen::VectorX<Scalar>::Map(flat.data(), flat.size());
}

#ifdef SADDLE_COMPILED
extern template class Flat<double>;
#endif

}  // namespace saddle::detail
