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

/// The entries that this process holds of a vector, and the team that holds the rest, if any.
struct Extent {
  Index size;
  Team team;

  Extent(Index own, Team ranks = {}) : size(own), team(ranks) {}
};

/// It reads like an Eigen array, and runs on Eigen's kernels. But each operation is compiled once,
/// where Eigen compiles each expression anew: that took a program with one solve five times as long
/// to build. An operation on a temporary reuses its memory.
///
/// A slice of a spread y knows its team, and passes it on to every result. Reductions then cover
/// the whole vector, so a method need not know of it, beyond its own loops over entries.
template <class Number>
class Flat {
 public:
  using Scalar = Number;

  Flat() = default;
  EIGEN_DONT_INLINE Flat(Extent extent, Scalar value)
      : v_(Entries::Constant(extent.size, value)), team_(extent.team) {}
  EIGEN_DONT_INLINE Flat(const Scalar* first, Extent extent) { assign(first, extent); }
  EIGEN_DONT_INLINE Flat(const Flat& other) { assign(other.data(), other.extent()); }
  Flat(Flat&&) noexcept = default;
  Flat& operator=(const Flat& other) {
    return this == &other ? *this : assign(other.data(), other.extent());
  }
  Flat& operator=(Flat&&) noexcept = default;
  ~Flat() = default;

  static Flat unit(Index size, Index i) {
    Flat out(size, 0);
    out(i) = 1;
    return out;
  }

  EIGEN_DONT_INLINE Flat& assign(const Scalar* first, Extent extent) {
    resize(extent);
    std::copy_n(first, extent.size, data());
    return *this;
  }

  /// Leaves the entries unspecified.
  EIGEN_DONT_INLINE void resize(Extent extent) { v_.resize(extent.size), team_ = extent.team; }
  [[nodiscard]] Index size() const { return v_.size(); }
  [[nodiscard]] Index whole_size() const { return team_.whole(size()); }
  [[nodiscard]] Team team() const { return team_; }
  [[nodiscard]] Extent extent() const { return {size(), team_}; }
  [[nodiscard]] Scalar* data() { return v_.data(); }
  [[nodiscard]] const Scalar* data() const { return v_.data(); }
  Scalar& operator()(Index i) { return data()[i]; }
  const Scalar& operator()(Index i) const { return data()[i]; }
  [[nodiscard]] Flat segment(Index start, Index size) const { return {data() + start, size}; }
  void set_segment(Index start, const Flat& part) {
    std::copy_n(part.data(), part.size(), data() + start);
  }

  EIGEN_DONT_INLINE Flat& operator+=(const Flat& b) { return v_ += b.v_, join(b); }
  EIGEN_DONT_INLINE Flat& operator-=(const Flat& b) { return v_ -= b.v_, join(b); }
  EIGEN_DONT_INLINE Flat& operator*=(const Flat& b) { return v_ *= b.v_, join(b); }
  EIGEN_DONT_INLINE Flat& operator/=(const Flat& b) { return v_ /= b.v_, join(b); }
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
  friend Flat operator/(Scalar a, const Flat& b) { return Flat(b.extent(), a) / b; }
  friend bool operator==(const Flat& a, const Flat& b) {
    return (a.team_ | b.team_)
        .all(std::equal(a.data(), a.data() + a.size(), b.data(), b.data() + b.size()));
  }

  [[nodiscard]] EIGEN_DONT_INLINE Flat abs() const { return Flat{team_, v_.abs()}; }
  [[nodiscard]] EIGEN_DONT_INLINE Flat sqrt() const { return Flat{team_, v_.sqrt()}; }
  [[nodiscard]] Flat square() const { return *this * *this; }
  [[nodiscard]] EIGEN_DONT_INLINE Flat max(const Flat& b) const {
    return Flat{team_ | b.team_, v_.max(b.v_)};
  }
  [[nodiscard]] EIGEN_DONT_INLINE Flat min(const Flat& b) const {
    return Flat{team_ | b.team_, v_.min(b.v_)};
  }
  [[nodiscard]] Flat max(Scalar b) const { return max(Flat(size(), b)); }
  [[nodiscard]] Flat min(Scalar b) const { return min(Flat(size(), b)); }

  template <class Function>
  [[nodiscard]] Flat mapped(const Function& function) const {
    Flat out = *this;
    for (Index i = 0; i < size(); ++i) out(i) = function(out(i));
    return out;
  }

  [[nodiscard]] EIGEN_DONT_INLINE Scalar sum() const { return team_.sum(v_.sum()); }
  [[nodiscard]] EIGEN_DONT_INLINE Scalar largest() const { return detail::largest(v_, team_); }
  [[nodiscard]] EIGEN_DONT_INLINE Scalar least() const {
    return team_.min(size() > 0 ? v_.minCoeff() : infinity<Scalar>);
  }
  [[nodiscard]] Index index_of_largest() const {
    return std::max_element(data(), data() + size()) - data();
  }

  // The reductions of vector_ops.hpp.
  friend Scalar dot(const Flat& a, const Flat& b) {
    return (a.team_ | b.team_).sum(inner(a.data(), b.data(), a.size()));
  }
  friend Scalar dot(const Flat& a, const Flat& b, const Flat& c) {
    return (a.team_ | b.team_).sum((a.v_ * b.v_ * c.v_).sum());
  }
  /// dot(abs a, abs b): the size of the terms, from which an inner product's rounding follows.
  friend Scalar dot_of_sizes(const Flat& a, const Flat& b) { return a.sizes_times(b); }
  friend Scalar squared_norm(const Flat& a) { return dot(a, a); }
  friend Scalar max_norm(const Flat& a) { return a.magnitude(); }
  friend bool all_finite(const Flat& a) {
    return std::isfinite(a.sum()) || (a * Scalar{0}).sum() == 0;
  }
  friend Scalar norm(const Flat& a) { return a.length(); }
  friend Flat zeros_like(const Flat& a) { return Flat(a.extent(), 0); }

 private:
  using Entries = Eigen::ArrayX<Scalar>;

  Flat(Team team, Entries entries) : v_(std::move(entries)), team_(team) {}

  Flat& join(const Flat& other) { return team_ = team_ | other.team_, *this; }

  [[nodiscard]] EIGEN_DONT_INLINE Scalar sizes_times(const Flat& b) const {
    return (team_ | b.team_).sum((v_ * b.v_).abs().sum());
  }

  [[nodiscard]] EIGEN_DONT_INLINE Scalar magnitude() const {
    return team_.max(size() > 0 ? v_.abs().maxCoeff() : 0);
  }

  template <class Operation>
  [[nodiscard]] EIGEN_DONT_INLINE Flat combined(const Flat& b, Operation operation) const {
    return Flat{team_ | b.team_, operation(v_, b.v_)};
  }

  [[nodiscard]] EIGEN_DONT_INLINE Scalar length() const {
    const Scalar squares = squared_norm(*this);
    if (std::isnormal(squares * epsilon<Scalar>) || std::isnan(squares)) return std::sqrt(squares);
    const Scalar most = max_norm(*this);
    return most > 0 && std::isfinite(most) ? most * std::sqrt(squared_norm(*this / most)) : most;
  }

  Entries v_;
  Team team_;
};

/// The entries in storage order.
template <class X, class Vector = Flat<typename X::Scalar>>
Vector flattened(const X& x, Team team = {}) {
  return {x.data(), {x.size(), team}};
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
extern template double inner(const double*, const double*, Index);
extern template void add_multiple(double*, double, const double*, Index);
extern template class Flat<double>;
#endif

}  // namespace saddle::detail
