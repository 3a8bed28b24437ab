// Seeded trials that state a disguised cone program as a sum of terms, solve it and audit the
// result.
#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <string>

#include "saddle/saddle.hpp"
#include "support/conic_audit.hpp"
#include "support/conic_disguises.hpp"
#include "support/storages.hpp"

namespace testing::conic {

struct Settings {
  double tolerance = 1e-6;
  /// Of each disguise; 0 leaves the planted program plain.
  double probability = 0.4;
  std::int64_t max_iterations = 20'000;
};

struct Outcome : Audit {
  /// The planted status.
  Status right;
  std::string family;
  /// The size, and the names of the disguises.
  std::string description;
  std::int64_t iterations;
  double error;
};

inline saddle::Result<VectorXd> solve_as_sum(const Program& program, int storage,
                                             const saddle::Options& options) {
  saddle::DynamicProduct sets;
  VectorXd apex = program.rows.lower;
  for (const auto& [kind, first, size] : program.blocks) {
    const double low = program.rows.lower(first), high = program.rows.upper(first);
    if (kind == Kind::second_order) {
      sets.add(size, saddle::SecondOrderCone{});
    } else if (kind == Kind::exponential) {
      sets.add(size, saddle::ExponentialCone{});
    } else if (kind == Kind::semidefinite) {
      sets.add(size, saddle::PositiveSemidefiniteCone{});
    } else if (low == high) {
      sets.add(size, saddle::Box{0.0, 0.0});
    } else if (low > -open_side && high == open_side) {
      sets.add(size, saddle::NonNegative{});
    } else {
      sets.add(size, saddle::Box{low, high});
      apex(first) = 0;
    }
  }
  const saddle::Box bounds{program.columns.lower, program.columns.upper};
  const saddle::Composed rows{saddle::Shifted{sets, apex}, stored_as(program.a, storage)};
  if (!program.p.any()) return solve(saddle::Linear{program.cost, bounds} + rows, options);
  return solve(saddle::Quadratic{program.p, program.cost, bounds} + rows, options);
}

inline Outcome trial(std::uint64_t seed, const Settings& settings = {}) {
  Draws draws{seed, settings.probability};
  const Program program = disguised_program(draws);
  // The last storage hides its entries, and so has no conic form.
  const int storage = draws.integer(0, storage_kinds - 2);
  const auto result =
      solve_as_sum(program, storage,
                   {.tolerance = settings.tolerance, .max_iterations = settings.max_iterations});
  return {Auditor::audit(program, result, settings.tolerance), program.status,    program.family,
          draws.describe(program.a.rows(), program.a.cols()),  result.iterations, result.error};
}

}  // namespace testing::conic
