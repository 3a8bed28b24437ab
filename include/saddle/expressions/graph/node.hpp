// A node of an expression's graph: what each atom provides.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "saddle/expressions/conic/cone_program.hpp"
#include "saddle/expressions/expression.hpp"

/// Marks a definition that saddle::compiled holds, and that is otherwise in the headers.
#ifdef SADDLE_COMPILED
#define SADDLE_DETAIL_INLINE
#else
#define SADDLE_DETAIL_INLINE inline
#endif

namespace saddle::detail::graph {

/// What is known of every entry. The number 0 is both.
struct Sign {
  bool is_nonnegative = false, is_nonpositive = false;

  friend Sign operator&(Sign a, Sign b) {
    return {a.is_nonnegative && b.is_nonnegative, a.is_nonpositive && b.is_nonpositive};
  }
  friend Sign operator*(Sign a, Sign b) {
    return {(a.is_nonnegative && b.is_nonnegative) || (a.is_nonpositive && b.is_nonpositive),
            (a.is_nonnegative && b.is_nonpositive) || (a.is_nonpositive && b.is_nonnegative)};
  }
};
inline constexpr Sign any_sign{}, nonnegative{true, false};

/// What is known of every entry. An affine function is both.
struct Curvature {
  bool is_convex = false, is_concave = false;

  [[nodiscard]] bool is_affine() const { return is_convex && is_concave; }
  friend Curvature operator-(Curvature a) { return {a.is_concave, a.is_convex}; }
  friend Curvature operator&(Curvature a, Curvature b) {
    return {a.is_convex && b.is_convex, a.is_concave && b.is_concave};
  }
  bool operator==(const Curvature&) const = default;
};
inline constexpr Curvature affine{true, true}, convex{true, false}, concave{false, true};

enum class Monotonicity : std::uint8_t { none, increasing, decreasing };

/// Of a product in one factor, if the other has this sign. It is also that of an even convex
/// function, whose argument has this sign.
inline Monotonicity by_sign(Sign sign) {
  return sign.is_nonnegative   ? Monotonicity::increasing
         : sign.is_nonpositive ? Monotonicity::decreasing
                               : Monotonicity::none;
}

enum class Role : std::uint8_t {
  function,
  /// It has its curvature in the first argument, and the opposite one in the second.
  saddle_function,
  /// The rest have values that come from outside the graph.
  constant,
  variable,
  worst_case,
};

/// What the rules of composition need to know of an atom.
struct Rules {
  const char* name = "";
  Sign sign{};
  Curvature curvature = affine;
  /// In the first argument, and in each later one.
  std::array<Monotonicity, 2> monotonicity{Monotonicity::increasing, Monotonicity::increasing};
  Role role = Role::function;
};

struct Shape {
  Index rows = 1, cols = 1;

  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(rows * cols); }
  [[nodiscard]] bool is_vector() const { return rows == 1 || cols == 1; }
  bool operator==(const Shape&) const = default;
};

using Entries = std::span<double>;
using ConstEntries = std::span<const double>;

/// The values of an atom's arguments, each listed by columns.
struct Arguments {
  std::span<const ConstEntries> values;
  /// As long as the atom's value and each argument.
  double* scratch = nullptr;
  /// Whether the point is a solver's, which meets the domains only up to its tolerance.
  bool is_near_domain = false;

  ConstEntries operator[](std::size_t i) const { return values[i]; }
  /// For an entry that must be at least 0.
  [[nodiscard]] double inside(double x) const { return is_near_domain ? std::max(x, 0.0) : x; }
};

/// The conic forms of an atom's arguments. That of a convex argument is an upper bound which the
/// program can make tight, and that of a concave one a lower bound.
class Operands {
 public:
  virtual ~Operands() = default;

  virtual const LinearForms& operator[](std::size_t i) const = 0;
  /// The same, without a copy if no other atom needs them. Call it once for each argument.
  virtual LinearForms take(std::size_t i) = 0;
  /// The program of the side that an argument belongs to.
  virtual ConeProgram& program(std::size_t i) = 0;
};

class Node {
 public:
  Shape shape;
  Rules rules;
  /// Of the whole expression, in all its variables together.
  Curvature curvature = rules.curvature;

  Node(Shape own_shape, Rules own_rules, std::vector<NodePointer> own_arguments = {})
      : shape(own_shape), rules(own_rules), arguments_(std::move(own_arguments)) {}
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;

  /// It takes a long chain apart in a loop, since recursion would overflow the stack.
  virtual ~Node() {
    while (!arguments_.empty()) {
      const NodePointer last = std::move(arguments_.back());
      arguments_.pop_back();
      if (last.use_count() > 1) continue;
      for (NodePointer& next : last->arguments_) arguments_.push_back(std::move(next));
      last->arguments_.clear();
    }
  }

  [[nodiscard]] const std::vector<NodePointer>& arguments() const { return arguments_; }
  [[nodiscard]] const Node& argument(std::size_t i) const { return *arguments_[i]; }
  [[nodiscard]] bool is(Role role) const { return rules.role == role; }

  virtual void evaluate(const Arguments& /*at*/, Entries /*out*/) const {}
  /// Adds to `gradient` a subgradient, in argument i, of the inner product of `weights` with the
  /// atom, whose `value` is known.
  virtual void differentiate(const Arguments& /*at*/, ConstEntries /*value*/,
                             ConstEntries /*weights*/, std::size_t /*i*/,
                             Entries /*gradient*/) const {}
  /// The conic form: each entry of the atom, or the bound on it that Operands describes.
  [[nodiscard]] virtual LinearForms convert(Operands& /*operands*/) const { return {}; }

  [[nodiscard]] virtual std::string text(const std::vector<std::string>& of_arguments) const {
    std::string list;
    for (const std::string& each : of_arguments) list += (list.empty() ? "" : ", ") + each;
    return std::string{rules.name} + "(" + list + ")";
  }

 private:
  mutable std::vector<NodePointer> arguments_;
};

/// What a Constraint holds. Both sides have one shape.
struct Relation {
  NodePointer left, right;
  Comparison comparison;
};

inline Sign sign_of(const Expression& e) { return node_of(e)->rules.sign; }
inline Shape shape_of(const Expression& e) { return node_of(e)->shape; }

}  // namespace saddle::detail::graph
