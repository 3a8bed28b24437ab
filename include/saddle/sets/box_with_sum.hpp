// A box cut by a sum.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <type_traits>
#include <utility>
#include <vector>

#include "saddle/core/errors.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/sets/conic/by_entries.hpp"
#include "saddle/sets/parameter.hpp"
#include "saddle/sets/sum_multiplier.hpp"

namespace saddle {

/// lower <= x <= upper with sum x = total. Each side is one number or a vector, and may be
/// infinite.
template <class Lower = double, class Upper = Lower>
class BoxWithSum {
 public:
  BoxWithSum(Lower lower, Upper upper, double total = 1)
      : lower_(std::move(lower)), upper_(std::move(upper)), total_(total) {
    detail::require_ordered(lower_, upper_, "BoxWithSum: lower", "upper");
    detail::require(std::isfinite(total), "BoxWithSum: total", total, "finite");
    if constexpr (!std::is_arithmetic_v<Lower>) require_fits(lower_.size());
    if constexpr (!std::is_arithmetic_v<Upper>) require_fits(upper_.size());
  }

  [[nodiscard]] const Lower& lower() const { return lower_; }
  [[nodiscard]] const Upper& upper() const { return upper_; }
  [[nodiscard]] double total() const { return total_; }

  /// The projection is clamp(x - t) for the t that gives the sum. A second search, on the clamped
  /// point, removes the rounding that huge entries leave in that sum.
  template <class X>
  void project(X& x) const {
    using Scalar = typename X::Scalar;
    require_fits(x.size());
    if (!detail::all_finite(x)) return;
    for (int pass = 0; pass < 2; ++pass) {
      const Wide<Scalar> shift = find_shift(x);
      for (Eigen::Index i = 0; i < x.size(); ++i)
        detail::entry_at(x, i) = static_cast<Scalar>(clamp(i, detail::entry_at(x, i) - shift));
      if (std::abs(shift) <= 16 * static_cast<Wide<Scalar>>(detail::max_norm(x))) return;
    }
  }

  /// By duality, the least value of t total + sum max((d - t) lower, (d - t) upper) over t, which
  /// is convex and has its kinks at the entries of d.
  template <class X>
  typename X::Scalar support(const X& d) const {
    using Scalar = typename X::Scalar;
    using W = Wide<Scalar>;
    require_fits(d.size());
    if (!detail::all_finite(d)) return detail::infinity<Scalar>;
    std::vector<W> kinks(static_cast<std::size_t>(d.size()));
    for (Eigen::Index i = 0; i < d.size(); ++i)
      kinks[static_cast<std::size_t>(i)] = detail::entry_at(d, i);
    std::sort(kinks.begin(), kinks.end());
    const W t = *std::partition_point(kinks.begin(), kinks.end() - 1, [&](W kink) {
      W sum = 0;  // of the maximiser just above the kink
      for (Eigen::Index i = 0; i < d.size(); ++i)
        sum += detail::entry_at(d, i) > kink ? high<W>(i) : low<W>(i);
      return sum > total_;
    });
    W value = t * total_;
    for (Eigen::Index i = 0; i < d.size(); ++i) {
      if (detail::entry_at(d, i) != t)
        value +=
            (detail::entry_at(d, i) - t) * (detail::entry_at(d, i) > t ? high<W>(i) : low<W>(i));
    }
    return static_cast<Scalar>(value);
  }

  bool operator==(const BoxWithSum& other) const {
    return total_ == other.total_ && detail::same_parameter(lower_, other.lower_) &&
           detail::same_parameter(upper_, other.upper_);
  }

  /// @cond INTERNAL
  template <class Term>
  void describe(const Term& term) const {
    require_fits(term.size());
    detail::add_box(term, lower_, upper_);
    detail::add_one_row(term, 1.0, total_, total_);
  }

  [[nodiscard]] auto size_hint() const {
    return detail::size_hint_of_parameter(lower_) | detail::size_hint_of_parameter(upper_);
  }
  /// @endcond

 private:
  template <class Scalar>
  using Wide = std::common_type_t<Scalar, double>;

  static constexpr double sum_precision =
      std::max(detail::precision_of<Lower>(), detail::precision_of<Upper>());

  template <class W>
  [[nodiscard]] W low(Eigen::Index i) const {
    return detail::entry_of<W>(lower_, i);
  }
  template <class W>
  [[nodiscard]] W high(Eigen::Index i) const {
    return detail::entry_of<W>(upper_, i);
  }
  template <class W>
  [[nodiscard]] W clamp(Eigen::Index i, W value) const {
    return std::min(std::max(value, low<W>(i)), high<W>(i));
  }

  void require_fits(Eigen::Index size) const {
    if constexpr (!std::is_arithmetic_v<Lower>) {
      detail::require_size("the point", size, lower_.size(), "the box");
    }
    if constexpr (!std::is_arithmetic_v<Upper>) {
      detail::require_size("the point", size, upper_.size(), "the box");
    }
    detail::require(size > 0, "the size of a point of a BoxWithSum", size, "at least 1");
    double least = 0;
    double most = 0;
    for (Eigen::Index i = 0; i < size; ++i) least += low<double>(i), most += high<double>(i);
    const double rounding =
        (sum_precision + static_cast<double>(size) * detail::epsilon<double>)*std::abs(total_);
    if (least <= total_ + rounding && total_ - rounding <= most) return;
    detail::reject("BoxWithSum: total", detail::to_text(total_),
                   "between the sums of the bounds, " + detail::to_text(least) + " and " +
                       detail::to_text(most) + ", or the set is empty");
  }

  template <class X, class W = Wide<typename X::Scalar>>
  W find_shift(const X& x) const {
    const auto entry = [&](Eigen::Index i) {
      return detail::SumEntry<W>{detail::entry_at(x, i), 1, low<W>(i), high<W>(i)};
    };
    const W mean_excess = (static_cast<W>(x.sum()) - total_) / static_cast<W>(x.size());
    return detail::sum_multiplier<W>(x.size(), entry, total_, mean_excess);
  }

  Lower lower_;
  Upper upper_;
  double total_;
};

/// @cond INTERNAL
template <class Lower, class Upper>
BoxWithSum(Lower, Upper, double = 1) -> BoxWithSum<detail::Stored<Lower>, detail::Stored<Upper>>;
/// @endcond

}  // namespace saddle
