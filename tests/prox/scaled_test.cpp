// A step with a length for each entry, checked against the function's own Euclidean step.
#include <Eigen/Core>
#include <cmath>
#include <cstdint>

#include "saddle/prox/scaled/make_term.hpp"
#include "saddle/prox/scaled/model_step.hpp"
#include "saddle/sets/cones.hpp"
#include "saddle/sets/intersection.hpp"
#include "support/catch.hpp"
#include "support/random.hpp"

namespace scaled_test {

using Eigen::VectorXd;
using saddle::detail::flattened;
using Flat = saddle::detail::Flat<double>;

constexpr Eigen::Index size = 6;

VectorXd plain(const Flat& flat) { return VectorXd::Map(flat.data(), flat.size()); }

/// Hides a set's type.
template <class Set>
struct Own {
  Set set;
  void project(VectorXd& x) const { set.project(x); }
};

/// `normal` is a subgradient of h at p exactly if the Euclidean step from p + normal returns to p.
template <class Function>
double stationarity(const Function& h, const Flat& p, const Flat& normal) {
  const double step = 1 / (1 + max_norm(normal));
  VectorXd back = plain(p + step * normal);
  saddle::detail::apply_prox(h, back, step);
  return (back - plain(p)).norm();
}

template <class Function>
void check_term(const Function& h) {
  testing::Random random{5};
  for (int trial = 0; trial < 20; ++trial) {
    const VectorXd start = saddle::detail::into_domain(h, random.vector(size));
    const auto term = saddle::detail::TermMaker<VectorXd>{start, true}(h);
    const Flat x = flattened(start);
    saddle::detail::ModelStep<double> step;
    step.steps = Flat(size, 1).mapped([&](double) { return random.scale(2); });
    term->conform(step.steps, 0);
    const Flat shift = flattened(VectorXd{2 * random.vector(size)});
    saddle::detail::Jacobian<double> jacobian;
    step.take(*term, x, shift, &jacobian);
    CHECK(norm(x + step.move - step.point) < 1e-12);
    CHECK(stationarity(h, step.point, step.normal) < 1e-9);
    CHECK(std::abs(term->change(x, step.move) - saddle::detail::value_of(h, plain(step.point)) +
                   saddle::detail::value_of(h, start)) < 1e-9);

    Flat gradient = flattened(random.vector(size));
    auto nudged = step;
    nudged.take(*term, x, shift + 1e-7 * gradient);
    jacobian.apply(gradient);
    CHECK(norm((nudged.move - step.move) / 1e-7 - gradient) < 1e-3 * (1 + norm(gradient)));

    saddle::detail::TriangularFactor<double> b{Flat(size, 1)};
    b.add_square(flattened(VectorXd{3 * random.vector(size)}));
    saddle::detail::ModelStep<double> model;
    saddle::detail::ModelSolver<double>{b, *term, x, shift}.solve(model);
    const Flat pull = shift + b.root_transpose_times(b.root_times(model.move));
    CHECK(stationarity(h, model.point, -pull) < 0.2 * norm(b.root_times(model.move)) + 1e-9);
  }
}

TEST_CASE("scaled steps are optimal, and their faces are their derivatives") {
  using namespace saddle;
  const VectorXd gradient = VectorXd::LinSpaced(size, -1, 2);
  check_term(Box{-0.5, 1.0});
  check_term(Simplex{2});
  check_term(BoxWithSum{-0.25, 0.5, 1});
  check_term(L1Ball{1.5});
  check_term(Ball{1.0, gradient});
  check_term(HalfSpace{gradient, -1.0});
  check_term(Intersection{Simplex{}, Ball{0.5, 0.1}});
  check_term(L1Norm{0.5});
  check_term(SquaredNorm{2.0, gradient});
  check_term(Conjugate{SquaredNorm{2.0}});
  check_term(GroupNorm{0.5, 3});
  check_term(Product{Block{2, Simplex{}}, Block{4, Ball{1.0}}});
  check_term(Own<NonNegative>{});
  check_term(Own<Ball<>>{Ball{2.0}});
  check_term(Own<HalfSpace<VectorXd>>{{gradient, -1.0}});
  check_term(Own<Simplex>{});
}

TEST_CASE("the blocks of a dynamic product, and of a conjugate, take steps of their own") {
  using namespace saddle;
  DynamicProduct blocks;
  blocks.add(3, SecondOrderCone{});
  blocks.add(2, Box{-0.5, 0.5});
  blocks.add(1, L1Norm{0.5});
  const Product fixed{Block{3, SecondOrderCone{}}, Block{3, NonNegative{}}};
  const auto check = [](const auto& h, const VectorXd& conformed) {
    check_term(h);
    Flat steps = flattened(VectorXd{{3, 2, 4, 5, 6, 7}});
    detail::TermMaker<VectorXd>{VectorXd::Zero(size), true}(h)->conform(steps, 0);
    CHECK(plain(steps) == conformed);
  };
  check(blocks, VectorXd{{2, 2, 2, 5, 6, 7}});
  check(Conjugate{blocks}, VectorXd{{2, 2, 2, 5, 6, 7}});
  check(Conjugate{fixed}, VectorXd{{2, 2, 2, 5, 6, 7}});
  check(Conjugate{NonNegative{}}, VectorXd{{3, 2, 4, 5, 6, 7}});
}

TEST_CASE("a step from immensely far away still ends on the simplex") {
  const VectorXd start = VectorXd::Constant(size, 1.0 / size);
  const auto term = saddle::detail::TermMaker<VectorXd>{start, true}(saddle::Simplex{});
  testing::Random random{6};
  saddle::detail::ProximalStep<double> step;
  for (int digits = 0; digits <= 280; digits += 7) {
    const VectorXd shift = std::pow(10.0, digits) * random.vector(size);
    const VectorXd steps = random.vector(size).array().exp();
    term->prox(flattened(start), flattened(shift), flattened(steps), step, nullptr);
    CHECK(std::abs(step.point.sum() - 1) < 1e-12);
  }
}

}  // namespace scaled_test
