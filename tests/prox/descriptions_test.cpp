// Every bundled term against its conjugate, and both against their conic descriptions.
#include <cmath>
#include <cstdint>
#include <functional>
#include <stdexcept>
#include <utility>

#include "saddle/sets/conic/term.hpp"
#include "saddle/solvers/conic/run.hpp"
#include "support/bundled_terms.hpp"
#include "support/catch.hpp"

namespace descriptions_test {

using Eigen::Index;
using Eigen::VectorXd;
using Form = saddle::detail::ConicForm<double>;
using Term = saddle::detail::ConicTerm<double>;
using Describe = std::function<void(const Term&)>;

/// Holds h(x) + |x - v|^2 / 2, for the side with this sign.
Form proximal_form(const Describe& describe, const VectorXd& v, double sign) {
  Form form;
  const Term side{form, sign};
  const Term::Entries x = side.variables(v.size());
  for (Index i = 0; i < v.size(); ++i) side.add_square(side.of(x)[i] - v(i), 1);
  describe(side.of(x));
  return form;
}

/// `least` is attained at p. The distance from p is about the root of the error in the value.
void check_description(const Describe& describe, const VectorXd& v, const VectorXd& p, double least,
                       double sign) {
  const Form form = proximal_form(describe, v, sign);
  REQUIRE(form.is_complete);
  const Index n = v.size();
  constexpr double tolerance = 1e-8;
  saddle::detail::Driver driver{{.tolerance = tolerance}};
  saddle::detail::InteriorSolver<double> solver{form, driver};
  const auto result = saddle::detail::run_interior_point<double>(
      solver, {sign > 0 ? n : 0, sign > 0 ? 0 : n, [&] { return Form{form}; }, tolerance}, driver);
  CHECK(std::abs(sign * result.value - least) < 1e-6 * (1 + std::abs(least)));
  CHECK((as_vector(sign > 0 ? result.x : result.y) - p).norm() < 1e-3);
}

/// With p = prox(v) and d = v - p, the two proximal problems have values that sum to |v|^2 / 2.
TEST_CASE("each description, and that of each conjugate, has the term's proximal step") {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    testing::Random random{seed};
    testing::for_each_bundled_term(random, [&](const char* name, Index size, const auto& h) {
      INFO(name << ", seed " << seed);
      const VectorXd v = 2 * random.vector(size);
      VectorXd p = v;
      saddle::detail::apply_prox(h, p, 1.0);
      const double least = saddle::detail::value_of(h, p) + (p - v).squaredNorm() / 2;
      const double sign = seed % 2 == 0 ? 1 : -1;
      check_description([&](const Term& term) { term.add(h); }, v, p, least, sign);
      check_description([&](const Term& term) { term.add_conjugate(h); }, v, v - p,
                        v.squaredNorm() / 2 - least, sign);
    });
  }
}

TEST_CASE("each term and its conjugate keep Moreau's identity and Fenchel's equality") {
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    testing::Random random{seed};
    testing::for_each_bundled_term(random, [&]<class H>(const char* name, Index size, const H& h) {
      INFO(name << ", seed " << seed);
      const VectorXd v = 2 * random.vector(size);
      const double step = random.scale(1);
      const saddle::Conjugate<H> dual{h};
      VectorXd p = v, d = v / step;
      saddle::detail::apply_prox(h, p, step);
      dual.prox(d, 1 / step);
      CHECK((p + step * d - v).norm() < 1e-9);
      if constexpr (saddle::detail::has_dual<H, VectorXd>) {
        const double excess = saddle::detail::value_of(h, p) + dual.value(d) - d.dot(p);
        CHECK(excess > -1e-8);
        // These two promise only an upper bound on their support.
        using Unbounded = saddle::Intersection<saddle::SecondOrderCone, saddle::Box<>>;
        if (!std::same_as<H, saddle::CovarianceSet<>> && !std::same_as<H, Unbounded>)
          CHECK(excess < 1e-8);
      }
    });
  }
}

TEST_CASE("a description refuses the sizes that the proximal step does") {
  testing::Random random{1};
  testing::for_each_bundled_term(random, [&](const char* name, Index size, const auto& h) {
    INFO(name);
    VectorXd v = random.vector(size + 1);
    const auto refuses = [&](const Describe& describe) {
      return !testing::message_of([&] { proximal_form(describe, v, 1); }).empty();
    };
    const bool is_refused =
        !testing::message_of([&] { saddle::detail::apply_prox(h, v, 1.0); }).empty();
    CHECK(refuses([&](const Term& term) { term.add(h); }) == is_refused);
    CHECK(refuses([&](const Term& term) { term.add_conjugate(h); }) == is_refused);
  });
}

TEST_CASE("a term of one's own, or a vast nuclear norm, leaves the form incomplete") {
  struct Own {
    static void project(VectorXd& x) { x.setZero(); }
  };
  saddle::DynamicProduct blocks;
  blocks.add(2, saddle::NonNegative{});
  blocks.add(1998, Own{});
  const VectorXd v = VectorXd::Ones(2000);
  CHECK(!proximal_form([&](const Term& term) { term.add(blocks); }, v, 1).is_complete);
  CHECK(!proximal_form([](const Term& t) { t.add(saddle::NuclearNorm{1, 2}); }, v, 1).is_complete);
}

TEST_CASE("the conjugate of a conjugate is infinite outside the sets that the function holds") {
  using namespace saddle;
  const VectorXd inside{{0.5, 1}}, outside{{0.5, -1}};
  const auto check = [&](const auto& h, double value) {
    CHECK(Conjugate{h}.conjugate(inside) == value);
    CHECK(std::isinf(Conjugate{h}.conjugate(outside)));
  };
  check(Linear{2.0, Box{0.0, 1.0}}, 3);
  check(Shifted{Product{Block{1, L1Norm{}}, Block{1, NonNegative{}}}, 0.25}, 0.25);
  DynamicProduct blocks;
  blocks.add(2, NonNegative{});
  check(blocks, 0);
}

}  // namespace descriptions_test
