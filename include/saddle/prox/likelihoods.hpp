// Negative log-likelihoods of labels and of counts, which treat each entry on its own.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>

#include "saddle/core/errors.hpp"
#include "saddle/prox/function.hpp"
#include "saddle/prox/separable/sum_of_entries.hpp"
#include "saddle/prox/separable/wright_omega.hpp"
#include "saddle/sets/conic/exponential_bound.hpp"
#include "saddle/sets/newton_from_below.hpp"
#include "saddle/sets/parameter.hpp"

namespace saddle {
namespace detail {

/// Holds and checks the observed counts of a Poisson loss.
template <class Counts>
class WithCounts {
 public:
  [[nodiscard]] auto size_hint() const { return size_hint_of_parameter(counts_); }
  void require_fits(Index size) const { require_parameter_fits(counts_, size, "the counts"); }

 protected:
  WithCounts(const char* name, Counts given) : counts_(std::move(given)) {
    require_non_negative_parameter(name, counts_);
  }

  [[nodiscard]] const Counts& counts() const { return counts_; }

 private:
  Counts counts_;
};

}  // namespace detail

/// weight times the sum of log(1 + exp(-x)). As for Hinge, x is a label of -1 or 1 times its score.
class LogisticLoss : public detail::SumOfEntries<LogisticLoss> {
 public:
  explicit LogisticLoss(double weight = 1) : weight_(weight) {
    detail::require_positive("LogisticLoss: weight", weight);
  }

  /// @cond INTERNAL
  template <class S>
  [[nodiscard]] S value_at(Eigen::Index /*i*/, S t) const {
    return static_cast<S>(weight_) * (std::max(-t, S{0}) + std::log1p(std::exp(-std::abs(t))));
  }
  template <class S>
  [[nodiscard]] S prox_at(Eigen::Index /*i*/, S t, S step) const {
    const S scaled_step = step * static_cast<S>(weight_);
    return t + scaled_step / 2 >= 0 ? positive_root(t, scaled_step)
                                    : -positive_root(-t - scaled_step, scaled_step);
  }
  template <class S>
  [[nodiscard]] S conjugate_at(Eigen::Index /*i*/, S d) const {
    const S q = -d / static_cast<S>(weight_);
    if (q <= 0) return detail::indicator_at_most(-q, S{0});
    if (q >= 1) return detail::indicator_at_most(q, S{1});
    return static_cast<S>(weight_) * (q * std::log(q) + (1 - q) * std::log1p(-q));
  }
  template <class S>
  [[nodiscard]] S conjugate_prox_at(Eigen::Index i, S d, S step) const {
    const auto weight = static_cast<S>(weight_);
    if (!std::isfinite((std::abs(d) + weight) / step)) return std::clamp(d, -weight, S{0});
    return -weight / (1 + std::exp(prox_at(i, d / step, 1 / step)));
  }

  template <class Term>
  void describe_conjugate_at(Eigen::Index /*i*/, const Term& term) const {
    const auto q = (typename Term::Scalar{-1} / weight_) * term[0];
    detail::add_entropy(term.times(weight_), q);
    detail::add_entropy(term.times(weight_), -q + 1);
  }
  /// @endcond

 private:
  /// Solves p = t + scaled_step / (1 + exp p), given that p is at least 0. There the equation is
  /// concave, so Newton's method rises to it from the root with 2 exp p as the denominator.
  template <class S>
  static S positive_root(S t, S scaled_step) {
    const S start = -detail::prox_of_exponential(-t, std::log(scaled_step / 2));
    return detail::newton_from_below(start, [&](S p) {
      const S q = 1 / (1 + std::exp(p));
      return (t - p + scaled_step * q) / (1 + scaled_step * q * (1 - q));
    });
  }

  double weight_;
};

/// The sum of x - counts + counts log(counts / x), for means x >= 0: half the Poisson deviance,
/// which is 0 at x = counts. The counts are one number or a vector, and at least 0.
template <class Counts = double>
class PoissonLoss : public detail::SumOfEntries<PoissonLoss<Counts>>,
                    public detail::WithCounts<Counts> {
 public:
  explicit PoissonLoss(Counts counts)
      : detail::WithCounts<Counts>("PoissonLoss: counts", std::move(counts)) {}

  /// @cond INTERNAL
  template <class S>
  [[nodiscard]] S value_at(Eigen::Index i, S t) const {
    const S b = detail::entry_of<S>(this->counts(), i);
    if (t <= 0 || b == 0) return t >= 0 && b == 0 ? t : detail::infinity<S>;
    return t - b - b * (2 * t > b ? std::log1p((t - b) / b) : std::log(t / b));
  }
  template <class S>
  [[nodiscard]] S prox_at(Eigen::Index i, S t, S step) const {
    return larger_root(t - step, step * detail::entry_of<S>(this->counts(), i));
  }
  template <class S>
  [[nodiscard]] S conjugate_at(Eigen::Index i, S d) const {
    const S b = detail::entry_of<S>(this->counts(), i);
    if (b == 0) return detail::indicator_at_most(d, S{1});
    return d < 1 ? -b * std::log1p(-d) : detail::infinity<S>;
  }
  template <class S>
  [[nodiscard]] S conjugate_prox_at(Eigen::Index i, S d, S step) const {
    const S scaled_step = step * detail::entry_of<S>(this->counts(), i);
    if (scaled_step == 0) return std::min(d, S{1});
    const S gap = larger_root(1 - d, scaled_step);  // to 1
    // The quotient keeps the digits of a small result.
    return std::min(std::abs(d) < 1 ? (d - scaled_step) / (d + gap) : 1 - gap,
                    1 - detail::epsilon<S> / 2);
  }

  template <class Term>
  void describe_at(Eigen::Index i, const Term& term) const {
    const auto b = detail::entry_of<typename Term::Scalar>(this->counts(), i);
    term.add_linear(term[0] - b, 1);
    if (b == 0) return term.add_bounds(term[0], 0, detail::infinity<double>);
    detail::add_negative_logarithm(term.times(b), (1 / b) * term[0]);
  }
  template <class Term>
  void describe_conjugate_at(Eigen::Index i, const Term& term) const {
    const auto b = detail::entry_of<typename Term::Scalar>(this->counts(), i);
    if (b == 0) return term.add_bounds(term[0], -detail::infinity<double>, 1);
    detail::add_negative_logarithm(term.times(b), -term[0] + 1);
  }
  /// @endcond

 private:
  /// The larger root of p^2 - linear p = constant, for a constant of at least 0.
  template <class S>
  static S larger_root(S linear, S constant) {
    const S outer = (std::abs(linear) + std::hypot(linear, 2 * std::sqrt(constant))) / 2;
    return linear >= 0 ? outer : constant / outer;
  }
};

/// The PoissonLoss of the means exp(x), as in Poisson regression. Up to a constant it is the sum of
/// exp(x) - counts x.
template <class Counts = double>
class LogPoissonLoss : public detail::SumOfEntries<LogPoissonLoss<Counts>>,
                       public detail::WithCounts<Counts> {
 public:
  explicit LogPoissonLoss(Counts counts)
      : detail::WithCounts<Counts>("LogPoissonLoss: counts", std::move(counts)) {}

  /// @cond INTERNAL
  template <class S>
  [[nodiscard]] S value_at(Eigen::Index i, S t) const {
    const S b = detail::entry_of<S>(this->counts(), i);
    if (b == 0) return std::exp(t);
    const S excess = t - std::log(b);
    return b * (std::expm1(excess) - excess);
  }
  template <class S>
  [[nodiscard]] S prox_at(Eigen::Index i, S t, S step) const {
    return detail::prox_of_exponential(t + step * detail::entry_of<S>(this->counts(), i),
                                       std::log(step));
  }
  template <class S>
  [[nodiscard]] S conjugate_at(Eigen::Index i, S d) const {
    const S b = detail::entry_of<S>(this->counts(), i), mean = b + d;
    if (mean <= 0) return (b > 0 ? b - b * std::log(b) : 0) + detail::indicator_at_most(-d, b);
    return d * (std::log(mean) - 1) + (b > 0 ? b * std::log1p(d / b) : 0);
  }
  template <class S>
  [[nodiscard]] S conjugate_prox_at(Eigen::Index i, S d, S step) const {
    const S b = detail::entry_of<S>(this->counts(), i);
    if (!std::isfinite((b + d) / step)) return std::max(d, -b);
    const S mean = step * detail::wright_omega((b + d) / step - std::log(step));
    return mean > step ? std::max(d - step * std::log(mean), -b) : mean - b;
  }

  template <class Term>
  void describe_at(Eigen::Index i, const Term& term) const {
    const auto b = detail::entry_of<typename Term::Scalar>(this->counts(), i), unit = b > 0 ? b : 1;
    const auto excess = term[0] - std::log(unit);
    detail::add_exponential(term.times(unit), excess);
    term.add_linear(excess + 1, -b);
  }
  template <class Term>
  void describe_conjugate_at(Eigen::Index i, const Term& term) const {
    const auto b = detail::entry_of<typename Term::Scalar>(this->counts(), i), unit = b > 0 ? b : 1;
    detail::add_entropy(term.times(unit), (1 / unit) * (term[0] + b));
    term.add_linear(term[0], std::log(unit) - 1);
  }
  /// @endcond
};

/// @cond INTERNAL
template <class Counts>
PoissonLoss(Counts) -> PoissonLoss<detail::Stored<Counts>>;
template <class Counts>
PoissonLoss(PoissonLoss<Counts>) -> PoissonLoss<Counts>;
template <class Counts>
LogPoissonLoss(Counts) -> LogPoissonLoss<detail::Stored<Counts>>;
template <class Counts>
LogPoissonLoss(LogPoissonLoss<Counts>) -> LogPoissonLoss<Counts>;
/// @endcond

}  // namespace saddle
