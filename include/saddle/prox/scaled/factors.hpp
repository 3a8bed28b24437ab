// Finds out when a user's own set is a product of sets of consecutive entries.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "saddle/prox/scaled/opaque.hpp"

namespace saddle::detail {

/// The projection onto a product is the same whatever step each factor takes. So the factors may
/// have units of their own.
template <class Scalar, class Vector = Flat<Scalar>>
class FactoredSet final : public OpaqueTerm<Scalar> {
 public:
  using Projection = std::function<void(Vector&)>;

  /// Each of `ends` is one past the last entry of a factor.
  FactoredSet(const Projection& project, std::vector<Index> ends)
      : OpaqueTerm<Scalar>([project](Vector& x, const Vector& /*steps*/) { project(x); },
                           [](const Vector& /*x*/) { return Scalar{0}; }, ends.back()),
        ends_(std::move(ends)) {}

  /// A factor ends where new values of the entries before it change no later entry of the
  /// projection, at several points around x. A set that is no product shows that at once.
  static std::vector<Index> find_ends(const Projection& project, const Vector& x) {
    std::vector<Trial> trials;
    for (std::uint64_t k = 0; k < points; ++k) {
      const Scalar reach =
          (max_norm(x) + 1) * static_cast<Scalar>(std::pow(widening, k % distances));
      Vector point = x + reach * probe_like(x, 2 * k) * probe_like(x, 2 * k + 1), image = point;
      project(image);
      trials.push_back({point, x + reach * probe_like(x, 2 * points + k), image});
    }
    std::vector<Index> ends;
    Index end = 1;
    for (Index work = 0; end < x.size() && work < most_work; work += x.size()) {
      Index reached = end;
      for (const Trial& trial : trials) {
        if (reached == end) reached = trial.end_of_change(project, end);
      }
      if (reached == end) ends.push_back(reached++);
      end = reached;
    }
    return ends.push_back(x.size()), ends;
  }

  void conform(Vector& steps, Scalar /*level*/) const override {
    for (Index first = 0; const Index end : ends_) {
      Scalar *const from = steps.data() + std::exchange(first, end), *const to = steps.data() + end;
      std::fill(from, to, Scalar{*std::min_element(from, to)});
    }
  }

 private:
  static constexpr std::uint64_t points = 8;
  static constexpr double widening = 32;
  /// After this many entries have been projected at each point, the rest count as one factor.
  static constexpr Index most_work = 4'000'000;
  /// The points lie at this many distances from x, each `widening` times the last.
  static constexpr std::uint64_t distances = 4;

  struct Trial {
    Vector point, other, image;

    /// One past the last entry of the projection that changes with the entries before `end`, and at
    /// least `end`.
    [[nodiscard]] Index end_of_change(const Projection& project, Index end) const {
      Vector mixed = point;
      mixed.set_segment(0, other.segment(0, end));
      project(mixed);
      Index last = mixed.size();
      while (last > end && mixed(last - 1) == image(last - 1)) --last;
      return last;
    }
  };

  std::vector<Index> ends_;
};

}  // namespace saddle::detail
