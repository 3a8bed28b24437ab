// The operators, sets and functions of 1.1.0, and its new members of earlier ones.
#include <cmath>
#include <concepts>
#include <limits>
#include <saddle/saddle.hpp>
#include <stdexcept>
#include <tuple>
#include <vector>

#include "expect.hpp"

using namespace saddle;
using V = Eigen::VectorXd;
using M = Eigen::MatrixXd;

constexpr double no_bound = std::numeric_limits<double>::infinity();

template <class K>
bool acts_as(const K& k, const M& matrix) {
  const V x = V::LinSpaced(k.cols(), 1, 2), y = V::LinSpaced(k.rows(), 3, 5);
  V kx(matrix.rows()), kty(matrix.cols());
  k.apply(x, kx);
  k.apply_transpose(y, kty);
  return kx.isApprox(matrix * x) && kty.isApprox(matrix.transpose() * y);
}

template <class Set>
bool projects(const Set& set, V x, const V& nearest) {
  set.project(x);
  return x.isApprox(nearest, 1e-8);
}

template <class Function>
bool steps(const Function& h, V x, const V& next) {
  h.prox(x, 1.0);
  return x.isApprox(next, 1e-8);
}

void operators() {
  const Diagonal<> diagonal = Diagonal{V{{2, 3}}};
  const Differences<> differences = Differences{2};
  const Convolution<> convolution = Convolution{M{{1}, {2}, {1}}, 2};
  EXPECT(acts_as(diagonal, M{{2, 0}, {0, 3}}) && acts_as(differences, M{{-1, 1}}));
  EXPECT(acts_as(Differences{2, 1}, M{{-1, 1}, {0, 0}, {0, 0}, {0, 0}}));
  EXPECT(acts_as(convolution, M{{2, 1}, {1, 2}}));
  EXPECT(acts_as(Convolution{M{{1, 2, 1}}, 1, 2}, M{{2, 1}, {1, 2}}));
  const Operator<> both = stack(M{{1, 2}}, differences);
  EXPECT(acts_as(both, M{{1, 2}, {-1, 1}}));
}

void sets() {
  const Ellipsoid<> ellipsoid = Ellipsoid{M{{4, 0}, {0, 1}}, 2.0, V{{1, 0}}};
  EXPECT(projects(ellipsoid, V{{9, 0}}, V{{5, 0}}) && is_near(ellipsoid.support(V{{0, 1}}), 2));
  EXPECT(projects(Spectraplex{}, V{{3, 0, 0, 1}}, V{{1, 0, 0, 0}}));
  EXPECT(is_near(Spectraplex{2}.support(M{{3, 0}, {0, 1}}), 6));

  const Shifted<L1Ball> shifted = Shifted{L1Ball{2}, 1.0};
  EXPECT(shifted.base().radius() == 2 && shifted.offset() == 1);
  EXPECT(projects(shifted, V{{9, 1}}, V{{3, 1}}) && is_near(shifted.support(V{{1, 0}}), 3));

  const Ball ball{2.0, V{{1, 0}}};
  const HalfSpace half{V{{0, 2}}, 6.0};
  EXPECT(ball.radius() == 2 && ball.centre()(0) == 1);
  EXPECT(half.unit_normal()(1) == 1 && half.distance() == 3);
}

void polyhedra() {
  const Polyhedron<> band = Polyhedron{M{{1, 1}}, -no_bound, V::Ones(1)};
  EXPECT(projects(band, V{{2, 1}}, V{{1, 0}}) && band == Polyhedron<>{band});
  EXPECT(band.matrix().cols() == 2 && band.lower()(0) == -no_bound && band.upper()(0) == 1);

  const Polyhedron<double, Simplex> sectors =
      Polyhedron{M{{1, 1, 0}}.sparseView(), 0, 0.5, Simplex{}};
  EXPECT(projects(sectors, V{{1, 1, 0}}, V{{0.25, 0.25, 0.5}}) && sectors.base() == Simplex{});
  EXPECT(is_near(sectors.support(V{{3, 2, 1}}), 2));

  const Intersection both{sectors, Shifted{L1Ball{0.2}, V{{0, 0, 1}}}};
  EXPECT(projects(both, V{{1, 0, 0}}, V{{0.1, 0, 0.9}}) && std::get<0>(both.sets()) == sectors);
  EXPECT(is_near(both.support(V{{3, 2, 1}}), 1.2));

  static_assert(std::derived_from<EmptyPolyhedron, std::invalid_argument>);
  std::vector<Eigen::Index> conflict;
  try {
    projects(Polyhedron{M{{1, 1}, {-1, -1}}, -no_bound, -V::Ones(2)}, V::Zero(2), V::Zero(2));
  } catch (const EmptyPolyhedron& error) {
    conflict = error.rows();
  }
  EXPECT(conflict == std::vector<Eigen::Index>{0, 1});
}

void functions() {
  const V x{{3, 0.5}};
  EXPECT(is_near(Huber{}.value(x), 2.625) && steps(Huber{1}, x, V{{2, 0.25}}));
  EXPECT(is_near(Huber{2}.conjugate(V{{1, 1}}), 1));
  EXPECT(is_near(Hinge{2}.value(x), 1) && steps(Hinge{}, x, V{{3, 1}}));
  EXPECT(is_near(Entropy{2}.value(V{{2, 1}}), 4 * std::log(2)));
  EXPECT(steps(Entropy{}, V{{2, 2}}, V{{1, 1}}));
  EXPECT(is_near(NuclearNorm{}.value(M{{3, 0}, {0, -2}}), 5));
  EXPECT(steps(NuclearNorm{1, 2}, V{{3, 0, 0, -2}}, V{{2, 0, 0, -1}}));
  EXPECT(steps(Weighted{L1Norm{}, V{{2, 0}}}, x, V{{1, 0.5}}));
  EXPECT(is_near(Shifted{L1Norm{}, V{{1, 1}}}.value(x), 2.5));

  const Product blocks{Block{1, L1Norm{2}}, Block{1, Huber{}}};
  EXPECT(is_near(blocks.value(x), 6.125) && steps(blocks, x, V{{1, 0.25}}));
  EXPECT(is_near(blocks.conjugate(V{{1, 1}}), 0.5));

  const Linear linear{x, L1Norm{2}};
  const SquaredNorm squared{3, x};
  const Conjugate conjugate{GroupNorm{1, 2}};
  EXPECT(linear.slope() == x && linear.base().weight() == 2);
  EXPECT(squared.weight() == 3 && squared.centre() == x && conjugate.function().group_size() == 2);
}

int main() {
  operators();
  sets();
  polyhedra();
  functions();
}
