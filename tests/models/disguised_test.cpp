// What must not matter to a problem does not change the answer of any model.
#include <Eigen/Core>
#include <cmath>
#include <cstdint>

#include "support/catch.hpp"
#include "support/disguised_models.hpp"

namespace disguised_test {

namespace dm = testing::disguised_models;

void judge_each_model(std::uint64_t seeds) {
  for (const dm::Model& model : dm::models) {
    std::uint64_t undecided = 0;
    for (std::uint64_t seed = 0; seed < seeds; ++seed) {
      const dm::Outcome outcome = model.trial(seed, {});
      INFO(model.name << ", seed " << seed << " (" << outcome.description
                      << "): " << outcome.status);
      INFO(outcome.faults);
      CHECK(outcome.faults.empty());
      if (!dm::is_decided(outcome.status)) ++undecided;
    }
    INFO(model.name);
    CHECK(undecided <= (seeds + 99) / 100);
  }
}

/// Spoils each part of the answer to a plain problem in turn.
template <class Disguise, class... Spoilers>
void check_rejections(Spoilers... spoilers) {
  const dm::Settings settings;
  dm::Draws draws{2, 0};
  const Disguise problem{draws};
  const auto right = problem.solve(settings.options());
  INFO(problem.description());
  REQUIRE(right.status == saddle::Status::optimal);
  REQUIRE(problem.audit(right, settings.tolerance).faults.empty());
  const auto rejects = [&](auto spoil) {
    auto result = right;
    spoil(result);
    return !problem.audit(result, settings.tolerance).faults.empty();
  };
  const double step = 0.01 * (1 + std::abs(right.value));
  CHECK(rejects([&](auto& result) { result.value += step; }));
  CHECK(rejects([&](auto& result) { result.lower_bound = right.value + step; }));
  CHECK(rejects([&](auto& result) { result.upper_bound = right.value - step; }));
  CHECK(rejects([](auto& result) { result.status = saddle::Status::infeasible; }));
  for (const bool rejected : {rejects(spoilers)...}) CHECK(rejected);
}

TEST_CASE("200 disguised problems keep their answers") { judge_each_model(50); }

// Rays that underflow, rows with one loose side, and points that rounding or a small multiplier
// lets pass.
TEST_CASE("programs whose disguise is easily taken for an answer") {
  const auto seed =
      GENERATE(176U, 619U, 4040U, 5758U, 5899U, 8040U, 10065U, 10457U, 21064U, 22598U);
  dm::Draws draws{seed, dm::Settings{}.probability};
  const dm::DisguisedProgram program{draws};
  const auto result = program.solve({.max_iterations = 20'000});
  INFO("seed " << seed << ": " << result);
  CHECK(program.audit(result, 1e-6).faults.empty());
}

TEST_CASE("a conflict that is slight beside the bounds is proven") {
  const auto outcome =
      dm::run_trial<dm::DisguisedProgram>(GENERATE(58U, 1134U, 2190U, 4329U, 8336U, 24780U));
  CHECK(outcome.status == saddle::Status::infeasible);
  CHECK(outcome.faults.empty());
}

TEST_CASE("matrix-free games of value 0 whose only other payoffs are ruinous") {
  const auto outcome = dm::run_trial<dm::DisguisedGame>(GENERATE(2347U, 22135U, 24417U));
  CHECK(outcome.status == saddle::Status::optimal);
  CHECK(outcome.faults.empty());
}

TEST_CASE("100,000 disguised problems keep their answers", "[.soak]") { judge_each_model(25'000); }

TEST_CASE("The audits of disguised problems reject spoiled answers") {
  const auto level = [](Eigen::VectorXd& v) { v.setConstant(v.mean()); };
  const auto move = [](Eigen::VectorXd& v) { v.array() += 1 + v.norm(); };
  check_rejections<dm::DisguisedProgram>([&](auto& r) { move(r.x); }, [&](auto& r) { move(r.y); });
  check_rejections<dm::DisguisedGame>([&](auto& r) { level(r.x); }, [&](auto& r) { level(r.y); });
  check_rejections<dm::DisguisedLasso>([&](auto& r) { move(r.coefficients); },
                                       [](auto& r) { r.y /= 2; });
  check_rejections<dm::DisguisedPortfolio>([&](auto& r) { level(r.weights); },
                                           [&](auto& r) { move(r.mean); });
}

}  // namespace disguised_test
