// A term made of other terms.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "saddle/prox/scaled/term.hpp"

namespace saddle::detail {

/// A sum of terms on consecutive blocks.
template <class Scalar, class Vector = Flat<Scalar>>
class BlockTerm final : public Term<Scalar> {
 public:
  void append(Index size, TermPointer<Scalar> term) {
    if (size > 0) parts_.push_back({size_, size, std::move(term)});
    size_ += size;
  }

  void prox(const Vector& x, const Vector& shift, const Vector& steps, ProximalStep<Scalar>& out,
            Jacobian<Scalar>* jacobian) const override {
    out.has_failed = false;
    out.point.resize(size_);
    out.move.resize(size_);
    if (jacobian != nullptr) *jacobian = {Vector(size_, 0), {}};
    ProximalStep<Scalar> step;
    Jacobian<Scalar> own;
    for (const Part& part : parts_) {
      part.term->prox(part.of(x), part.of(shift), part.of(steps), step,
                      jacobian != nullptr ? &own : nullptr);
      out.has_failed = out.has_failed || step.has_failed;
      out.point.set_segment(part.start, step.point);
      out.move.set_segment(part.start, step.move);
      if (jacobian == nullptr) continue;
      jacobian->diagonal.set_segment(part.start, own.diagonal);
      for (auto& coupling : own.couplings) {
        coupling.start += part.start;
        jacobian->couplings.push_back(std::move(coupling));
      }
    }
  }

  void conform(Vector& steps, Scalar level) const override {
    for (const Part& part : parts_) {
      Vector own = part.of(steps);
      part.term->conform(own, level);
      steps.set_segment(part.start, own);
    }
  }

  void tidy(Vector& point) const override {
    for (const Part& part : parts_) {
      Vector own = part.of(point);
      part.term->tidy(own);
      point.set_segment(part.start, own);
    }
  }

  [[nodiscard]] Scalar value(const Vector& x) const override {
    Scalar sum = 0;
    for (const Part& part : parts_) sum += part.term->value(part.of(x));
    return sum;
  }

  [[nodiscard]] Scalar change(const Vector& x, const Vector& move) const override {
    Scalar sum = 0;
    for (const Part& part : parts_) sum += part.term->change(part.of(x), part.of(move));
    return sum;
  }

  [[nodiscard]] Vector widths(Extent extent) const override {
    Vector all(extent, 0);
    for (const Part& part : parts_) all.set_segment(part.start, part.term->widths(part.size));
    return all;
  }

  [[nodiscard]] bool is_opaque() const override {
    return std::ranges::any_of(parts_, [](const Part& part) { return part.term->is_opaque(); });
  }

  [[nodiscard]] bool is_mixture() const override {
    return std::ranges::all_of(parts_, [](const Part& part) { return part.term->is_mixture(); });
  }

 private:
  struct Part {
    Index start, size;
    TermPointer<Scalar> term;

    [[nodiscard]] Vector of(const Vector& whole) const { return whole.segment(start, size); }
  };

  std::vector<Part> parts_;
  Index size_ = 0;
};

#ifdef SADDLE_COMPILED
extern template class BlockTerm<double>;
#endif

}  // namespace saddle::detail
