#include <cmath>
#include <stdexcept>

#include "saddle/prox/conjugate.hpp"
#include "saddle/prox/linear.hpp"
#include "saddle/prox/norms.hpp"
#include "saddle/sets/balls.hpp"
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
