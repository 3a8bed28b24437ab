// The conic form, in which linear, quadratic and cone programs and their saddle problems are
// stated.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "saddle/core/vector_ops.hpp"
#include "saddle/sets/conic/cone.hpp"

namespace saddle::detail {

/// factor w(variable) + offset, for the variables w of a ConicForm. Without a variable it is the
/// constant `offset`.
template <class Scalar>
struct Affine {
  Index variable = -1;
  Scalar factor = 0;
  Scalar offset = 0;

  Affine() = default;
  Affine(Scalar constant) : offset(constant) {}
  Affine(Index index, Scalar times, Scalar plus) : variable(index), factor(times), offset(plus) {}

  [[nodiscard]] bool is_constant() const { return variable < 0; }

  friend Affine operator*(Scalar c, Affine a) { return {a.variable, c * a.factor, c * a.offset}; }
  friend Affine operator+(Affine a, Scalar c) { return {a.variable, a.factor, a.offset + c}; }
  friend Affine operator-(Affine a, Scalar c) { return a + -c; }
  friend Affine operator-(Affine a) { return Scalar{-1} * a; }
};

/// A quadratic Lagrangian L(w), which some variables minimise and the others maximise, with bounds
/// and cone constraints on the variables themselves:
///
///     L(w) = constant + sum of value w(i) w(j) over the products
///            + sum of sign (cost w + curvature (w - centre)^2 / 2) over the variables.
///
/// A constraint on Ax is stated through its multipliers, which maximise. So the program
/// min x'Px / 2 + c'x with b - Ax in a cone is min over x, max over y in the dual cone, of
/// x'Px / 2 + c'x + y'(Ax - b). The two sides are alike, and a conjugate merely swaps them.
template <class Scalar>
struct ConicForm {
  struct Variable {
    /// 1 if it minimises, and -1 if it maximises.
    Scalar sign = 1;
    Scalar lower = -infinity<Scalar>, upper = infinity<Scalar>;
    Scalar cost = 0, curvature = 0, centre = 0;
  };

  /// Of two different variables. A pair may come more than once.
  struct Product {
    int i, j;
    Scalar value;
  };

  /// The next `size` of `cone_entries` lie in the cone. Their variables differ, and are of one
  /// side.
  struct Membership {
    const Cone<Scalar>* cone;
    Index size;
  };

  std::vector<Variable> variables;
  std::vector<Product> products;
  std::vector<Membership> memberships;
  std::vector<Affine<Scalar>> cone_entries;
  Scalar constant = 0;
  /// False if some term has no conic description.
  bool is_complete = true;

  [[nodiscard]] Index size() const { return std::ssize(variables); }
  Variable& operator[](Index j) { return variables[static_cast<std::size_t>(j)]; }
  const Variable& operator[](Index j) const { return variables[static_cast<std::size_t>(j)]; }

  /// Returns the index of the first.
  Index add_variables(Index count, Scalar sign) {
    variables.resize(variables.size() + static_cast<std::size_t>(count), {.sign = sign});
    return size() - count;
  }

  void add_product(Index i, Index j, Scalar value) {
    if (value != 0) products.push_back({static_cast<int>(i), static_cast<int>(j), value});
  }
};

}  // namespace saddle::detail
