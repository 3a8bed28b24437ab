// Seeded trials that add what must not matter to a problem with a planted answer, and judge the
// result against that answer.
#pragma once

#include <cstdint>
#include <string>

#include "saddle/core/options.hpp"
#include "support/disguised_audit.hpp"
#include "support/disguised_game.hpp"
#include "support/disguised_lasso.hpp"
#include "support/disguised_portfolio.hpp"
#include "support/disguised_program.hpp"

namespace testing::disguised_models {

struct Settings {
  double tolerance = 1e-6;
  /// Of each disguise; 0 leaves the planted problem plain.
  double probability = 0.4;

  [[nodiscard]] saddle::Options options() const {
    return {.tolerance = tolerance, .max_iterations = 200'000};
  }
};

struct Outcome : Audit {
  std::string description;
  std::int64_t iterations;
  double error;
};

template <class Disguise>
Outcome run_trial(std::uint64_t seed, const Settings& settings = {}) {
  Draws draws{seed, settings.probability};
  const Disguise problem{draws};
  const auto result = problem.solve(settings.options());
  return {problem.audit(result, settings.tolerance), problem.description(), result.iterations,
          result.error};
}

struct Model {
  const char* name;
  Outcome (*trial)(std::uint64_t, const Settings&);
};

inline constexpr Model models[] = {{"lp", &run_trial<DisguisedProgram>},
                                   {"game", &run_trial<DisguisedGame>},
                                   {"lasso", &run_trial<DisguisedLasso>},
                                   {"markowitz", &run_trial<DisguisedPortfolio>}};

}  // namespace testing::disguised_models
