// Audits seeded problems of the four models: soak [PROBLEMS [FIRST_SEED]]. It fails on a false
// claim. Problems that reach a limit are listed, since that answer is honest.
#include <cstdint>
#include <iostream>
#include <map>
#include <string>
#include <utility>

#include "support/lp_trials.hpp"
#include "support/trials.hpp"

int main(int argc, char** argv) try {
  const std::uint64_t seeds = (argc > 1 ? std::stoull(argv[1]) : 10'000) / 4;
  const std::uint64_t first = argc > 2 ? std::stoull(argv[2]) : 0;
  const saddle::Options options{.tolerance = 1e-8, .max_iterations = 200'000};
  int wrong = 0;
  for (const auto& [model, trial] : {std::pair{"linear program", &testing::linear_program_trial},
                                     {"lasso", &testing::lasso_trial},
                                     {"matrix game", &testing::game_trial},
                                     {"robust Markowitz", &testing::portfolio_trial}}) {
    std::map<saddle::Status, int> counts;
    for (std::uint64_t seed = first; seed < first + seeds; ++seed) {
      const testing::Audit audit = trial(seed, options);
      ++counts[audit.status];
      wrong += audit.faults.empty() ? 0 : 1;
      if (audit.faults.empty() && audit.status <= saddle::Status::unbounded) continue;
      std::cout << model << ", seed " << seed << ": " << audit.status << '\n' << audit.faults;
    }
    std::cout << model << ':';
    for (const auto& [status, count] : counts) std::cout << ' ' << count << ' ' << status;
    std::cout << '\n';
  }
  std::cout << wrong << " false claims\n";
  return wrong == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
