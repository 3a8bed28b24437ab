// Turns a set or proximal function into the Term that knows most about it.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <memory>
#include <tuple>
#include <utility>

#include "saddle/prox/conjugate.hpp"
#include "saddle/prox/function.hpp"
#include "saddle/prox/linear.hpp"
#include "saddle/prox/norms.hpp"
#include "saddle/prox/scaled/blocks.hpp"
#include "saddle/prox/scaled/cuts.hpp"
#include "saddle/prox/scaled/dynamic_blocks.hpp"
#include "saddle/prox/scaled/groups.hpp"
#include "saddle/prox/scaled/opaque.hpp"
#include "saddle/prox/scaled/polyhedron.hpp"
#include "saddle/prox/scaled/recogniser.hpp"
#include "saddle/prox/scaled/separable.hpp"
#include "saddle/prox/scaled/sums.hpp"
#include "saddle/sets/balls.hpp"
#include "saddle/sets/box.hpp"
#include "saddle/sets/box_with_sum.hpp"
#include "saddle/sets/half_space.hpp"
#include "saddle/sets/polyhedron/polyhedral.hpp"
#include "saddle/sets/product.hpp"
#include "saddle/sets/simplex.hpp"

namespace saddle::detail {

template <class Set>
inline constexpr bool is_cut = false;
template <class Centre>
inline constexpr bool is_cut<Ball<Centre>> = true;
template <class Normal>
inline constexpr bool is_cut<HalfSpace<Normal>> = true;

/// Makes terms for points like `start`, which lies in their domain. A term may refer to the
/// function that it was made from.
template <class X>
class TermMaker {
 public:
  using Scalar = typename X::Scalar;
  using Vector = Flat<Scalar>;
  using Pointer = TermPointer<Scalar>;

  /// With `recognises`, a set of unknown type goes to the Recogniser. With a team, `start` is a
  /// slice. `should_stop` is that of PolyhedronTerm.
  TermMaker(X start, bool recognises, Team team = {}, std::function<bool()> should_stop = {})
      : start_(std::move(start)),
        recognises_(recognises),
        team_(team),
        should_stop_(std::move(should_stop)) {}

  template <class Function>
  Pointer operator()(const Function& h) const {
    if constexpr (is_separable<Function> && !is_row_major_matrix<X>) {
      return by_entries(h);
    } else {
      return opaque(h);
    }
  }

  /// The gradient of the linear part that the term leaves out; empty if there is none. It belongs
  /// with f, whose gradient it may all but cancel.
  template <class Function>
  [[nodiscard]] Vector linear_term(const Function& /*h*/) const {
    return {};
  }

  template <class Slope, class Base>
  [[nodiscard]] Vector linear_term(const Linear<Slope, Base>& h) const {
    const Vector of_base = linear_term(h.base());
    return of_base.size() > 0 ? of_base + entries(h.slope()) : entries(h.slope());
  }

  template <class Centre>
  [[nodiscard]] Vector linear_term(const Conjugate<SquaredNorm<Centre>>& h) const {
    return entries(h.function().centre());
  }

  template <class... Sets>
  [[nodiscard]] Vector linear_term(const Product<Sets...>& product) const {
    Vector whole;
    for_each_block(product, [&](const auto& make, const auto& block, Index first) {
      const Vector part = make.linear_term(block.set);
      if (part.size() == 0) return;
      if (whole.size() == 0) whole = entries(0.0);
      whole.set_segment(first, part);
    });
    return whole;
  }

  Pointer operator()(const Reals& /*set*/) const { return box(-inf, inf); }
  Pointer operator()(const NonNegative& /*set*/) const { return box(0.0, inf); }

  Pointer operator()(const Conjugate<Reals>& /*h*/) const { return box(0.0, 0.0); }
  Pointer operator()(const Conjugate<NonNegative>& /*h*/) const { return box(-inf, 0.0); }

  template <class Lower, class Upper>
  Pointer operator()(const Box<Lower, Upper>& set) const {
    return box(set.lower(), set.upper());
  }

  Pointer operator()(const Simplex& set) const { return with_sum(0.0, inf, set.total()); }

  template <class Lower, class Upper>
  Pointer operator()(const BoxWithSum<Lower, Upper>& set) const {
    return with_sum(set.lower(), set.upper(), set.total());
  }

  template <class Centre>
  Pointer operator()(const Ball<Centre>& set) const {
    return cut((*this)(Reals{}), set);
  }

  template <class Normal>
  Pointer operator()(const HalfSpace<Normal>& set) const {
    return cut((*this)(Reals{}), set);
  }

  template <class Own, class Base>
  Pointer operator()(const Polyhedron<Own, Base>& set) const {
    return (*this)(intersection_of(set));
  }

  /// A polyhedron; or one set of any kind, cut by a few balls and half-spaces. Each cut nests a
  /// search.
  template <class... Sets>
  Pointer operator()(const Intersection<Sets...>& set) const {
    constexpr std::size_t cuts = (std::size_t{is_cut<Sets>} + ...);
    if constexpr (l1_balls<Intersection<Sets...>> == 0 && X::IsVectorAtCompileTime != 0) {
      auto projector = projector_for(set, start_);
      using Projector = typename decltype(projector)::element_type;
      return std::make_unique<PolyhedronTerm<Scalar, Projector>>(std::move(projector),
                                                                 should_stop_);
    } else if constexpr (cuts + 1 < sizeof...(Sets) || cuts > most_cuts) {
      return opaque(set);
    } else {
      Pointer term = (*this)(Reals{});
      const auto begin_with = [&]<class Set>(const Set& member) {
        if constexpr (!is_cut<Set>) term = (*this)(member);
      };
      const auto cut_by = [&]<class Set>(const Set& member) {
        if constexpr (is_cut<Set>) term = cut(std::move(term), member);
      };
      std::apply([&](const auto&... each) { (begin_with(each), ...), (cut_by(each), ...); },
                 set.sets());
      return term;
    }
  }

  Pointer operator()(const L1Ball& set) const {
    return std::make_unique<L1BallTerm<Scalar>>(set.radius());
  }

  Pointer operator()(const L1Norm& h) const {
    return std::make_unique<KinkTerm<Scalar>>(entries(-h.weight()), entries(h.weight()));
  }

  template <class Lower, class Upper>
  Pointer operator()(const Conjugate<Box<Lower, Upper>>& h) const {
    return std::make_unique<KinkTerm<Scalar>>(entries(h.function().lower()),
                                              entries(h.function().upper()));
  }

  /// Over ranks a group takes one step length.
  Pointer operator()(const GroupNorm& h) const {
    if (team_) return by_groups(h, h.group_size());
    return std::make_unique<GroupNormTerm<Scalar>>(static_cast<Scalar>(h.weight()), h.group_size());
  }
  Pointer operator()(const Conjugate<GroupNorm>& h) const {
    return by_groups(h, h.function().group_size());
  }

  template <class Centre>
  Pointer operator()(const SquaredNorm<Centre>& h) const {
    return std::make_unique<QuadraticTerm<Scalar>>(entries(h.weight()), entries(h.centre()));
  }

  Pointer operator()(const Conjugate<L1Norm>& h) const {
    return box(-h.function().weight(), h.function().weight());
  }

  template <class Centre>
  Pointer operator()(const Conjugate<SquaredNorm<Centre>>& h) const {
    return std::make_unique<QuadraticTerm<Scalar>>(entries(1 / h.function().weight()),
                                                   entries(0.0));
  }

  template <class Slope, class Base>
  Pointer operator()(const Linear<Slope, Base>& h) const {
    return (*this)(h.base());
  }

  template <class... Sets>
  Pointer operator()(const Product<Sets...>& product) const {
    auto blocks = std::make_unique<BlockTerm<Scalar>>();
    for_each_block(product, [&](const auto& make, const auto& block, Index /*first*/) {
      blocks->append(block.size, make(block.set));
    });
    return blocks;
  }

  Pointer operator()(const DynamicProduct<Scalar>& product) const {
    return by_blocks(product, false);
  }
  Pointer operator()(const Conjugate<DynamicProduct<Scalar>>& h) const {
    return by_blocks(h.function(), true);
  }

  template <class... Sets>
  Pointer operator()(const Conjugate<Product<Sets...>>& h) const {
    DynamicProduct<Scalar> product;
    h.function().for_each_block(start_.size(),
                                [&](const auto& block) { product.add(block.size, block.set); });
    return by_blocks(std::move(product), true);
  }

  /// A parameter for each entry. For a slice it may be given for the whole vector.
  template <class Parameter>
  [[nodiscard]] Vector entries(const Parameter& parameter) const {
    if constexpr (std::is_arithmetic_v<Parameter>) {
      return Vector({start_.size(), team_}, static_cast<Scalar>(parameter));
    } else {
      X shaped = start_;
      const bool same_shape = parameter.rows() == start_.rows();
      if (team_ && !same_shape) {
        require_size("a parameter of the set of y", parameter.size(), team_.whole(0),
                     "the whole y, or else this rank's slice");
      }
      for (Index j = 0, k = team_.first(); j < start_.cols(); ++j) {
        for (Index i = 0; i < start_.rows(); ++i, ++k) {
          shaped(i, j) = static_cast<Scalar>(same_shape ? parameter(i, j) : parameter(k));
        }
      }
      return flattened(shaped, team_);
    }
  }

 private:
  static constexpr double inf = infinity<double>;
  static constexpr std::size_t most_cuts = 2;

  template <class Blocks, class Visit>
  void for_each_block(const Blocks& product, const Visit& visit) const {
    Index first = 0;
    product.for_each_block(start_.size(), [&](const auto& block) {
      using Part = Eigen::VectorX<Scalar>;
      visit(
          TermMaker<Part>{
              Part::Map(start_.data() + first, block.size), recognises_, {}, should_stop_},
          block, first);
      first += block.size;
    });
  }

  template <class Function>
  [[nodiscard]] auto value_function(const Function& h) const {
    return [&h, x = start_, team = team_](const Vector& flat) mutable {
      return unflatten(flat, x), team.sum(value_of(h, x));
    };
  }

  template <class Function>
  [[nodiscard]] Pointer by_entries(const Function& h) const {
    const auto prox = [&h](Vector& x, const Vector& steps) {
      for (Index i = 0; i < x.size(); ++i) x(i) = h.prox_at(i, x(i), steps(i));
    };
    return std::make_unique<OpaqueTerm<Scalar>>(prox, value_function(h), 1);
  }

  template <class Function>
  [[nodiscard]] Pointer by_groups(const Function& h, Index size) const {
    const auto prox = [&h, size](Vector& x, const Vector& steps) {
      for (Index first = 0, count = 0; first < x.size(); first += count) {
        count = size;
        while (first + count < x.size() && steps(first + count) == steps(first)) count += size;
        auto alike = Eigen::VectorX<Scalar>::Map(&x(first), count);
        h.prox(alike, steps(first));
      }
    };
    return std::make_unique<OpaqueTerm<Scalar>>(prox, value_function(h), size);
  }

  [[nodiscard]] Pointer by_blocks(DynamicProduct<Scalar> product, bool is_conjugate) const {
    return std::make_unique<DynamicBlockTerm<Scalar>>(
        std::make_shared<const DynamicProduct<Scalar>>(std::move(product)), is_conjugate);
  }

  template <class Function>
  [[nodiscard]] Pointer opaque(const Function& h) const {
    if (start_.size() == 0) return (*this)(Reals{});
    const typename OpaqueTerm<Scalar>::Prox prox = [&h, x = start_](Vector& flat,
                                                                    const Vector& steps) mutable {
      unflatten(flat, x);
      apply_prox(h, x, steps(0));
      flat.assign(x.data(), x.size());
    };
    if (is_set<Function, X> && recognises_) {
      const auto project = [prox, one = Vector(1, 1)](Vector& flat) { prox(flat, one); };
      if (Pointer known = Recogniser<Scalar>{project, flattened(start_)}.term()) return known;
    }
    const X probe = probe_like(start_, 0);
    const Scalar width = (support_of(h, probe) + support_of(h, X{-probe})) / max_norm(probe);
    return std::make_unique<OpaqueTerm<Scalar>>(prox, value_function(h), start_.size(),
                                                width >= 0 ? width : infinity<Scalar>);
  }

  template <class Centre>
  [[nodiscard]] Pointer cut(Pointer base, const Ball<Centre>& set) const {
    if (set.radius() == 0) return box(set.centre(), set.centre());
    return std::make_unique<BallCut<Scalar>>(std::move(base), entries(set.centre()), set.radius());
  }

  template <class Normal>
  [[nodiscard]] Pointer cut(Pointer base, const HalfSpace<Normal>& set) const {
    return std::make_unique<PlaneCut<Scalar>>(std::move(base), entries(set.unit_normal()),
                                              set.distance());
  }

  template <class Lower, class Upper>
  [[nodiscard]] Pointer box(const Lower& lower, const Upper& upper) const {
    return std::make_unique<BoxTerm<Scalar>>(entries(lower), entries(upper));
  }

  template <class Lower, class Upper>
  [[nodiscard]] Pointer with_sum(const Lower& lower, const Upper& upper, double total) const {
    return std::make_unique<SumTerm<Scalar>>(entries(lower), entries(upper), total);
  }

  X start_;
  bool recognises_;
  Team team_;
  std::function<bool()> should_stop_;
};

}  // namespace saddle::detail
