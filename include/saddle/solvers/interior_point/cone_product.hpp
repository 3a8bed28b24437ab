// The bounds and cones of a conic program as one cone, with an interior point of it and its dual.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "saddle/solvers/conic/program.hpp"

namespace saddle::detail {

/// Its members are those of Cone. The bounds are the cone of nonnegative vectors, whose scaling is
/// z / s; they are so many and so simple that they get plain loops.
template <class Scalar>
class ConeProduct {
 public:
  using Vector = Flat<Scalar>;
  using Block = typename ConicProgram<Scalar>::Block;

  Vector s, z;

  /// It refers to the program, and begins at the centre.
  explicit ConeProduct(const ConicProgram<Scalar>& program)
      : s(program.row_count(), 1),
        z(s),
        program_(program),
        bounds_(program.bound_count),
        degree_(static_cast<Scalar>(bounds_)),
        ratios_(bounds_, 1) {
    Index memory = 0;
    for (const auto& [cone, first, size] : program.cones) {
      starts_.push_back(memory);
      memory += cone->memory_size(size);
      degree_ += cone->degree(size);
      is_symmetric_ = is_symmetric_ && cone->is_symmetric();
      cone->centre(size, &s(first), &z(first));
    }
    memory_.resize(memory);
  }

  [[nodiscard]] Scalar degree() const { return degree_; }
  [[nodiscard]] bool is_symmetric() const { return is_symmetric_; }
  /// The scaling of the bounds.
  [[nodiscard]] const Vector& ratios() const { return ratios_; }

  /// `block` is one of the program's own.
  [[nodiscard]] ConePair<Scalar> pair(const Block& block) {
    const auto k = static_cast<std::size_t>(&block - program_.cones.data());
    return {block.size, &s(block.first), &z(block.first), &memory_(starts_[k])};
  }

  [[nodiscard]] bool scale() {
    for (Index k = 0; k < bounds_; ++k) ratios_(k) = z(k) / s(k);
    return std::ranges::all_of(program_.cones,
                               [&](const Block& block) { return block.cone->scale(pair(block)); });
  }

  void apply_scaling(const Vector& v, Vector& out) {
    out.resize(v.size());
    for (Index k = 0; k < bounds_; ++k) out(k) = ratios_(k) * v(k);
    for (const Block& block : program_.cones) {
      block.cone->apply_scaling(pair(block), &v(block.first), &out(block.first));
    }
  }

  void write_corrector(const Vector& ds, const Vector& dz, Scalar mu, Vector& r) {
    r.resize(s.size());
    for (Index k = 0; k < bounds_; ++k) r(k) = z(k) + (ds(k) * dz(k) - mu) / s(k);
    for (const Block& block : program_.cones) {
      const Index k = block.first;
      block.cone->write_corrector(pair(block), &ds(k), &dz(k), mu, &r(k));
    }
  }

  /// The longest steps, up to `most`, of each side: with the slacks of its own bounds, and the
  /// multipliers of the other's. A cone limits both.
  [[nodiscard]] PerSide<Scalar> longest_steps(const Vector& ds, const Vector& dz, Scalar most) {
    const Index split = program_.minimisers_bounds;
    PerSide<Scalar> steps{step_within(z, dz, split, bounds_, step_within(s, ds, 0, split, most)),
                          step_within(z, dz, 0, split, step_within(s, ds, split, bounds_, most))};
    if (program_.cones.empty()) return steps;
    most = std::min(steps[0], steps[1]);
    for (const Block& block : program_.cones) {
      most = block.cone->longest_step(pair(block), &ds(block.first), &dz(block.first), most);
    }
    return {most, most};
  }

 private:
  static Scalar step_within(const Vector& v, const Vector& d, Index first, Index end, Scalar most) {
    for (Index k = first; k < end; ++k) {
      if (v(k) + most * d(k) < 0) [[unlikely]]
        most = -v(k) / d(k);
    }
    return most;
  }

  const ConicProgram<Scalar>& program_;
  Index bounds_;
  Scalar degree_;
  bool is_symmetric_ = true;
  Vector ratios_, memory_;
  std::vector<Index> starts_;  // of each cone's memory
};

}  // namespace saddle::detail
