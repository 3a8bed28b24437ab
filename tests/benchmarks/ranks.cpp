// One measurement of a problem that is spread over ranks: `ranks lp|fit ROWS [alone]`. With `alone`
// each rank solves its share as a problem of its own. tests/benchmarks/ranks.py runs it.
#include <sys/resource.h>

#include <Eigen/SparseCore>
#include <array>
#include <cstdint>
#include <cstdio>
#include <random>
#include <string>
#include <vector>

#include "saddle/mpi.hpp"

namespace {

using Eigen::Index;
using Eigen::VectorXd;

struct Counts {
  double seconds = 0, steps = 0, collectives = 0, bytes = 0;
};

Counts counts;

/// Counts from the first check to the last, so that set-up is left out.
class Window {
 public:
  void mark(double steps) {
    last_ = counts;
    last_.seconds = MPI_Wtime();
    last_.steps = steps;
    if (first_.steps == 0) first_ = last_;
  }

  [[nodiscard]] double per_step(double Counts::* count) const {
    return (last_.*count - first_.*count) / (last_.steps - first_.steps);
  }

 private:
  Counts first_, last_;
};

/// Equations with 20 entries each in 20,000 variables, solved by x = 1/2.
void run_program(MPI_Comm comm, Index rows, std::mt19937_64& random, Window& window) {
  constexpr int columns = 20'000, per_row = 20;
  std::normal_distribution<double> normal;
  Eigen::SparseMatrix<double, Eigen::RowMajor> a(rows, columns);
  a.reserve(rows * per_row);
  for (Index i = 0; i < rows; ++i) {
    a.startVec(i);
    for (int k = 0; k < per_row; ++k) {
      a.insertBack(i, k * (columns / per_row) + static_cast<int>(random() % (columns / per_row))) =
          normal(random);
    }
  }
  a.finalize();
  const VectorXd b = a * VectorXd::Constant(columns, 0.5);
  const VectorXd ones = VectorXd::Ones(columns);
  const saddle::LinearProgram lp{
      saddle::LinearProgramData<double>{saddle::borrow(a), ones, b, b, 0 * ones, ones}};
  saddle::mpi::solve(
      comm, lp,
      {.tolerance = 0, .max_iterations = 128, .callback = [&](const saddle::Progress& now) {
         window.mark(static_cast<double>(now.iterations));
       }});
}

/// The worst fifth of the squared errors, with 50 features. A step is one call of grad_x.
void run_fit(MPI_Comm comm, Index rows, std::mt19937_64& random, Window& window) {
  std::uniform_real_distribution<double> uniform{-1, 1};
  Eigen::MatrixXd a(rows, 50);
  for (double& entry : a.reshaped()) entry = uniform(random);
  VectorXd b = a.rowwise().sum();
  for (double& entry : b) entry += uniform(random);
  double calls = 0;
  const auto errors = [&](const VectorXd& x) -> VectorXd { return (a * x - b).cwiseAbs2(); };
  const auto own =
      saddle::make_problem([&](const VectorXd& x, const VectorXd& y) { return y.dot(errors(x)); },
                           [&](const VectorXd& x, const VectorXd& y) -> VectorXd {
                             return ++calls, 2 * a.transpose() * y.cwiseProduct(a * x - b);
                           },
                           [&](const VectorXd& x, const VectorXd& /*y*/) { return errors(x); });
  int ranks = 1;
  MPI_Comm_size(comm, &ranks);
  const saddle::BoxWithSum worst_fifth{0.0, 5.0 / static_cast<double>(rows * ranks)};
  saddle::mpi::solve(comm, own, saddle::Reals{}, worst_fifth, VectorXd::Zero(50),
                     VectorXd::Zero(rows),
                     {.max_iterations = 32, .callback = [&](const saddle::Progress& now) {
                        if (now.iterations > 0) window.mark(calls);
                      }});
}

}  // namespace

#ifndef SIMULATED
/// MPI's profiling interface lets a program stand between its caller and it.
extern "C" int MPI_Allreduce(const void* from, void* to, int count, MPI_Datatype type, MPI_Op op,
                             MPI_Comm comm) {
  int size = 0;
  MPI_Type_size(type, &size);
  counts.collectives += 1;
  counts.bytes += static_cast<double>(count) * size;
  return PMPI_Allreduce(from, to, count, type, op, comm);
}
#endif

int main(int count, char** words) {
  MPI_Init(&count, &words);
  int rank = 0, ranks = 1;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const std::vector<std::string> given(words + 1, words + count);
  std::mt19937_64 random{static_cast<std::uint64_t>(rank)};
  Window window;
  (given.at(0) == "lp" ? run_program : run_fit)(given.size() > 2 ? MPI_COMM_SELF : MPI_COMM_WORLD,
                                                std::stol(given.at(1)) / ranks, random, window);
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  std::array own{window.per_step(&Counts::seconds), window.per_step(&Counts::collectives),
                 window.per_step(&Counts::bytes), static_cast<double>(usage.ru_maxrss) / 1000};
  MPI_Allreduce(MPI_IN_PLACE, own.data(), 4, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  if (rank == 0) std::printf("%g %g %g %g\n", own[0], own[1], own[2], own[3]);
  MPI_Finalize();
}
