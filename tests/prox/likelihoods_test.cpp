#include "saddle/prox/likelihoods.hpp"

#include <cmath>
#include <limits>
#include <numbers>

#include "support/catch.hpp"
#include "support/random.hpp"

namespace likelihoods_test {

using Eigen::VectorXd;

TEST_CASE("the likelihoods have their textbook values") {
  const VectorXd counts{{2, 0, 5}}, means{{1, 3, 5}};
  const double deviance = 2 * std::numbers::ln2 - 1 + 3;
  CHECK(std::abs(saddle::PoissonLoss{counts}.value(means) - deviance) < 1e-15);
  CHECK(std::abs(saddle::LogPoissonLoss{counts}.value(VectorXd{means.array().log()}) - deviance) <
        1e-14);
  CHECK(std::isinf(saddle::PoissonLoss{counts}.value(VectorXd{{0, 0, 1}})));
  CHECK(saddle::PoissonLoss{counts}.value(counts) == 0);
  CHECK(saddle::LogisticLoss{2}.value(VectorXd{{0, -1000, 1000}}) == 2 * std::numbers::ln2 + 2000);
  CHECK(testing::message_of([] { saddle::PoissonLoss{VectorXd{{1, -2}}}; }) ==
        "PoissonLoss: counts(1) is -2, but must be finite and at least 0");
}

/// The step is the root of the rising p - t + step h'(p). So that changes sign within rounding of
/// the result, and likewise for the conjugate.
template <class S, class Loss, class Derivative, class Inverse>
void check_steps(const Loss& h, double scale, const Derivative& derivative,
                 const Inverse& inverse) {
  using Wide = long double;
  testing::Random random{3};
  for (int trial = 0; trial < 500; ++trial) {
    const auto t = static_cast<S>(random.normal() * random.scale(8));
    const auto step = static_cast<S>(random.scale(8));
    const auto check = [&](Wide p, Wide size, const auto& gradient) {
      const Wide room = 64 * Wide{std::numeric_limits<S>::epsilon()} * (std::abs(p) + size);
      CHECK(!(p - room - t + step * gradient(p - room) > 0));
      CHECK(!(p + room - t + step * gradient(p + room) < 0));
      CHECK(std::isfinite(p));
    };
    INFO("t " << t << ", step " << step);
    check(h.prox_at(0, t, step), 1 + std::abs(t), derivative);
    const S d = h.conjugate_prox_at(0, t, step);
    check(d, scale, inverse);
    CHECK(std::isfinite(h.conjugate_at(0, d)));
  }
}

TEMPLATE_TEST_CASE("the likelihoods' steps are accurate at any scale", "", float, double) {
  using Wide = long double;
  constexpr Wide inf = std::numeric_limits<Wide>::infinity();
  check_steps<TestType>(
      saddle::LogisticLoss{3}, 3, [](Wide p) { return -3 / (1 + std::exp(p)); },
      [&](Wide d) { return d <= -3  ? -inf
                           : d >= 0 ? inf
                                    : std::log((3 + d) / -d); });
  for (const double b : {0.0, 7.0}) {
    check_steps<TestType>(
        saddle::PoissonLoss{b}, 1, [&](Wide p) { return p <= 0 ? -inf : 1 - b / p; },
        [&](Wide d) { return d >= 1 ? inf : b / (1 - d); });
    check_steps<TestType>(
        saddle::LogPoissonLoss{b}, 1 + b, [&](Wide p) { return std::exp(p) - b; },
        [&](Wide d) { return d <= -b ? -inf : std::log(b + d); });
  }
}

}  // namespace likelihoods_test
