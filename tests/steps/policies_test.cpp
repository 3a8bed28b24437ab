#include <cmath>
#include <stdexcept>

#include "saddle/steps/adaptive.hpp"
#include "saddle/steps/schedules.hpp"
#include "support/catch.hpp"
#include "support/problems.hpp"

namespace policies_test {

using testing::vec;

TEST_CASE("schedules give their formulas") {
  CHECK(saddle::Constant{0.5}(9) == 0.5);
  CHECK(saddle::Harmonic{2}(3) == 0.5);
  CHECK(saddle::ReversedHarmonic{3}(0) == 0.25);
  CHECK(saddle::ReversedHarmonic{3}(3) == 1);
  CHECK(saddle::PowerLaw{3, 0.5}(8) == 1);
  CHECK(saddle::Sequence{1, 0, 0.25}(2) == 0.25);
}

TEST_CASE("a finite schedule ends with a clear error") {
  CHECK_THROWS_AS(saddle::ReversedHarmonic{3}(4), std::out_of_range);
  CHECK(testing::contains(testing::message_of([] { saddle::Sequence{1, 2}(2); }), "ends at k = 1"));
}

TEST_CASE("bad parameters are refused") {
  CHECK(testing::message_of([] { saddle::Constant{0}; }) ==
        "Constant: step is 0, but must be positive and finite");
  CHECK_THROWS_AS(saddle::Harmonic{NAN}, std::invalid_argument);
  CHECK_THROWS_AS(saddle::ReversedHarmonic{-1}, std::invalid_argument);
  CHECK_THROWS_AS((saddle::Sequence{0, 1}), std::invalid_argument);
}

TEST_CASE("the normalised step moves a set length") {
  CHECK(saddle::Normalised{10}(3, vec({0}), vec({0}), vec({3}), vec({4})) == 1);
}

TEST_CASE("the adaptive step follows the distance travelled and the largest derivative") {
  saddle::Adaptive steps;
  CHECK(std::abs(steps(0, vec({1}), vec({0}), vec({3}), vec({4})) - 1e-5) < 1e-18);
  CHECK(steps(3, vec({1}), vec({10}), vec({1}), vec({0})) == 0.5);
}

}  // namespace policies_test
