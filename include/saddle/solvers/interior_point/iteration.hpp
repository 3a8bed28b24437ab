// A primal-dual interior-point method for a linear Lagrangian on boxes.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include "saddle/core/flat.hpp"
#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

/// What the method needs of the matrix A.
template <class Scalar>
struct LinearMaps {
  /// A v, or A'v.
  std::function<Flat<Scalar>(bool transpose, const Scalar* v)> product;
  /// Of A W A' + D, with its diagonal raised by the share `ridge`. False if it was given up.
  std::function<bool(const Scalar* weights, const Scalar* diagonal, Scalar ridge)> factorise;
  std::function<Flat<Scalar>(const Flat<Scalar>&)> solve;
};

/// Minimises c'x subject to Ax = s, with bounds on v = (x, s), by Mehrotra's predictor and
/// corrector and Gondzio's further correctors. Each bound has a slack and a multiplier of its own,
/// which stay positive while v may lie outside. Every step is also a proximal one, which copes with
/// free variables and dependent rows.
template <class Scalar>
class InteriorPoint {
 public:
  using Vector = Flat<Scalar>;

  /// `lower` and `upper` bound v. `correctors` is the most that an iteration may add.
  InteriorPoint(LinearMaps<Scalar> a, const Vector& cost, Vector lower, Vector upper,
                int correctors)
      : a_(std::move(a)),
        columns_(cost.size()),
        cost_(lower.size(), 0),
        lower_(std::move(lower)),
        upper_(std::move(upper)),
        correctors_(correctors) {
    cost_.set_segment(0, cost);
    for (Index j = 0; j < lower_.size(); ++j) {
      if (lower_(j) == upper_(j)) continue;
      if (std::isfinite(lower_(j))) bounds_.push_back({j, 1, lower_(j)});
      if (std::isfinite(upper_(j))) bounds_.push_back({j, -1, upper_(j)});
    }
  }

  /// False once it can go no further.
  bool iterate() {
    if (iterations_++ == 0 && !start()) return false;
    measure();
    if (!is_gaining() || !factorise()) return false;
    const Vector products = at_.slack * at_.price;
    Direction best = direction(-products);
    guess_ = best;
    const Scalar ratio = mean_product_after(best) / mu_;
    const Scalar target = std::min(ratio * ratio * ratio, Scalar{1}) * mu_;
    const Scalar trust = std::min(best.primal * best.dual / trusted_steps, Scalar{1});
    Vector change = target - products - trust * best.slack * best.price;
    best = direction(change);
    for (int count = 0; count < correctors_ && std::min(best.primal, best.dual) < long_step;
         ++count) {
      Vector centred = change + centring(best, target);
      Direction tried = direction(centred);
      const Scalar gain = (tried.primal + tried.dual) / (best.primal + best.dual);
      if (!(gain > 1)) break;
      best = std::move(tried);
      change = std::move(centred);
      if (gain < least_gain) break;
    }
    if (!refine(best, change) && ridge_ < power_of_precision(most_ridge)) {
      ridge_ *= ridge_growth;  // rounding has swamped a pivot, so this iteration is repeated
      return guess_ = at_, true;
    }
    settle_guess();
    take(best);
    return all_finite(at_.v) && all_finite(at_.y);
  }

  /// Whether the points are worth the cost of judging them.
  [[nodiscard]] bool is_close() const { return error_ < Scalar{1} / 256; }

  /// Where the last predictor led, with what was heading for a bound put on it; or the iterate.
  [[nodiscard]] Vector x(bool guessed) const {
    return (guessed ? guess_.v : at_.v).max(lower_).min(upper_).segment(0, columns_);
  }
  [[nodiscard]] const Vector& y(bool guessed) const { return guessed ? guess_.y : at_.y; }

 private:
  /// sign (v(variable) - value) >= 0
  struct Bound {
    Index variable;
    Scalar sign, value;
  };

  struct Direction {
    Vector v, y, slack, price;
    Scalar primal = 0, dual = 0;  // the longest steps, up to 1
  };

  /// Correctors aim for steps that are longer by this, and for products within this factor of the
  /// target. They end at a long step, or a small gain.
  static constexpr auto step_increase = static_cast<Scalar>(0.3);
  static constexpr Scalar band = 10;
  static constexpr auto long_step = static_cast<Scalar>(0.9);
  static constexpr auto least_gain = static_cast<Scalar>(1.05);
  /// After a predictor whose two steps multiply to less, its second-order term is a wild guess.
  static constexpr auto trusted_steps = static_cast<Scalar>(0.1);
  /// The start lies this far inside, as a share of the typical sizes.
  static constexpr auto first_margin = static_cast<Scalar>(0.1);
  /// The share of the way to the boundary that a step leaves.
  static constexpr auto least_margin = static_cast<Scalar>(1e-4);
  static constexpr auto most_margin = static_cast<Scalar>(0.05);
  /// The proximal terms, as powers of the precision: about 1e-9 and 1e-12 in double.
  static constexpr Scalar primal_ridge = Scalar{0.5625};
  static constexpr Scalar dual_ridge = Scalar{0.75};
  /// The factor's own ridge grows by this after a breakdown, up to about 1e-10.
  static constexpr Scalar ridge_growth = 32;
  static constexpr Scalar most_ridge = Scalar{0.625};
  /// A free variable is held like one whose bound is ten times its size away.
  static constexpr auto free_stiffness = static_cast<Scalar>(1e-2);
  /// A step may leave this share of the error in the rows.
  static constexpr auto refined_share = static_cast<Scalar>(1e-4);
  static constexpr int most_refinements = 6;
  /// Iterations in which some residual must halve.
  static constexpr int patience = 20;
  static constexpr int most_iterations = 300;

  static Scalar power_of_precision(Scalar exponent) { return std::pow(epsilon<Scalar>, exponent); }

  [[nodiscard]] Index bound_count() const { return std::ssize(bounds_); }
  [[nodiscard]] Index rows() const { return lower_.size() - columns_; }

  /// Ax - s
  [[nodiscard]] Vector excess(const Vector& v) {
    Vector out = a_.product(false, v.data());
    add_multiple(out.data(), Scalar{-1}, v.data() + columns_, rows());
    return out;
  }

  /// (A'y, -y)
  [[nodiscard]] Vector pull(const Vector& y) {
    Vector out;
    out.resize(lower_.size());
    out.set_segment(0, a_.product(true, y.data()));
    for (Index i = 0; i < rows(); ++i) out(columns_ + i) = -y(i);
    return out;
  }

  /// Mehrotra's start: the shortest v and multipliers that meet the equations, moved well inside.
  bool start() {
    yield_ = (upper_ - lower_).mapped([](Scalar width) -> Scalar { return width != 0 ? 1 : 0; });
    const Vector diagonal = yield_.segment(columns_, rows()) + std::sqrt(epsilon<Scalar>);
    if (!a_.factorise(yield_.data(), diagonal.data(), ridge_)) return false;
    at_.v = zeros_like(lower_).max(lower_).min(upper_);
    at_.v -= yield_ * pull(a_.solve(excess(at_.v)));
    at_.y = -a_.solve(excess(yield_ * cost_));
    const Vector reduced = cost_ + pull(at_.y);
    const auto size = static_cast<Scalar>(lower_.size());
    Scalar reach = 0;
    for (const Bound& bound : bounds_) reach = length_of(reach, bound.value);
    reach = std::max(reach, norm(at_.v));
    length_ = reach > 0 ? reach / std::sqrt(size) : 1;

    slope_ = norm(cost_) > 0 ? norm(cost_) / std::sqrt(size) : 1;
    at_.slack = at_.price = bound_miss_ = Vector(bound_count(), 0);
    for (Index k = 0; const auto& [j, sign, value] : bounds_) {
      at_.slack(k) = sign * (at_.v(j) - value);
      const bool is_boxed = std::isfinite(upper_(j) - lower_(j));
      at_.price(k++) = is_boxed ? std::max(sign * reduced(j), Scalar{0}) : sign * reduced(j);
    }
    at_.slack += std::max(Scalar{-1.5} * at_.slack.least(), Scalar{0}) + length_ * first_margin;
    at_.price += std::max(Scalar{-1.5} * at_.price.least(), Scalar{0}) + slope_ * first_margin;
    const Vector near_slack = at_.slack.min(std::max(at_.slack.least(), max_norm(at_.v)) * 4);
    const Scalar products = dot(near_slack, at_.price);
    const Vector share = near_slack / at_.slack;  // a distant bound gets a small multiplier
    at_.slack += products / (2 * at_.price.sum());
    at_.price = (at_.price + products / (2 * near_slack.sum())) * share;
    return true;
  }

  void measure() {
    row_miss_ = excess(at_.v);
    cost_miss_ = cost_ + pull(at_.y);
    for (Index k = 0; const auto& [j, sign, value] : bounds_) {
      cost_miss_(j) -= sign * at_.price(k);
      bound_miss_(k) = sign * (at_.v(j) - value) - at_.slack(k);
      if (std::abs(bound_miss_(k)) <= 4 * epsilon<Scalar> * std::abs(value)) bound_miss_(k) = 0;
      ++k;
    }
    for (Index j = 0; j < lower_.size(); ++j) {
      if (lower_(j) == upper_(j)) cost_miss_(j) = 0;
    }
    const Scalar gap = dot(at_.slack, at_.price);
    mu_ = gap / static_cast<Scalar>(std::max<Index>(bound_count(), 1));
    misses_ = {std::max(max_norm(row_miss_), max_norm(bound_miss_)) / length_,
               max_norm(cost_miss_) / slope_, mu_ / (length_ * slope_)};
    error_ =
        std::max({misses_[0], misses_[1], gap / (std::abs(dot(cost_, at_.v)) + length_ * slope_)});
  }

  bool is_gaining() {
    const Scalar merit = misses_[0] + misses_[1] + misses_[2];
    if (merit < least_merit_ / 2) least_merit_ = merit, last_gain_ = iterations_;
    const bool is_at_rounding = misses_[2] < epsilon<Scalar> * epsilon<Scalar> && !bounds_.empty();
    return iterations_ - last_gain_ <= patience && iterations_ <= most_iterations &&
           !is_at_rounding && std::isfinite(merit);
  }

  bool factorise() {
    const Scalar ridge = power_of_precision(primal_ridge) * slope_ / length_;
    Vector stiffness(lower_.size(), 0);
    for (Index k = 0; const Bound& bound : bounds_) {
      stiffness(bound.variable) += at_.price(k) / at_.slack(k);
      ++k;
    }
    for (Index j = 0; j < lower_.size(); ++j) {
      const Scalar size = std::abs(at_.v(j)) + length_;
      const Scalar own = stiffness(j) > 0 ? stiffness(j) : free_stiffness * mu_ / (size * size);
      yield_(j) = lower_(j) == upper_(j) ? 0 : 1 / (own + ridge * (length_ / size));
    }
    const Vector diagonal =
        yield_.segment(columns_, rows()) + power_of_precision(dual_ridge) * length_ / slope_;
    return a_.factorise(yield_.data(), diagonal.data(), ridge_);
  }

  /// The Newton direction that removes the residuals, and changes the products by `change`.
  Direction direction(const Vector& change) {
    Direction d;
    d.v = -cost_miss_;
    for (Index k = 0; const auto& [j, sign, value] : bounds_) {
      d.v(j) += sign * (change(k) - at_.price(k) * bound_miss_(k)) / at_.slack(k);
      ++k;
    }
    d.v *= yield_;
    d.y = a_.solve(row_miss_ + excess(d.v));
    d.v.add(-1, yield_, pull(d.y));
    complete(d, change);
    return d;
  }

  /// Conjugate gradients, while the step would leave much of the rows' residual. They make up for
  /// the ridges, and for rounding in the factor. False if the step would undo much of the progress.
  bool refine(Direction& d, const Vector& change) {
    const Scalar enough = std::max(max_norm(row_miss_), length_ * error_ * refined_share) / 8;
    Vector miss = row_miss_ + excess(d.v);
    Scalar least = max_norm(miss);
    Vector v = d.v, y = d.y, way;
    Scalar energy = 0;
    for (int count = 0; count < most_refinements && least > enough; ++count) {
      const Vector fresh = a_.solve(miss);
      const Scalar before = std::exchange(energy, dot(fresh, miss));
      way = count == 0 ? fresh : fresh + (energy / before) * way;
      const Vector move = yield_ * pull(way);
      const Vector image = excess(move);
      const Scalar length = energy / dot(way, image);
      if (!(length > 0 && std::isfinite(length))) break;
      y.add(length, way);
      v.add(-length, move);
      miss.add(-length, image);
      if (!(max_norm(miss) < least)) continue;
      least = max_norm(miss);
      d.v = v;
      d.y = y;
    }
    if (way.size() > 0) complete(d, change);
    return least <= length_ * error_;
  }

  /// Adds the moves of the slacks and their multipliers, and the longest steps.
  void complete(Direction& d, const Vector& change) {
    d.slack.resize(bound_count());
    d.price.resize(bound_count());
    Scalar steepest_slack = 1, steepest_price = 1;
    for (Index k = 0; const auto& [j, sign, value] : bounds_) {
      d.slack(k) = sign * d.v(j) + bound_miss_(k);
      d.price(k) = (change(k) - at_.price(k) * d.slack(k)) / at_.slack(k);
      if (-d.slack(k) > steepest_slack * at_.slack(k)) steepest_slack = -d.slack(k) / at_.slack(k);
      if (-d.price(k) > steepest_price * at_.price(k)) steepest_price = -d.price(k) / at_.price(k);
      ++k;
    }
    d.primal = 1 / steepest_slack;
    d.dual = 1 / steepest_price;
  }

  [[nodiscard]] Vector products_after(const Direction& d, Scalar primal, Scalar dual) const {
    Vector products = at_.slack;
    for (Index k = 0; k < bound_count(); ++k) {
      products(k) = (at_.slack(k) + primal * d.slack(k)) * (at_.price(k) + dual * d.price(k));
    }
    return products;
  }

  [[nodiscard]] Scalar mean_product_after(const Direction& d) const {
    return products_after(d, d.primal, d.dual).sum() / static_cast<Scalar>(bound_count());
  }

  /// What would bring the products of a longer step back into the band.
  [[nodiscard]] Vector centring(const Direction& d, Scalar target) const {
    return products_after(d, std::min(d.primal + step_increase, Scalar{1}),
                          std::min(d.dual + step_increase, Scalar{1}))
        .mapped([&](Scalar product) {
          return std::max(std::clamp(product, target / band, target * band) - product,
                          -band * target);
        });
  }

  /// A bound binds if the predictor shrinks its slack by more than its multiplier (Tapia).
  void settle_guess() {
    guess_.v += at_.v;
    guess_.y += at_.y;
    Vector binds(lower_.size(), 0);
    for (Index k = 0; const auto& [j, sign, value] : bounds_) {
      if (guess_.slack(k) * at_.price(k) < guess_.price(k) * at_.slack(k)) {
        guess_.v(j) = value;
        binds(j) = 1;
      }
      ++k;
    }
    for (Index i = 0, j = columns_; i < rows(); ++i, ++j) {
      if (lower_(j) != upper_(j)) guess_.y(i) *= binds(j);
    }
  }

  /// Nearly to the boundary, and the nearer the more the step gains.
  void take(const Direction& d) {
    const Scalar rest = bounds_.empty() ? 0 : mean_product_after(d) / mu_;
    const Scalar share = 1 - std::clamp(rest / 10, least_margin, most_margin);
    at_.v.add(share * d.primal, d.v);
    at_.slack.add(share * d.primal, d.slack);
    at_.y.add(share * d.dual, d.y);
    at_.price.add(share * d.dual, d.price);
  }

  LinearMaps<Scalar> a_;
  Index columns_;
  Vector cost_, lower_, upper_;
  std::vector<Bound> bounds_;
  int correctors_;
  Direction at_, guess_;
  Vector yield_;  // how far each variable moves for a unit of force
  Vector row_miss_, cost_miss_, bound_miss_;
  Scalar length_ = 1, slope_ = 1;  // the typical sizes of v and of its cost
  Scalar mu_ = 0;                  // the mean product of a slack and its multiplier
  std::array<Scalar, 3> misses_{};
  Scalar error_ = infinity<Scalar>;  // the largest relative residual before the last step
  Scalar ridge_ = 8 * epsilon<Scalar>;
  Scalar least_merit_ = infinity<Scalar>;
  int iterations_ = 0;
  int last_gain_ = 0;
};

}  // namespace saddle::detail
