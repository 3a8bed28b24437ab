// Polyhedra in each solver, with planted answers.
#include <cmath>
#include <cstdint>
#include <limits>

#include "saddle/models/matrix_game.hpp"
#include "saddle/solvers/alternating_subgradient.hpp"
#include "saddle/solvers/bilinear.hpp"
#include "saddle/solvers/solve.hpp"
#include "saddle/steps/schedules.hpp"
#include "support/catch.hpp"
#include "support/planted_polyhedron.hpp"
#include "support/problems.hpp"

namespace constrained_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::Status;
using testing::PlantedPolyhedron;
using In = const VectorXd&;

/// Two polyhedra, and the slopes with which their points are a saddle point of
/// bend (|x|^2 - |y|^2) / 2 + <of_x, x> + <Kx, y> - <of_y, y>.
struct Duel {
  testing::Random random;
  PlantedPolyhedron x, y;
  MatrixXd k;
  double bend;
  VectorXd of_x, of_y;

  Duel(std::uint64_t seed, int rows, int size, double curvature)
      : random(seed),
        x(random, rows, size, 3.0 / size, 3),
        y(random, 4, 6, 0.5, 3),
        k(random.matrix(6, size)),
        bend(curvature),
        of_x(-x.normal - k.transpose() * y.point - bend * x.point),
        of_y(k * x.point - y.normal - bend * y.point) {}

  [[nodiscard]] double value(In u, In v) const {
    return bend * (u.dot(u) - v.dot(v)) / 2 + of_x.dot(u) + v.dot(k * u - of_y);
  }

  [[nodiscard]] testing::Functions functions() const {
    return {[this](In u, In v) { return value(u, v); },
            [this](In u, In v, VectorXd& out) { out = bend * u + of_x + k.transpose() * v; },
            [this](In u, In v, VectorXd& out) { out = k * u - of_y - bend * v; }};
  }

  void check(const saddle::Result<VectorXd>& result) const {
    const double truth = value(x.point, y.point);
    INFO(result << ", for " << truth);
    CHECK(result.status == Status::optimal);
    CHECK(std::abs(result.value / truth - 1) < 1e-4);
    CHECK(result.lower_bound <= truth + 1e-9 * std::abs(truth));
    CHECK(result.upper_bound >= truth - 1e-9 * std::abs(truth));
    CHECK(x.violation(result.x) < 1e-12);
    CHECK(y.violation(result.y) < 1e-12);
    if (bend > 0) CHECK((result.x - x.point).norm() < 0.05);
  }
};

TEST_CASE("solve keeps to a polyhedron of few rows, and repeats exactly") {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    const Duel duel{seed, 5, 8, 1};
    testing::Functions f = duel.functions();
    double worst = 0;
    f.value = [&](In u, In v) {
      return worst = std::max({worst, duel.x.violation(u), duel.y.violation(v)}), duel.value(u, v);
    };
    const auto set_x = duel.x.set();
    const auto run = [&] {
      return solve(f, set_x, duel.y.set(), VectorXd::Zero(8), VectorXd::Zero(6));
    };
    const auto result = run();
    INFO("seed " << seed);
    duel.check(result);
    CHECK(worst < 1e-10);
    if (seed == 0) CHECK(run().x == result.x);
  }
}

TEST_CASE("solve keeps to a polyhedron of many rows") {
  const Duel duel{1, 130, 200, 1};
  duel.check(
      solve(duel.functions(), duel.x.set(), duel.y.set(), VectorXd::Zero(200), VectorXd::Zero(6)));
}

TEST_CASE("a bilinear problem on polyhedra is solved, with few rows or many") {
  for (const int rows : {3, 6, 9, 130}) {
    const Duel duel{static_cast<std::uint64_t>(rows), rows, rows + 6, 0};
    INFO(rows << " rows");
    duel.check(solve(saddle::Bilinear{saddle::Linear{duel.of_x, duel.x.set()}, duel.k,
                                      saddle::Linear{duel.of_y, duel.y.set()}}));
  }
}

TEST_CASE("the paper's method projects onto a polyhedron") {
  const Duel duel{2, 5, 8, 1};
  saddle::AlternatingSubgradient run{duel.functions(), duel.x.set(), duel.y.set(),
                                     saddle::Constant{0.03}};
  run.start(VectorXd::Zero(8), VectorXd::Zero(6));
  for (int k = 0; k < 400; ++k) run.step();
  CHECK((run.x() - duel.x.point).norm() < 1e-2);
}

TEST_CASE("a game with a limit on a pair of strategies has closing bounds") {
  // Rock and paper together at most 1/3 leave scissors 2/3, which rock beats by 1/3 at best.
  const MatrixXd losses{{0, 1, -1}, {-1, 0, 1}, {1, -1, 0}};
  const saddle::Polyhedron limited{MatrixXd{{1, 1, 0}}, 0, 1.0 / 3, saddle::Simplex{}};
  const auto result = solve(saddle::MatrixGame{losses, limited, saddle::Simplex{}});
  CHECK(result.status == Status::optimal);
  CHECK(std::abs(result.lower_bound - 1.0 / 3) < 1e-6);
  CHECK(std::abs(result.upper_bound - 1.0 / 3) < 1e-6);
}

}  // namespace constrained_test
