#include <Eigen/Eigenvalues>
#include <algorithm>
#include <limits>
#include <vector>

#include "saddle/sets/affine_set.hpp"
#include "saddle/sets/balls.hpp"
#include "saddle/sets/box.hpp"
#include "saddle/sets/box_with_sum.hpp"
#include "saddle/sets/cones.hpp"
#include "saddle/sets/ellipsoid.hpp"
#include "saddle/sets/half_space.hpp"
#include "saddle/sets/intersection.hpp"
#include "saddle/sets/product.hpp"
#include "saddle/sets/shifted.hpp"
#include "saddle/sets/simplex.hpp"
#include "saddle/sets/spectraplex.hpp"
#include "support/catch.hpp"
#include "support/problems.hpp"
#include "support/projection_laws.hpp"

namespace projections_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using testing::check_projection;
using testing::contains;
using testing::message_of;
using testing::vec;

constexpr double inf = std::numeric_limits<double>::infinity();

double off_simplex(const VectorXd& x) { return std::max(-x.minCoeff(), std::abs(x.sum() - 1)); }

TEMPLATE_TEST_CASE("boxes and simplices project", "", float, double) {
  check_projection<TestType>(saddle::NonNegative{}, 7,
                             [](const VectorXd& x) { return -x.minCoeff(); });
  check_projection<TestType>(
      saddle::Box{vec({-1, 0, -inf}), vec({1, 0, 2})}, 3,
      [](const VectorXd& x) { return std::max({std::abs(x(0)) - 1, std::abs(x(1)), x(2) - 2}); });
  for (const int size : {1, 2, 9, 600}) {
    check_projection<TestType>(saddle::Simplex{}, size, off_simplex);
    check_projection<TestType>(saddle::BoxWithSum{-0.25, 1.0}, size, [](const VectorXd& x) {
      return std::max({-0.25 - x.minCoeff(), x.maxCoeff() - 1, std::abs(x.sum() - 1)});
    });
  }
  check_projection<TestType>(saddle::BoxWithSum{0.0, inf}, 5, off_simplex);
}

TEMPLATE_TEST_CASE("balls, planes and cones project", "", float, double) {
  const VectorXd p = vec({1, -2, 0.5, 3});
  check_projection<TestType>(saddle::Ball{2, p}, 4,
                             [&](const VectorXd& x) { return (x - p).norm() - 2; });
  check_projection<TestType>(saddle::L1Ball{2}, 11,
                             [](const VectorXd& x) { return x.lpNorm<1>() - 2; });
  check_projection<TestType>(saddle::HalfSpace{p, -1}, 4,
                             [&](const VectorXd& x) { return p.dot(x) + 1; });
  const MatrixXd a{{1, 2, 0, -1}, {0, 1, 1, 1}, {1, 3, 1, 0}};  // the third row is dependent
  const VectorXd b = a * p;
  check_projection<TestType>(saddle::AffineSet{a.cast<TestType>(), b.cast<TestType>()}, 4,
                             [&](const VectorXd& x) { return (a * x - b).norm(); });
  check_projection<TestType>(saddle::SecondOrderCone{}, 4,
                             [](const VectorXd& x) { return x.tail(3).norm() - x(0); });
  check_projection<TestType>(saddle::PositiveSemidefiniteCone{}, 16, [](const VectorXd& x) {
    const MatrixXd m = x.reshaped(4, 4);
    return (m - m.transpose()).norm() - Eigen::SelfAdjointEigenSolver<MatrixXd>{m}.eigenvalues()(0);
  });
}

TEMPLATE_TEST_CASE("ellipsoids, the spectraplex and shifted sets project", "", float, double) {
  using Matrix = Eigen::MatrixX<TestType>;
  const VectorXd c = vec({1, -2});
  check_projection<TestType>(
      saddle::Ellipsoid{Matrix{{5, 3}, {3, 2}}, 2, c.cast<TestType>()}, 2, [&](const VectorXd& x) {
        return std::sqrt((x - c).dot(MatrixXd{{2, -3}, {-3, 5}} * (x - c))) - 2;
      });
  check_projection<TestType>(saddle::Ellipsoid{Matrix{{4, 0}, {0, 0}}}, 2, [](const VectorXd& x) {
    return std::max(std::abs(x(0)) - 2, std::abs(x(1)));
  });
  check_projection<TestType>(saddle::Spectraplex{2}, 9, [](const VectorXd& x) {
    const MatrixXd m = x.reshaped(3, 3);
    const double least = Eigen::SelfAdjointEigenSolver<MatrixXd>{m}.eigenvalues()(0);
    return (m - m.transpose()).norm() + std::abs(m.trace() - 2) - std::min(least, 0.0);
  });
  check_projection<TestType>(saddle::Shifted{saddle::Simplex{}, c}, 2,
                             [&](const VectorXd& x) { return off_simplex(x - c); });
}

TEMPLATE_TEST_CASE("products and intersections project", "", float, double) {
  const saddle::Product product{saddle::Block{3, saddle::Simplex{}},
                                saddle::Block{2, saddle::Ball{}}};
  check_projection<TestType>(product, 5, [](const VectorXd& x) {
    return std::max(off_simplex(x.head(3)), x.tail(2).norm() - 1);
  });
  check_projection<TestType>(
      saddle::Intersection{saddle::Ball{0.6}, saddle::Simplex{}}, 5,
      [](const VectorXd& x) { return std::max(off_simplex(x), x.norm() - 0.6); }, 5000);
}

TEST_CASE("a point far from a corner of an intersection reaches it") {
  const saddle::Intersection triangle{saddle::Box{0, 1}, saddle::HalfSpace{vec({1, 1}), 1}};
  for (const double far : {1e2, 1e5, 1e9}) {
    VectorXd x = vec({2 * far, far});
    triangle.project(x);
    CHECK((x - vec({1, 0})).norm() < 1e-13 * far);
  }
}

TEST_CASE("supports have their closed forms") {
  const VectorXd d = vec({3, -4, 1});
  CHECK(saddle::Box{-1, 2}.support(d) == 12);
  CHECK(saddle::Box{0.0, inf}.support(d) == inf);
  CHECK(saddle::Simplex{2}.support(d) == 6);
  CHECK(saddle::L1Ball{2}.support(d) == 8);
  CHECK(saddle::Ball{2, 1.0}.support(vec({3, -4})) == 9);
  CHECK(saddle::BoxWithSum{-1, 1.5}.support(d) == 9);  // at (1.5, -1, 0.5)
  const saddle::Intersection capped{saddle::Box{0.0, 0.5}, saddle::Simplex{}};
  CHECK(std::abs(capped.support(d) - 2) < 1e-9);
}

TEST_CASE("the simplex projection agrees with sorting, on inputs that defeat plain pruning") {
  testing::Random random{5};
  VectorXd geometric(2000);
  for (Eigen::Index i = 0; i < geometric.size(); ++i) geometric(i) = -std::pow(1.01, i) / 1000;
  for (const VectorXd& v :
       {geometric, VectorXd{random.vector(5000) / 1000}, vec({1e17, 1e17, 0})}) {
    const VectorXd shifted = v.array() - v.maxCoeff();
    std::vector<double> sorted(shifted.begin(), shifted.end());
    std::sort(sorted.rbegin(), sorted.rend());
    double threshold = -inf;
    double excess = -1;
    double count = 0;
    for (const double entry : sorted) threshold = std::max(threshold, (excess += entry) / ++count);
    VectorXd x = v;
    saddle::Simplex{}.project(x);
    CHECK((x.array() - (shifted.array() - threshold).max(0)).abs().maxCoeff() < 1e-14);
  }
}

TEST_CASE("empty sets and wrong sizes are refused by name") {
  CHECK(message_of([] { saddle::Box{vec({0, 3}), 2}; }) ==
        "Box: lower(1) is 3, but must be at most upper, 2");
  CHECK(contains(message_of([] { saddle::Ball{-1}; }), "radius is -1"));
  CHECK(contains(message_of([] { saddle::AffineSet{MatrixXd{{1}, {1}}, vec({0, 1})}; }), "empty"));
  VectorXd x = vec({0, 0, 0});
  CHECK(contains(message_of([&] { saddle::BoxWithSum{0.0, 0.25}.project(x); }), "empty"));
  CHECK(
      contains(message_of([&] { saddle::Box{vec({0, 0}), 1}.project(x); }), "is 3, but must be 2"));
  const saddle::Intersection apart{saddle::Ball{}, saddle::Box{2, 3}};
  CHECK(contains(message_of([&] { apart.project(x); }), "empty"));
}

TEST_CASE("bounds belong to their entries whatever the storage order") {
  using ByRows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  const Eigen::MatrixXd upper{{0, 3}, {1, 0}};
  const saddle::BoxWithSum set{ByRows{upper / 2}, upper, 3};
  ByRows x{{9, 9}, {0, 9}};
  CHECK(set.support(x) == 22.5);
  set.project(x);
  CHECK(x.isApprox(ByRows{{0, 2.5}, {0.5, 0}}));
}

}  // namespace projections_test
