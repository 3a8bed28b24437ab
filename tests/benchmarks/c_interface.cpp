// saddle's solves behind a C interface, so that the comparison times them as it times its peers.
// The timed work includes building the model.
#include <Eigen/SparseCore>
#include <algorithm>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "c_arguments.hpp"
#include "saddle/saddle.hpp"

using Eigen::VectorXd;

static std::int64_t run_lp(bool to_vertex, const Settings* settings, const Matrix* a,
                           const double* cost, const double* row_lower, const double* row_upper,
                           const double* lower, const double* upper, const double* offset,
                           double* x, double* y) {
  const auto by_row = [&](const double* v) { return VectorXd::Map(v, a->rows); };
  const auto by_column = [&](const double* v) { return VectorXd::Map(v, a->cols); };
  const saddle::LinearProgram lp{saddle::LinearProgramData<double>{
      borrowed(*a), by_column(cost), by_row(row_lower), by_row(row_upper), by_column(lower),
      by_column(upper), *offset}};
  auto result = solve(lp, settings->options());
  if (to_vertex) {
    result = find_vertex(lp, std::move(result), settings->options());
    if (!result.is_vertex) result.x.setConstant(std::numeric_limits<double>::quiet_NaN());
  }
  write(result.x, x);
  write(result.y, y);
  return result.iterations;
}

// Each returns its iterations, and keeps its arguments, so that `--beside` can call other versions.
extern "C" {

std::int64_t solve_lp(const Settings* settings, const Matrix* a, const double* cost,
                      const double* row_lower, const double* row_upper, const double* lower,
                      const double* upper, const double* offset, double* x, double* y) {
  return run_lp(false, settings, a, cost, row_lower, row_upper, lower, upper, offset, x, y);
}

std::int64_t solve_lp_to_vertex(const Settings* settings, const Matrix* a, const double* cost,
                                const double* row_lower, const double* row_upper,
                                const double* lower, const double* upper, const double* offset,
                                double* x, double* y) {
  return run_lp(true, settings, a, cost, row_lower, row_upper, lower, upper, offset, x, y);
}

std::int64_t solve_game(const Settings* settings, const Matrix* c, double* x, double* y) {
  const auto result = solve(saddle::MatrixGame{borrowed(*c)}, settings->options());
  write(result.x, x);
  write(result.y, y);
  return result.iterations;
}

std::int64_t solve_lasso(const Settings* settings, const Matrix* a, const double* b,
                         const double* gammas, std::int64_t count, double* coefficients) {
  const saddle::Lasso lasso{borrowed(*a), VectorXd::Map(b, a->rows), gammas[0]};
  const auto path = solve_path(lasso, {gammas, gammas + count}, settings->options());
  for (const auto& point : path) {
    write(point.coefficients, coefficients);
    coefficients += a->cols;
  }
  return path.back().iterations;
}

/// With an intercept.
std::int64_t validate_lasso(const Settings* settings, const Matrix* a, const double* b,
                            const double* gammas, std::int64_t count, std::int64_t folds,
                            double* errors) {
  const saddle::Lasso lasso{borrowed(*a), VectorXd::Map(b, a->rows), gammas[0],
                            saddle::Intercept::fit};
  const auto result = cross_validate(lasso, {gammas, gammas + count}, {static_cast<int>(folds)},
                                     settings->options());
  std::ranges::copy(result.errors, errors);
  return result.iterations;
}

/// On two polyhedra of the form flow x = (1, 0, ...) and x >= 0.
std::int64_t solve_sequence_game(const Settings* settings, const Matrix* k, const Matrix* first,
                                 const Matrix* second, double* x, double* y) {
  const auto plans = [](const Matrix* flow) {
    const VectorXd root = VectorXd::Unit(flow->rows, 0);
    return saddle::Polyhedron{borrowed(*flow), root, root, saddle::NonNegative{}};
  };
  const auto result =
      solve(saddle::Bilinear{plans(first), borrowed(*k), plans(second)}, settings->options());
  write(result.x, x);
  write(result.y, y);
  return result.iterations;
}

/// Total variation with this weight. A kernel of one entry denoises; any other deblurs within [0,
/// 1].
std::int64_t solve_image(const Settings* settings, const Matrix* seen, const Matrix* kernel,
                         const double* weight, double* image) {
  const saddle::SquaredNorm misfit{1, VectorXd{seen->dense().reshaped()}};
  const saddle::Composed variation{saddle::GroupNorm{*weight, 2},
                                   saddle::Differences{seen->rows, seen->cols}};
  const saddle::Convolution blur{kernel->dense(), seen->rows, seen->cols};
  const auto result =
      kernel->dense().size() == 1
          ? solve(misfit + variation, settings->options())
          : solve(saddle::Box{0.0, 1.0} + saddle::Composed{misfit, blur} + variation,
                  settings->options());
  write(result.x, image);
  return result.iterations;
}

/// `numbers` holds rho, eta, gamma, the two weight limits, the two sector limits and the turnover.
std::int64_t solve_managed_portfolio(const Settings* settings, const Matrix* covariance,
                                     const double* mean, const double* numbers,
                                     const Matrix* sectors, const double* holdings,
                                     double* weights) {
  const std::int64_t n = covariance->rows;
  const saddle::Intersection mandate{
      saddle::Polyhedron{borrowed(*sectors), numbers[5], numbers[6],
                         saddle::BoxWithSum{numbers[3], numbers[4]}},
      saddle::Shifted{saddle::L1Ball{numbers[7]}, VectorXd::Map(holdings, n)}};
  const saddle::RobustMarkowitz model{VectorXd{VectorXd::Map(mean, n)},
                                      covariance->dense(),
                                      numbers[0],
                                      numbers[1],
                                      numbers[2],
                                      mandate};
  const auto result = solve(model, settings->options());
  write(result.weights, weights);
  return result.iterations;
}

/// `numbers` holds rho, eta, gamma and the two weight limits.
std::int64_t solve_portfolio(const Settings* settings, const Matrix* covariance, const double* mean,
                             const double* numbers, double* weights) {
  const std::int64_t n = covariance->rows;
  const saddle::RobustMarkowitz model{VectorXd{VectorXd::Map(mean, n)},
                                      Eigen::MatrixXd::Map(covariance->values, n, n),
                                      numbers[0],
                                      numbers[1],
                                      numbers[2],
                                      saddle::BoxWithSum{numbers[3], numbers[4]}};
  const auto result = solve(model, settings->options());
  write(result.weights, weights);
  return result.iterations;
}
}
