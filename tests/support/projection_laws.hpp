// What every projection must satisfy.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <limits>

#include "saddle/core/concepts.hpp"
#include "support/catch.hpp"
#include "support/random.hpp"

namespace testing {

/// `violation(x)` says, without the set's help, how far x is outside it. `ulps` is the rounding
/// that is allowed.
template <class Scalar, class Set, class Violation>
void check_projection(const Set& set, int size, const Violation& violation, double ulps = 200) {
  using Vector = Eigen::VectorX<Scalar>;
  Random random{static_cast<std::uint64_t>(size)};
  for (int trial = 0; trial < 30; ++trial) {
    const double scale = random.scale(1.5);
    Vector u = (scale * random.vector(size)).cast<Scalar>();
    const Vector v = (scale * random.vector(size)).cast<Scalar>();
    if (trial % 5 == 0) u = u.array().round();  // ties
    const auto project = [&](Vector point) { return set.project(point), point; };
    const Vector pu = project(u);
    const Vector pv = project(v);
    const Scalar reach = 1 + u.norm() + v.norm() + pu.norm();
    const Scalar rounding =
        static_cast<Scalar>(ulps) * std::numeric_limits<Scalar>::epsilon() * reach;
    INFO("trial " << trial);
    CHECK(violation(Eigen::VectorXd{pu.template cast<double>()}) <= static_cast<double>(rounding));
    CHECK((project(pu) - pu).norm() <= rounding);
    CHECK((pu - pv).norm() <= (u - v).norm() + rounding);
    CHECK((u - pu).dot(pv - pu) <= rounding * reach);
    if constexpr (saddle::BoundedSet<Set, Vector>) {
      CHECK(set.support(u) >= u.dot(pv) - rounding * reach);
      CHECK(set.support(Vector{u - pu}) >= (u - pu).dot(pu) - rounding * reach);
    }
  }
}

}  // namespace testing
