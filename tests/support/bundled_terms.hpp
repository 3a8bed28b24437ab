// Every bundled set and function, with random parameters.
#pragma once

#include <Eigen/SparseCore>
#include <limits>

#include "saddle/models/lasso/dual_polytope.hpp"
#include "saddle/models/robust_markowitz/covariance_set.hpp"
#include "saddle/prox/conjugate.hpp"
#include "saddle/prox/likelihoods.hpp"
#include "saddle/prox/linear.hpp"
#include "saddle/prox/losses.hpp"
#include "saddle/prox/norms.hpp"
#include "saddle/prox/nuclear_norm.hpp"
#include "saddle/prox/quadratic.hpp"
#include "saddle/prox/weighted.hpp"
#include "saddle/sets/affine_set.hpp"
#include "saddle/sets/balls.hpp"
#include "saddle/sets/box_with_sum.hpp"
#include "saddle/sets/dynamic_product.hpp"
#include "saddle/sets/ellipsoid.hpp"
#include "saddle/sets/exponential_cone.hpp"
#include "saddle/sets/half_space.hpp"
#include "saddle/sets/polyhedron.hpp"
#include "saddle/sets/product.hpp"
#include "saddle/sets/shifted.hpp"
#include "saddle/sets/spectraplex.hpp"
#include "support/random.hpp"

namespace testing {

/// Calls `visit(name, size, term)` with each.
template <class Visit>
void for_each_bundled_term(Random& random, const Visit& visit) {
  using namespace saddle;
  using Eigen::MatrixXd;
  using Eigen::VectorXd;
  constexpr double inf = std::numeric_limits<double>::infinity();
  const VectorXd v = random.vector(6), weights{{0.5, 0, 2, 1, 3, 0.25}};
  const MatrixXd a = random.matrix(3, 6), singular = a.transpose() * a;
  const Box box{VectorXd{{-inf, -inf, -1, 0.5, 0.2, -0.3}}, VectorXd{{inf, 0.1, inf, 0.5, 1, 0}}};

  visit("Reals", 6, Reals{});
  visit("NonNegative", 6, NonNegative{});
  visit("Box", 6, box);
  visit("Simplex", 6, Simplex{2});
  visit("BoxWithSum", 6, BoxWithSum{-0.2, 0.6, 1.5});
  visit("Ball", 6, Ball{0.7, v});
  visit("Ball of radius 0", 6, Ball{0, v});
  visit("L1Ball", 6, L1Ball{1.5});
  visit("HalfSpace", 6, HalfSpace{v, -0.4});
  visit("AffineSet", 6, AffineSet{a, VectorXd{v.head(3)}});
  visit("Polyhedron", 6, Polyhedron{a, VectorXd{{-inf, 0.1, -1}}, VectorXd{{0, 0.1, 1}}});
  visit("Ellipsoid", 6, Ellipsoid{singular, 0.5, v});
  visit("SecondOrderCone", 6, SecondOrderCone{});
  visit("ExponentialCone", 3, ExponentialCone{});
  visit("PositiveSemidefiniteCone", 9, PositiveSemidefiniteCone{});
  visit("Spectraplex", 9, Spectraplex{2});
  visit("Intersection", 6, Intersection{SecondOrderCone{}, HalfSpace{VectorXd::Unit(6, 0), 1}});
  visit("unbounded Intersection", 6, Intersection{SecondOrderCone{}, Box{-0.1, inf}});
  visit("LassoDualPolytope", 3, LassoDualPolytope{a, 0.5});
  visit("CovarianceSet", 9, CovarianceSet{MatrixXd{a * a.transpose()}, 0.3});
  visit("Shifted cone", 6, Shifted{SecondOrderCone{}, v});
  visit("Product of cones", 6, Product{Block{3, ExponentialCone{}}, Block{3, NonNegative{}}});

  visit("L1Norm", 6, L1Norm{0.6});
  visit("SquaredNorm", 6, SquaredNorm{3, v});
  visit("GroupNorm", 6, GroupNorm{1.2, 3});
  visit("GroupNorm of weight 0", 6, GroupNorm{0, 2});
  visit("NuclearNorm", 6, NuclearNorm{0.8, 2});
  visit("NuclearNorm of a column", 6, NuclearNorm{0.8});
  visit("Huber", 6, Huber{0.4});
  visit("Hinge", 6, Hinge{0.7});
  visit("Entropy", 6, Entropy{0.6});
  visit("LogisticLoss", 6, LogisticLoss{1.5});
  visit("PoissonLoss", 6, PoissonLoss{weights});
  visit("LogPoissonLoss", 6, LogPoissonLoss{weights});
  visit("Linear", 6, Linear{v, NonNegative{}});
  visit("Weighted", 6, Weighted{Shifted{Huber{0.5}, v}, weights});
  visit("Weighted Conjugate", 6, Weighted{Conjugate{SquaredNorm{2, v}}, weights});
  visit("Weighted L1Norm", 6, Weighted{L1Norm{0.5}, weights});
  visit("Conjugate", 6, Conjugate{Simplex{}});
  visit("Product", 6, Product{Block{2, L1Norm{}}, Block{4, Box{-0.5, 0.5}}});
  visit("Quadratic", 6, Quadratic{singular, v, box});
  visit("sparse Quadratic", 6, Quadratic{singular.sparseView(), v, Simplex{}});

  DynamicProduct blocks;
  blocks.add(3, SecondOrderCone{});
  blocks.add(2, Huber{0.3});
  blocks.add(0, NonNegative{});
  blocks.add(3, ExponentialCone{});
  blocks.add(2, Box{0.0, 1.0});
  visit("DynamicProduct", 10, Shifted{blocks, 0.25});
}

}  // namespace testing
