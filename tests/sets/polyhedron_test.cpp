#include "saddle/sets/polyhedron.hpp"

#include <cmath>
#include <cstdint>
#include <limits>

#include "saddle/sets/affine_set.hpp"
#include "support/catch.hpp"
#include "support/planted_polyhedron.hpp"
#include "support/problems.hpp"
#include "support/projection_laws.hpp"

namespace polyhedron_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::Polyhedron;
using testing::check_projection;
using testing::PlantedPolyhedron;
using testing::vec;

constexpr double inf = std::numeric_limits<double>::infinity();

TEST_CASE(
    "a planted point is the projection of what its normals lead to, and gives their support") {
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    testing::Random random{seed};
    const int rows = seed % 30 == 0 ? 140 : random.integer(1, 20);
    const int size = seed % 30 == 0 ? 200 : random.integer(2, 16);
    const PlantedPolyhedron planted{random, rows, size, seed % 30 == 0 ? 0.02 : 0.5, 6};
    const auto set = planted.set();
    for (const double distance : {1e-6, 1.0, 1e4}) {
      VectorXd x = planted.point + distance * planted.normal;
      set.project(x);
      INFO("seed " << seed << ", distance " << distance);
      CHECK((x - planted.point).norm() < 1e-10 * (1 + distance));
      CHECK(planted.violation(x) < 1e-12);
    }
    INFO("seed " << seed);
    CHECK(std::abs(set.support(planted.normal) - planted.normal.dot(planted.point)) < 1e-9);
  }
}

TEMPLATE_TEST_CASE("polyhedra project, whatever their base", "", float, double) {
  const MatrixXd a{{1, 2, 0, -1}, {0, 1, 1, 1}, {1, 3, 1, 0}};  // the third row is dependent
  const auto off_rows = [&](const VectorXd& x) {
    return ((a * x).array().abs() - 0.75).maxCoeff();
  };
  check_projection<TestType>(Polyhedron{a, -0.75, 0.75}, 4, off_rows);
  check_projection<TestType>(Polyhedron{a, -0.75, 0.75, saddle::Simplex{}}, 4,
                             [&](const VectorXd& x) {
                               return std::max({off_rows(x), -x.minCoeff(), std::abs(x.sum() - 1)});
                             });
  const VectorXd centre = vec({0.5, 0, -0.25, 0.125});
  const saddle::Shifted near{saddle::L1Ball{0.5}, centre};
  check_projection<TestType>(Polyhedron{a, -0.75, 0.75, near}, 4, [&](const VectorXd& x) {
    return std::max(off_rows(x), (x - centre).lpNorm<1>() - 0.5);
  });
}

TEST_CASE("a polyhedron may cut any set") {
  VectorXd x = vec({3, 4});
  Polyhedron{MatrixXd{{1, 0}}, 0.8, inf, saddle::Ball{}}.project(x);
  CHECK((x - vec({0.8, 0.6})).norm() < 1e-12);
}

TEST_CASE("an intersection of a box, a half-space and equations is one polyhedron") {
  const saddle::Intersection set{saddle::Box{0, 1}, saddle::HalfSpace{vec({1, 1, 0}), 0.5},
                                 saddle::AffineSet{MatrixXd{{1, 1, 1}}, vec({1})}};
  VectorXd x = vec({5, 4, 0});
  set.project(x);
  CHECK((x - vec({0.5, 0, 0.5})).norm() < 1e-14);
  CHECK(std::abs(set.support(vec({5, 4, 0})) - 2.5) < 1e-13);
}

TEST_CASE("a point of any size ends in the polyhedron, or as NaN if it overflows") {
  const MatrixXd a{{1, 1}, {1, -1}};
  for (const double size : {1e30, 1e60, 1e100, 1e150, 1e200}) {
    VectorXd x = vec({size, 0.3 * size});
    Polyhedron{a, -1, 1}.project(x);
    CAPTURE(size, x);
    CHECK((size < 1e154 ? x.lpNorm<1>() < 1 + 1e-12 : x.hasNaN()));
  }
}

TEST_CASE("an unbounded direction has no support") {
  const Polyhedron wedge{MatrixXd{{1, -1}}, 0, inf, saddle::NonNegative{}};
  CHECK(wedge.support(vec({1, -0.5})) == inf);
  CHECK(std::abs(wedge.support(vec({-1, 0.5}))) < 1e-14);
}

TEST_CASE("an empty polyhedron names the rows that conflict") {
  const MatrixXd a{{1, 1, 0}, {0, 0, 1}, {1, 0, 0}, {0, 1, 0}};
  for (const double excess : {1.0, 1e-6}) {
    const Polyhedron set{a, vec({2 + excess, -5, -inf, -inf}), vec({inf, 5, 1, 1})};
    VectorXd x = vec({7, 8, 9});
    CHECK(testing::message_of([&] { set.project(x); }) ==
          "the polyhedron is empty, but must have a point: none within its bounds meets rows 0, 2, "
          "3");
  }
  VectorXd x = vec({0, 0});
  CHECK(testing::contains(testing::message_of([&] { Polyhedron{a, 1, 0}; }), "empty"));
  CHECK(testing::contains(testing::message_of([&] { Polyhedron{a, 0, 1}.project(x); }),
                          "is 2, but must be 3"));
}

}  // namespace polyhedron_test
