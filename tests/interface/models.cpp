// The four models, their members and their results.
#include <concepts>
#include <limits>
#include <saddle/saddle.hpp>
#include <vector>

#include "expect.hpp"

using namespace saddle;
using V = Eigen::VectorXd;
using M = Eigen::MatrixXd;

constexpr double no_bound = std::numeric_limits<double>::infinity();
const V one_one = V::Ones(2);

V just(double number) { return V::Constant(1, number); }

/// The members that all models share, and each way to call solve.
template <class Model>
auto solved(const Model& model, double value) {
  static_assert(SaddleProblem<Model> && std::same_as<typename Model::X, V> &&
                std::same_as<typename Model::Y, V>);
  static_assert(ConvexSet<decltype(model.x_set()), V> && ConvexSet<decltype(model.y_set()), V>);
  const V x = model.initial_x(), y = model.initial_y();
  V dx(model.x_size()), dy(model.y_size()), both_x = dx.setZero(), both_y = dy.setZero();
  model.grad_x(x, y, dx);
  model.grad_y(x, y, dy);
  EXPECT(is_near(model.evaluate(x, y, both_x, both_y), model.value(x, y)));
  EXPECT(dx.isApprox(both_x) && dy.isApprox(both_y));

  auto result = solve(model);
  EXPECT(is_solved(result, value) && is_solved(solve(model, {.threads = 1}), value));
  EXPECT(is_solved(solve(model, x, y), value));
  EXPECT(is_solved(solve(model, x, y, {.tolerance = 1e-8}), value));
  const Certificate<> certificate = model.certify(result.x, result.y);
  EXPECT(is_near(certificate.value, value));
  return result;
}

void matrix_game() {
  const M payoffs{{1, 2}, {3, 1}};
  const MatrixGame<> game = MatrixGame{payoffs};
  const Result<V> result = solved(game, 5.0 / 3);
  EXPECT(is_near(result.x(0), 2.0 / 3, 1e-2) && game.matrix().rows() == 2);
  EXPECT(is_solved(solve<double, Simplex, Simplex>(game), 5.0 / 3));
  EXPECT(is_solved(solve(game, game.x_set(), game.y_set(), V{{1, 0}}, V{{1, 0}}), 5.0 / 3));
  static_assert(std::same_as<decltype(MatrixGame{payoffs, Ball{}, L1Ball{}}),
                             MatrixGame<double, Ball<>, L1Ball>>);
  static_assert(std::same_as<decltype(MatrixGame{Eigen::MatrixXf{}}), MatrixGame<float>>);
}

void lasso() {
  const M a = M::Identity(2, 2);
  const V b{{3, 0.5}};
  const Lasso<> model = Lasso{a, b, 1.0};
  const LassoResult<> result = solved(model, 2.625);
  EXPECT(result.gamma == 1 && result.intercept == 0 && is_near(result.coefficients(0), 2, 1e-2));
  EXPECT(model.matrix().rows() == 2 && model.response() == b && model.gamma() == 1 &&
         model.gamma_max() == 3);
  const V x = model.make_x(one_one);
  EXPECT(model.coefficients(x) == one_one && model.residual(x) == one_one - b &&
         model.intercept(x) == 0);
  EXPECT(is_solved(solve<double>(Lasso<double>{a, b, 1, Intercept::none}), 2.625));

  const Lasso with_intercept{borrow(a), b, 1.0, Intercept::fit};
  EXPECT(with_intercept.intercept(with_intercept.make_x(one_one, 2)) == 2);

  EXPECT(gamma_grid(model, 4).size() == 4);
  const std::vector<double> gammas = gamma_grid<double>(model, 2, 1.0 / 3);
  const std::vector<LassoResult<double>> path = solve_path(model, gammas);
  EXPECT(path.size() == 2 && is_solved(path[1], 2.625));
  EXPECT(is_solved(solve_path<double>(model, {1.0}, {.threads = 1})[0], 2.625));

  const LassoDualPolytope<> polytope = LassoDualPolytope{a, 1.0};
  V y = b;
  polytope.project(y);
  EXPECT(is_near(y(0), 1) && model.dual_polytope() == model.dual_polytope());

  const LassoResult<> listed{{}, 1, just(2), 3};
  EXPECT(listed.gamma == 1 && listed.coefficients(0) == 2 && listed.intercept == 3);
}

void linear_program() {
  const LinearProgram<> plain = LinearProgram{M{{-1, 0}, {0, -1}}, V{{-1, -2}}, one_one};
  const LinearProgramResult<> result = solved(plain, 3);
  EXPECT(is_near(plain.residuals(result.x, result.y).primal_objective, 3));
  EXPECT(is_near(describe(plain, result).row_activities(1), -2, 1e-2));
  EXPECT(is_near(describe<double>(plain, result).shadow_prices(1), -1, 1e-2));

  const LinearProgramData<> data{M{{1, 1}},   V{{1, 2}}, just(-no_bound), just(3), V::Zero(2),
                                 2 * one_one, 10,        Sense::maximise};
  EXPECT(data.matrix.rows() == 1 && data.cost(1) == 2 && data.row_lower(0) == -no_bound &&
         data.row_upper(0) == 3);
  EXPECT(data.column_lower(0) == 0 && data.column_upper(0) == 2 && data.offset == 10);
  EXPECT(data.sense == Sense::maximise && LinearProgramData<>{}.sense == Sense::minimise);
  const auto& [matrix, cost, row_lower, row_upper, lower, upper, offset, sense] = data;
  EXPECT(&matrix == &data.matrix && &sense == &data.sense);
  const LinearProgram general{data};
  EXPECT(general.data().offset == 10 && general.matrix().cols() == 2);
  EXPECT(is_solved(solve<double>(general), 15));

  EXPECT(solve(LinearProgram{M{{1, 0}, {-1, 0}}, -one_one, one_one}).status == Status::infeasible);
}

void linear_program_results() {
  const LinearProgramResult<> r{{}, just(1), just(2), just(3), {4, 5, 6, 7, 8, 9}, just(10), {"w"}};
  EXPECT(r.row_activities(0) == 1 && r.shadow_prices(0) == 2 && r.reduced_costs(0) == 3);
  EXPECT(r.ray(0) == 10 && r.warnings.at(0) == "w");
  const LinearProgramResiduals<>& s = r.residuals;
  EXPECT(s.primal == 4 && s.dual == 5 && s.gap == 6 && s.primal_objective == 7);
  EXPECT(s.dual_objective == 8 && s.largest_violation == 9);
  const auto [primal, dual, gap, primal_objective, dual_objective, largest_violation] = s;
  EXPECT(primal == 4 && largest_violation == 9);
}

/// Two like assets, held equally: a return of 2 - 0.5, less a risk of 0.5 + 0.25.
void robust_markowitz() {
  const V mean = 2 * one_one;
  const M covariance = M::Identity(2, 2);
  const RobustMarkowitz<> model = RobustMarkowitz{mean, covariance, 0.5, 0.25, 1};
  const RobustMarkowitzResult<> result = solved(model, 0.75);
  EXPECT(is_near(result.weights(0), 0.5, 1e-2) && is_near(result.mean(0), 1.5, 1e-2));
  EXPECT(model.nominal_mean() == mean && model.nominal_covariance() == covariance);
  EXPECT(model.rho() == one_one / 2 && model.eta() == 0.25 && model.gamma() == 1);
  const V x = model.make_x(mean, covariance);
  EXPECT(model.mean(x) == mean && model.covariance(x) == covariance &&
         model.weights(one_one) == one_one);
  EXPECT(is_near(model.value(model.worst_case(one_one / 2), one_one / 2), 0.75));

  const RobustMarkowitz<double, BoxWithSum<>> shorting =
      RobustMarkowitz{mean, covariance, V{one_one / 2}, 0.25, 1, BoxWithSum{-1.0, 2.0}};
  EXPECT(is_solved(solve<double, BoxWithSum<>>(shorting), 0.75));

  const CovarianceSet<> set = CovarianceSet{covariance, 0.25};
  CovarianceSet<>::Matrix sigma = RobustMarkowitz<>::Matrix{2 * covariance};
  set.project(sigma);
  EXPECT(set.nominal() == covariance && set.deviations() == one_one && set.eta() == 0.25);
  EXPECT(is_near(sigma(0, 0), 1.25) && is_near(set.support(covariance), 2.5));
  EXPECT(set == CovarianceSet<double>{covariance, 0.25});

  const RobustMarkowitzResult<> listed{{}, just(1), just(2), covariance};
  EXPECT(listed.weights(0) == 1 && listed.mean(0) == 2 && listed.covariance == covariance);
}

int main() {
  matrix_game();
  lasso();
  linear_program();
  linear_program_results();
  robust_markowitz();
}
