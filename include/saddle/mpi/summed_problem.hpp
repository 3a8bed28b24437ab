// The sum of the ranks' problems.
#pragma once

#include <cstdint>
#include <memory>
#include <type_traits>
#include <utility>

#include "saddle/core/problem.hpp"
#include "saddle/mpi/agreement.hpp"
#include "saddle/mpi/communicator.hpp"

namespace saddle::detail {

/// `Own` is this rank's problem, or a reference to it. Its Y is this rank's slice.
template <class Own, class Problem = std::remove_cvref_t<Own>>
class SummedProblem : public IsSpread {
 public:
  using X = typename Problem::X;
  using Y = typename Problem::Y;
  using Scalar = ScalarOf<Problem>;
  static_assert(Y::ColsAtCompileTime == 1, "a y that is spread over ranks must be a column vector");

  static constexpr bool is_sampled = detail::is_sampled<Problem>;

  SummedProblem(Own own, std::shared_ptr<Communicator> ranks)
      : own_(std::forward<Own>(own)), ranks_(std::move(ranks)) {}

  [[nodiscard]] Team team() const { return Team{ranks_.get()}; }

  void require_shared(const X& x0) const { require_same_entries(team(), "x0", flattened(x0)); }

  [[nodiscard]] Scalar value(const X& x, const Y& y) const {
    return team().together([&] { return team().sum(static_cast<Scalar>(own_.value(x, y))); });
  }

  void grad_x(const X& x, const Y& y, X& out) const {
    own_.grad_x(x, y, out);
    add_up(x, out);
  }

  void grad_y(const X& x, const Y& y, Y& out) const { own_.grad_y(x, y, out); }

  Scalar evaluate(const X& x, const Y& y, X& out_x, Y& out_y) const
    requires has_evaluate<Problem>
  {
    const auto own_value = static_cast<Scalar>(own_.evaluate(x, y, out_x, out_y));
    add_up(x, out_x);
    return team().sum(own_value);
  }

  [[nodiscard]] Index x_size() const
    requires requires(const Problem& own) { own.x_size() + own.y_size(); }
  {
    return own_.x_size();
  }

  [[nodiscard]] Index y_size() const
    requires requires(const Problem& own) { own.x_size() + own.y_size(); }
  {
    return own_.y_size();
  }

  /// Each rank draws a sample of its own.
  void draw(std::uint64_t key)
    requires is_sampled
  {
    own_.draw(scrambled(key + static_cast<std::uint64_t>(team().rank())));
  }

 private:
  void add_up(const X& x, X& derivative) const {
    require_size("the result of grad_x", derivative.size(), x.size(), "x");
    team().sum_each(derivative.data(), derivative.size());
  }

  Own own_;
  std::shared_ptr<Communicator> ranks_;
};

}  // namespace saddle::detail
