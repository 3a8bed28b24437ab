#include "saddle/core/running_sum.hpp"

#include <cmath>

#include "saddle/core/vector_ops.hpp"
#include "support/catch.hpp"
#include "support/problems.hpp"

namespace running_sum_test {

TEST_CASE("a float sum of 1e8 terms keeps its digits") {
  saddle::detail::RunningSum<float> sum;
  for (int i = 0; i < 100'000'000; ++i) sum.add(0.1F);
  CHECK(std::abs(sum.get() - 1e7F) <= 4);  // a plain sum stops at 2097152
}

TEST_CASE("norms survive overflow and underflow of the squares") {
  for (const double scale : {1e-200, 1e200}) {
    CHECK(std::abs(saddle::detail::norm(testing::vec({3 * scale, 4 * scale})) / scale - 5) < 1e-14);
  }
}

}  // namespace running_sum_test
