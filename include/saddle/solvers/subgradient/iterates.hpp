// A run of a solver as an input range.
#pragma once

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <ranges>

namespace saddle::detail {

/// Each element is the solver itself, at the next k. It ends early if the run diverges.
template <class Solver>
class Iterates : public std::ranges::view_base {
 public:
  class Iterator {
   public:
    using value_type = Solver;
    using difference_type = std::ptrdiff_t;

    Iterator() = default;
    Iterator(Solver* solver, std::int64_t last_k) : solver_(solver), last_k_(last_k) {}

    const Solver& operator*() const { return *solver_; }
    const Solver* operator->() const { return solver_; }
    Iterator& operator++() {
      if (solver_->k() >= last_k_ || !solver_->step()) solver_ = nullptr;
      return *this;
    }
    void operator++(int) { ++*this; }
    bool operator==(std::default_sentinel_t /*end*/) const { return solver_ == nullptr; }

   private:
    Solver* solver_ = nullptr;
    std::int64_t last_k_ = 0;
  };

  Iterates(Solver& solver, std::int64_t last_k)
      : first_(solver.diverged() ? nullptr : &solver, last_k) {}

  [[nodiscard]] Iterator begin() const { return first_; }
  [[nodiscard]] std::default_sentinel_t end() const { return {}; }

 private:
  Iterator first_;
};

}  // namespace saddle::detail
