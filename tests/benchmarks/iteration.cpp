// One iteration of AlternatingSubgradient on an LP, beside a plain Eigen loop that computes the
// same quantities, and the fused products beside a plain read of the matrix. All on one thread.
#include <benchmark/benchmark.h>

#include <Eigen/Core>

#include "saddle/core/threads.hpp"
#include "saddle/models/linear_program/model.hpp"
#include "saddle/solvers/alternating_subgradient.hpp"

namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double step = 1e-7;

struct Data {
  MatrixXd a;
  VectorXd b, c;

  explicit Data(const benchmark::State& state)
      : a(MatrixXd::Random(state.range(0), state.range(1))),
        b(VectorXd::Random(a.rows())),
        c(VectorXd::Random(a.cols())) {}
};

void library_iteration(benchmark::State& state) {
  const saddle::detail::ThreadScope one_thread{1};
  const Data data{state};
  const saddle::LinearProgram lp{saddle::borrow(data.a), data.b, data.c};
  saddle::AlternatingSubgradient solver{lp, saddle::Reals{}, saddle::NonNegative{},
                                        saddle::Constant{step}};
  solver.start(VectorXd::Ones(data.a.cols()), VectorXd::Ones(data.a.rows()));
  for ([[maybe_unused]] auto round : state) {
    solver.step();
    benchmark::DoNotOptimize(solver.weighted_value());
  }
  if (solver.diverged()) state.SkipWithError("diverged");
}

void plain_eigen_iteration(benchmark::State& state) {
  const Data data{state};
  VectorXd x = VectorXd::Ones(data.a.cols());
  VectorXd y = VectorXd::Ones(data.a.rows());
  VectorXd g = x;
  VectorXd d = y;
  VectorXd x_sum = 0 * x;
  VectorXd y_sum = 0 * y;
  double total = 0;
  double value_sum = 0;
  for ([[maybe_unused]] auto round : state) {
    g.noalias() = data.a.transpose() * y;
    g += data.c;
    d.noalias() = data.a * x;
    d -= data.b;
    total += step;
    value_sum += step * (data.c.dot(x) + y.dot(d));
    x_sum += step * x;
    y_sum += step * y;
    x -= step * g;
    y = (y + step * d).cwiseMax(0.0);
    benchmark::DoNotOptimize(value_sum / total);
  }
  benchmark::DoNotOptimize(x_sum.sum() + y_sum.sum());
}

void plain_read(benchmark::State& state) {
  const Data data{state};
  for ([[maybe_unused]] auto round : state) {
    using Lanes = Eigen::Vector<double, 16>;  // enough sums that memory is the limit
    Lanes sums = Lanes::Zero();
    for (Eigen::Index k = 0; k < data.a.size(); k += 16) sums += Lanes::Map(data.a.data() + k);
    benchmark::DoNotOptimize(sums.sum());
  }
}

}  // namespace

BENCHMARK(library_iteration)->Args({100, 10})->Args({4000, 4000});
BENCHMARK(plain_eigen_iteration)->Args({100, 10})->Args({4000, 4000});
BENCHMARK(plain_read)->Args({4000, 4000});
BENCHMARK_MAIN();
