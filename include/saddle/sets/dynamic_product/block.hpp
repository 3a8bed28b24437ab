// One block of a DynamicProduct, behind an interface that hides its type.
#pragma once

#include <Eigen/Core>
#include <type_traits>
#include <utility>

#include "saddle/core/errors.hpp"
#include "saddle/core/scratch.hpp"
#include "saddle/sets/conic/term.hpp"
#include "saddle/sets/dual.hpp"
#include "saddle/sets/entrywise.hpp"

namespace saddle::detail {

template <class Scalar>
class AnyBlock {
 public:
  using Vector = Eigen::VectorX<Scalar>;
  using Term = ConicTerm<std::common_type_t<Scalar, double>>;

  AnyBlock() = default;
  AnyBlock(const AnyBlock&) = delete;
  AnyBlock& operator=(const AnyBlock&) = delete;
  virtual ~AnyBlock() = default;

  [[nodiscard]] virtual bool takes_step_for_each_entry() const = 0;
  /// Of the function, or of its conjugate. The steps are equal, unless it takes one for each entry.
  virtual void prox(Vector& x, const Scalar* steps, bool of_conjugate) const = 0;
  virtual void project(Vector& x) const = 0;
  [[nodiscard]] virtual Scalar value(const Vector& x) const = 0;
  [[nodiscard]] virtual Scalar extended_value(const Vector& x) const = 0;
  [[nodiscard]] virtual Scalar conjugate(const Vector& d) const = 0;
  [[nodiscard]] virtual Scalar conjugate_in_domain(const Vector& d) const = 0;
  virtual void describe(const Term& term, bool of_conjugate) const = 0;
  virtual void forget() const = 0;
};

template <class Scalar, class Function>
class BlockOf final : public AnyBlock<Scalar> {
 public:
  using Vector = Eigen::VectorX<Scalar>;
  using Term = typename AnyBlock<Scalar>::Term;

  explicit BlockOf(Function h) : h_(std::move(h)) {}

  [[nodiscard]] bool takes_step_for_each_entry() const override { return is_entrywise<Function>; }

  void prox(Vector& x, const Scalar* steps, bool of_conjugate) const override {
    if (!of_conjugate) return apply_prox_with_steps(h_, x, steps);
    if constexpr (is_separable<Function>) {
      detail::require_fits(h_, x.size());
      for (Index i = 0; i < x.size(); ++i) x(i) = h_.conjugate_prox_at(i, x(i), steps[i]);
    } else if constexpr (is_entrywise<Function>) {  // Moreau's identity holds for each entry
      scratch_.with<Vector>([&](Vector& projected) {
        for (Index i = 0; i < x.size(); ++i) x(i) /= steps[i];
        h_.project(projected = x);
        for (Index i = 0; i < x.size(); ++i) x(i) = steps[i] * (x(i) - projected(i));
      });
    } else {
      apply_conjugate_prox(h_, x, x.size() > 0 ? steps[0] : 1, scratch_);
    }
  }

  void project([[maybe_unused]] Vector& x) const override {
    if constexpr (ConvexSet<Function, Vector>) {
      h_.project(x);
    } else {
      reject("a block of a DynamicProduct that is projected onto", "a function", "a set");
    }
  }

  [[nodiscard]] Scalar value(const Vector& x) const override { return value_of(h_, x); }
  [[nodiscard]] Scalar extended_value(const Vector& x) const override {
    return detail::extended_value(h_, x);
  }
  [[nodiscard]] Scalar conjugate(const Vector& d) const override { return conjugate_of(h_, d); }
  [[nodiscard]] Scalar conjugate_in_domain(const Vector& d) const override {
    return detail::conjugate_in_domain(h_, d);
  }
  void describe(const Term& term, bool of_conjugate) const override {
    of_conjugate ? term.add_conjugate(h_) : term.add(h_);
  }
  void forget() const override { begin_run(h_); }

 private:
  Function h_;
  Scratch scratch_;
};

}  // namespace saddle::detail
