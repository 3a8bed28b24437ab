// Seeded problems of the four models, each audited without the library.
#include <cstdint>
#include <utility>

#include "support/catch.hpp"
#include "support/lp_trials.hpp"
#include "support/trials.hpp"

namespace soak_test {

void audit_each_model(std::uint64_t seeds) {
  for (const auto& [model, trial] : {std::pair{"linear program", &testing::linear_program_trial},
                                     {"lasso", &testing::lasso_trial},
                                     {"matrix game", &testing::game_trial},
                                     {"robust Markowitz", &testing::portfolio_trial}}) {
    std::uint64_t at_limit = 0;
    for (std::uint64_t seed = 0; seed < seeds; ++seed) {
      const testing::Audit audit = trial(seed, {.tolerance = 1e-8, .max_iterations = 200'000});
      INFO(model << ", seed " << seed << ": " << audit.status);
      INFO(audit.faults);
      CHECK(audit.faults.empty());
      CHECK(audit.status != saddle::Status::diverged);
      at_limit += audit.status == saddle::Status::iteration_limit ? 1 : 0;
    }
    INFO(model);
    CHECK(at_limit <= seeds / 1000);
  }
}

TEST_CASE("1,000 random problems pass their audits") { audit_each_model(250); }

TEST_CASE("10,000 random problems pass their audits", "[.soak]") { audit_each_model(2500); }

}  // namespace soak_test
