// The moves that keep some rows and bounds binding.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <cstddef>
#include <memory>
#include <numeric>
#include <vector>

#include "saddle/linalg/factors/row_system.hpp"
#include "saddle/linalg/storage/entries.hpp"

namespace saddle::detail {

/// The null space of the binding rows B over the free entries. Its projection is
/// v - B'(BB')^-1 B v. Copies share one factorisation, and may outlive the arguments.
template <class Scalar>
class TangentSpace {
 public:
  using Vector = Eigen::VectorX<Scalar>;
  using Sparse = Eigen::SparseMatrix<Scalar>;

  /// `a` acts on moves that are divided by `roots`.
  template <class Binds, class IsFree>
  TangentSpace(const Sparse& a, const Vector& roots, const Binds& binds, const IsFree& is_free)
      : shared_(std::make_shared<Shared>()) {
    Eigen::VectorXi place(a.rows());
    int count = 0;
    for (Index i = 0; i < a.rows(); ++i) place(i) = binds(i) ? count++ : -1;
    Sparse& b = shared_->rows;
    b.resize(count, a.cols());
    b.reserve(a.nonZeros());
    Vector squares = Vector::Zero(count);
    std::vector<Index> free;
    shared_->roots = zeros_like(roots);
    for (Index j = 0; j < a.cols(); ++j) {
      b.startVec(j);
      if (!is_free(j)) continue;
      free.push_back(j);
      shared_->roots(j) = roots(j);
      for (typename Sparse::InnerIterator it{a, j}; it; ++it) {
        if (place(it.row()) < 0) continue;
        b.insertBack(place(it.row()), j) = it.value();
        squares(place(it.row())) += it.value() * it.value();
      }
    }
    b.finalize();
    if (count == 0) return;
    shared_->system = std::make_unique<RowSystem<Scalar>>(b);
    shared_->system->factorise(free, (squares.array() > 0).select(epsilon<Scalar> * squares, 1));
  }

  [[nodiscard]] bool has_rows() const { return shared_->system != nullptr; }

  /// Projects in the norm |move / roots|. A second pass removes the first one's rounding.
  void project(Vector& move) const;

 private:
  struct Shared {
    Sparse rows;
    Vector roots;  // 0 for the entries that are held
    std::unique_ptr<RowSystem<Scalar>> system;
  };

  std::shared_ptr<Shared> shared_;
};

// Defined outside the class, so that a user of saddle::compiled need not instantiate it.

template <class Scalar>
void TangentSpace<Scalar>::project(Vector& move) const {
  const Vector& roots = shared_->roots;
  move = (roots.array() > 0).select(move.cwiseQuotient(roots), 0);
  const Operator<Scalar> b = borrow(shared_->rows);
  for (int pass = 0; pass < 2 && has_rows(); ++pass) {
    Vector excess = times(b, move);
    shared_->system->solve(excess);
    move -= transpose_times(b, excess);
  }
  move = move.cwiseProduct(roots);
}

#ifdef SADDLE_COMPILED
extern template class TangentSpace<double>;
#endif

}  // namespace saddle::detail
