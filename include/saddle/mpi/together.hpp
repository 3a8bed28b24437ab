// Work that succeeds on all ranks, or throws on all.
#pragma once

#include <memory>
#include <type_traits>

#include "saddle/linalg/kernels/wide_registers.hpp"
#include "saddle/mpi/communicator.hpp"

namespace saddle {
namespace detail {

/// Runs `task(ranks, team)` for a y that is sliced so. The last reduction hears of any failure.
template <class Task>
auto on_ranks(MPI_Comm comm, Index own_y_size, const Task& task) {
  const auto ranks = std::make_shared<Communicator>(comm);
  const Team team{ranks.get()};
  const bool uses_avx2 = uses_avx2_kernels();
  team.together([&] {
    require(own_y_size >= 0, "the size of this rank's y", own_y_size, "at least 0");
    ranks->slice_y(own_y_size);
    ranks->agree_on_kernels(uses_avx2);
  });
  return team.together([&] {
    auto result = task(ranks, team);
    static_cast<void>(team.all(true));
    return result;
  });
}

}  // namespace detail

namespace mpi {

/// Returns `task()`, or if that throws on any rank, throws the same error on all. Use it for what
/// comes before a solve, such as reading a file or building a model. The task itself must make no
/// collective call on `comm`.
template <class Task>
auto together(MPI_Comm comm, const Task& task) {
  if constexpr (std::is_void_v<std::invoke_result_t<const Task&>>) {
    detail::on_ranks(comm, 0, [&](const auto&... /*ranks*/) { return task(), true; });
  } else {
    return detail::on_ranks(comm, 0, [&](const auto&... /*ranks*/) { return task(); });
  }
}

}  // namespace mpi
}  // namespace saddle
