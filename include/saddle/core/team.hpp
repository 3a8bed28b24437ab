// The one place through which every reduction over several processes passes.
#pragma once

#include <Eigen/Core>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <type_traits>
#include <vector>

#include "saddle/core/rank_flags.hpp"

namespace saddle::detail {

using Eigen::Index;

/// Processes that each hold all of x and a slice of y. All make the same calls in the same order.
class Ranks {
 public:
  enum class Operation : std::uint8_t { sum, max };

  Ranks() = default;
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  virtual ~Ranks() = default;

  /// In place, with the same result on all. It throws if another rank has failed.
  virtual void reduce(Operation operation, float* values, Index size) = 0;
  virtual void reduce(Operation operation, double* values, Index size) = 0;
  virtual void reduce(Operation operation, long double* values, Index size) = 0;

  /// From here on, an error that all ranks threw earlier is a new failure if one throws it again.
  virtual void forget_failure() = 0;
  /// Throws the same error on every rank: here, and on the others in their next reduction.
  [[noreturn]] virtual void fail(const std::exception_ptr& error) = 0;

  int rank = 0;
  int count = 1;
  Index first_of_y = 0;  ///< where this rank's slice begins
  Index size_of_y = 0;   ///< of the whole
  bool all_use_avx2 = false;
};

/// The ranks that a vector is spread over, or by default none. Then every reduction is the
/// identity.
class Team {
 public:
  Team() = default;
  explicit Team(Ranks* ranks) : ranks_(ranks) {}

  explicit operator bool() const { return ranks_ != nullptr; }
  bool operator==(const Team&) const = default;
  /// Whichever of the two has ranks.
  Team operator|(Team other) const { return ranks_ != nullptr ? *this : other; }

  [[nodiscard]] int rank() const { return *this ? ranks_->rank : 0; }
  /// For a slice of y with `own` entries: the size of the whole, and where the slice begins.
  [[nodiscard]] Index whole(Index own) const { return *this ? ranks_->size_of_y : own; }
  [[nodiscard]] Index first() const { return *this ? ranks_->first_of_y : 0; }

  template <class Number>
  [[nodiscard]] Number sum(Number own) const {
    return *this ? reduced(Ranks::Operation::sum, own) : own;
  }
  template <class Number>
  [[nodiscard]] Number max(Number own) const {
    return *this ? reduced(Ranks::Operation::max, own) : own;
  }
  template <class Number>
  [[nodiscard]] Number min(Number own) const {
    return *this ? -max(-own) : own;
  }
  [[nodiscard]] bool any(bool own) const { return max(own ? 1 : 0) > 0; }
  [[nodiscard]] bool all(bool own) const { return !any(!own); }

  /// Several sums in place, for the price of one.
  template <std::floating_point... Numbers>
  void add_up(Numbers&... own) const {
    if (!*this) return;
    std::array<std::common_type_t<Numbers...>, sizeof...(Numbers)> values{own...};
    ranks_->reduce(Ranks::Operation::sum, values.data(), sizeof...(Numbers));
    std::size_t k = 0;
    ((own = static_cast<Numbers>(values[k++])), ...);
  }

  /// Entry by entry, in place.
  template <class Scalar>
  void sum_each(Scalar* values, Index size) const {
    if (*this) ranks_->reduce(Ranks::Operation::sum, values, size);
  }
  template <class Scalar>
  void max_each(Scalar* values, Index size) const {
    if (*this) ranks_->reduce(Ranks::Operation::max, values, size);
  }
  template <class Scalar>
  void min_each(Scalar* values, Index size) const {
    for (Index i = 0; *this && i < size; ++i) values[i] = -values[i];
    max_each(values, size);
    for (Index i = 0; *this && i < size; ++i) values[i] = -values[i];
  }

  /// The sum over the ranks before this one.
  [[nodiscard]] Index sum_before(Index own) const {
    if (!*this) return 0;
    std::vector<double> sums(static_cast<std::size_t>(ranks_->count));
    for (int later = rank() + 1; later < ranks_->count; ++later) {
      sums[static_cast<std::size_t>(later)] = static_cast<double>(own);
    }
    sum_each(sums.data(), ranks_->count);
    return static_cast<Index>(sums[static_cast<std::size_t>(rank())]);
  }

  /// Runs the task with the kernels that all ranks have. If it throws on one rank, it throws on
  /// all.
  template <class Task>
  decltype(auto) together(const Task& task) const {
    const KernelScope kernels{*this ? ranks_->all_use_avx2 : avx2_is_allowed};
    if (*this) ranks_->forget_failure();
    try {
      return task();
    } catch (...) {
      if (*this) ranks_->fail(std::current_exception());
      throw;
    }
  }

 private:
  template <class Number>
  [[nodiscard]] Number reduced(Ranks::Operation operation, Number own) const {
    auto value = static_cast<std::common_type_t<Number, double>>(own);
    ranks_->reduce(operation, &value, 1);
    return static_cast<Number>(value);
  }

  Ranks* ranks_ = nullptr;
};

/// Marks a problem or a term of y that is spread. It has `team()`, and `own()` for this rank's
/// part.
struct IsSpread {};

template <class T>
Team team_of([[maybe_unused]] const T& object) {
  if constexpr (std::derived_from<T, IsSpread>) return object.team();
  return {};
}

template <class T>
const auto& own_part_of(const T& object) {
  if constexpr (std::derived_from<T, IsSpread>) {
    return object.own();
  } else {
    return object;
  }
}

}  // namespace saddle::detail
