// The ranks that a test runs on, and ways to share its data among them.
#pragma once

#include <mpi.h>

#include <Eigen/Core>
#include <algorithm>
#include <cstdint>
#include <vector>

#include "saddle/linalg/operator.hpp"
#include "support/catch.hpp"
#include "support/random.hpp"
#include "support/storages.hpp"

namespace testing {

struct World {
  World() {
    int provided = MPI_THREAD_SINGLE;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &count);
    MPI_Comm_dup(MPI_COMM_WORLD, &comm);
  }
  World(const World&) = delete;
  World& operator=(const World&) = delete;
  ~World() { MPI_Finalize(); }

  [[nodiscard]] bool is_last() const { return rank == count - 1; }

  int rank = 0, count = 1;
  MPI_Comm comm{};  // for the library; the tests' own calls use MPI_COMM_WORLD
};

inline const World& world() {
  static const World the_world;
  return the_world;
}

/// Uneven shares of some rows, in multiples of `unit`. With one seed in three, a rank has none.
class Share {
 public:
  Share(Eigen::Index rows, std::uint64_t seed, int unit = 1) : whole_(rows) {
    Random random{seed};
    const auto units = static_cast<int>(rows) / unit;
    std::vector<int> cuts{0, units};
    while (std::ssize(cuts) <= world().count) {
      cuts.push_back(seed % 3 == 0 && cuts.size() == 2 ? units * random.integer(0, 1)
                                                       : random.integer(0, units));
    }
    std::sort(cuts.begin(), cuts.end());
    const auto rank = static_cast<std::size_t>(world().rank);
    first_ = Eigen::Index{unit} * cuts[rank];
    size_ = Eigen::Index{unit} * cuts[rank + 1] - first_;
  }

  /// Evenly, so that no rank is empty.
  explicit Share(Eigen::Index rows) : whole_(rows) {
    first_ = rows * world().rank / world().count;
    size_ = rows * (world().rank + 1) / world().count - first_;
  }

  [[nodiscard]] Eigen::Index size() const { return size_; }
  [[nodiscard]] Eigen::VectorXd of(const Eigen::VectorXd& whole) const {
    return whole.segment(first_, size_);
  }
  [[nodiscard]] Eigen::MatrixXd rows_of(const Eigen::MatrixXd& whole) const {
    return whole.middleRows(first_, size_);
  }

  [[nodiscard]] Eigen::VectorXd gathered(const Eigen::VectorXd& own) const {
    Eigen::VectorXd whole = Eigen::VectorXd::Zero(whole_);
    whole.segment(first_, size_) = own;
    MPI_Allreduce(MPI_IN_PLACE, whole.data(), static_cast<int>(whole_), MPI_DOUBLE, MPI_SUM,
                  MPI_COMM_WORLD);
    return whole;
  }

 private:
  Eigen::Index whole_, first_ = 0, size_ = 0;
};

/// Bit for bit.
template <class Result>
bool is_the_same_on_all_ranks(const Result& result) {
  Eigen::VectorXd own(result.x.size() + 5);
  own << result.x, result.value, result.lower_bound, result.upper_bound, result.error,
      static_cast<double>(result.status);
  Eigen::VectorXd first = own;
  MPI_Bcast(first.data(), static_cast<int>(first.size()), MPI_DOUBLE, 0, MPI_COMM_WORLD);
  return (own.array() == first.array() || (own.array().isNaN() && first.array().isNaN())).all();
}

}  // namespace testing
