// Sets, proximal functions and operators, and the bilinear problems made of them.
#include <Eigen/SparseCore>
#include <cmath>
#include <concepts>
#include <saddle/linalg/operator.hpp>
#include <saddle/prox/conjugate.hpp>
#include <saddle/prox/linear.hpp>
#include <saddle/prox/norms.hpp>
#include <saddle/sets/affine_set.hpp>
#include <saddle/sets/balls.hpp>
#include <saddle/sets/box.hpp>
#include <saddle/sets/box_with_sum.hpp>
#include <saddle/sets/cones.hpp>
#include <saddle/sets/half_space.hpp>
#include <saddle/sets/intersection.hpp>
#include <saddle/sets/product.hpp>
#include <saddle/sets/simplex.hpp>
#include <saddle/solvers/bilinear.hpp>

#include "expect.hpp"

using namespace saddle;
using V = Eigen::VectorXd;
using M = Eigen::MatrixXd;

const V three_four{{3, 4}};
const V one_one = V::Ones(2);

template <class Set>
bool projects(const Set& set, const V& wanted, V x = three_four) {
  set.project(x);
  return (x - wanted).norm() < 1e-6;
}

template <class Function>
bool steps(const Function& function, const V& wanted) {
  V x = three_four;
  function.prox(x, 1.0);
  return (x - wanted).norm() < 1e-6;
}

// In what follows, a declared type with a deduced initialiser holds both spellings.
void boxes() {
  EXPECT(projects(Reals{}, three_four) && projects(NonNegative{}, V{{0, 1}}, V{{-1, 1}}));
  const Box<> box = Box{0.0, 1.0};
  const Box<double, V> half_vector = Box{0, 2 * one_one};
  const Box<V> vectors = Box{-one_one, one_one};
  EXPECT(projects(box, one_one) && projects(half_vector, 2 * one_one) &&
         projects(vectors, one_one));
  EXPECT(box.lower() == 0 && vectors.upper() == one_one && box.support(three_four) == 7 &&
         box == Box{0, 1});

  const BoxWithSum<> capped = BoxWithSum{0.0, 0.75};
  const BoxWithSum<double, V> of_two = BoxWithSum{0.0, one_one, 2};
  EXPECT(projects(capped, V{{0.25, 0.75}}) && projects(of_two, one_one) && of_two.total() == 2);
  EXPECT(capped.lower() == 0 && capped.upper() == 0.75 &&
         is_near(capped.support(three_four), 3.75));
  EXPECT(capped == BoxWithSum<double, double>{0, 0.75, 1});

  EXPECT(projects(Simplex{}, V{{0, 1}}) && Simplex{2}.total() == 2);
  EXPECT(Simplex{2}.support(three_four) == 8 && Simplex{} == Simplex{1});
}

void balls_and_cones() {
  const Ball<> ball = Ball{};
  const Ball<V> moved = Ball{1.0, 2 * three_four};
  EXPECT(projects(ball, three_four / 5) && projects(moved, 1.8 * three_four));
  EXPECT(is_near(ball.support(three_four), 5) && ball == Ball{1.0});
  EXPECT(projects(L1Ball{}, V{{0, 1}}) && L1Ball{2}.support(three_four) == 8 &&
         L1Ball{} == L1Ball{1});
  EXPECT(projects(SecondOrderCone{}, 3.5 * one_one));
  EXPECT(projects(PositiveSemidefiniteCone{}, V{{1, 0, 0, 0}}, V{{1, 0, 0, -1}}));
}

void flat_and_combined_sets() {
  const AffineSet<> line = AffineSet{M{{1, 1}}, V{{1.0}}};
  const HalfSpace<V> half = HalfSpace{one_one, 1};
  EXPECT(projects(line, V{{0, 1}}) && projects(half, V{{0, 1}}));

  const Intersection<Simplex, Box<>> both = Intersection{Simplex{}, Box{0.0, 0.75}};
  EXPECT(projects(both, V{{0.25, 0.75}}) && both.support(three_four) >= 3.75 - 1e-9);

  const Block<Simplex> block = Block{1, Simplex{2}};
  const auto& [size, set] = block;
  EXPECT(size == 1 && set.total() == 2 && block == Block<Simplex>{.size = 1, .set = Simplex{2}});
  const Product<Simplex, Box<>> product = Product{block, Block{1, Box{0.0, 1.0}}};
  EXPECT(projects(product, V{{2, 1}}) && product.support(three_four) == 10);
  EXPECT(product == Product{block, Block{1, Box{0.0, 1.0}}});
}

void functions() {
  static_assert(ProximalFunction<L1Norm, V> && ProximalFunction<Simplex, V>);
  V d = three_four;
  EXPECT(L1Norm{2}.value(three_four) == 14 && steps(L1Norm{}, three_four - one_one));
  EXPECT(L1Norm{4}.conjugate(three_four) == 0 && L1Norm{}.value<V, double>(three_four) == 7);
  L1Norm{}.conjugate_prox(d, 1.0);
  EXPECT(d == one_one);

  const GroupNorm group{1, 2};
  EXPECT(is_near(group.value(three_four), 5) && steps(group, 0.8 * three_four));
  group.conjugate_prox(d, 1.0);
  EXPECT(is_near(d.norm(), 1) && std::isinf(group.conjugate(three_four)));

  const SquaredNorm<> square = SquaredNorm{};
  const SquaredNorm<V> centred = SquaredNorm{1, 2 * three_four};
  EXPECT(square.value(three_four) == 12.5 && square.conjugate(three_four) == 12.5 &&
         steps(centred, 1.5 * three_four));

  const Linear<V> linear = Linear{one_one};
  const Linear<V, Simplex> on_simplex = Linear{2 * one_one, Simplex{}};
  EXPECT(linear.value(three_four) == 7 && steps(linear, three_four - one_one) &&
         on_simplex.conjugate(three_four) == 2);

  const Conjugate<L1Norm> dual = Conjugate{L1Norm{}};
  EXPECT(dual.value(one_one) == 0 && steps(dual, one_one) && dual.conjugate(three_four) == 7);
}

struct Doubling {
  static Eigen::Index rows() { return 2; }
  static Eigen::Index cols() { return 2; }
  static void apply(const V& x, V& out) { out = 2 * x; }
  static void apply_transpose(const V& y, V& out) { out = 2 * y; }
};

void operators() {
  static_assert(LinearOperator<Doubling> && std::same_as<Operator<>::Scalar, double>);
  static_assert(std::same_as<decltype(Operator{Eigen::MatrixXf{}}), Operator<float>>);
  const M dense = 2 * M::Identity(2, 2);
  const Eigen::SparseMatrix<double> sparse = dense.sparseView();
  for (const Operator<>& op :
       {Operator{dense}, Operator{sparse}, Operator{Doubling{}}, borrow(dense), borrow(sparse)}) {
    V ax(2), aty(2);
    op.apply(Operator<>::In{three_four}, Operator<>::Out{ax});
    op.apply_transpose(one_one, aty);
    EXPECT(op.rows() == 2 && op.cols() == 2 && ax == 2 * three_four && aty == 2 * one_one);
    op.apply_both(one_one, three_four, ax, aty);
    EXPECT(ax == 2 * one_one && aty == 2 * three_four);
  }
  EXPECT(Operator<>{}.rows() == 0);
}

/// The least |x - (3, 4)|^2 / 2 + |2x|_1 is 10, at x = (1, 2).
void bilinear() {
  using F = SquaredNorm<V>;
  using G = Conjugate<L1Norm>;
  const Bilinear<F, G> problem =
      Bilinear{SquaredNorm{1, three_four}, Doubling{}, Conjugate{L1Norm{}}};
  static_assert(std::same_as<Bilinear<F, G, double>::X, V> && std::same_as<Bilinear<F, G>::Y, V>);
  EXPECT(problem.x_size() == 2 && problem.y_size() == 2 && problem.matrix().rows() == 2);
  EXPECT(problem.f().value(three_four) == 0 && problem.g().value(one_one) == 0);
  const Result<V> result = solve(problem);
  EXPECT(is_solved(result, 10));
  EXPECT(is_solved(saddle::solve<F, G, double>(problem, one_one, one_one, {.threads = 1}), 10));
  EXPECT(is_solved(saddle::solve<F, G, double>(problem, {.tolerance = 1e-8}), 10));
}

int main() {
  boxes();
  balls_and_cones();
  flat_and_combined_sets();
  functions();
  operators();
  bilinear();
}
