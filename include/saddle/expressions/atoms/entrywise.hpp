// Curved atoms that treat each entry on its own.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <utility>

#include "saddle/expressions/atoms.hpp"
#include "saddle/expressions/atoms/selections.hpp"
#include "saddle/expressions/graph/make.hpp"

namespace saddle::detail::graph {

/// A function of one number has `rules(sign of x)`, `value(x)`, `derivative(x, value)`, and
/// `bound(program, x)`, which gives its conic form. With `needs_nonnegative`, that is its domain.
template <class Function>
class Entrywise final : public Node {
 public:
  explicit Entrywise(const Expression& x, Function function = {})
      : Node(shape_of(x), Function::rules(sign_of(x)), {node_of(x)}), f_(function) {}

  void evaluate(const Arguments& at, Entries out) const override {
    const ConstEntries x = at[0];
    for (std::size_t k = 0; k < out.size(); ++k) {
      if constexpr (requires { Function::needs_nonnegative; }) {
        const double outside = rules.curvature.is_convex ? infinity<double> : -infinity<double>;
        out[k] = at.inside(x[k]) < 0 ? outside : f_.value(at.inside(x[k]));
      } else {
        out[k] = f_.value(x[k]);
      }
    }
  }
  void differentiate(const Arguments& at, ConstEntries value, ConstEntries weights,
                     std::size_t /*i*/, Entries gradient) const override {
    const ConstEntries x = at[0];
    for (std::size_t k = 0; k < x.size(); ++k)
      gradient[k] += weights[k] * f_.derivative(x[k], value[k]);
  }
  [[nodiscard]] LinearForms convert(Operands& operands) const override {
    LinearForms out = operands.take(0);
    for (LinearForm& entry : out) entry = f_.bound(operands.program(0), std::move(entry));
    return out;
  }

 private:
  Function f_;
};

/// Keeps a derivative finite at the edge of a domain, where it has none.
inline double off_zero(double x) { return std::max(x, std::numeric_limits<double>::min()); }

struct Abs {
  static Rules rules(Sign x) { return {"abs", nonnegative, convex, {by_sign(x)}}; }
  static double value(double x) { return std::abs(x); }
  static double derivative(double x, double /*value*/) { return x > 0 ? 1 : x < 0 ? -1 : 0; }
  static LinearForm bound(ConeProgram& program, LinearForm x) {
    const LinearForm above = program.variable(0), below = program.variable(0);
    program.require_zero(std::move(x) - above + below);
    return above + below;
  }
};

struct Pos {
  static Rules rules(Sign /*x*/) { return {"pos", nonnegative, convex}; }
  static double value(double x) { return std::max(x, 0.0); }
  static double derivative(double x, double /*value*/) { return x > 0 ? 1 : 0; }
  static LinearForm bound(ConeProgram& program, const LinearForm& x) {
    LinearForm t = program.variable(0);
    program.require_nonnegative(t - x);
    return t;
  }
};

struct Square {
  static Rules rules(Sign x) { return {"square", nonnegative, convex, {by_sign(x)}}; }
  static double value(double x) { return x * x; }
  static double derivative(double x, double /*value*/) { return 2 * x; }
  static LinearForm bound(ConeProgram& program, const LinearForm& x) {
    return program.sum_squares({x});
  }
};

struct Sqrt {
  static constexpr bool needs_nonnegative = true;
  static Rules rules(Sign /*x*/) { return {"sqrt", nonnegative, concave}; }
  static double value(double x) { return std::sqrt(x); }
  static double derivative(double x, double /*value*/) { return 0.5 / std::sqrt(off_zero(x)); }
  static LinearForm bound(ConeProgram& program, const LinearForm& x) {
    LinearForm t = program.variable();
    program.require(ConeKind::rotated, {x, 1, t});
    return t;
  }
};

struct InvPos {
  static constexpr bool needs_nonnegative = true;
  static Rules rules(Sign /*x*/) {
    return {"inv_pos", nonnegative, convex, {Monotonicity::decreasing}};
  }
  static double value(double x) { return 1 / std::abs(x); }
  static double derivative(double /*x*/, double value) { return -value * value; }
  static LinearForm bound(ConeProgram& program, const LinearForm& x) {
    LinearForm t = program.variable();
    program.require(ConeKind::rotated, {t, x, 1});
    return t;
  }
};

struct Exp {
  static Rules rules(Sign /*x*/) { return {"exp", nonnegative, convex}; }
  static double value(double x) { return std::exp(x); }
  static double derivative(double /*x*/, double value) { return value; }
  static LinearForm bound(ConeProgram& program, const LinearForm& x) {
    LinearForm t = program.variable();
    program.require(ConeKind::exponential, {x, 1, t});
    return t;
  }
};

struct Log {
  static constexpr bool needs_nonnegative = true;
  static Rules rules(Sign /*x*/) { return {"log", any_sign, concave}; }
  static double value(double x) { return std::log(x); }
  static double derivative(double x, double /*value*/) { return 1 / off_zero(x); }
  static LinearForm bound(ConeProgram& program, const LinearForm& x) {
    LinearForm t = program.variable();
    program.require(ConeKind::exponential, {t, 1, x});
    return t;
  }
};

struct Entr {
  static constexpr bool needs_nonnegative = true;
  static Rules rules(Sign /*x*/) { return {"entr", any_sign, concave, {Monotonicity::none}}; }
  static double value(double x) { return -x * std::log(off_zero(x)); }
  static double derivative(double x, double /*value*/) { return -std::log(off_zero(x)) - 1; }
  static LinearForm bound(ConeProgram& program, const LinearForm& x) {
    LinearForm t = program.variable();
    program.require(ConeKind::exponential, {t, x, 1});
    return t;
  }
};

/// t >= log(1 + exp x) if exp(-t) + exp(x - t) <= 1.
struct Softplus {
  static Rules rules(Sign /*x*/) { return {"logistic", nonnegative, convex}; }
  static double value(double x) { return std::max(x, 0.0) + std::log1p(std::exp(-std::abs(x))); }
  static double derivative(double x, double value) { return std::exp(x - value); }
  static LinearForm bound(ConeProgram& program, const LinearForm& x) {
    LinearForm t = program.variable();
    const LinearForm share = program.variable();
    program.require(ConeKind::exponential, {-t, 1, 1 - share});
    program.require(ConeKind::exponential, {x - t, 1, share});
    return t;
  }
};

/// The least u^2 + 2 m |x - u|.
struct HuberLoss {
  double m = 1;

  static Rules rules(Sign x) { return {"huber", nonnegative, convex, {by_sign(x)}}; }
  [[nodiscard]] double value(double x) const {
    return std::abs(x) <= m ? x * x : m * (2 * std::abs(x) - m);
  }
  [[nodiscard]] double derivative(double x, double /*value*/) const {
    return 2 * std::clamp(x, -m, m);
  }
  [[nodiscard]] LinearForm bound(ConeProgram& program, const LinearForm& x) const {
    const LinearForm u = program.variable();
    const LinearForm core = program.sum_squares({u});
    return core + 2 * m * Abs::bound(program, x - u);
  }
};

class Maximum final : public Node {
 public:
  Maximum(const Expression& x, const Expression& y)
      : Node(shape_of(x),
             {"maximum",
              {sign_of(x).is_nonnegative || sign_of(y).is_nonnegative,
               (sign_of(x) & sign_of(y)).is_nonpositive},
              convex},
             {node_of(x), node_of(y)}) {}

  void evaluate(const Arguments& at, Entries out) const override {
    for (std::size_t k = 0; k < out.size(); ++k) out[k] = std::max(at[0][k], at[1][k]);
  }
  void differentiate(const Arguments& at, ConstEntries /*value*/, ConstEntries weights,
                     std::size_t i, Entries gradient) const override {
    for (std::size_t k = 0; k < weights.size(); ++k) {
      if ((at[0][k] >= at[1][k]) == (i == 0)) gradient[k] += weights[k];
    }
  }
  [[nodiscard]] LinearForms convert(Operands& operands) const override {
    LinearForms out(shape.size());
    for (std::size_t k = 0; k < out.size(); ++k) {
      out[k] = operands.program(0).variable();
      for (const std::size_t i : {0U, 1U})
        operands.program(0).require_nonnegative(out[k] - operands[i][k]);
    }
    return out;
  }
};

class RelativeEntropy final : public Node {
 public:
  RelativeEntropy(const Expression& x, const Expression& y)
      : Node(shape_of(x),
             {"rel_entr", any_sign, convex, {Monotonicity::none, Monotonicity::decreasing}},
             {node_of(x), node_of(y)}) {}

  void evaluate(const Arguments& at, Entries out) const override {
    for (std::size_t k = 0; k < out.size(); ++k) {
      const double x = at.inside(at[0][k]), y = at.inside(at[1][k]);
      out[k] = x < 0 || y < 0 ? infinity<double> : x == 0 ? 0 : x * std::log(x / y);
    }
  }
  void differentiate(const Arguments& at, ConstEntries /*value*/, ConstEntries weights,
                     std::size_t i, Entries gradient) const override {
    for (std::size_t k = 0; k < weights.size(); ++k) {
      const double ratio = off_zero(at[0][k]) / off_zero(at[1][k]);
      gradient[k] += weights[k] * (i == 0 ? std::log(ratio) + 1 : -ratio);
    }
  }
  [[nodiscard]] LinearForms convert(Operands& operands) const override {
    LinearForms out(shape.size());
    for (std::size_t k = 0; k < out.size(); ++k) {
      out[k] = operands.program(0).variable();
      operands.program(0).require(ConeKind::exponential, {-out[k], operands[0][k], operands[1][k]});
    }
    return out;
  }
};

template <class Function>
Expression entrywise(const Expression& x, Function function = {}) {
  return make<Entrywise<Function>>(x, function);
}

}  // namespace saddle::detail::graph

namespace saddle {

SADDLE_DETAIL_INLINE Expression abs(const Expression& x) {
  return entrywise(x, detail::graph::Abs{});
}
SADDLE_DETAIL_INLINE Expression pos(const Expression& x) {
  return entrywise(x, detail::graph::Pos{});
}
SADDLE_DETAIL_INLINE Expression neg(const Expression& x) { return pos(-x); }
SADDLE_DETAIL_INLINE Expression square(const Expression& x) {
  return entrywise(x, detail::graph::Square{});
}
SADDLE_DETAIL_INLINE Expression sqrt(const Expression& x) {
  return entrywise(x, detail::graph::Sqrt{});
}
SADDLE_DETAIL_INLINE Expression inv_pos(const Expression& x) {
  return entrywise(x, detail::graph::InvPos{});
}
SADDLE_DETAIL_INLINE Expression exp(const Expression& x) {
  return entrywise(x, detail::graph::Exp{});
}
SADDLE_DETAIL_INLINE Expression log(const Expression& x) {
  return entrywise(x, detail::graph::Log{});
}
SADDLE_DETAIL_INLINE Expression entr(const Expression& x) {
  return entrywise(x, detail::graph::Entr{});
}
SADDLE_DETAIL_INLINE Expression logistic(const Expression& x) {
  return entrywise(x, detail::graph::Softplus{});
}

SADDLE_DETAIL_INLINE Expression huber(const Expression& x, double m) {
  detail::require_positive("the threshold of huber", m);
  return entrywise(x, detail::graph::HuberLoss{m});
}

SADDLE_DETAIL_INLINE Expression rel_entr(const Expression& x, const Expression& y) {
  const auto [left, right] = detail::graph::broadcast("rel_entr", x, y);
  return detail::graph::make<detail::graph::RelativeEntropy>(left, right);
}

SADDLE_DETAIL_INLINE Expression maximum(const Expression& x, const Expression& y) {
  const auto [left, right] = detail::graph::broadcast("maximum", x, y);
  return detail::graph::make<detail::graph::Maximum>(left, right);
}

SADDLE_DETAIL_INLINE Expression minimum(const Expression& x, const Expression& y) {
  return -maximum(-x, -y);
}

}  // namespace saddle
