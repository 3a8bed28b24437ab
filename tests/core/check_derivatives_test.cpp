#include "saddle/core/check_derivatives.hpp"

#include "support/catch.hpp"
#include "support/problems.hpp"

namespace check_derivatives_test {

using testing::vec;
using testing::VectorXd;

TEST_CASE("right derivatives pass, at any scale and at a kink") {
  for (const double scale : {1e-8, 1.0, 1e8}) {
    CHECK(saddle::check_derivatives(testing::Toy{scale}, vec({1.5}), vec({0.5})).ok);
  }
  testing::Random random{1};
  const auto kinked = testing::Mixed<double>::random(random, 2, 3, 1, 1);
  CHECK(saddle::check_derivatives(kinked, vec({0, 1, 0}), vec({1, 2})).ok);
}

TEST_CASE("a wrong sign is named") {
  const auto wrong = saddle::make_problem(
      [](const VectorXd& x, const VectorXd& y) { return x.dot(y); },
      [](const VectorXd& /*x*/, const VectorXd& y) { return y; },
      [](const VectorXd& x, const VectorXd& /*y*/, VectorXd& out) { out << x(0), -x(1); });
  const auto report = saddle::check_derivatives(wrong, vec({1, 2}), vec({3, 4}));
  CHECK_FALSE(report.ok);
  CHECK(report.message == "grad_y(1) is -2, but differences of value give 2");
}

}  // namespace check_derivatives_test
