// Each mistake is refused with the part at fault, and with what to change.
#include <Eigen/Core>
#include <cmath>
#include <initializer_list>
#include <limits>
#include <string>

#include "support/expressions.hpp"

namespace mistakes_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::Variable;

template <class Action>
void check_refusal(const Action& action, std::initializer_list<const char*> parts) {
  const std::string message = testing::message_of(action);
  INFO(message);
  for (const char* part : parts) CHECK(testing::contains(message, part));
}

const Variable x{2, "x"}, y{2, "y"};

TEST_CASE("sizes that do not fit") {
  check_refusal([] { return x + Variable{3, "z"}; }, {"`z` is 3", "2 to match `x`"});
  check_refusal([] { return MatrixXd::Ones(2, 3) * x; }, {"`x` is 2", "3 for its rows"});
  check_refusal([] { return x(2); }, {"`x` is 2", "0 to 1"});
  check_refusal([] { return x.tail(3); }, {"-1 to 1"});
  check_refusal([] { return x.reshaped(3, 1); }, {"reshaped"});
  check_refusal([] { return saddle::hstack({x, 1.0}); }, {"as high as `x`"});
  check_refusal([] { return minimise(square(x)); }, {"square(x)", "sum"});
  check_refusal([] { return semidefinite(x); }, {"square"});
  check_refusal([] { return Variable{0}; }, {"Variable is 0"});
  check_refusal([] { return make_problem(dot(x, y), x, y).value(VectorXd(3), VectorXd(2)); },
                {"x is 3"});
}

TEST_CASE("data that are no numbers") {
  using Limits = std::numeric_limits<double>;
  check_refusal([] { return x - VectorXd{{1, Limits::quiet_NaN()}}; }, {"(1, 0) is NaN"});
  check_refusal([] { return x + Limits::infinity(); }, {"infinite", "only a bound"});
  check_refusal([] { return x >= Limits::infinity(); }, {"x >= inf"});
  check_refusal([] { return x / 0; }, {"divisor"});
  check_refusal([] { return x + saddle::log(-1.0); }, {"log(-1)"});
  check_refusal([] { return minimise(sum(1e200 * (1e200 * x))); }, {"rescale"});
}

TEST_CASE("curvature that breaks the rules") {
  check_refusal([] { return minimise(sum(abs(x)) + sum(sqrt(x))); },
                {"must be convex", "`sqrt(x)` is concave"});
  check_refusal([] { return maximise(x(0) - 2 * log(x(1))); },
                {"`log(x(1))` is concave where it must be convex"});
  check_refusal([] { return sqrt(square(x)); }, {"`square(x)` is convex"});
  check_refusal([] { return square(square(x) - 1); }, {"must therefore be affine"});
  check_refusal([] { return norm2(x) >= 1; }, {"norm2(x) >= 1", "must be concave"});
  check_refusal([] { return norm2(x) == 1; }, {"must be affine"});
  check_refusal([] { return minimise(dot(x, y)); }, {"multiply(x, y)", "max_over"});
  check_refusal([] { return 1 / x; }, {"inv_pos"});
  check_refusal([] { return quad_form(x, MatrixXd{{1, 2}, {2, 1}}); }, {"indefinite"});
  check_refusal([] { return max_over(y, sum_squares(x - y)); },
                {"concave in the variables that it is over"});
  check_refusal([] { return max_over(y, dot(y, sqrt(x)), {y >= 0}); }, {"convex in its other"});
  check_refusal([] { return make_problem(dot(x, y) + norm2(y), x, y); },
                {"concave in y", "norm2(y)"});
}

TEST_CASE("weights that no constraint keeps in their cone") {
  check_refusal([] { return minimise(max_over(y, dot(y, square(x)), {sum(y) == 1, y >= -1})); },
                {"Add `y >= 0`"});
  check_refusal([] { return minimise(max_over(y, dot(x, log(y)), {sum(y) == 1})); },
                {"Add `x >= 0`"});
  const Variable p{2, 2, "P"};
  check_refusal([&] { return minimise(max_over(p, quad_form(x, p), {abs(p) <= 1})); },
                {"Add `semidefinite(P)`"});
  const auto weighted = [](const saddle::Constraints& set, const saddle::Expression& bonus) {
    return minimise(max_over(y, dot(y, square(x)) + bonus, {set, sum(y) == 1}),
                    x == VectorXd{{1, 0}});
  };
  testing::solved_at(0.7, weighted(abs(y - 0.5) <= 0.2, 0));
  testing::solved_at(0.5 + std::sqrt(0.02), weighted(norm2(y - 0.5) <= 0.2, 0));
  testing::solved_at(std::log(1 + std::exp(1)), weighted({}, sum(entr(y))));
  check_refusal([&] { return weighted(abs(y - 0.5) <= 0.6, 0); }, {"Add `y >= 0`"});
  const auto lead = y(0) - y(1);
  testing::solved_at(
      2, minimise(max_over(y, lead * square(x(0)) + 1 - y(0), {y(0) >= y(1), y >= -1, y <= 1}),
                  {x == 1}));
}

TEST_CASE("variables on the wrong side") {
  check_refusal([] { return minimise(max_over(y, dot(x, y), {abs(y) <= 1}), {y >= 0}); },
                {"`y` is on both sides"});
  check_refusal([] { return max_over(y, sum(y), {y <= x}); }, {"`y <= x`", "move the constraint"});
  check_refusal([] { return make_problem(sum(x), x, x); }, {"both sides"});
  check_refusal([] { return make_problem(sum(x + y), x, Variable{}); }, {"`y`", "listed"});
  check_refusal([] { return solve(minimise(norm1(x - 1)))[y]; }, {"`y` is no part"});
}

TEST_CASE("an empty set under a worst case, wherever it stands") {
  const auto worst = max_over(y, dot(x, y), {y >= 0.50005, sum(y) == 1});
  check_refusal([&] { return solve(minimise(worst, {abs(x) <= 1})); }, {"max_over(y", "is empty"});
  check_refusal([&] { return solve(minimise(sum_squares(x - 1) + 1, {worst <= 1})); },
                {"is empty"});
}

}  // namespace mistakes_test
