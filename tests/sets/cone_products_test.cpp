// The exponential cone, and products whose blocks are chosen at run time.
#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "saddle/prox/norms.hpp"
#include "saddle/sets/cones.hpp"
#include "saddle/sets/dynamic_product.hpp"
#include "saddle/sets/exponential_cone.hpp"
#include "saddle/sets/product.hpp"
#include "support/catch.hpp"
#include "support/projection_laws.hpp"

namespace cone_products_test {

using Eigen::VectorXd;

/// The lesser of the changes in z and in x that bring a point into the cone.
double outside_exponential(const VectorXd& v) {
  if (v(1) <= 0 || v(2) <= 0)
    return std::max({-v(1), -v(2), v(1) > 0 ? v(1) * std::exp(v(0) / v(1)) : v(0)});
  return std::min(v(1) * std::exp(v(0) / v(1)) - v(2), v(0) - v(1) * std::log(v(2) / v(1)));
}

TEMPLATE_TEST_CASE("the exponential cone keeps the laws of a projection", "", float, double) {
  testing::check_projection<TestType>(saddle::ExponentialCone{}, 3, outside_exponential);
}

TEST_CASE("the exponential cone finds a planted projection, at any scale and on any ray") {
  using Wide = Eigen::Vector3<long double>;
  testing::Random random{1};
  for (int trial = 0; trial < 5000; ++trial) {
    const long double r = std::clamp(random.normal() * random.scale(3), -4000.0, 4000.0);
    const long double size = random.scale(250);
    const Wide in_cone = size * random.scale(9) * Wide{r, 1, std::exp(r)}.normalized();
    const Wide in_polar = size * random.scale(9) * Wide{1, 1 - r, -std::exp(-r)}.normalized();
    const Wide point = in_cone + in_polar;
    VectorXd p = point.cast<double>(), d = p;
    saddle::ExponentialCone{}.project(p);
    saddle::ExponentialCone{}.conjugate_prox(d, 1);
    INFO("trial " << trial << ", ratio " << r);
    CHECK((p.cast<long double>() - in_cone).norm() <= 1e-14L * point.norm());
    CHECK((d.cast<long double>() - in_polar).norm() <= 1e-14L * point.norm());
    CHECK(saddle::ExponentialCone{}.conjugate(d) == 0);
  }
}

TEST_CASE("any point splits into orthogonal parts in the exponential cone and its polar") {
  testing::Random random{2};
  for (int trial = 0; trial < 5000; ++trial) {
    const VectorXd v = VectorXd::NullaryExpr(3, [&] {
      return random.chance(0.1) ? 0 : random.normal() * random.scale(trial % 2 == 0 ? 3 : 40);
    });
    VectorXd p = v, d = v;
    saddle::ExponentialCone{}.project(p);
    saddle::ExponentialCone{}.conjugate_prox(d, 1);
    INFO(v.transpose());
    CHECK((p + d - v).norm() <= 1e-14 * v.norm());
    CHECK(std::abs(p.dot(d)) <= 1e-14 * v.squaredNorm());
    CHECK(outside_exponential(p) <= 1e-14 * v.norm());
  }
}

TEST_CASE("a dynamic product is the product of its blocks, and its copies grow apart") {
  using namespace saddle;
  DynamicProduct sets;
  sets.add(4, SecondOrderCone{});
  sets.add(2, Box{0.0, 1.0});
  DynamicProduct functions = sets;
  functions.add(3, L1Norm{2});
  const Product same{Block{4, SecondOrderCone{}}, Block{2, Box{0.0, 1.0}}, Block{3, L1Norm{2}}};
  VectorXd x = testing::Random{3}.vector(9), expected = x, head = x.head(6);
  functions.prox(x, 0.25);
  same.prox(expected, 0.25);
  sets.project(head);
  CHECK(x == expected);
  CHECK(head == expected.head(6));
  CHECK(functions.value(x) == 2 * x.tail(3).lpNorm<1>());
  CHECK(testing::contains(testing::message_of([&] { functions.project(x); }), "must be a set"));
  CHECK(testing::contains(testing::message_of([&] { sets.project(x); }), "is 9, but must be 6"));
  CHECK_THROWS_AS(sets.add(-1, Reals{}), std::invalid_argument);
}

}  // namespace cone_products_test
