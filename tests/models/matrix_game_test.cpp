#include "saddle/models/matrix_game.hpp"

#include <cmath>

#include "saddle/sets/balls.hpp"
#include "saddle/sets/box.hpp"
#include "support/catch.hpp"
#include "support/storages.hpp"

namespace matrix_game_test {

using Eigen::MatrixXd;
using saddle::Status;
using testing::vec;

TEST_CASE("a large game goes from single to full precision, and repeats bit for bit") {
  for (const int kind : {1, 2}) {
    const Eigen::Index size = kind == 1 ? 321 : 401;  // over 100,000 stored entries
    const MatrixXd upper = testing::Random{1}.matrix(size, size, 0.8);
    const MatrixXd fair = upper - upper.transpose();  // its value is 0
    const saddle::MatrixGame game{testing::stored_as(fair, kind)};
    const saddle::Options options{.tolerance = kind == 1 ? 1e-8 : 1e-4, .threads = 2};
    const auto result = solve(game, options);
    CHECK(result.status == Status::optimal);
    CHECK((fair.transpose() * result.x).maxCoeff() < 2 * options.tolerance);
    CHECK((fair * result.y).minCoeff() > -2 * options.tolerance);
    CHECK((result.x.array() == 0).count() > 100);
    CHECK(solve(game, result.x, result.y, options).iterations == 0);
    if (kind == 2) CHECK(solve(game, options).x == result.x);
  }
}

TEST_CASE("payoffs that span eight orders of magnitude take few iterations") {
  const Eigen::VectorXd payoffs = vec({1, 1e-2, 1e-4, 1e-6, 1e-8});
  const auto result = solve(saddle::MatrixGame{MatrixXd{payoffs.asDiagonal()}},
                            {.tolerance = 1e-8, .max_iterations = 5000});
  CHECK(result.status == Status::optimal);
  CHECK(std::abs(result.value * payoffs.cwiseInverse().sum() - 1) < 1e-7);
}

TEST_CASE("a game takes sets of the user's choice") {
  const MatrixXd c{{3, 0}, {0, 4}};
  const auto result =
      solve(saddle::MatrixGame{c, saddle::Simplex{}, saddle::Ball{}}, {.tolerance = 1e-10});
  CHECK(result.status == Status::optimal);
  CHECK(std::abs(result.value - 2.4) < 1e-9);  // the least of |C'x|

  const auto open =
      solve(saddle::MatrixGame{MatrixXd{{1}, {-3}}, saddle::Simplex{}, saddle::Reals{}});
  CHECK(open.status == Status::optimal);
  CHECK((open.x - vec({0.75, 0.25})).norm() < 1e-5);
}

TEST_CASE("the error follows the size of the sets") {
  const MatrixXd c{{1, 2}, {3, 1}};
  for (const double total : {1e-4, 1e6}) {
    const auto result =
        solve(saddle::MatrixGame{c, saddle::Simplex{total}, saddle::Simplex{total}});
    CHECK(result.status == Status::optimal);
    CHECK(std::abs(result.x(0) / total - 2.0 / 3) < 1e-5);
  }
  const auto small = solve(saddle::MatrixGame{c, saddle::Simplex{}, saddle::Ball{1e-9}});
  CHECK(std::abs(small.x(0) - 1) < 1e-3);
}

TEST_CASE("a matrix-free game whose sampled payoffs are all equal gets its true spread") {
  MatrixXd c = MatrixXd::Constant(2, 600, 1000);
  c(1, 1) = 1001;
  const saddle::MatrixGame game{testing::HiddenMatrix{c}};
  CHECK(std::abs(payoff_range(game).upper - payoff_range(game).lower - 1) < 1e-9);
}

TEST_CASE("any point gets the payoffs of its best replies") {
  const auto certificate =
      saddle::MatrixGame{MatrixXd{{1, 2}, {3, 1}}}.certify(vec({1, 0}), vec({9, 9}));
  CHECK(certificate.lower_bound == 1.5);
  CHECK(certificate.upper_bound == 2);
  CHECK(certificate.error == 1);  // the payoffs played, 1 and 2, lie 0.5 from 1.5
}

TEST_CASE("bad games are refused") {
  CHECK(testing::message_of([] { saddle::MatrixGame{MatrixXd{{1, INFINITY}}}; }) ==
        "C(0, 1) is inf, but must be finite");
  CHECK_THROWS_AS((saddle::MatrixGame{MatrixXd{{1e308, -1e308}}}), std::invalid_argument);
  CHECK_THROWS_AS(saddle::MatrixGame{MatrixXd(0, 2)}, std::invalid_argument);
  CHECK_THROWS_AS(solve(saddle::MatrixGame{MatrixXd{{1, 2}}}, vec({1, 0}), vec({1})),
                  std::invalid_argument);
}

TEST_CASE("a few large singular values do not slow a game down") {
  testing::Random random{3};
  const MatrixXd c = random.matrix(160, 4) * random.matrix(4, 200) + random.matrix(160, 200) / 10;
  for (const int kind : {0, 3, 4}) {
    // Too few iterations for the interior-point method. With the plain step the gap is 3e-2.
    const auto result =
        saddle::solve(saddle::MatrixGame{testing::stored_as(c, kind)}, {.max_iterations = 200});
    CAPTURE(kind, result);
    CHECK((c.transpose() * result.x).maxCoeff() - (c * result.y).minCoeff() < 4e-3);
  }
}

TEST_CASE("single precision knows the gap at which a deflated game stops gaining") {
  testing::Random random{3};
  const MatrixXd c = random.matrix(160, 8) * random.matrix(8, 200) + random.matrix(160, 200) / 10;
  const saddle::MatrixGame game{c};
  const saddle::detail::Driver driver{{}};
  saddle::detail::Sample<saddle::MatrixGame<>> at{game.initial_x(), game.initial_y()};
  at.evaluate(game);
  saddle::detail::ActiveGame<double, float> rough{game, at, driver};
  rough.deflate(at);
  for (int batch = 0; batch < 40; ++batch) rough.iterate(at, 64), at.evaluate(game);
  const double gap = (c.transpose() * at.x).maxCoeff() - (c * at.y).minCoeff();
  CHECK(gap < rough.rounding() * (c.maxCoeff() - c.minCoeff()));
}

TEST_CASE("a game without columns is refused when it is built") {
  const auto game = [] { return saddle::MatrixGame{MatrixXd(2, 0)}; };
  CHECK(testing::message_of(game) == "the number of columns of C is 0, but must be at least 1");
}

}  // namespace matrix_game_test
