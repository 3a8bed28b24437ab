// Problems of one's own and bilinear ones over ranks, and how they end.
#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <limits>
#include <stdexcept>
#include <string>

#include "mpi/world.hpp"
#include "saddle/expressions.hpp"
#include "saddle/mpi.hpp"
#include "saddle/saddle.hpp"
#include "support/planted_audit.hpp"
#include "support/problems.hpp"

namespace mpi_problems_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::Status;
using testing::Functions;
using testing::Share;
using testing::world;
using In = const VectorXd&;

constexpr double inf = std::numeric_limits<double>::infinity();
const saddle::Box reals{-inf, inf};

struct Data {
  MatrixXd a;
  VectorXd b;

  explicit Data(std::uint64_t seed) {
    testing::Random random{seed};
    a = random.matrix(30, 4) * VectorXd{{1, 1e3, 1e-2, 1}}.asDiagonal();
    b = random.vector(30);
  }

  [[nodiscard]] Data part(const Share& share) const {
    Data own = *this;
    own.a = share.rows_of(a);
    own.b = share.of(b);
    return own;
  }

  /// Weighted squared errors.
  [[nodiscard]] Functions fit() const {
    return {
        [*this](In x, In y) { return y.dot((a * x - b).cwiseAbs2()); },
        [*this](In x, In y, VectorXd& out) { out = 2 * a.transpose() * y.cwiseProduct(a * x - b); },
        [*this](In x, In, VectorXd& out) { out = (a * x - b).cwiseAbs2(); }};
  }
};

void check_agreement(const saddle::Result<VectorXd>& spread,
                     const saddle::Result<VectorXd>& alone) {
  CAPTURE(spread, alone);
  CHECK(testing::is_the_same_on_all_ranks(spread));
  CHECK(alone.status == Status::optimal);
  CHECK(spread.status == Status::optimal);
  CHECK(std::abs(spread.value - alone.value) <= 1e-4 * std::abs(alone.value));
  CHECK(spread.lower_bound <= alone.value + 1e-5 * std::abs(alone.value));
  CHECK(spread.upper_bound >= alone.value - 1e-5 * std::abs(alone.value));
}

template <class Set>
void check_fit(const Set& set, std::uint64_t seed) {
  const Data data{seed};
  const Share share{30, seed};
  const VectorXd x0 = VectorXd::Zero(4);
  const auto spread = saddle::mpi::solve(world().comm, data.part(share).fit(), reals, set, x0,
                                         VectorXd::Zero(share.size()));
  check_agreement(spread, saddle::solve(data.fit(), reals, set, x0, VectorXd::Zero(30)));
  const VectorXd y = share.gathered(spread.y);
  VectorXd inside = y;
  set.project(inside);
  CHECK((inside - y).norm() < 1e-9);
}

TEST_CASE("a robust fit over ranks agrees with one process, on sets that couple them") {
  check_fit(saddle::Simplex{}, 0);
  check_fit(saddle::BoxWithSum{0.0, 0.15}, 1);
  check_fit(saddle::BoxWithSum{0.0, 0.15}, 3);
  check_fit(saddle::Ball{0.03, VectorXd::Constant(30, 1.0 / 30)}, 2);
  check_fit(saddle::Intersection{saddle::Simplex{}, saddle::Ball{0.2, 1.0 / 30}}, 6);
}

TEST_CASE("an expression over ranks agrees with one process") {
  const auto fit = [](const Data& d) {
    const saddle::Variable x{4}, y{d.b.size()};
    return make_problem(dot(y, square(d.a * x - d.b)), x, y);
  };
  const Data data{5};
  const Share share{30};
  const VectorXd x0 = VectorXd::Zero(4);
  check_agreement(saddle::mpi::solve(world().comm, fit(data.part(share)), reals, saddle::Simplex{},
                                     x0, VectorXd::Zero(share.size())),
                  saddle::solve(fit(data), reals, saddle::Simplex{}, x0, VectorXd::Zero(30)));
}

TEST_CASE("a group norm of y over ranks agrees with one process") {
  const auto dual_fit = [](const Data& d) -> Functions {
    return {[d](In x, In y) { return y.dot(d.a * x - d.b - y / 2); },
            [d](In, In y, VectorXd& out) { out = d.a.transpose() * y; },
            [d](In x, In y, VectorXd& out) { out = d.a * x - d.b - y; }};
  };
  const Data data{4};
  const Share share{30, 4};
  const saddle::GroupNorm penalty{0.5, 1};
  const VectorXd x0 = VectorXd::Zero(4);
  check_agreement(saddle::mpi::solve(world().comm, dual_fit(data.part(share)), reals, penalty, x0,
                                     VectorXd::Zero(share.size())),
                  saddle::solve(dual_fit(data), reals, penalty, x0, VectorXd::Zero(30)));
}

TEST_CASE("a bilinear problem over ranks agrees with one process") {
  for (std::uint64_t seed = 0; seed < 2; ++seed) {
    const Data data{seed};
    const Data own = data.part({30, seed});
    const auto check = [&](const auto& g_of) {
      const saddle::L1Norm f{0.01};
      check_agreement(saddle::mpi::solve(world().comm, saddle::Bilinear{f, own.a, g_of(own.b)}),
                      saddle::solve(saddle::Bilinear{f, data.a, g_of(data.b)}));
    };
    check([](In b) { return saddle::Conjugate{saddle::Shifted{saddle::Huber{0.5}, b}}; });
    check([](In b) { return saddle::Linear{b, saddle::L1Ball{1}}; });
  }
}

TEST_CASE("the paper's iterates over ranks are those of one process") {
  Data data{1};
  data.a.col(1) /= 1e3;
  const Share share{30, 1};
  const saddle::Box box{-1.0, 1.0};
  const saddle::BoxWithSum weights{0.0, 0.15};
  saddle::AlternatingSubgradient alone{data.fit(), box, weights, saddle::Adaptive{}};
  auto spread = saddle::mpi::alternating_subgradient(world().comm, data.part(share).fit(), box,
                                                     weights, share.size(), saddle::Adaptive{});
  alone.start(VectorXd::Ones(4), VectorXd::Zero(30));
  spread.start(VectorXd::Ones(4), VectorXd::Zero(share.size()));
  for (int k = 0; k < 60; ++k) REQUIRE((alone.step() && spread.step()));
  CHECK((spread.x() - alone.x()).norm() < 1e-9);
  CHECK((share.gathered(spread.y_hat()) - alone.y_hat()).norm() < 1e-9);
  CHECK(std::abs(spread.weighted_value() - alone.weighted_value()) < 1e-9);
  CHECK(std::abs(spread.lower_bound() - alone.lower_bound()) < 1e-9);
  CHECK(std::abs(spread.upper_bound() - alone.upper_bound()) < 1e-9);
  const auto result =
      spread.solve(VectorXd::Ones(4), VectorXd::Zero(share.size()), {.max_iterations = 100});
  CHECK(result.status == Status::iteration_limit);
  CHECK(testing::is_the_same_on_all_ranks(result));
}

TEST_CASE("the costs of a linear program count once in a sum over ranks") {
  const MatrixXd a{
      {-1, 0}, {0, -1}, {-1, -1}};  // x >= (1, 2) and x0 + x1 >= 4, at the costs (1, 3)
  const Share share{3, 1};
  const saddle::LinearProgram own{share.rows_of(a), share.of(VectorXd{{-1, -2, -4}}),
                                  VectorXd{{1, 3}}};
  const auto result = saddle::mpi::solve(world().comm, own, own.x_set(), own.y_set(),
                                         own.initial_x(), own.initial_y());
  CHECK(result.status == Status::optimal);
  CHECK(std::abs(result.value - 8) < 1e-4);
}

TEST_CASE("a ball far from the origin keeps its radius over ranks") {
  const Share share{30, 2};
  const saddle::Ball ball{1.0, VectorXd::Constant(30, 1e8)};
  auto solver = saddle::mpi::alternating_subgradient(world().comm, Data{1}.part(share).fit(), reals,
                                                     ball, share.size(), saddle::Adaptive{});
  solver.start(VectorXd::Zero(4), VectorXd::Constant(share.size(), 1e8 + 1));
  CHECK(std::abs((share.gathered(solver.y()) - ball.centre()).norm() - 1) < 1e-6);
}

TEST_CASE("what ends the solve on one rank ends it on all") {
  const Share share{30, 1};
  Functions own = Data{1}.part(share).fit();
  VectorXd x0 = VectorXd::Zero(4);
  const auto solve = [&](const saddle::Options& of_last) {
    return saddle::mpi::solve(world().comm, own, reals, saddle::Simplex{}, x0,
                              VectorXd::Zero(share.size()),
                              world().is_last() ? of_last : saddle::Options{});
  };
  const std::string last = "on rank " + std::to_string(world().count - 1) + ": ";
  CHECK(solve({.time_limit = 0}).status == Status::time_limit);
  CHECK(solve({.max_iterations = 3}).iterations == 3);
  CHECK(solve({.callback = [](const saddle::Progress& now) {
          return now.iterations < 5;
        }}).status == Status::stopped);
  CHECK_THROWS_AS(solve({.tolerance = -1}), std::invalid_argument);
  CHECK(
      testing::message_of([&] { solve({.tolerance = -1}); }).starts_with(last + "tolerance is -1"));

  const Functions sound = own;
  for (const int fatal_call : {1, 7, 40}) {
    own.grad_y = [&, calls = 0](In x, In y, VectorXd& out) mutable {
      if (world().is_last() && ++calls == fatal_call) throw std::runtime_error{"the disk is gone"};
      sound.grad_y(x, y, out);
    };
    CHECK(testing::message_of([&] { solve({}); }) == last + "the disk is gone");
  }
  own = sound;
  CHECK(solve({}).status == Status::optimal);

  x0(2) = world().is_last() ? -1 : 0;
  if (world().count > 1)
    CHECK(testing::message_of([&] { solve({}); }).starts_with(last + "x0(2) is -1 here"));
  const auto build = [] { return saddle::Ball{world().is_last() ? -1.0 : 1.0}; };
  CHECK(testing::message_of([&] {
          saddle::mpi::together(world().comm, build);
        }).starts_with(last + "Ball: radius"));
  const auto empty = [&] {
    saddle::mpi::solve(world().comm, own, reals, saddle::BoxWithSum{0.0, 0.01}, VectorXd::Zero(4),
                       VectorXd::Zero(share.size()));
  };
  CHECK(testing::contains(testing::message_of(empty), "the set is empty"));
}

/// The first rank evaluates all of f at the gathered y, so that any planted problem can be spread.
/// Returns how many were solved.
int audit_planted(std::uint64_t first_seed, std::uint64_t last_seed) {
  namespace planted = testing::planted;
  int solved = 0;
  for (std::uint64_t seed = first_seed; seed <= last_seed; ++seed) {
    const planted::Disguised disguised = planted::disguise(seed, 0.3);
    const planted::Region& u = disguised.minimiser().region;
    const planted::Region& v = disguised.maximiser().region;
    if (!u.is_separable() || u.is_own || v.is_own) continue;
    planted::Calls calls;
    const Functions whole = disguised.functions(calls);
    const Share share{v.lower.size(), seed};
    const double part = world().rank == 0 ? 1 : 0;
    const Functions own{
        [&](In x, In y) { return part * whole.value(x, share.gathered(y)); },
        [&](In x, In y, VectorXd& out) { whole.grad_x(x, share.gathered(y), out), out *= part; },
        [&](In x, In y, VectorXd& out) {
          VectorXd all = share.gathered(y);
          whole.grad_y(x, VectorXd{all}, all);
          out = share.of(all);
        }};
    const auto on = [&](const auto& set) {
      const auto goes_on = [&](const saddle::Progress& /*now*/) { return calls.all < 20'000; };
      return saddle::mpi::solve(world().comm, own, saddle::Box{u.lower, u.upper}, set,
                                disguised.minimiser().start, share.of(disguised.maximiser().start),
                                {.callback = goes_on});
    };
    auto result = v.shape == planted::Shape::simplex ? on(saddle::Simplex{v.radius})
                  : v.shape == planted::Shape::ball  ? on(saddle::Ball{v.radius, v.centre})
                                                     : on(saddle::Box{v.lower, v.upper});
    result.y = share.gathered(result.y);
    const planted::Findings found = planted::audit(disguised, result, 1e-6);
    CAPTURE(seed, disguised.problem.family, disguised.description, result);
    CHECK(testing::is_the_same_on_all_ranks(result));
    CAPTURE(found.faults);
    CHECK(found.faults.empty());
    CHECK(calls.outside == 0);
    solved += result.status == Status::optimal ? 1 : -1;
  }
  return solved;
}

TEST_CASE("disguised problems over ranks are never wrong") { CHECK(audit_planted(0, 5) > 0); }

TEST_CASE("two hundred disguised problems over ranks", "[soak]") {
  WARN("solved less unsolved: " << audit_planted(0, 199));
}

}  // namespace mpi_problems_test
