// The general suite and expression_problems.py, written as expressions, behind the C interface of
// general_interface.cpp.
#include <Eigen/Core>
#include <chrono>
#include <cmath>
#include <vector>

#include "general_call.hpp"
#include "saddle/expressions.hpp"

namespace {

using saddle::Constraint, saddle::Expression, saddle::Variable;

Expression data(const Matrix& a) {
  return a.is_dense() ? Expression{a.dense()} : Expression{a.sparse()};
}
Expression data(const double* entries, Eigen::Index size) {
  return Eigen::VectorXd::Map(entries, size);
}

/// `model(x)` states the program.
template <class Model>
void run(Call& call, Eigen::Index size, const Model& model) {
  const auto start = std::chrono::steady_clock::now();
  const Variable x{size};
  const saddle::ConvexProgram program = model(x);
  call.modelling_seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  const auto result = solve(program, call.settings.options());
  write(result[x], call.x);
  call.status = to_string(result.status);
}

Expression logistic_fit(const Matrix& a, double ridge, const Variable& x, const Variable& y) {
  return dot(y, logistic(-(data(a) * x))) + ridge * sum_squares(x);
}

Expression worst_of(const Expression& losses) {
  const Variable y{losses.size()};
  return max_over(y, dot(y, losses), {y >= 0, sum(y) == 1});
}

}  // namespace

extern "C" {

void solve_CvarLogistic(Call* call, const Matrix* a, double ridge, double tail) {
  run(*call, a->cols, [&](const Variable& x) {
    const Variable y{a->rows};
    return minimise(
        max_over(y, logistic_fit(*a, ridge, x, y), {y >= 0, y <= 1 / tail, sum(y) == 1}));
  });
}

void solve_ChiSquareLogistic(Call* call, const Matrix* a, double ridge) {
  run(*call, a->cols, [&](const Variable& x) {
    const Variable y{a->rows};
    const double even = 1 / static_cast<double>(a->rows);
    return minimise(max_over(y, logistic_fit(*a, ridge, x, y),
                             {y >= 0, sum(y) == 1, norm2(y - even) <= std::sqrt(even)}));
  });
}

void solve_EntropyLogistic(Call* call, const Matrix* a, double ridge) {
  run(*call, a->cols, [&](const Variable& x) {
    const Variable y{a->rows};
    const Expression divergence = std::log(static_cast<double>(a->rows)) - sum(entr(y));
    return minimise(max_over(y, logistic_fit(*a, ridge, x, y) - divergence, {y >= 0, sum(y) == 1}));
  });
}

/// With norms for squared norms, as the peers have.
void solve_FairRegression(Call* call, const Matrix* a, const double* b, const Matrix* means) {
  run(*call, a->cols, [&](const Variable& x) {
    const Expression residuals = data(*a) * x - data(b, a->rows);
    std::vector<Expression> errors;
    for (Eigen::Index group = 0; group < means->cols; ++group) {
      std::vector<Eigen::Index> rows;
      for (Eigen::Index i = 0; i < a->rows; ++i) {
        if (means->dense()(i, group) > 0) rows.push_back(i);
      }
      errors.push_back(norm2(residuals.entries(rows)) /
                       std::sqrt(static_cast<double>(rows.size())));
    }
    return minimise(worst_of(vstack(errors)));
  });
}

void solve_Hinge(Call* call, const Matrix* a, const Matrix* means, const double* ridge,
                 double least, double most, double reach) {
  run(*call, a->cols, [&](const Variable& x) {
    const Variable y{2};
    const Expression loss = dot(y, data(*means).transpose() * pos(1 - data(*a) * x));
    return minimise(max_over(y, loss, {y >= 0, sum(y) == 1, y(0) >= least, y(0) <= most}) +
                        dot(data(ridge, a->cols), square(x)),
                    {x >= -reach, x <= reach});
  });
}

void solve_TailFit(Call* call, const Matrix* a, const double* b, double penalty, double tail) {
  run(*call, a->cols, [&](const Variable& x) {
    const Variable y{a->rows};
    const Expression loss = dot(y, square(data(*a) * x - data(b, a->rows)));
    return minimise(max_over(y, loss, {y >= 0, y <= 1, sum(y) == tail}) + penalty * norm1(x));
  });
}

void solve_Bonds(Call* call, const Matrix* flows, const Matrix* exposures, const double* target,
                 double aversion) {
  run(*call, flows->cols, [&](const Variable& x) {
    const Variable y{exposures->cols};
    const Expression log_worth =
        min_over(y, weighted_log_sum_exp(data(*exposures) * y, data(*flows) * x), {norm2(y) <= 1});
    return minimise(norm1(x - data(target, flows->cols)) / 2 - aversion * log_worth,
                    {x >= 0, sum(x) == 1});
  });
}

void solve_QuadraticProgram(Call* call, const Matrix* p, const double* q, const Matrix* a,
                            const double* b, const double* /*penalties*/) {
  run(*call, a->cols, [&](const Variable& x) {
    return minimise(quad_form(x, data(*p)) / 2 + dot(data(q, a->cols), x),
                    {data(*a) * x <= data(b, a->rows)});
  });
}

void solve_Circle(Call* call, const Matrix* points, double reach) {
  run(*call, points->cols, [&](const Variable& x) {
    std::vector<Expression> distances;
    distances.reserve(static_cast<std::size_t>(points->rows));
    for (Eigen::Index i = 0; i < points->rows; ++i)
      distances.push_back(norm2(x - points->dense().row(i).transpose()));
    return minimise(worst_of(vstack(distances)), {x >= -reach, x <= reach});
  });
}

void solve_SupportVectors(Call* call, const Matrix* a) {
  run(*call, a->cols, [&](const Variable& x) {
    const Variable y{a->rows};
    return minimise(sum_squares(x) / 2 + max_over(y, dot(y, 1 - data(*a) * x), {y >= 0, y <= 1}));
  });
}

void solve_SmallGame(Call* call, const Matrix* losses) {
  run(*call, losses->cols, [&](const Variable& x) {
    return minimise(worst_of(data(*losses) * x), {x >= 0, sum(x) == 1});
  });
}

void solve_UncertainMarket(Call* call, const double* mean, const Matrix* covariance, double rho,
                           const Matrix* room) {
  const Eigen::Index n = covariance->rows;
  run(*call, n, [&](const Variable& w) {
    const Variable mu{n}, sigma{n, n};
    return maximise(min_over({mu, sigma}, dot(mu, w) - quad_form(w, sigma),
                             {abs(mu - data(mean, n)) <= rho,
                              abs(sigma - data(*covariance)) <= data(*room), semidefinite(sigma)}),
                    {w >= 0, sum(w) == 1});
  });
}

void solve_RobustRows(Call* call, const Matrix* rows, const Matrix* axes, const double* limits,
                      const double* profit) {
  run(*call, rows->rows, [&](const Variable& x) {
    const Eigen::Index width = axes->cols / rows->cols;
    std::vector<Constraint> constraints{x >= 0};
    for (Eigen::Index i = 0; i < rows->cols; ++i) {
      const Variable u{width};
      const Expression row = rows->dense().col(i) + axes->dense().middleCols(i * width, width) * u;
      constraints.push_back(max_over(u, dot(row, x), {norm2(u) <= 1}) <= limits[i]);
    }
    return maximise(dot(data(profit, rows->rows), x), constraints);
  });
}

void solve_SoftMaximum(Call* call, const Matrix* a, double least, double most, double radius) {
  run(*call, a->cols, [&](const Variable& x) {
    const Variable y{a->rows};
    return minimise(
        max_over(y, weighted_log_sum_exp(data(*a) * x, y), {y >= least, y <= most, sum(y) == 1}),
        {sum_squares(x - 1) <= radius * radius});
  });
}
}
