// Regularised normal equations of a sparse matrix, by a factorisation of bounded size.
#pragma once

#include <Eigen/Core>
#include <Eigen/OrderingMethods>
#include <Eigen/SparseCholesky>
#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <numeric>
#include <vector>

#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

/// Solves (B B' + D) z = g, where B is some columns of A and D is a positive diagonal. It
/// factorises the quasi-definite [D B; B' -I], which dense rows and columns do not fill. Costs are
/// in the matrix entries that a product visits in the same time.
template <class Scalar>
class NormalEquations {
 public:
  using Vector = Eigen::VectorX<Scalar>;
  using Sparse = Eigen::SparseMatrix<Scalar>;

  explicit NormalEquations(const Sparse& a) : a_(a) {}

  /// Orders the system, and returns the cost of factorising it: infinity if the factor would be too
  /// large, or too slow to keep a time limit. Rows whose diagonal is infinite are left out.
  double analyse(const std::vector<Index>& columns, const Vector& diagonal) {
    // An older order costs nothing, and serves until its excess has cost as much as a new one.
    if (place_.size() > 0) {
      const double cost = assemble(columns, diagonal);
      excess_ += std::max(0.0, cost - fresh_cost_) + ordering_cost() / 32;
      if (excess_ < ordering_cost()) return cost;
    }
    place_.resize(0);
    assemble(columns, diagonal);
    Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> order;
    Eigen::AMDOrdering<int>{}(system_.template selfadjointView<Eigen::Upper>(), order);
    work_ += ordering_cost();
    place_.setConstant(a_.rows() + a_.cols(), -1);
    for (int k = 0; k < order.size(); ++k) place_(node_at(order.indices()(k))) = k;
    excess_ = 0;
    fresh_cost_ = assemble(columns, diagonal);
    return fresh_cost_;
  }

  /// After an `analyse` of finite cost.
  bool factorise() {
    work_ += cost_;
    factor_.compute(system_);
    return factor_.info() == Eigen::Success;
  }

  [[nodiscard]] Vector solve(const Vector& g) {
    Vector right = Vector::Zero(system_.rows());
    for (Index i = 0; i < g.size(); ++i) {
      if (index_of_(i) >= 0) right(index_of_(i)) = g(i);
    }
    const Vector solution = factor_.solve(right);
    work_ += 2 * factor_entries_ + 8 * static_cast<double>(right.size());
    return index_of_.head(g.size()).unaryExpr([&](int k) { return k < 0 ? 0 : solution(k); });
  }

  /// All that it has cost so far.
  [[nodiscard]] double work() const { return work_; }

 private:
  static constexpr double max_factor_entries = 1e7;
  static constexpr double max_cost = 1e9;

  [[nodiscard]] Index node_at(Index k) const { return nodes_[static_cast<std::size_t>(k)]; }
  [[nodiscard]] double ordering_cost() const {
    return 120 * static_cast<double>(system_.nonZeros());
  }

  /// Nodes are the rows of A and then its columns. Those without a place in the order come first.
  void number_nodes(const std::vector<Index>& columns, const Vector& diagonal) {
    nodes_.clear();
    std::vector<Index> placed(
        static_cast<std::size_t>(place_.size() > 0 ? place_.maxCoeff() + 1 : 0), -1);
    const auto take = [&](Index node) {
      if (place_.size() == 0 || place_(node) < 0) {
        nodes_.push_back(node);
      } else {
        placed[static_cast<std::size_t>(place_(node))] = node;
      }
    };
    for (const Index j : columns) take(a_.rows() + j);
    for (Index i = 0; i < a_.rows(); ++i) {
      if (std::isfinite(diagonal(i))) take(i);
    }
    std::copy_if(placed.begin(), placed.end(), std::back_inserter(nodes_),
                 [](Index n) { return n >= 0; });
    index_of_.setConstant(a_.rows() + a_.cols(), -1);
    for (int k = 0; k < std::ssize(nodes_); ++k) index_of_(node_at(k)) = k;
  }

  /// Builds the upper triangle.
  double assemble(const std::vector<Index>& columns, const Vector& diagonal) {
    number_nodes(columns, diagonal);
    const Index size = std::ssize(nodes_);
    const auto for_each_entry = [&](const auto& visit) {
      for (const Index j : columns) {
        const int column = index_of_(a_.rows() + j);
        for (typename Sparse::InnerIterator it{a_, j}; it; ++it) {
          const int row = index_of_(it.row());
          if (row >= 0) visit(std::min(row, column), std::max(row, column), it.value());
        }
      }
      for (int k = 0; k < size; ++k)
        visit(k, k, node_at(k) < a_.rows() ? diagonal(node_at(k)) : -1);
    };
    system_.resize(size, size);
    int* const starts = system_.outerIndexPtr();
    for_each_entry([&](int /*row*/, int column, Scalar /*value*/) { ++starts[column + 1]; });
    std::partial_sum(starts, starts + size + 1, starts);
    system_.resizeNonZeros(starts[size]);
    Eigen::VectorXi cursor = Eigen::VectorXi::Map(starts, size);
    for_each_entry([&](int row, int column, Scalar value) {
      system_.innerIndexPtr()[cursor(column)] = row;
      system_.valuePtr()[cursor(column)++] = value;
    });
    work_ += 12 * static_cast<double>(system_.nonZeros());
    cost_ = place_.size() > 0 ? predict_cost() : 0;
    return cost_;
  }

  /// Counts the factor's columns along the elimination tree, before Eigen would allocate them.
  double predict_cost() {
    const auto size = static_cast<int>(system_.cols());
    Eigen::VectorXi parent = Eigen::VectorXi::Constant(size, -1);
    Eigen::VectorXi seen_for(size);
    Eigen::VectorXi counts = Eigen::VectorXi::Zero(size);
    double operations = 0;
    factor_entries_ = 0;
    for (int k = 0; k < size && operations < max_cost && factor_entries_ < max_factor_entries;
         ++k) {
      seen_for(k) = k;
      for (typename Sparse::InnerIterator it{system_, k}; it; ++it) {
        for (int i = it.index(); seen_for(i) != k; i = parent(i)) {
          if (parent(i) < 0) parent(i) = k;
          seen_for(i) = k;
          operations += counts(i)++;
          ++factor_entries_;
        }
      }
    }
    work_ += 4 * factor_entries_;
    if (operations >= max_cost || factor_entries_ >= max_factor_entries) return infinity<double>;
    return operations + 16 * factor_entries_ + 20 * static_cast<double>(system_.nonZeros());
  }

  const Sparse& a_;
  Eigen::VectorXi place_;     // of each node in the last order, or -1
  Eigen::VectorXi index_of_;  // of each node in the system, or -1
  std::vector<Index> nodes_;
  Sparse system_;
  Eigen::SimplicialLDLT<Sparse, Eigen::Upper, Eigen::NaturalOrdering<int>> factor_;
  double cost_ = 0;
  double fresh_cost_ = 0;
  double excess_ = 0;
  double factor_entries_ = 0;
  double work_ = 0;
};

}  // namespace saddle::detail
