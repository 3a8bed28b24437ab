// Constants and variables.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "saddle/expressions/graph/node.hpp"
#include "saddle/expressions/graph/text.hpp"
#include "saddle/linalg/operator.hpp"
#include "saddle/linalg/storage/entries.hpp"

namespace saddle::detail::graph {

/// A sparse one stays sparse for as long as it only multiplies.
class ConstantNode final : public Node {
 public:
  /// Infinite entries are allowed only in a bound.
  bool is_finite = true;

  ConstantNode(Shape own_shape, std::vector<double> values)
      : Node(own_shape, {.role = Role::constant}), dense_(std::move(values)) {
    inspect();
  }
  explicit ConstantNode(Operator<> matrix)
      : Node({matrix.rows(), matrix.cols()}, {.role = Role::constant}),
        matrix_(std::make_unique<Operator<>>(std::move(matrix))) {
    inspect();
  }

  /// It refers to this node.
  [[nodiscard]] Operator<> matrix() const {
    return matrix_ ? *matrix_ : borrow(DenseData::Map(dense_.data(), shape.rows, shape.cols));
  }

  void evaluate(const Arguments& /*at*/, Entries out) const override {
    std::ranges::fill(out, 0.0);
    visit([&](Index i, Index j, double value) { out.data()[i + shape.rows * j] = value; });
  }

  [[nodiscard]] std::vector<double> entries() const {
    std::vector<double> all(shape.size());
    evaluate({}, all);
    return all;
  }

  [[nodiscard]] LinearForms convert(Operands& /*operands*/) const override {
    const std::vector<double> all = entries();
    return {all.begin(), all.end()};
  }

  [[nodiscard]] std::string text(const std::vector<std::string>& /*none*/) const override {
    const bool is_level =
        !dense_.empty() && std::ranges::count(dense_, dense_[0]) == std::ssize(dense_);
    return is_level ? to_text(dense_[0]) : "data[" + shape_text(shape) + "]";
  }

 private:
  template <class Visit>
  void visit(const Visit& take) const {
    if (matrix_) return for_each_entry(*matrix_, take);
    const double* next = dense_.data();
    for (Index j = 0; j < shape.cols; ++j) {
      for (Index i = 0; i < shape.rows; ++i) take(i, j, *next++);
    }
  }

  void inspect() {
    if (shape.size() == 0)
      reject("the size of an expression's data", shape_text(shape), "at least 1");
    rules.sign = {true, true};
    visit([&](Index i, Index j, double value) {
      rules.sign = rules.sign & Sign{value >= 0, value <= 0};
      if (std::isfinite(value)) return;
      is_finite = false;
      if (std::isnan(value))
        reject(entry_name("data[" + shape_text(shape) + "]", i, j), "NaN", "a number");
    });
  }

  std::vector<double> dense_;
  std::unique_ptr<Operator<>> matrix_;
};

/// Null unless the expression is a constant.
inline const ConstantNode* as_constant(const Expression& e) {
  return node_of(e)->is(Role::constant) ? static_cast<const ConstantNode*>(node_of(e).get())
                                        : nullptr;
}

inline void require_finite_data(const Node& node, const char* where) {
  if (!node.is(Role::constant) || static_cast<const ConstantNode&>(node).is_finite) return;
  reject(std::string{"in "} + where + ", an entry of " + quoted(node), "infinite",
         "finite; only a bound, as in x <= b, may be infinite");
}

SADDLE_DETAIL_INLINE NodePointer constant_node(double value) {
  return std::make_shared<ConstantNode>(Shape{}, std::vector{value});
}
SADDLE_DETAIL_INLINE NodePointer constant_node(DenseData values) {
  return std::make_shared<ConstantNode>(Operator<>{std::move(values)});
}
SADDLE_DETAIL_INLINE NodePointer constant_node(SparseData values) {
  return std::make_shared<ConstantNode>(Operator<>{std::move(values)});
}

class VariableNode final : public Node {
 public:
  VariableNode(Shape own_shape, std::string name)
      : Node(own_shape, {.role = Role::variable}), name_(std::move(name)) {
    constexpr Index most = std::numeric_limits<int>::max();
    if (shape.rows < 1 || shape.cols < 1 || shape.rows > most / shape.cols)
      reject("the size of a Variable", shape_text(shape), "from 1 to " + to_text(most));
  }

  [[nodiscard]] std::string text(const std::vector<std::string>& /*none*/) const override {
    return name_.empty() ? "variable[" + shape_text(shape) + "]" : name_;
  }

 private:
  std::string name_;
};

SADDLE_DETAIL_INLINE NodePointer variable_node(Index rows, Index cols, std::string name) {
  return std::make_shared<VariableNode>(Shape{rows, cols}, std::move(name));
}

}  // namespace saddle::detail::graph

namespace saddle {

SADDLE_DETAIL_INLINE Eigen::Index Expression::rows() const { return node_->shape.rows; }
SADDLE_DETAIL_INLINE Eigen::Index Expression::cols() const { return node_->shape.cols; }
SADDLE_DETAIL_INLINE bool Expression::is_convex() const { return node_->curvature.is_convex; }
SADDLE_DETAIL_INLINE bool Expression::is_concave() const { return node_->curvature.is_concave; }

}  // namespace saddle
