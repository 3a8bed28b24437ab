// The value and subgradients of an expression, by reverse accumulation.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <stdexcept>
#include <vector>

#include "saddle/expressions/graph/split.hpp"
#include "saddle/expressions/graph/tape.hpp"
#include "saddle/expressions/problem.hpp"

namespace saddle::detail::graph {

/// A call evaluates only the nodes of the sides that have moved, and differentiates only those of
/// the sides that it is asked for.
class Derivatives {
 public:
  using Vector = Eigen::VectorXd;

  Derivatives(const Expression& f, const Variables& x, const Variables& y)
      : plan_(std::make_shared<Plan>(f, x, y)), values_(plan_->order, false), adjoints_(values_) {}

  [[nodiscard]] Index size(std::size_t side) const { return plan_->sizes[side]; }

  double value(const Vector& x, const Vector& y) {
    const bool is_new = !std::exchange(has_values_, true);
    const Wanted moved{load(0, x) || is_new, load(1, y) || is_new};
    for (std::size_t place = 0; place < plan_->order.size(); ++place) {
      if (plan_->depends(place, moved)) values_.evaluate(place);
    }
    return values_[plan_->root][0];
  }

  /// At the point of the last `value`. Either may be null.
  void differentiate(Vector* in_x, Vector* in_y) {
    const Wanted wanted{in_x != nullptr, in_y != nullptr};
    const Ordering& order = plan_->order;
    adjoints_.clear();
    adjoints_[plan_->root][0] = 1;
    for (std::size_t place = order.size(); place-- > 0;) {
      if (!plan_->depends(place, wanted)) continue;
      const Arguments at = values_.arguments(place);
      for (std::size_t i = 0; const std::size_t argument : order.arguments(place)) {
        if (plan_->depends(argument, wanted))
          order[place].differentiate(at, values_[place], adjoints_[place], i, adjoints_[argument]);
        ++i;
      }
    }
    if (in_x != nullptr) store(0, *in_x);
    if (in_y != nullptr) store(1, *in_y);
  }

 private:
  using Wanted = std::array<bool, 2>;

  /// What copies share.
  struct Plan {
    Statement statement;
    Ordering order;
    Split split;
    std::size_t root;
    std::array<std::vector<std::size_t>, 2> variables;
    std::array<Index, 2> sizes{};

    Plan(const Expression& f, const Variables& x, const Variables& y)
        : statement{f, {}, both(x, y)},
          order(statement.roots()),
          split(order, y),
          root(order.place_of(*node_of(f))) {
      require_number("make_problem", f);
      require_known_leaves();
      split.require(*node_of(f), 0, convex, "the f of make_problem must be convex in x");
      split.require(*node_of(f), 1, concave, "the f of make_problem must be concave in y");
      for (std::size_t place = 0; place < statement.variables.size(); ++place) {
        const std::size_t side = place < x.size() ? 0 : 1;
        variables[side].push_back(place);
        sizes[side] += statement.variables[place].size();
      }
    }

    static std::vector<Variable> both(std::vector<Variable> x, const Variables& y) {
      x.insert(x.end(), y.begin(), y.end());
      return x;
    }

    /// The listed variables come first in the ordering, unless one is listed twice.
    void require_known_leaves() const {
      for (std::size_t place = 0; const Variable& each : statement.variables) {
        if (order.place_of(*node_of(each)) != place++)
          reject(quoted(each), "on both sides of make_problem, or twice on one", "listed once");
      }
      for (std::size_t place = statement.variables.size(); place < order.size(); ++place) {
        if (order[place].is(Role::variable))
          reject(quoted(order[place]), "in the f of make_problem", "listed in its x or y");
        if (order[place].is(Role::worst_case)) {
          throw std::invalid_argument("make_problem cannot differentiate " + quoted(order[place]) +
                                      ". Give it the function under that worst case, or use "
                                      "minimise or maximise");
        }
      }
    }

    [[nodiscard]] bool depends(std::size_t place, Wanted sides) const {
      return (sides[0] && split.depends(place, 0)) || (sides[1] && split.depends(place, 1));
    }
  };

  /// Whether the side has moved.
  bool load(std::size_t side, const Vector& point) {
    bool has_moved = false;
    for (const double* next = point.data(); const std::size_t place : plan_->variables[side]) {
      const Entries own = values_[place];
      has_moved = has_moved || !std::equal(own.begin(), own.end(), next);
      std::copy_n(next, own.size(), own.begin());
      next += own.size();
    }
    return has_moved;
  }

  void store(std::size_t side, Vector& out) {
    out.resize(size(side));
    for (double* next = out.data(); const std::size_t place : plan_->variables[side])
      next = std::ranges::copy(adjoints_[place], next).out;
  }

  std::shared_ptr<const Plan> plan_;
  Tape values_, adjoints_;
  bool has_values_ = false;
};

}  // namespace saddle::detail::graph

namespace saddle {

SADDLE_DETAIL_INLINE ExpressionProblem::ExpressionProblem(const Expression& f, const Variables& x,
                                                          const Variables& y)
    : derivatives_(std::make_unique<detail::graph::Derivatives>(f, x, y)) {}
SADDLE_DETAIL_INLINE ExpressionProblem::ExpressionProblem(const ExpressionProblem& other)
    : derivatives_(std::make_unique<detail::graph::Derivatives>(*other.derivatives_)) {}
SADDLE_DETAIL_INLINE ExpressionProblem& ExpressionProblem::operator=(
    const ExpressionProblem& other) {
  if (this != &other) *derivatives_ = *other.derivatives_;
  return *this;
}
SADDLE_DETAIL_INLINE ExpressionProblem::ExpressionProblem(ExpressionProblem&& other) noexcept =
    default;
SADDLE_DETAIL_INLINE ExpressionProblem& ExpressionProblem::operator=(
    ExpressionProblem&& other) noexcept = default;
SADDLE_DETAIL_INLINE ExpressionProblem::~ExpressionProblem() = default;

SADDLE_DETAIL_INLINE Eigen::Index ExpressionProblem::x_size() const {
  return derivatives_->size(0);
}
SADDLE_DETAIL_INLINE Eigen::Index ExpressionProblem::y_size() const {
  return derivatives_->size(1);
}

SADDLE_DETAIL_INLINE double ExpressionProblem::value(const X& x, const Y& y) const {
  detail::require_size("x", x.size(), x_size(), "its variables");
  detail::require_size("y", y.size(), y_size(), "its variables");
  return derivatives_->value(x, y);
}

SADDLE_DETAIL_INLINE void ExpressionProblem::grad_x(const X& x, const Y& y, X& out) const {
  static_cast<void>(value(x, y));
  derivatives_->differentiate(&out, nullptr);
}

SADDLE_DETAIL_INLINE void ExpressionProblem::grad_y(const X& x, const Y& y, Y& out) const {
  static_cast<void>(value(x, y));
  derivatives_->differentiate(nullptr, &out);
}

SADDLE_DETAIL_INLINE double ExpressionProblem::evaluate(const X& x, const Y& y, X& out_x,
                                                        Y& out_y) const {
  const double found = value(x, y);
  derivatives_->differentiate(&out_x, &out_y);
  return found;
}

}  // namespace saddle
