// Atoms that only rearrange entries: indexing, blocks, transposes and stacking.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "saddle/expressions/atoms.hpp"
#include "saddle/expressions/graph/make.hpp"

namespace saddle::detail::graph {

/// Entry k is entry `sources[k]` of the argument. With no name it prints as that argument.
class Selection final : public Node {
 public:
  Selection(const char* name, const Expression& x, Shape own_shape, std::vector<Index> sources)
      : Node(own_shape, {name, sign_of(x)}, {node_of(x)}), sources_(std::move(sources)) {}

  void evaluate(const Arguments& at, Entries out) const override {
    for (std::size_t k = 0; k < out.size(); ++k) out[k] = at[0][source(k)];
  }
  void differentiate(const Arguments& /*at*/, ConstEntries /*value*/, ConstEntries weights,
                     std::size_t /*i*/, Entries gradient) const override {
    for (std::size_t k = 0; k < weights.size(); ++k) gradient[source(k)] += weights[k];
  }
  [[nodiscard]] LinearForms convert(Operands& operands) const override {
    LinearForms out(shape.size());
    for (std::size_t k = 0; k < out.size(); ++k) out[k] = operands[0][source(k)];
    return out;
  }
  [[nodiscard]] std::string text(const std::vector<std::string>& parts) const override {
    if (*rules.name == '\0') return parts[0];
    return shape.size() == 1 ? parts[0] + "(" + to_text(sources_[0]) + ")" : Node::text(parts);
  }

 private:
  [[nodiscard]] std::size_t source(std::size_t k) const {
    return static_cast<std::size_t>(sources_[k]);
  }

  std::vector<Index> sources_;
};

/// Entry (i, j) is entry `source(i, j)` of x.
template <class Source>
Expression selected(const char* name, const Expression& x, Shape shape, const Source& source) {
  std::vector<Index> sources;
  sources.reserve(shape.size());
  for (Index j = 0; j < shape.cols; ++j) {
    for (Index i = 0; i < shape.rows; ++i) sources.push_back(source(i, j));
  }
  return make<Selection>(name, x, shape, std::move(sources));
}

/// The two with one shape. A number is repeated, and any other difference is refused.
inline std::pair<Expression, Expression> broadcast(const char* where, const Expression& a,
                                                   const Expression& b) {
  if (shape_of(a) == shape_of(b)) return {a, b};
  const auto repeated = [](const Expression& number, Shape shape) {
    if (const ConstantNode* constant = as_constant(number)) {
      return Expression{NodePointer{std::make_shared<ConstantNode>(
          shape, std::vector(shape.size(), constant->entries()[0]))}};
    }
    return selected("", number, shape, [](Index /*i*/, Index /*j*/) { return 0; });
  };
  if (a.size() == 1) return {repeated(a, shape_of(b)), b};
  if (b.size() == 1) return {a, repeated(b, shape_of(a))};
  reject_shape(where, b, shape_text(shape_of(a)) + " to match " + quoted(a) + ", or 1");
}

/// The entries of all arguments in turn.
class Concatenation final : public Node {
 public:
  Concatenation(const char* name, Shape own_shape, std::vector<NodePointer> parts)
      : Node(own_shape, {name, {true, true}}, std::move(parts)) {
    for (const NodePointer& part : arguments()) {
      starts_.push_back(starts_.back() + part->shape.size());
      rules.sign = rules.sign & part->rules.sign;
    }
  }

  void evaluate(const Arguments& at, Entries out) const override {
    for (std::size_t i = 0; i < at.values.size(); ++i) std::ranges::copy(at[i], &out[starts_[i]]);
  }
  void differentiate(const Arguments& /*at*/, ConstEntries /*value*/, ConstEntries weights,
                     std::size_t i, Entries gradient) const override {
    for (std::size_t k = 0; k < gradient.size(); ++k) gradient[k] += weights[starts_[i] + k];
  }
  [[nodiscard]] LinearForms convert(Operands& operands) const override {
    LinearForms out;
    for (std::size_t i = 0; i < arguments().size(); ++i) {
      for (LinearForm& entry : operands.take(i)) out.push_back(std::move(entry));
    }
    return out;
  }

 private:
  std::vector<std::size_t> starts_{0};
};

/// Side by side; or if `is_vertical`, the transposes side by side.
inline Expression stacked(const char* name, const std::vector<Expression>& parts,
                          bool is_vertical) {
  if (parts.empty()) reject(std::string{"the number of parts in "} + name, "0", "at least 1");
  Shape shape{is_vertical ? parts[0].cols() : parts[0].rows(), 0};
  std::vector<NodePointer> nodes;
  for (const Expression& part : parts) {
    const Shape own = is_vertical ? Shape{part.cols(), part.rows()} : shape_of(part);
    if (own.rows != shape.rows) {
      reject_shape(name, part,
                   std::string{is_vertical ? "as wide as " : "as high as "} + quoted(parts[0]) +
                       ", which is " + shape_text(shape_of(parts[0])));
    }
    nodes.push_back(node_of(is_vertical && !own.is_vector() ? part.transpose() : part));
    shape.cols += own.cols;
  }
  return make<Concatenation>(name, shape, std::move(nodes));
}

inline void require_range(const Expression& x, const char* what, Index first, Index count,
                          Index size) {
  if (first >= 0 && count >= 1 && count <= size - first) return;
  const std::string last = count == 1 ? "" : " to " + to_text(first + count - 1);
  reject(std::string{"the "} + what + " taken of " + quoted(x), to_text(first) + last,
         "from 0 to " + to_text(size - 1));
}

}  // namespace saddle::detail::graph

namespace saddle {

SADDLE_DETAIL_INLINE Expression Expression::entries(std::vector<Eigen::Index> indices) const {
  if (indices.empty()) detail::reject("the number of entries taken", "0", "at least 1");
  for (const Eigen::Index i : indices) detail::graph::require_range(*this, "index", i, 1, size());
  const detail::graph::Shape shape{std::ssize(indices), 1};
  return detail::graph::make<detail::graph::Selection>("entries", *this, shape, std::move(indices));
}

SADDLE_DETAIL_INLINE Expression Expression::operator()(Eigen::Index i) const {
  return entries({i});
}

SADDLE_DETAIL_INLINE Expression Expression::block(Eigen::Index i, Eigen::Index j,
                                                  Eigen::Index height, Eigen::Index width) const {
  detail::graph::require_range(*this, "row", i, height, rows());
  detail::graph::require_range(*this, "column", j, width, cols());
  return detail::graph::selected(
      "block", *this, {height, width},
      [&](Eigen::Index a, Eigen::Index b) { return i + a + rows() * (j + b); });
}

SADDLE_DETAIL_INLINE Expression Expression::segment(Eigen::Index first, Eigen::Index count) const {
  if (!node_->shape.is_vector()) detail::graph::reject_shape("segment", *this, "a vector's");
  return cols() == 1 ? block(first, 0, count, 1) : block(0, first, 1, count);
}

SADDLE_DETAIL_INLINE Expression Expression::transpose() const {
  if (const auto* constant = detail::graph::as_constant(*this)) {  // a sparse one stays sparse
    const Operator<> matrix = constant->matrix();
    if (storage_of(matrix).is_sparse()) {
      return Expression{detail::graph::NodePointer{
          std::make_shared<detail::graph::ConstantNode>(detail::transpose_of(matrix))}};
    }
  }
  return detail::graph::selected("transpose", *this, {cols(), rows()},
                                 [&](Eigen::Index i, Eigen::Index j) { return j + rows() * i; });
}

SADDLE_DETAIL_INLINE Expression Expression::reshaped(Eigen::Index height,
                                                     Eigen::Index width) const {
  const detail::graph::Shape shape{height, width};
  if (height < 1 || size() % height != 0 || size() / height != width)
    detail::graph::reject_shape("reshaped", *this, "as many entries as " + shape_text(shape));
  if (shape == node_->shape) return *this;
  return detail::graph::make<detail::graph::Concatenation>("reshaped", shape, std::vector{node_});
}

SADDLE_DETAIL_INLINE Expression hstack(const std::vector<Expression>& parts) {
  return detail::graph::stacked("hstack", parts, false);
}

SADDLE_DETAIL_INLINE Expression vstack(const std::vector<Expression>& parts) {
  return detail::graph::stacked("vstack", parts, true).transpose();
}

SADDLE_DETAIL_INLINE Expression diag(const Expression& x) {
  const Eigen::Index n = std::max(x.rows(), x.cols());
  if (x.rows() == x.cols())
    return detail::graph::selected("diag", x, {n, 1},
                                   [&](auto i, auto /*j*/) { return i + n * i; });
  if (x.size() != n) detail::graph::reject_shape("diag", x, "square, or a vector's");
  return detail::graph::selected("diag", vstack({x.reshaped(), 0.0}), {n, n},
                                 [&](auto i, auto j) { return i == j ? i : n; });
}

}  // namespace saddle
