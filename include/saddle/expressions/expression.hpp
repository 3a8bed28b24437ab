// Expressions, variables and constraints, with their operators.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <iosfwd>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace saddle {

class Expression;
class Constraint;

namespace detail::graph {

class Node;
struct Relation;
using NodePointer = std::shared_ptr<const Node>;
using DenseData = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor>;
using SparseData = Eigen::SparseMatrix<double>;

enum class Comparison : std::uint8_t { at_least, at_most, equal, semidefinite };

NodePointer constant_node(double value);
NodePointer constant_node(DenseData values);
NodePointer constant_node(SparseData values);
NodePointer variable_node(Eigen::Index rows, Eigen::Index cols, std::string name);
Expression plus(const Expression& a, const Expression& b);
Expression minus(const Expression& a, const Expression& b);
Expression negated(const Expression& a);
Expression product(const Expression& a, const Expression& b);
Expression quotient(const Expression& a, const Expression& b);
Constraint compared(const Expression& a, Comparison comparison, const Expression& b);

}  // namespace detail::graph

/// A condition on expressions, entry by entry, as `a <= b`, `a >= b` and `a == b` make. A result
/// gives the multipliers of this object and its copies.
class Constraint {
 public:
  /// @cond INTERNAL
  explicit Constraint(std::shared_ptr<const detail::graph::Relation> relation)
      : relation_(std::move(relation)) {}
  friend const detail::graph::Relation& relation_of(const Constraint& c) { return *c.relation_; }
  /// @endcond

 private:
  std::shared_ptr<const detail::graph::Relation> relation_;
};

/// A matrix of functions of variables. A vector has one column, and a number has one entry. It is
/// immutable, cheap to copy and safe to share between threads, and it owns a copy of its data.
///
/// A number counts as a matrix of any size in a sum, an entrywise product or a comparison. Whatever
/// is sure to be a mistake throws std::invalid_argument.
class Expression {
 public:
  /// The number 0.
  Expression() : Expression(0.0) {}
  Expression(double value) : node_(detail::graph::constant_node(value)) {}

  /// From a dense, diagonal or sparse Eigen object.
  template <class Data>
  Expression(const Eigen::EigenBase<Data>& data) {
    using detail::graph::constant_node, detail::graph::DenseData;
    if constexpr (std::derived_from<Data, Eigen::SparseMatrixBase<Data>> ||
                  std::derived_from<Data, Eigen::DiagonalBase<Data>>) {
      node_ = constant_node(detail::graph::SparseData(data.derived()));
    } else if constexpr (std::derived_from<Data, Eigen::DenseBase<Data>>) {
      node_ = constant_node(DenseData(data.derived().template cast<double>()));
    } else {
      node_ = constant_node(DenseData(data.derived()));
    }
  }

  [[nodiscard]] Eigen::Index rows() const;
  [[nodiscard]] Eigen::Index cols() const;
  [[nodiscard]] Eigen::Index size() const { return rows() * cols(); }
  /// What the rules of composition prove, in all variables together.
  [[nodiscard]] bool is_convex() const;
  [[nodiscard]] bool is_concave() const;

  /// Entry i, counting down the columns from 0.
  [[nodiscard]] Expression operator()(Eigen::Index i) const;
  [[nodiscard]] Expression operator[](Eigen::Index i) const { return (*this)(i); }
  [[nodiscard]] Expression operator()(Eigen::Index i, Eigen::Index j) const {
    return block(i, j, 1, 1);
  }
  /// The listed entries, as a vector.
  [[nodiscard]] Expression entries(std::vector<Eigen::Index> indices) const;

  /// These mean what they do in Eigen.
  [[nodiscard]] Expression block(Eigen::Index i, Eigen::Index j, Eigen::Index height,
                                 Eigen::Index width) const;
  [[nodiscard]] Expression row(Eigen::Index i) const { return block(i, 0, 1, cols()); }
  [[nodiscard]] Expression col(Eigen::Index j) const { return block(0, j, rows(), 1); }
  [[nodiscard]] Expression segment(Eigen::Index first, Eigen::Index count) const;
  [[nodiscard]] Expression head(Eigen::Index count) const { return segment(0, count); }
  [[nodiscard]] Expression tail(Eigen::Index count) const { return segment(size() - count, count); }
  [[nodiscard]] Expression transpose() const;
  [[nodiscard]] Expression reshaped(Eigen::Index height, Eigen::Index width) const;
  [[nodiscard]] Expression reshaped() const { return reshaped(size(), 1); }
  [[nodiscard]] Expression cwiseProduct(const Expression& other) const;

  friend Expression operator+(const Expression& a, const Expression& b) {
    return detail::graph::plus(a, b);
  }
  friend Expression operator-(const Expression& a, const Expression& b) {
    return detail::graph::minus(a, b);
  }
  friend Expression operator-(const Expression& a) { return detail::graph::negated(a); }
  /// The matrix product, or a multiple.
  friend Expression operator*(const Expression& a, const Expression& b) {
    return detail::graph::product(a, b);
  }
  /// Entry by entry, for a constant b.
  friend Expression operator/(const Expression& a, const Expression& b) {
    return detail::graph::quotient(a, b);
  }
  Expression& operator+=(const Expression& b) & { return *this = *this + b; }
  Expression& operator-=(const Expression& b) & { return *this = *this - b; }
  Expression& operator*=(const Expression& b) & { return *this = *this * b; }
  Expression& operator/=(const Expression& b) & { return *this = *this / b; }

  friend Constraint operator<=(const Expression& a, const Expression& b) {
    return detail::graph::compared(a, detail::graph::Comparison::at_most, b);
  }
  friend Constraint operator>=(const Expression& a, const Expression& b) {
    return detail::graph::compared(a, detail::graph::Comparison::at_least, b);
  }
  friend Constraint operator==(const Expression& a, const Expression& b) {
    return detail::graph::compared(a, detail::graph::Comparison::equal, b);
  }

  /// @cond INTERNAL
  explicit Expression(detail::graph::NodePointer node) : node_(std::move(node)) {}
  friend const detail::graph::NodePointer& node_of(const Expression& e) { return e.node_; }
  /// @endcond

 private:
  detail::graph::NodePointer node_;
};

/// Prints its outermost few levels.
std::ostream& operator<<(std::ostream& out, const Expression& expression);

/// An unknown vector or matrix. Copies are the same unknown. Messages show its name.
class Variable : public Expression {
 public:
  explicit Variable(std::string name = {}) : Variable(1, 1, std::move(name)) {}
  explicit Variable(std::integral auto size, std::string name = {})
      : Variable(size, 1, std::move(name)) {}
  Variable(std::integral auto height, std::integral auto width, std::string name = {})
      : Expression(detail::graph::variable_node(
            static_cast<Eigen::Index>(height), static_cast<Eigen::Index>(width), std::move(name))) {
  }

  /// The result would be no variable.
  // NOLINTBEGIN(bugprone-derived-method-shadowing-base-method)
  void operator+=(const Expression&) = delete;
  void operator-=(const Expression&) = delete;
  void operator*=(const Expression&) = delete;
  void operator/=(const Expression&) = delete;
  // NOLINTEND(bugprone-derived-method-shadowing-base-method)
};

/// One variable, or several in braces or in a vector.
class Variables : public std::vector<Variable> {
 public:
  Variables(const Variable& one) : std::vector<Variable>{one} {}
  Variables(std::initializer_list<Variable> all) : std::vector<Variable>(all) {}
  Variables(std::vector<Variable> all) : std::vector<Variable>(std::move(all)) {}
};

/// One constraint, a vector of them, or any of these in braces.
class Constraints : public std::vector<Constraint> {
 public:
  Constraints() = default;
  Constraints(const Constraint& one) : std::vector<Constraint>{one} {}
  Constraints(std::vector<Constraint> all) : std::vector<Constraint>(std::move(all)) {}
  Constraints(std::initializer_list<Constraints> parts) {
    for (const Constraints& part : parts) insert(end(), part.begin(), part.end());
  }
};

/// The affine square matrix is symmetric and positive semidefinite.
Constraint semidefinite(const Expression& matrix);

}  // namespace saddle
