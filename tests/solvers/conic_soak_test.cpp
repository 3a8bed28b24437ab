// Planted quadratic and cone programs, solvable or not, in disguise.
#include <cstdint>

#include "support/catch.hpp"
#include "support/conic_trials.hpp"

namespace conic_soak_test {

namespace conic = testing::conic;
using Eigen::VectorXd;
using saddle::Status;

constexpr std::uint64_t quick_seeds = 80;
constexpr double tolerance = 1e-6;

saddle::Result<VectorXd> planted_result(const conic::Program& program) {
  saddle::Result<VectorXd> result;
  result.status = program.status;
  result.x = program.x, result.x_ray = program.ray;
  result.y = result.y_ray = program.rows.multipliers;
  if (program.status == Status::optimal) {
    result.value = result.lower_bound = result.upper_bound = program.answer.value;
  }
  return result;
}

TEST_CASE("The audit of a cone program accepts its planted answer and rejects a spoiled one") {
  int spoiled_points = 0, noticed_x = 0, noticed_y = 0;
  for (std::uint64_t seed = 0; seed < quick_seeds; ++seed) {
    conic::Draws draws{seed, 0.4};
    const conic::Program program = conic::disguised_program(draws);
    INFO("seed " << seed);
    const auto faults_after = [&](const auto& spoil) {
      auto result = planted_result(program);
      spoil(result);
      return conic::Auditor::audit(program, result, tolerance).faults;
    };
    const auto notices = [&](const char* claim, const auto& spoil) {
      return testing::contains(faults_after(spoil), claim);
    };
    CHECK(faults_after([](auto& /*unchanged*/) {}).empty());
    if (program.status == Status::infeasible) {
      CHECK(notices(" y", [](auto& r) { r.y_ray *= -1; }));
      CHECK(notices("the status", [](auto& r) { r.status = Status::unbounded; }));
    } else if (program.status == Status::unbounded) {
      CHECK(notices("x_ray lowers", [](auto& r) { r.x_ray *= -1; }));
      CHECK(notices("lower bound", [](auto& r) { r.lower_bound = 0; }));
    } else {
      const double step = 200 * tolerance * program.answer.size();
      CHECK(notices("the value,", [&](auto& r) { r.value += step; }));
      CHECK(notices("lower bound", [&](auto& r) { r.lower_bound += step; }));
      const VectorXd dx = program.columns.sizes.cwiseProduct(draws.vector(program.a.cols()));
      const VectorXd dy =
          program.answer.typical * draws.vector(program.a.rows()).cwiseQuotient(program.rows.sizes);
      ++spoiled_points;
      noticed_x += notices("x keeps", [&](auto& r) { r.x += dx; }) ? 1 : 0;
      noticed_y += notices(" y ", [&](auto& r) { r.y += dy; }) ? 1 : 0;
    }
  }
  // A random move may happen to reach another right answer.
  CHECK(10 * noticed_x >= 9 * spoiled_points);
  CHECK(10 * noticed_y >= 9 * spoiled_points);
}

/// Whether the program gets its status. It may not get a wrong answer.
bool is_solved(std::uint64_t seed, double chance_of_disguise = 0.4) {
  const conic::Outcome outcome =
      conic::trial(seed, {.probability = chance_of_disguise, .max_iterations = 400});
  INFO("seed " << seed << ": " << outcome.right << " " << outcome.family << ", "
               << outcome.description << ": " << outcome.status);
  INFO(outcome.faults);
  CHECK(outcome.faults.empty());
  return outcome.status == outcome.right;
}

double solved_share(std::uint64_t seeds, double chance_of_disguise) {
  std::uint64_t solved = 0;
  for (std::uint64_t seed = 0; seed < seeds; ++seed)
    solved += is_solved(seed, chance_of_disguise) ? 1 : 0;
  return static_cast<double>(solved) / static_cast<double>(seeds);
}

TEST_CASE("Plain cone programs are solved, and none wrongly") {
  CHECK(solved_share(quick_seeds / 2, 0) >= 0.99);
}

// The target is the soak's. This only guards the share that docs/performance.md reports.
TEST_CASE("No disguised cone program is solved wrongly") {
  CHECK(solved_share(quick_seeds, 0.4) >= 0.95);
}

TEST_CASE("Cone programs that are easy to get wrong are not") {
  SECTION("an idle variable in units of its own") { CHECK(is_solved(147)); }
  SECTION("a conflict that is slight beside the origin's distance") { CHECK(is_solved(657)); }
  SECTION("tiny entries in columns of large units") { CHECK(is_solved(6905)); }
  SECTION("the same conflict under a huge value") { CHECK(is_solved(1464)); }
  SECTION("a point that has run out") { is_solved(127), is_solved(964); }
  SECTION("a small value beside huge terms") { is_solved(2062); }
  SECTION("a value of 0 among inflated terms") {
    is_solved(1658), is_solved(15754), is_solved(18785);
  }
  SECTION("a conflict that defeats one method and fools the other") {
    is_solved(11667), is_solved(18191);
  }
  SECTION("bounds whose terms cancel") { is_solved(1848); }
}

TEST_CASE("20,000 disguised cone programs are solved, and none wrongly", "[.soak]") {
  CHECK(solved_share(20'000, 0.4) >= 0.99);
}

}  // namespace conic_soak_test
