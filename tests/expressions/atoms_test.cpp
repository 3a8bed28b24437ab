// Each atom against a formula of its own: its value, derivative, curvature and conic form.
#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <numeric>
#include <vector>

#include "support/expressions.hpp"

namespace atoms_test {

using Eigen::VectorXd;
using saddle::Expression;
using saddle::Variable;
using testing::solved_at;
using E = const Expression&;
using V = const VectorXd&;

constexpr int size = 4;

/// A function of four numbers. Where an atom has several entries, their first two are added.
struct Case {
  Expression (*build)(E);
  double (*formula)(V);
  bool needs_positive = false;
};

Expression both(E e) { return e(0) + 2 * e(1); }
template <class Function>
double both(V v, const Function& f) {
  return f(v(0)) + 2 * f(v(1));
}

double ranked(VectorXd v, int rank) {
  return std::sort(v.begin(), v.end(), std::greater{}), v(rank);
}
double eigenvalue(V v, double sign) {
  return (v(0) + v(3)) / 2 + sign * std::hypot(v(0) - v(3), v(1) + v(2)) / 2;
}

Eigen::MatrixXd singular_gram() {
  const Eigen::MatrixXd root{{1, 2, 0, -1}, {0, 1, 0, 3}};
  return root.transpose() * root;
}
double gram_form(V v) { return std::pow(v(0) + 2 * v(1) - v(3), 2) + std::pow(v(1) + 3 * v(3), 2); }

std::vector<Case> cases() {
  return {
      {[](E x) { return both(abs(x)); },
       [](V v) { return both(v, [](double t) { return std::abs(t); }); }},
      {[](E x) { return both(pos(x) + 3 * neg(x)); },
       [](V v) { return both(v, [](double t) { return t > 0 ? t : -3 * t; }); }},
      {[](E x) { return both(square(x)); },
       [](V v) { return both(v, [](double t) { return t * t; }); }},
      {[](E x) { return both(sqrt(x)); },
       [](V v) { return both(v, [](double t) { return std::sqrt(t); }); }, true},
      {[](E x) { return both(inv_pos(x)); },
       [](V v) { return both(v, [](double t) { return 1 / t; }); }, true},
      {[](E x) { return both(exp(x)); },
       [](V v) { return both(v, [](double t) { return std::exp(t); }); }},
      {[](E x) { return both(log(x)); },
       [](V v) { return both(v, [](double t) { return std::log(t); }); }, true},
      {[](E x) { return both(entr(x)); },
       [](V v) { return both(v, [](double t) { return -t * std::log(t); }); }, true},
      {[](E x) { return both(logistic(x)); },
       [](V v) { return both(v, [](double t) { return std::log(1 + std::exp(t)); }); }},
      {[](E x) { return both(huber(x, 0.5)); },
       [](V v) {
         return both(v, [](double t) { return t * t < 0.25 ? t * t : std::abs(t) - 0.25; });
       }},
      {[](E x) { return both(rel_entr(x.head(2), x.tail(2))); },
       [](V v) { return v(0) * std::log(v(0) / v(2)) + 2 * v(1) * std::log(v(1) / v(3)); }, true},
      {[](E x) { return both(maximum(x.head(2), x(2))); },
       [](V v) { return std::max(v(0), v(2)) + 2 * std::max(v(1), v(2)); }},
      {[](E x) { return both(minimum(x, 0.25)); },
       [](V v) { return both(v, [](double t) { return std::min(t, 0.25); }); }},
      {[](E x) { return max(x); }, [](V v) { return ranked(v, 0); }},
      {[](E x) { return min(x); }, [](V v) { return ranked(v, 3); }},
      {[](E x) { return sum_largest(x, 2.5); },
       [](V v) { return ranked(v, 0) + ranked(v, 1) + ranked(v, 2) / 2; }},
      {[](E x) { return sum_smallest(x, 2); }, [](V v) { return ranked(v, 2) + ranked(v, 3); }},
      {[](E x) { return log_sum_exp(x); }, [](V v) { return std::log(v.array().exp().sum()); }},
      {[](E x) { return norm1(x); }, [](V v) { return v.lpNorm<1>(); }},
      {[](E x) { return norm2(x); }, [](V v) { return v.norm(); }},
      {[](E x) { return norm_inf(x); }, [](V v) { return v.lpNorm<Eigen::Infinity>(); }},
      {[](E x) { return sum_squares(diff(x)); },
       [](V v) { return (v.tail(3) - v.head(3)).squaredNorm(); }},
      {[](E x) { return quad_form(x, singular_gram()); }, gram_form},
      {[](E x) { return quad_form(x, -singular_gram()); }, [](V v) { return -gram_form(v); }},
      {[](E x) {
         return quad_form(x.entries({0, 0, 1, 1}) + VectorXd{{1, 0, 2, -3}}, singular_gram());
       },
       [](V v) { return gram_form(VectorXd{{v(0) + 1, v(0), v(1) + 2, v(1) - 3}}); }},
      {[](E x) { return quad_over_lin(x.head(3), x(3)); },
       [](V v) { return v.head(3).squaredNorm() / v(3); }, true},
      {[](E x) { return lambda_max(x.reshaped(2, 2)); }, [](V v) { return eigenvalue(v, 1); }},
      {[](E x) { return lambda_min(x.reshaped(2, 2)); }, [](V v) { return eigenvalue(v, -1); }},
      {[](E x) { return square(pos(x(0)) + exp(x(1))) - sqrt(log(x(2) + 3) + 1); },
       [](V v) { return std::pow(v(0) + std::exp(v(1)), 2) - std::sqrt(std::log(v(2) + 3) + 1); },
       true},
      {[](E x) {
         return trace(Eigen::MatrixXd{{1, 2}, {3, 4}} * x.reshaped(2, 2).transpose() *
                      Eigen::MatrixXd{{0, 1}, {5, 0}});
       },
       [](V v) { return 5 * (v(1) + 2 * v(3)) + 3 * v(0) + 4 * v(2); }},
      {[](E x) {
         return saddle::vstack({x.reshaped(2, 2), x.head(2).transpose() / 4})(2, 1) +
                sum(saddle::hstack({diag(x), x}), 1)(3);
       },
       [](V v) { return v(1) / 4 + 2 * v(3); }},
  };
}

VectorXd draw(testing::Random& random, bool is_positive) {
  const VectorXd v = random.vector(size);
  return is_positive ? VectorXd{v.array().abs() + 0.1} : v;
}

/// Central differences of a function of one vector.
template <class Function>
VectorXd differences(const Function& f, V at) {
  constexpr double step = 1e-6;
  VectorXd out(at.size());
  for (Eigen::Index i = 0; i < at.size(); ++i) {
    const VectorXd move = step * VectorXd::Unit(at.size(), i);
    out(i) = (f(at + move) - f(at - move)) / (2 * step);
  }
  return out;
}

TEST_CASE("an atom has its value, its derivative and its curvature") {
  testing::Random random{1};
  const Variable x{size, "x"}, idle;
  for (const Case& each : cases()) {
    const Expression f = each.build(x);
    INFO(f);
    REQUIRE((f.is_convex() || f.is_concave()));
    const double sign = f.is_convex() ? 1 : -1;
    const auto problem = make_problem(sign * f, x, idle);
    for (int trial = 0; trial < 10; ++trial) {
      const VectorXd a = draw(random, each.needs_positive), b = draw(random, each.needs_positive);
      VectorXd gradient(size), rest(1);
      const double value = sign * problem.evaluate(a, VectorXd::Zero(1), gradient, rest);
      CHECK(std::abs(value - each.formula(a)) < 1e-12 * (1 + std::abs(value)));
      CHECK((sign * gradient - differences(each.formula, a)).norm() < 1e-6 * (1 + gradient.norm()));
      const double sag = (value + each.formula(b)) / 2 - each.formula((a + b) / 2);
      CHECK((!f.is_convex() || sag > -1e-12));
      CHECK((!f.is_concave() || sag < 1e-12));
    }
  }
}

TEST_CASE("an atom's conic form has its value as an objective, a constraint and a worst case") {
  testing::Random random{2};
  const Variable x{size, "x"}, t;
  for (const Case& each : cases()) {
    const double sign = each.build(x).is_convex() ? 1 : -1;
    const Expression f = sign * each.build(x);
    const VectorXd at = draw(random, each.needs_positive);
    const double value = sign * each.formula(at);
    INFO(f << " at " << at.transpose());
    const saddle::Constraint fixed = x == at;
    const auto direct = solved_at(value, minimise(f, {fixed}));
    CHECK(testing::is_close(-sign * direct[fixed], differences(each.formula, at), 5e-3));
    solved_at(value, minimise(t, {f <= t, fixed}));
    const auto worst = solved_at(-value, minimise(max_over(x, -f, {fixed})));
    CHECK(testing::is_close(worst[x], at));
    CHECK(testing::is_close(worst[fixed], direct[fixed], 5e-3));
  }
}

struct SaddleCase {
  Expression (*build)(E, E);
  double (*formula)(V, V);
};

std::vector<SaddleCase> saddle_cases() {
  return {
      {[](E x, E y) { return dot(x + x(0), y - 2 * y(1)); },
       [](V x, V y) { return ((x.array() + x(0)) * (y.array() - 2 * y(1))).sum(); }},
      {[](E x, E y) { return dot(y, exp(x)); },
       [](V x, V y) { return (y.array() * x.array().exp()).sum(); }},
      {[](E x, E y) { return dot(square(x), sqrt(y)); },
       [](V x, V y) { return x.cwiseAbs2().dot(y.cwiseSqrt()); }},
      {[](E x, E y) { return (x.reshaped(2, 2) * y.head(2))(1); },
       [](V x, V y) { return x(1) * y(0) + x(3) * y(1); }},
      {[](E x, E y) { return quad_form(x, diag(y)); },
       [](V x, V y) { return x.cwiseAbs2().dot(y); }},
      {[](E x, E y) { return weighted_norm2(x, y); },
       [](V x, V y) { return std::sqrt(x.cwiseAbs2().dot(y)); }},
      {[](E x, E y) { return weighted_log_sum_exp(x, y); },
       [](V x, V y) { return std::log((y.array() * x.array().exp()).sum()); }},
  };
}

TEST_CASE("a saddle function has its value, derivatives and conic form from either side") {
  testing::Random random{3};
  const Variable x{size, "x"}, y{size, "y"};
  for (const SaddleCase& each : saddle_cases()) {
    const Expression f = each.build(x, y);
    INFO(f);
    const VectorXd p = draw(random, false), q = draw(random, true);
    const double value = each.formula(p, q);
    VectorXd in_x(size), in_y(size);
    CHECK(std::abs(make_problem(f, x, y).evaluate(p, q, in_x, in_y) - value) < 1e-12);
    CHECK(testing::is_close(in_x, differences([&](V v) { return each.formula(v, q); }, p)));
    CHECK(testing::is_close(in_y, differences([&](V v) { return each.formula(p, v); }, q)));
    for (int trial = 0; trial < 10; ++trial) {
      const VectorXd a = draw(random, false), b = draw(random, true);
      CHECK(each.formula(a, q) >= value + in_x.dot(a - p) - 1e-12);
      CHECK(each.formula(p, b) <= value + in_y.dot(b - q) + 1e-12);
    }
    solved_at(value, minimise(max_over(y, f, {y == q}), {x == p}));
    solved_at(value, maximise(min_over(x, f, {x == p}), {y == q}));
    solved_at(-value, minimise(max_over(x, -f, {x == p}), {y == q}));
    solved_at(value, minimise(each.build(x, q), {x == p}));
    solved_at(value, maximise(each.build(p, y), {y == q}));
  }
}

}  // namespace atoms_test
