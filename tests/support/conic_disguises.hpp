// Changes to a planted cone program that must not matter. Each keeps the proof of its answer exact.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstddef>
#include <vector>

#include "support/conic_planted.hpp"

namespace testing::conic {

/// From 1e5 to 1e15, which is far beyond any planted point.
inline double far(Draws& draws) { return std::pow(10, draws.uniform(5, 15)); }

inline Block any_block(const Program& program, Draws& draws) {
  return program.blocks[static_cast<std::size_t>(draws.index(std::ssize(program.blocks)))];
}

inline void repeat_rows(Program& program, Draws& draws) {
  for (int k = draws.integer(1, 3); k > 0; --k) {
    const auto [kind, first, size] = any_block(program, draws);
    program.blocks.push_back({kind, program.a.rows(), size});
    for (Index i = first; i < first + size; ++i) {
      program.add_row(program.a.row(i), program.rows.lower(i), program.rows.upper(i));
    }
  }
}

/// Closes open sides far away, unless the ray passes there, and adds an idle variable.
inline void loosen_bounds(Program& program, Draws& draws) {
  const auto close = [&](Entries& entries, const VectorXd& movement) {
    for (Index k = 0; k < movement.size(); ++k) {
      for (double* side : {&entries.lower(k), &entries.upper(k)}) {
        if (std::isfinite(*side) || std::copysign(1, *side) * movement(k) > 0) continue;
        if (draws.chance(0.6)) *side = std::copysign(entries.sizes(k) * far(draws), *side);
      }
    }
  };
  close(program.columns, program.ray);
  close(program.rows, program.a * program.ray);
  program.add_column(VectorXd::Zero(program.a.rows()), 0, 0, far(draws));
}

inline void add_slack_rows(Program& program, Draws& draws) {
  for (int k = draws.integer(1, 3); k > 0; --k) {
    VectorXd row = draws.eighths(program.a.cols(), 1, 0.7);
    if (row.dot(program.ray) > 0) row = -row;
    const double budget = (1 + row.lpNorm<1>()) * far(draws);
    if (draws.chance(0.5)) {
      program.add_interval(row, -open_side, budget);
    } else {
      program.add_interval(-row, -budget, open_side);
    }
  }
}

/// Adds to the objective, by a variable that is fixed at 1.
inline void add_constant(Program& program, double constant) {
  program.add_column(VectorXd::Zero(program.a.rows()), constant, 1, 1);
}

inline void zero_the_value(Program& program, Draws& /*draws*/) {
  add_constant(program, -program.answer.value);
  program.answer.value = 0;
}

/// The value stays as it is. A variable that P sees moves at most 1e3, and any other at most 1e6,
/// so that terms of about 1e6 cancel in it, and double precision can still confirm it.
inline void move_the_origin(Program& program, Draws& draws) {
  VectorXd move = VectorXd::Zero(program.a.cols());
  for (Index j = 0; j < move.size(); ++j) {
    if (!draws.chance(0.6)) continue;
    move(j) = program.p(j, j) > 0 ? draws.sign_times(draws.power(4, 10)) : draws.shift();
  }
  const VectorXd lift = program.a * move, pull = program.p * move;
  program.x += move, program.columns.lower += move, program.columns.upper += move;
  program.rows.lower += lift, program.rows.upper += lift;
  const double constant = pull.dot(move) / 2 - program.cost.dot(move);
  program.cost -= pull;
  add_constant(program, constant);
}

/// Variables that relax a row at a cost far above its multiplier. In an infeasible program they
/// can only tighten the proof. Where there was no objective at all, the first of them is its unit.
inline void add_penalties(Program& program, Draws& draws) {
  for (int k = draws.integer(1, 4); k > 0; --k) {
    const auto [kind, first, size] = any_block(program, draws);
    const Index i = first + (kind == Kind::semidefinite ? 0 : draws.index(size));
    VectorXd column = draws.sign_times(1) * VectorXd::Unit(program.a.rows(), i);
    if (program.status == Status::infeasible && column.dot(program.rows.multipliers) < 0) {
      column = -column;
    }
    const double cost = draws.ruin();
    if (!program.cost.any() && !program.p.any()) program.answer.typical = cost;
    program.add_column(column, cost, 0, open_side);
  }
}

/// Entries of about 1e-15 beside ordinary ones. Each either meets a 0 of the planted point or lies
/// in a slack row, and either meets a multiplier of 0 or lies in a column that a bound holds.
inline void add_tiny_entries(Program& program, Draws& draws) {
  const MatrixXd before = program.a;
  const VectorXd activity = before * program.x;
  for (const auto& [kind, first, size] : program.blocks) {
    for (Index i = first; i < first + size && kind != Kind::semidefinite; ++i) {
      const bool is_slack =
          program.rows.lower(i) + 0.5 < activity(i) && activity(i) < program.rows.upper(i) - 0.5;
      for (Index j = 0; j < before.cols(); ++j) {
        const bool fits = before(i, j) == 0 && before.row(i).any() && before.col(j).any();
        const bool keeps_x = program.ray(j) == 0 && (program.x(j) == 0 || is_slack);
        const bool keeps_y =
            program.rows.multipliers(i) == 0 || program.columns.multipliers(j) != 0;
        if (fits && keeps_x && keeps_y && draws.chance(0.5))
          program.a(i, j) = 1e-15 * draws.normal();
      }
    }
  }
}

/// The rows of one cone share a unit.
inline void change_row_units(Program& program, Draws& draws) {
  for (const auto& [kind, first, size] : program.blocks) {
    const double unit = draws.unit();
    program.a.middleRows(first, size) *= unit;
    for (Index i = first; i < first + size; ++i) program.rows.rescale(i, unit);
  }
}

inline void change_column_units(Program& program, Draws& draws) {
  for (Index j = 0; j < program.a.cols(); ++j) {
    const double unit = draws.unit();
    program.a.col(j) *= unit, program.p.col(j) *= unit, program.p.row(j) *= unit;
    program.cost(j) *= unit, program.x(j) /= unit, program.ray(j) /= unit;
    program.columns.rescale(j, 1 / unit);
  }
}

inline void change_objective_unit(Program& program, Draws& draws) {
  const double unit = draws.unit();
  program.p *= unit, program.cost *= unit, program.gap *= unit;
  program.rows.multipliers *= unit, program.columns.multipliers *= unit;
  program.answer.rescale(unit);
}

struct Disguise {
  const char* name;
  void (*apply)(Program&, Draws&);
};

/// In the order of their use. Units come last, since the others assume natural sizes near 1.
inline constexpr Disguise disguises[] = {
    {"repeated rows", &repeat_rows},        {"loose bounds", &loosen_bounds},
    {"slack rows", &add_slack_rows},        {"distant origin", &move_the_origin},
    {"value of 0", &zero_the_value},        {"penalties", &add_penalties},
    {"tiny entries", &add_tiny_entries},    {"row units", &change_row_units},
    {"column units", &change_column_units}, {"objective unit", &change_objective_unit}};

inline Program disguised_program(Draws& draws) {
  Program program = Planter::draw(draws);
  for (const auto& [name, apply] : disguises) {
    if (draws.applies(name)) apply(program, draws);
  }
  return program;
}

}  // namespace testing::conic
