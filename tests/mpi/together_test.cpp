// What the ranks agree on: the communicator, their errors and their kernels.
#include "saddle/mpi/together.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cstddef>
#include <exception>
#include <stdexcept>
#include <string>

#include "mpi/world.hpp"
#include "saddle/linalg/cholesky/tile_product.hpp"
#include "saddle/linalg/kernels/tile_dots.hpp"

namespace mpi_together_test {

using Eigen::VectorXd;
using saddle::detail::KernelScope;
using saddle::detail::Team;
using saddle::mpi::together;
using testing::message_of;
using testing::world;

std::string on_last_rank() { return "on rank " + std::to_string(world().count - 1) + ": "; }

void fail_on_last_rank() {
  if (world().is_last()) throw std::out_of_range{"no such row"};
}

template <class Action>
std::exception_ptr error_of(const Action& action) {
  try {
    action();
  } catch (...) {
    return std::current_exception();
  }
  return nullptr;
}

/// Ranks that outlive the call that made them, as those of mpi::alternating_subgradient do.
auto lasting_ranks() {
  return saddle::detail::on_ranks(world().comm, 0,
                                  [](const auto& ranks, Team /*team*/) { return ranks; });
}

TEST_CASE("an error of one communicator is shared anew on another, and keeps its type") {
  MPI_Comm all = world().comm;
  const auto error = error_of([] { together(MPI_COMM_SELF, fail_on_last_rank); });
  const auto throw_again = [&] {
    together(all, [&] {
      if (error) std::rethrow_exception(error);
    });
  };
  CHECK(message_of(throw_again) == on_last_rank() + "on rank 0: no such row");
  CHECK_THROWS_AS(throw_again(), std::out_of_range);
}

TEST_CASE("an error is shared once through nested tasks, and anew if one rank throws it again") {
  const auto ranks = lasting_ranks();
  const Team team{ranks.get()};
  const auto sum_after = [&](const auto& task) {
    return team.together([&] { return task(), team.sum(1); });
  };
  const auto nested = [&] { team.together([&] { sum_after(fail_on_last_rank); }); };
  CHECK(message_of(nested) == on_last_rank() + "no such row");

  const auto error = error_of(nested);
  const auto throw_again = [&] {
    if (world().is_last()) std::rethrow_exception(error);
  };
  const std::string twice = on_last_rank() + on_last_rank() + "no such row";
  CHECK(message_of([&] { sum_after(throw_again); }) == twice);
  const auto recover_then_throw = [&] {
    CHECK_THROWS_AS(nested(), std::out_of_range);
    CHECK(team.sum(1) == world().count);
    throw_again();
  };
  CHECK(message_of([&] { sum_after(recover_then_throw); }) == twice);
}

TEST_CASE("an intercommunicator is refused") {
  if (world().count == 1) return;
  MPI_Comm group{}, between{};
  MPI_Comm_split(MPI_COMM_WORLD, world().is_last() ? 1 : 0, 0, &group);
  MPI_Intercomm_create(group, 0, MPI_COMM_WORLD, world().is_last() ? 0 : world().count - 1, 0,
                       &between);
  const auto call = [&] { together(between, [] {}); };
  CHECK_THROWS_AS(call(), std::invalid_argument);
  CHECK(message_of(call).starts_with("comm is an intercommunicator"));
  MPI_Comm_free(&between);
  MPI_Comm_free(&group);
}

/// The results of each kernel that has an AVX2 form, on the same numbers every time.
VectorXd kernel_results() {
  using Product = saddle::detail::TileProduct<double>;
  using Dots = saddle::detail::TileDots<double>;
  constexpr Eigen::Index depth = 100;
  const VectorXd numbers = VectorXd::LinSpaced(Product::height * depth + 1000, 1, 2).cwiseSqrt();
  std::array<const double*, Dots::height> columns{};
  for (std::size_t k = 0; k < columns.size(); ++k) columns[k] = numbers.data() + 100 * k;
  const Dots::Tile dots = Dots::of(columns.data(), columns.data(), depth);
  VectorXd results(Product::height * Product::width + std::ssize(dots));
  std::copy(dots.begin(), dots.end(), results.data());
  Product::multiply(numbers.data(), numbers.data(), depth, results.data() + dots.size());
  return results;
}

TEST_CASE("ranks use the AVX2 kernels only if all can, and only while they work together") {
  const VectorXd fastest = kernel_results();
  CHECK(together(world().comm, kernel_results) == fastest);

  const auto with_avx2 = [](bool is_allowed, const auto& action) {
    const KernelScope processor{is_allowed};
    return action();
  };
  const VectorXd plain = with_avx2(false, kernel_results);
  const bool is_capable = !world().is_last();
  CHECK(with_avx2(is_capable, [] { return together(world().comm, kernel_results); }) == plain);

  const auto unlike_ranks = with_avx2(is_capable, lasting_ranks);
  const Team team{unlike_ranks.get()};
  CHECK(team.together(kernel_results) == plain);
  CHECK(team.together([] { return Team{}.together(kernel_results); }) == plain);
  CHECK_THROWS(team.together([&] { return fail_on_last_rank(), team.sum(1); }));
  CHECK(kernel_results() == fastest);
}

}  // namespace mpi_together_test
