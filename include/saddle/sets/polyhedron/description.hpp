// Writes a polyhedral set out as bounds, rows and at most one l1 ball.
#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <tuple>
#include <utility>
#include <vector>

#include "saddle/linalg/storage/entries.hpp"
#include "saddle/linalg/storage/sparse_builder.hpp"
#include "saddle/sets/polyhedron/constraints.hpp"
#include "saddle/sets/polyhedron/polyhedral.hpp"

namespace saddle::detail {

/// The intersection of the sets that are added to it. Rows keep the order in which they come.
template <class Scalar>
class Description {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  explicit Description(Index size)
      : lower_(Vector::Constant(size, -infinity<Scalar>)),
        upper_(-lower_),
        origin_(Vector::Zero(size)),
        centre_(origin_),
        size_(size) {}

  template <class Set>
  Description(Index size, const Set& set) : Description(size) {
    add(set);
  }

  /// The bounds and rows, which leave out the l1 ball.
  [[nodiscard]] LinearConstraints<Scalar> constraints() const;

  /// The l1 ball's centre and radius. The radius is infinite if there is none.
  [[nodiscard]] const Vector& centre() const { return centre_; }
  [[nodiscard]] Scalar radius() const { return radius_; }

  /// Calls `task`, during which sets apply to `size` entries from `first` of the present ones.
  template <class Task>
  void within(Index first, Index size, const Task& task) {
    const Index whole = std::exchange(size_, size);
    first_ += first;
    task();
    first_ -= first;
    size_ = whole;
  }

  /// The present entries of a vector of the whole size.
  [[nodiscard]] auto part_of(Vector& whole) const { return whole.segment(first_, size_); }
  [[nodiscard]] Index size() const { return size_; }

  template <class Parameter>
  [[nodiscard]] Vector entries(const Parameter& parameter, const char* name) const {
    require_parameter_fits(parameter, size_, name);
    Vector all(size_);
    for (Index i = 0; i < size_; ++i) all(i) = entry_of<Scalar>(parameter, i);
    return all;
  }

  void add(const Reals& /*set*/) {}
  void add(const NonNegative& /*set*/) { add_bounds(0.0, infinity<double>); }

  template <class Lower, class Upper>
  void add(const Box<Lower, Upper>& set) {
    add_bounds(set.lower(), set.upper());
  }

  void add(const Simplex& set) {
    add_bounds(0.0, infinity<double>);
    add_row(Vector::Ones(size_), set.total(), set.total());
  }

  template <class Lower, class Upper>
  void add(const BoxWithSum<Lower, Upper>& set) {
    add_bounds(set.lower(), set.upper());
    add_row(Vector::Ones(size_), set.total(), set.total());
  }

  template <class Normal>
  void add(const HalfSpace<Normal>& set) {
    add_row(entries(set.unit_normal(), "the half-space's normal"), -infinity<Scalar>,
            set.distance());
  }

  template <class Own>
  void add(const AffineSet<Own>& set) {
    const auto& [a, b] = equations_of(set);
    add_rows(borrow(a), b, b);
  }

  template <class Own>
  void add(const Rows<Own>& set) {
    add_rows(set.matrix(), set.lower(), set.upper());
  }

  template <class Own, class Base>
  void add(const Polyhedron<Own, Base>& set) {
    add(intersection_of(set));
  }

  void add(const L1Ball& set) {
    centre_ = origin_;
    radius_ = set.radius();
  }

  template <class Set, class Offset>
  void add(const Shifted<Set, Offset>& set) {
    const Vector before = origin_;
    part_of(origin_) += entries(set.offset(), "the offset");
    add(set.base());
    origin_ = before;
  }

  template <class... Sets>
  void add(const Intersection<Sets...>& set) {
    std::apply([this](const auto&... each) { (this->add(each), ...); }, set.sets());
  }

  template <class... Sets>
  void add(const Product<Sets...>& set) {
    Index first = 0;
    set.for_each_block(size_, [&](const auto& block) {
      within(first, block.size, [&] { this->add(block.set); });
      first += block.size;
    });
  }

 private:
  template <class Lower, class Upper>
  void add_bounds(const Lower& lower, const Upper& upper) {
    part_of(lower_) = part_of(lower_).cwiseMax(entries(lower, "the box") + part_of(origin_));
    part_of(upper_) = part_of(upper_).cwiseMin(entries(upper, "the box") + part_of(origin_));
  }

  void add_row(const Vector& row, Scalar lower, Scalar upper) {
    for (Index j = 0; j < size_; ++j) rows_.add(std::ssize(row_lower_), first_ + j, row(j));
    const Scalar shift = dot(row, part_of(origin_));
    row_lower_.push_back(lower + shift);
    row_upper_.push_back(upper + shift);
  }

  template <class Own>
  void add_rows(const Operator<Own>& a, const Eigen::VectorX<Own>& lower,
                const Eigen::VectorX<Own>& upper) {
    require_size("the point", size_, a.cols(), "the columns of the set's A");
    Vector shift = Vector::Zero(a.rows());
    for_each_entry(a, [&](Index i, Index j, Own value) {
      rows_.add(std::ssize(row_lower_) + i, first_ + j, static_cast<Scalar>(value));
      shift(i) += static_cast<Scalar>(value) * origin_(first_ + j);
    });
    for (Index i = 0; i < a.rows(); ++i) {
      row_lower_.push_back(static_cast<Scalar>(lower(i)) + shift(i));
      row_upper_.push_back(static_cast<Scalar>(upper(i)) + shift(i));
    }
  }

  Vector lower_, upper_;
  SparseBuilder<Scalar> rows_;
  std::vector<Scalar> row_lower_, row_upper_;
  Vector origin_;  // of the set being added
  Vector centre_;
  Scalar radius_ = infinity<Scalar>;
  Index first_ = 0;
  Index size_;
};

// Defined outside the class, so that a user of saddle::compiled need not instantiate it.

template <class Scalar>
LinearConstraints<Scalar> Description<Scalar>::constraints() const {
  const Index count = std::ssize(row_lower_);
  return {lower_, upper_, rows_.matrix(count, lower_.size()), Vector::Map(row_lower_.data(), count),
          Vector::Map(row_upper_.data(), count)};
}

#ifdef SADDLE_COMPILED
extern template class Description<double>;
#endif

}  // namespace saddle::detail
