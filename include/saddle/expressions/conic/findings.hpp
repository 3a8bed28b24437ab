// What a solve has found, by the caller's own variables and constraints.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <map>
#include <memory>
#include <ostream>
#include <stdexcept>
#include <string>
#include <vector>

#include "saddle/expressions/conic/conversion.hpp"
#include "saddle/expressions/graph/tape.hpp"
#include "saddle/expressions/program.hpp"

namespace saddle::detail::graph {

struct Findings {
  /// The values of a variable or the multipliers of a constraint, in each worst case that has it.
  /// The problem itself is the null one.
  using ByScope = std::map<const Node*, std::vector<double>>;

  /// It keeps alive what the keys point to.
  std::shared_ptr<const Conversion> conversion;
  std::map<const Node*, ByScope> values{};
  std::map<const Node*, std::vector<double>> rays{};
  std::map<const Relation*, ByScope> multipliers{};

  /// The variables and constraints of a scope, which is that of the worst case `owner`.
  void record(const Scope& scope, const Node* owner, const PrimalDual& found) {
    for (const auto& [place, first] : scope.variables) {
      const double* const start = &found.point[first];
      values[&scope.order[place]][owner].assign(start, start + scope.order[place].shape.size());
    }
    std::map<const Relation*, std::vector<double>> totals;  // a constraint may be listed twice
    for (std::size_t c = 0; c < scope.first_rows.size(); ++c) {
      const Relation& relation = relation_of(scope.statement.constraints[c]);
      std::vector<double>& own = totals[&relation];
      own.resize(relation.left->shape.size());
      const double* next = &found.multipliers[scope.first_rows[c]];
      if (relation.comparison != Comparison::semidefinite) {
        for (double& entry : own) entry += *next++;
        continue;
      }
      const Index order = relation.left->shape.rows;
      for_each_lower(order, [&](Index i, Index j) {
        own.data()[j + order * i] = own.data()[i + order * j] += *next++;
      });
    }
    for (auto& [relation, own] : totals) multipliers[relation][owner] = std::move(own);
  }
};

inline Eigen::MatrixXd as_matrix(const double* entries, Shape shape) {
  return DenseData::Map(entries, shape.rows, shape.cols);
}

[[noreturn]] inline void reject_stranger(const std::string& name) {
  throw std::invalid_argument(name +
                              " is no part of the program that was solved. Keep the object that "
                              "went into it, and ask with that");
}

template <class Key>
const std::vector<double>& only_entry(const std::map<const Key*, Findings::ByScope>& table,
                                      const Key& key) {
  const auto found = table.find(&key);
  if (found == table.end()) reject_stranger("`" + text_of(key) + "`");
  if (found->second.size() > 1) {
    throw std::invalid_argument(
        "`" + text_of(key) +
        "` serves in several worst cases. Ask with worst_point, or give each its own");
  }
  return found->second.begin()->second;
}

inline const Findings& findings_of(const ConvexProgramResult& result) {
  static const Findings none;
  return result.findings ? *result.findings : none;
}

}  // namespace saddle::detail::graph

namespace saddle {

SADDLE_DETAIL_INLINE Eigen::MatrixXd ConvexProgramResult::operator[](
    const Expression& expression) const {
  namespace graph = detail::graph;
  const graph::Node& root = *node_of(expression);
  const graph::Ordering order{{&root}};
  graph::Tape tape{order, true};
  tape.evaluate_all([&](std::size_t place) {
    std::ranges::copy(only_entry(graph::findings_of(*this).values, order[place]),
                      tape[place].begin());
  });
  return as_matrix(tape[root].data(), root.shape);
}

SADDLE_DETAIL_INLINE Eigen::MatrixXd ConvexProgramResult::operator[](
    const Constraint& constraint) const {
  const detail::graph::Relation& relation = relation_of(constraint);
  return as_matrix(only_entry(detail::graph::findings_of(*this).multipliers, relation).data(),
                   relation.left->shape);
}

SADDLE_DETAIL_INLINE Eigen::MatrixXd ConvexProgramResult::worst_point(const Expression& worst_case,
                                                                      const Variable& y) const {
  namespace graph = detail::graph;
  const auto& values = graph::findings_of(*this).values;
  const auto found = values.find(node_of(y).get());
  if (found == values.end() || !found->second.contains(node_of(worst_case).get()))
    graph::reject_stranger(graph::quoted(y) + " under " + graph::quoted(worst_case));
  return as_matrix(found->second.at(node_of(worst_case).get()).data(), graph::shape_of(y));
}

SADDLE_DETAIL_INLINE Eigen::MatrixXd ConvexProgramResult::ray(const Variable& x) const {
  const auto& rays = detail::graph::findings_of(*this).rays;
  const auto found = rays.find(node_of(x).get());
  if (found == rays.end()) return (*this)[x].setZero();
  return as_matrix(found->second.data(), detail::graph::shape_of(x));
}

SADDLE_DETAIL_INLINE std::ostream& operator<<(std::ostream& out,
                                              const ConvexProgramResult& result) {
  return detail::report(out, result);
}

}  // namespace saddle
