// The linear system of an interior-point step.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "saddle/linalg/cholesky/quasi_definite.hpp"
#include "saddle/solvers/conic/program.hpp"

namespace saddle::detail {

/// Solves (F' + G' Theta G + R) d = r, where Theta is the cones' scaling matrix and R is a diagonal
/// regularisation. With the equations of the maximising side negated, the matrix is quasi-definite.
/// A bound adds to the diagonal, and a cone adds a dense block, or a diagonal and two more nodes.
template <class Scalar>
class NewtonSystem {
 public:
  using Vector = Flat<Scalar>;
  using Block = typename ConicProgram<Scalar>::Block;

  /// It refers to the program.
  NewtonSystem(const ConicProgram<Scalar>& program, const std::function<bool()>& should_stop)
      : program_(program) {
    double places = static_cast<double>(program.matrix.entries()) / 2;
    for (const Block& block : program.cones) places += static_cast<double>(scaling_size(block));
    if (places > QuasiDefiniteOrder<Scalar>::most_entries) return;
    const std::vector<NodeRole> roles = node_roles();
    const Graph of_cones = cone_places(static_cast<int>(roles.size()));
    system_.emplace(whole_graph(of_cones), roles, should_stop);
    if (std::isfinite(cost())) find_slots(of_cones, roles);
  }

  /// The costs of `factorise` and of `solve`. The first is infinite if the factor would be too
  /// large.
  [[nodiscard]] double cost() const { return system_ ? system_->cost() : infinity<double>; }
  [[nodiscard]] double solve_cost() const { return system_->solve_cost(); }

  /// `of_bounds` is the diagonal of Theta for the bounds, and `pair_of(block)` gives a cone's
  /// scaled pair. False if it was given up.
  template <class PairOf>
  bool factorise(const Vector& of_bounds, const PairOf& pair_of,
                 const PerSide<Scalar>& regularisation) {
    const ConicProgram<Scalar>& p = program_;
    Scalar* const values = system_->cleared_values();
    for (const auto& [slot, value] : constants_) values[slot] = value;
    for (Index j = 0; j < p.size(); ++j) {
      regularisation_(j) = regularisation_shares_(j) * regularisation[p.side(j)];
      values[diagonal_slots_(j)] = p.sign(j) * (p.curvature(j) + regularisation_(j));
    }
    for (Index k = 0; k < p.bound_count; ++k) {
      values[diagonal_slots_(p.row(k).variable)] += p.sign(p.row(k).variable) * of_bounds(k);
    }
    const int* slot = cone_slots_.data();
    for (const Block& block : p.cones) {
      block.cone->write_scaling(pair_of(block), scaling_.data());
      const Scalar sign = p.sign(p.row(block.first).variable);
      for_each_place(block, 0, [&](int i, int j, Index k, Scalar factor) {
        values[i == j ? diagonal_slots_(i) : *slot++] += sign * factor * scaling_(k);
      });
    }
    return system_->factorise();
  }

  /// The diagonal of R.
  [[nodiscard]] const Vector& regularisation() const { return regularisation_; }

  /// Overwrites v with the solution. A fixed variable does not move.
  void solve(Vector& v) {
    for (Index j = program_.minimisers; j < v.size(); ++j) v(j) = -v(j);
    for (const int j : program_.fixed) v(j) = 0;
    system_->solve(v);
  }

 private:
  /// A tiny pivot swamps the entries of the other side that follow it. A variable that has none of
  /// those needs only this share of the regularisation.
  static constexpr auto reduced_share = static_cast<Scalar>(1e-4);

  static bool is_low_rank(const Block& block) {
    return block.cone->has_low_rank_scaling(block.size);
  }
  static Index scaling_size(const Block& block) {
    return is_low_rank(block) ? 3 * block.size : block.size * (block.size + 1) / 2;
  }

  [[nodiscard]] bool is_fixed(int node) const {
    return node < program_.size() && program_.lower(node) == program_.upper(node);
  }

  /// Calls `visit(i, j, k, factor)` for each place that gets that multiple of the k-th number of
  /// the cone's scaling. The nodes of its columns u and v, if it has them, follow `extra` others.
  template <class Visit>
  void for_each_place(const Block& block, int extra, const Visit& visit) const {
    const auto* rows = &program_.row(block.first);
    const auto moves = [&](Index a) { return rows[a].factor != 0 && !is_fixed(rows[a].variable); };
    const int u = static_cast<int>(program_.size()) + extra;
    const bool has_columns = is_low_rank(block);
    for (Index a = 0, k = 0; a < block.size; k += block.size - a, ++a) {
      if (!moves(a)) continue;
      const auto [j, factor, offset] = rows[a];
      visit(j, j, has_columns ? a : k, factor * factor);
      if (has_columns) visit(u, j, block.size + a, factor);
      if (has_columns) visit(u + 1, j, 2 * block.size + a, factor);
      for (Index b = a + 1; b < block.size && !has_columns; ++b) {
        if (moves(b)) visit(rows[b].variable, j, k + b - a, factor * rows[b].factor);
      }
    }
  }

  /// Eliminating the node of u must add to the cone's block, and that of v subtract from it.
  [[nodiscard]] std::vector<NodeRole> node_roles() const {
    std::vector<NodeRole> roles;
    roles.reserve(static_cast<std::size_t>(program_.size()));
    for (Index j = 0; j < program_.size(); ++j) {
      roles.push_back({program_.side(j) == 0, program_.curvature(j) > 0});
    }
    for (const auto& row : program_.rows) {
      roles[static_cast<std::size_t>(row.variable)].has_diagonal = true;
    }
    for (const Block& block : program_.cones) {
      const bool minimises = program_.side(program_.row(block.first).variable) == 0;
      if (is_low_rank(block)) roles.insert(roles.end(), {{!minimises, false}, {minimises, false}});
    }
    return roles;
  }

  /// For each node, the pairs of a neighbour through a cone and the number of that place.
  [[nodiscard]] Graph cone_places(int nodes) const {
    return Graph::collected(nodes, [&](const auto& add) {
      int count = 0, extra = 0;
      for (const Block& block : program_.cones) {
        for_each_place(block, extra, [&](int i, int j, Index /*k*/, Scalar /*factor*/) {
          if (i != j) add(i, j), add(i, count), add(j, i), add(j, count++);
        });
        if (is_low_rank(block)) extra += 2;
      }
    });
  }

  [[nodiscard]] Graph whole_graph(const Graph& of_cones) const {
    if (program_.cones.empty() && program_.fixed.empty()) return program_.matrix.pattern;
    Graph graph;
    Eigen::VectorXi seen_for = Eigen::VectorXi::Constant(of_cones.size(), -1);
    for (int node = 0; node < of_cones.size(); graph.end_node(), ++node) {
      const auto join = [&](int j) {
        if (!is_fixed(j) && std::exchange(seen_for(j), node) != node) graph.neighbours.push_back(j);
      };
      if (is_fixed(node)) continue;
      if (node < program_.size()) std::ranges::for_each(program_.matrix.pattern[node], join);
      for (const int* k = of_cones[node].first; k != of_cones[node].last; k += 2) join(*k);
    }
    return graph;
  }

  void find_slots(const Graph& of_cones, const std::vector<NodeRole>& roles) {
    const auto is_positive = [&](int j) { return roles[static_cast<std::size_t>(j)].is_positive; };
    cone_slots_.resize(std::ssize(of_cones.neighbours) / 4);
    diagonal_slots_.resize(program_.size());
    regularisation_ = regularisation_shares_ = Vector(program_.size(), reduced_share);
    constants_.reserve(static_cast<std::size_t>(program_.matrix.entries() / 2));
    system_->for_each_node([&](int node, const auto& slot_of) {
      for (const int* k = of_cones[node].first; k != of_cones[node].last; k += 2) {
        if (slot_of(k[0]) >= 0) cone_slots_(k[1]) = slot_of(k[0]);
      }
      if (node >= program_.size()) {
        return constants_.push_back({slot_of(node), is_positive(node) ? Scalar{1} : Scalar{-1}});
      }
      diagonal_slots_(node) = slot_of(node);
      if (is_fixed(node)) return;
      program_.matrix.for_each_in_row(node, [&](int j, int k) {
        if (is_fixed(j) || slot_of(j) < 0) return;
        constants_.push_back({slot_of(j), program_.matrix.values(k)});
        if (is_positive(j) != is_positive(node)) regularisation_shares_(node) = 1;
      });
    });
    Index longest = 0;
    for (const Block& block : program_.cones) longest = std::max(longest, scaling_size(block));
    scaling_.resize(longest);
  }

  struct Constant {
    int slot;
    Scalar value;
  };

  const ConicProgram<Scalar>& program_;
  std::optional<QuasiDefiniteSystem<Scalar>> system_;
  std::vector<Constant> constants_;  // the entries that never change
  Eigen::VectorXi diagonal_slots_, cone_slots_;
  Vector regularisation_shares_;  // each variable's share of the regularisation
  Vector regularisation_, scaling_;
};

}  // namespace saddle::detail
