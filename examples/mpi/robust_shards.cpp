// Fits a linear model to the worst tenth of the rows in a folder of tables, whose last column is
// the response. Each rank reads only its own files: mpirun -n 2 example_robust_shards FOLDER
#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <saddle/io/table.hpp>
#include <saddle/mpi.hpp>
#include <sstream>
#include <stdexcept>
#include <vector>

namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

MatrixXd read_shard(const std::filesystem::path& path) {
  std::ostringstream text;
  text << std::ifstream{path}.rdbuf();
  try {
    return saddle::read_table(text.str()).values;
  } catch (const std::exception& error) {
    throw std::invalid_argument(path.string() + ": " + error.what());
  }
}

/// The files are dealt out in turn, so a rank may get none.
MatrixXd read_own_rows(const std::filesystem::path& folder, int rank, int ranks) {
  std::vector<std::filesystem::path> files{std::filesystem::directory_iterator{folder}, {}};
  std::sort(files.begin(), files.end());
  if (files.empty()) throw std::invalid_argument(folder.string() + " has no files");
  MatrixXd rows;
  for (int k = rank; k < std::ssize(files); k += ranks) {
    const std::filesystem::path& file = files[static_cast<std::size_t>(k)];
    const MatrixXd shard = read_shard(file);
    if (k != rank && shard.cols() != rows.cols())
      throw std::invalid_argument(file.string() + " has other columns");
    rows.conservativeResize(rows.rows() + shard.rows(), shard.cols());
    rows.bottomRows(shard.rows()) = shard;
  }
  return rows;
}

bool fit(MPI_Comm comm, const char* folder, int rank, int ranks) {
  MatrixXd a = saddle::mpi::together(comm, [&] { return read_own_rows(folder, rank, ranks); });
  long rows = a.rows(), columns = a.cols();
  MPI_Allreduce(MPI_IN_PLACE, &rows, 1, MPI_LONG, MPI_SUM, comm);
  MPI_Bcast(&columns, 1, MPI_LONG, 0, comm);
  if (a.rows() == 0) a.resize(0, columns);
  const VectorXd b = a.rightCols(1);
  a.rightCols(1).setOnes();  // for the intercept

  const auto errors = [&](const VectorXd& x) -> VectorXd { return (a * x - b).cwiseAbs2(); };
  const auto own =
      saddle::make_problem([&](const VectorXd& x, const VectorXd& y) { return y.dot(errors(x)); },
                           [&](const VectorXd& x, const VectorXd& y) -> VectorXd {
                             return 2 * a.transpose() * y.cwiseProduct(a * x - b);
                           },
                           [&](const VectorXd& x, const VectorXd& /*y*/) { return errors(x); });
  const saddle::BoxWithSum worst_tenth{0.0, 10.0 / static_cast<double>(rows)};  // of the whole y
  const auto result = saddle::mpi::solve(comm, own, saddle::Reals{}, worst_tenth,
                                         VectorXd::Zero(a.cols()), VectorXd::Zero(a.rows()));
  if (rank == 0)
    std::cout << result << "\ncoefficients, intercept: " << result.x.transpose() << '\n';
  return result.status == saddle::Status::optimal;
}

}  // namespace

int main(int count, char** words) {
  int provided = MPI_THREAD_SINGLE;  // OpenMP's threads need more, though they never call MPI
  MPI_Init_thread(&count, &words, MPI_THREAD_FUNNELED, &provided);
  int rank = 0, ranks = 1, code = 2;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  try {
    if (provided < MPI_THREAD_FUNNELED) throw std::runtime_error("this MPI allows no threads");
    if (count != 2) throw std::invalid_argument("name one folder of tables");
    code = fit(MPI_COMM_WORLD, words[1], rank, ranks) ? 0 : 1;
  } catch (const std::exception& error) {
    if (rank == 0) std::cerr << error.what() << '\n';
  }
  MPI_Finalize();
  return code;
}
