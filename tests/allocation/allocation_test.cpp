// An executable of its own, because it counts every allocation: Eigen's through its assertion hook,
// and all others through operator new.
#include <atomic>
#include <cstdlib>
#include <new>
#include <string_view>

namespace allocation_test {

std::atomic<int> allocations{0};

inline void note_failed_assertion(std::string_view condition) {
  if (condition.find("alloc") == std::string_view::npos) std::abort();
  ++allocations;
}

}  // namespace allocation_test

#undef NDEBUG
#define EIGEN_RUNTIME_NO_MALLOC
#define eigen_assert(x) ((x) ? void() : allocation_test::note_failed_assertion(#x))

#include <vector>

#include "saddle/expressions.hpp"
#include "saddle/saddle.hpp"
#include "support/catch.hpp"
#include "support/storages.hpp"

[[gnu::noinline]] void* operator new(std::size_t size) {
  ++allocation_test::allocations;
  if (void* memory = std::malloc(size == 0 ? 1 : size)) return memory;
  throw std::bad_alloc{};
}
void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
  return operator new(size);
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*size*/) noexcept { operator delete(memory); }

namespace allocation_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;

template <class Action>
int allocations_in(const Action& action) {
  const int before = allocations;
  Eigen::internal::set_is_malloc_allowed(false);
  action();
  Eigen::internal::set_is_malloc_allowed(true);
  return allocations - before;
}

template <class Model, class SetX>
int allocations_in_steps(const Model& model, const SetX& set_x, saddle::Update update) {
  saddle::AlternatingSubgradient solver{model, set_x, model.y_set(), saddle::Adaptive{}, update};
  solver.start(model.initial_x(), model.initial_y());
  solver.step();
  const int count = allocations_in([&] {
    while (solver.k() < 40 && solver.step() &&
           std::isfinite(solver.x_hat()(0) + solver.weighted_value())) {
    }
  });
  REQUIRE(solver.k() == 40);
  return count;
}

TEST_CASE("the guard fires") {
  VectorXd eigen;
  std::vector<double> standard;
  CHECK(allocations_in([&] { eigen.setOnes(5); }) == 1);
  CHECK(allocations_in([&] { standard.assign(5, 1); }) == 1);
  CHECK(eigen(4) == standard[4]);
}

TEST_CASE("a step of a bundled model allocates nothing") {
  testing::Random random{1};
  const MatrixXd a = random.matrix(300, 20);
  const VectorXd b = random.vector(300);
  for (const auto update : {saddle::Update::simultaneous, saddle::Update::sequential}) {
    for (int kind = 0; kind < testing::storage_kinds; ++kind) {
      const auto op = testing::stored_as(a, kind);
      const saddle::LinearProgram lp{op, b, random.vector(20)};
      CHECK(allocations_in_steps(lp, lp.x_set(), update) == 0);
      CHECK(allocations_in_steps(saddle::Lasso{op, b, 1, saddle::Intercept::fit}, saddle::Reals{},
                                 update) == 0);
      CHECK(allocations_in_steps(saddle::MatrixGame{op}, saddle::Simplex{}, update) == 0);
    }
    const saddle::RobustMarkowitz portfolio{random.vector(20), MatrixXd{a.transpose() * a}, 0.1,
                                            0.1, 1};
    CHECK(allocations_in_steps(portfolio, saddle::Box{-1e3, 1e3}, update) == 0);
  }
}

TEST_CASE("a vector set allocates nothing after its first projection") {
  testing::Random random{2};
  const VectorXd point = random.vector(400);
  VectorXd x = point;
  const auto check = [&](const auto& set) {
    set.project(x = point);
    CHECK(allocations_in([&] { set.project(x = point); }) == 0);
  };
  check(saddle::NonNegative{});
  check(saddle::BoxWithSum{-0.5, 0.5});
  check(saddle::Ball{1, random.vector(400)});
  check(saddle::L1Ball{});
  saddle::DynamicProduct cones;
  for (int pair = 0; pair < 50; ++pair) {
    cones.add(5, saddle::SecondOrderCone{});
    cones.add(3, saddle::ExponentialCone{});
  }
  check(cones);
  check(saddle::HalfSpace{point, -1});
  check(saddle::AffineSet{random.matrix(3, 400), random.vector(3)});
  check(saddle::SecondOrderCone{});
  check(saddle::Product{saddle::Block{300, saddle::Simplex{}}, saddle::Block{100, saddle::Ball{}}});
  check(saddle::Intersection{saddle::Ball{}, saddle::NonNegative{}});
}

TEST_CASE("a step on an expression allocates nothing") {
  const saddle::Variable x{3}, y{4};
  const saddle::Expression r = MatrixXd::Ones(4, 3) * x - 1;
  const saddle::Expression f = dot(y, logistic(r)) + sum_largest(r, 2) + weighted_norm2(r, y) +
                               quad_form(x, MatrixXd::Identity(3, 3)) + sum(entr(y));
  saddle::AlternatingSubgradient solver{make_problem(f, x, y), saddle::Reals{}, saddle::Simplex{},
                                        saddle::Harmonic{0.01}};
  solver.start(VectorXd::Ones(3), VectorXd::Constant(4, 0.25));
  CHECK(allocations_in([&] {
          while (solver.k() < 40 && solver.step()) continue;
        }) == 0);
  CHECK(solver.k() == 40);
}

}  // namespace allocation_test
