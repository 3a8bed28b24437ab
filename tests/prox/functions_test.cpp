#include <cmath>
#include <stdexcept>

#include "saddle/prox/conjugate.hpp"
#include "saddle/prox/linear.hpp"
#include "saddle/prox/losses.hpp"
#include "saddle/prox/norms.hpp"
#include "saddle/prox/nuclear_norm.hpp"
#include "saddle/prox/weighted.hpp"
#include "saddle/sets/balls.hpp"
#include "saddle/sets/product.hpp"
#include "saddle/sets/shifted.hpp"
#include "support/catch.hpp"
#include "support/problems.hpp"

namespace functions_test {

using Eigen::VectorXd;
using testing::vec;

/// p = prox(v) exactly when d = (v - p) / step is a subgradient at p, so h(p) + h*(d) = <d, p>.
template <class Function>
void check_prox(const Function& h) {
  testing::Random random{1};
  for (int trial = 0; trial < 50; ++trial) {
    const VectorXd v = 2 * random.vector(6);
    const double step = std::ldexp(1, random.integer(-1, 2));
    VectorXd p = v;
    h.prox(p, step);
    const auto objective = [&](const VectorXd& q) {
      return step * h.value(q) + (q - v).squaredNorm() / 2;
    };
    VectorXd rival = p + random.vector(6) / 100;
    h.prox(rival, 1e-9);  // into the domain
    CHECK(objective(p) <= objective(rival) + 1e-14);
    const VectorXd d = (1 - 1e-13) * (v - p) / step;
    CHECK(std::abs(h.value(p) + h.conjugate(d) - d.dot(p)) < 1e-10);
  }
}

TEST_CASE("each proximal step minimises, and agrees with the conjugate") {
  const VectorXd c = vec({1, -2, 0, 0.5, 3, -1});
  check_prox(saddle::L1Norm{0.7});
  check_prox(saddle::SquaredNorm{3, c});
  check_prox(saddle::GroupNorm{1.5, 3});
  check_prox(saddle::Linear{c, saddle::Box{-1, 1}});
  check_prox(saddle::Linear{c, saddle::SquaredNorm{}});
  check_prox(saddle::Conjugate{saddle::L1Norm{0.7}});
  check_prox(saddle::Conjugate{saddle::GroupNorm{1, 2}});
  check_prox(saddle::Conjugate{saddle::SquaredNorm{3, c}});
  check_prox(saddle::Conjugate{saddle::Ball{2}});
}

TEST_CASE("losses, their conjugates and each rule of combination keep the same laws") {
  const VectorXd c = vec({1, -2, 0, 0.5, 3, -1});
  const auto check_both = [](const auto& h) { check_prox(h), check_prox(saddle::Conjugate{h}); };
  check_both(saddle::Huber{0.8});
  check_both(saddle::Hinge{1.5});
  check_both(saddle::Entropy{0.5});
  check_both(saddle::NuclearNorm{1.5, 2});
  check_both(saddle::NuclearNorm{0.5, 3});
  check_both(saddle::Shifted{saddle::GroupNorm{1, 2}, c});
  check_both(saddle::Weighted{saddle::Shifted{saddle::Huber{}, c}, c.cwiseAbs()});
  check_both(saddle::Weighted{saddle::L1Norm{}, c.cwiseAbs()});
  check_both(saddle::Weighted{saddle::SquaredNorm{2, c}, 0.5});
  check_prox(saddle::Product{saddle::Block{2, saddle::Hinge{}}, saddle::Block{4, saddle::Ball{}}});
}

TEST_CASE("the losses have their textbook values") {
  const VectorXd x = vec({0.5, 3, 0, 4});
  CHECK(saddle::Huber{1}.value(x) == 0.125 + 2.5 + 3.5);
  CHECK(saddle::Hinge{2}.value(x) == 3);
  CHECK(std::abs(saddle::Entropy{}.value(x) - std::log(27 * 256 / std::sqrt(2))) < 1e-14);
  CHECK(saddle::Weighted{saddle::L1Norm{}, vec({2, 0, 1, 1})}.value(x) == 5);
  CHECK(std::abs(saddle::NuclearNorm{1, 2}.value(vec({3, 4, 6, 8})) - 5 * std::sqrt(5)) < 1e-13);
  CHECK(testing::message_of([] { saddle::Weighted{saddle::Hinge{}, vec({1, -1})}; }) ==
        "Weighted: weights(1) is -1, but must be finite and at least 0");
  CHECK_THROWS_AS(saddle::Weighted(saddle::Hinge{}, vec({1, 1})).value(x), std::invalid_argument);
}

TEST_CASE("proximal steps have their closed forms") {
  VectorXd x = vec({3, -0.5});
  saddle::L1Norm{2}.prox(x, 0.5);
  CHECK(x == vec({2, 0}));
  saddle::Linear{vec({1, 2})}.prox(x, 2);
  CHECK(x == vec({0, -4}));
  saddle::GroupNorm{1, 2}.prox(x, 1);
  CHECK(x == vec({0, -3}));
  CHECK(std::isinf(saddle::L1Norm{2}.conjugate(x)));
  CHECK_THROWS_AS(saddle::GroupNorm(1, 3).prox(x, 1), std::invalid_argument);
}

}  // namespace functions_test
