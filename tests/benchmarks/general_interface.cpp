// The general suite's solves behind a C interface. saddle sees only value, grad_x and grad_y. Each
// function takes the fields of its class in general_problems.py, in their order.
#include <Eigen/Core>
#include <cmath>
#include <cstdint>

#include "general_call.hpp"
#include "general_functions.hpp"
#include "saddle/sets/balls.hpp"
#include "saddle/sets/box.hpp"
#include "saddle/sets/box_with_sum.hpp"
#include "saddle/sets/intersection.hpp"
#include "saddle/sets/simplex.hpp"
#include "saddle/solvers/solve.hpp"

using general::Vector;
using saddle::Ball, saddle::Box, saddle::BoxWithSum, saddle::Reals, saddle::Simplex;

namespace {

struct CountedProblem {
  using X = Vector;
  using Y = Vector;

  general::Function* f;
  std::int64_t* grad_x_calls;

  [[nodiscard]] double value(const X& x, const Y& y) const { return f->value(x, y); }
  void grad_x(const X& x, const Y& y, X& out) const {
    ++*grad_x_calls;
    f->grad_x(x, y, out);
  }
  void grad_y(const X& x, const Y& y, Y& out) const { f->grad_y(x, y, out); }
};

template <class SetX, class SetY>
void run(Call& call, general::Function&& f, const SetX& set_x, const SetY& set_y, const Vector& x0,
         const Vector& y0) {
  const CountedProblem problem{&f, &call.grad_x_calls};
  const auto result = saddle::solve(problem, set_x, set_y, x0, y0, call.settings.options());
  Vector::Map(call.x, x0.size()) = result.x;
  call.status = to_string(result.status);
}

/// Calls `use` with the box of this half-width, or with Reals if that is infinite.
template <class Use>
void within(double reach, const Use& use) {
  std::isinf(reach) ? use(Reals{}) : use(Box{-reach, reach});
}

Vector zeros(Eigen::Index size) { return Vector::Zero(size); }

Vector equal_shares(Eigen::Index size, double total = 1) {
  return Vector::Constant(size, total / static_cast<double>(size));
}

}  // namespace

extern "C" {

void solve_CvarLogistic(Call* call, const Matrix* a, double ridge, double tail) {
  run(*call, general::Logistic{*a, ridge}, Reals{}, BoxWithSum{0.0, 1 / tail}, zeros(a->cols),
      equal_shares(a->rows));
}

void solve_ChiSquareLogistic(Call* call, const Matrix* a, double ridge) {
  const Vector centre = equal_shares(a->rows);
  const saddle::Intersection weights{Simplex{}, Ball{centre.norm(), centre}};
  run(*call, general::Logistic{*a, ridge}, Reals{}, weights, zeros(a->cols), centre);
}

void solve_EntropyLogistic(Call* call, const Matrix* a, double ridge) {
  run(*call, general::LogisticWithEntropy{*a, ridge}, Reals{}, Simplex{}, zeros(a->cols),
      equal_shares(a->rows));
}

void solve_FairRegression(Call* call, const Matrix* a, const double* b, const Matrix* means) {
  run(*call, general::FairRegression{*a, b, *means}, Reals{}, Simplex{}, zeros(a->cols),
      equal_shares(means->cols));
}

void solve_Hinge(Call* call, const Matrix* a, const Matrix* means, const double* ridge,
                 double least, double most, double reach) {
  const BoxWithSum weights{Vector{{least, 0.0}}, Vector{{most, 1.0}}};
  within(reach, [&](const auto& set) {
    run(*call, general::Hinge{*a, *means, ridge}, set, weights, zeros(a->cols), equal_shares(2));
  });
}

void solve_TailFit(Call* call, const Matrix* a, const double* b, double penalty, double tail) {
  run(*call, general::TailFit{*a, b, penalty}, Reals{}, BoxWithSum{0.0, 1.0, tail}, zeros(a->cols),
      equal_shares(a->rows, tail));
}

void solve_Bonds(Call* call, const Matrix* flows, const Matrix* exposures, const double* target,
                 double aversion) {
  run(*call, general::Bonds{*flows, *exposures, target, aversion}, Simplex{}, Ball{1.0},
      equal_shares(flows->cols), zeros(exposures->cols));
}

void solve_QuadraticProgram(Call* call, const Matrix* p, const double* q, const Matrix* a,
                            const double* b, const double* /*penalties*/) {
  run(*call, general::QuadraticProgram{*p, q, *a, b}, Reals{}, saddle::NonNegative{},
      zeros(a->cols), zeros(a->rows));
}

void solve_Circle(Call* call, const Matrix* points, double reach) {
  const Vector centroid = points->dense().colwise().mean();
  within(reach, [&](const auto& set) {
    run(*call, general::Circle{*points}, set, Simplex{}, centroid, equal_shares(points->rows));
  });
}

void solve_SupportVectors(Call* call, const Matrix* a) {
  run(*call, general::SupportVectors{*a}, Reals{}, Box{0.0, 1.0}, zeros(a->cols), zeros(a->rows));
}
}
