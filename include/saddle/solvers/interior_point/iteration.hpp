// The primal-dual interior-point method for a conic program.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "saddle/solvers/interior_point/direction.hpp"
#include "saddle/solvers/interior_point/regularisation.hpp"
#include "saddle/solvers/interior_point/start.hpp"

namespace saddle::detail {

/// Mehrotra's predictor and corrector (1992), with Gondzio's further correctors (1996), on the
/// homogeneous embedding. If there is no saddle point, the iterates run out along a ray. The
/// regularisation is a proximal term, so it slows a step but does not change the problem.
///
/// w holds the variables of both sides, s the slacks of the bounds and cones, and z their
/// multipliers. mu is the mean product of s and z. Each step rescales the iterate so that the
/// embedding's tau is 1; `tau_` is what it would be otherwise, and falls to 0 along a ray.
/// The method never tests the tolerance: its caller certifies the points that are `is_close`.
template <class Scalar>
class InteriorPoint {
 public:
  using Vector = Flat<Scalar>;

  /// It refers to its arguments. `correctors` is the most that an iteration may add.
  InteriorPoint(const ConicProgram<Scalar>& program, NewtonSystem<Scalar>& system, int correctors)
      : p_(program),
        system_(system),
        cones_(program),
        equations_(program, system, cones_),
        correctors_(correctors) {}

  InteriorPoint(const InteriorPoint&) = delete;
  InteriorPoint& operator=(const InteriorPoint&) = delete;
  ~InteriorPoint() = default;

  /// Takes one step. Returns false once the method can go no further.
  bool iterate() {
    if (iterations_++ == 0 && !start()) return false;
    if (!is_gaining() || !cones_.scale()) return false;
    const auto pair_of = [&](const auto& block) { return cones_.pair(block); };
    PerSide<Scalar> steps{};
    Scalar sigma = 0;
    regularisation_.settle();
    do {
      if (!system_.factorise(cones_.ratios(), pair_of, regularisation_.weights())) return false;
      equations_.prepare(kappa_, w_ - first_w_);
      equations_.solve(1, cones_.z, kappa_, predictor_);
      const PerSide<Scalar> reach = longest_steps(predictor_);
      const Scalar ratio = std::min(mean_product_after(predictor_, reach) / mu_, Scalar{1});
      sigma = ratio * ratio * ratio;
      steps = correct(sigma);
    } while (!refine(1 - sigma, steps) && regularisation_.raise());
    if (!all_finite(step_.w)) return false;
    make_guess();
    take_step(steps);
    return std::isfinite(value_ + mu_);
  }

  [[nodiscard]] const Vector& w() const { return w_; }
  [[nodiscard]] const Vector& s() const { return cones_.s; }
  [[nodiscard]] const Vector& z() const { return cones_.z; }
  /// Whether the points are worth the cost of certifying them.
  [[nodiscard]] bool is_close() const {
    return gap() <= close * std::abs(value_) || has_converged();
  }
  /// Whether the products of the slacks and their multipliers have all but vanished.
  [[nodiscard]] bool has_converged() const { return mu_ <= close * close * close * first_mu_; }
  /// Whether the iterates are running out along a ray.
  [[nodiscard]] bool is_diverging() const { return tau_ < close * close; }
  /// The end of the last predictor step, with each variable that was heading for a bound put on it.
  [[nodiscard]] const Vector& guess() const { return guess_; }
  [[nodiscard]] Scalar value() const { return value_; }
  /// The mean product of a slack and its multiplier at the start, and each side's size there.
  [[nodiscard]] Scalar first_mu() const { return first_mu_; }
  [[nodiscard]] const PerSide<Scalar>& sizes() const { return sizes_; }

 private:
  using Direction = NewtonDirection<Scalar>;

  /// A relative gap below this is close to a solution. Its powers mark divergence and convergence.
  static constexpr Scalar close = Scalar{1} / 1024;
  /// Correctors aim for steps that are longer by this, and for products within this factor of the
  /// target. They end at a long step, or a small gain.
  static constexpr auto step_increase = static_cast<Scalar>(0.3);
  static constexpr Scalar band = 10;
  static constexpr auto long_step = static_cast<Scalar>(0.9);
  static constexpr auto least_gain = static_cast<Scalar>(1.05);
  /// The share of the way to the boundary that a step leaves. A curved boundary needs more room.
  static constexpr auto least_margin = static_cast<Scalar>(1e-4);
  static constexpr auto least_margin_of_cones = static_cast<Scalar>(0.01);
  static constexpr auto most_margin = static_cast<Scalar>(0.05);
  /// The boundary is sought beyond 1, so that a full step need not give up the margin.
  static constexpr Scalar step_horizon = 2;
  /// Where tau falls by more than this share, unequal steps of the sides would spoil the ray.
  static constexpr auto steep_fall = static_cast<Scalar>(0.5);
  /// A step's error may be this share of the residuals, so that they still fall. The residuals need
  /// not fall below `residual_lead` times what the fall of mu would make them.
  static constexpr auto error_share = static_cast<Scalar>(0.1);
  static constexpr auto residual_lead = static_cast<Scalar>(1e-3);
  /// The run ends unless mu tau^2, the mu of the embedding, halves within this many iterations.
  static constexpr int patience = 20;
  static constexpr int most_iterations = 300;

  [[nodiscard]] Scalar gap() const { return mu_ * (cones_.degree() + 1) - kappa_; }

  bool start() {
    InteriorStart<Scalar> first{p_, system_, cones_};
    first_w_ = w_ = std::move(first.w);
    sizes_ = first.sizes;
    kappa_ =
        cones_.degree() > 0 ? dot(cones_.s, cones_.z) / cones_.degree() : sizes_[0] * sizes_[1];
    regularisation_ = Regularisation<Scalar>{sizes_};
    measure();
    first_mu_ = mu_;
    return first.is_found();
  }

  /// The rounding of a huge constant is no residual that a step could remove.
  static Scalar beyond_rounding(Scalar residual, Scalar constant) {
    return std::abs(residual) > operation_rounding<Scalar> * std::abs(constant) ? residual : 0;
  }

  void measure() {
    Vector &dual = equations_.dual_residual, &primal = equations_.primal_residual;
    p_.gradient(w_, dual);
    value_ = p_.value(w_, dual);
    p_.add_normals(-1, cones_.z, dual);
    for (const int j : p_.fixed) dual(j) = 0;
    for (Index j = 0; j < p_.size(); ++j) dual(j) = beyond_rounding(dual(j), p_.cost(j));
    primal.resize(p_.row_count());
    for (Index k = 0; k < p_.row_count(); ++k) {
      const auto [j, factor, offset] = p_.row(k);
      primal(k) = beyond_rounding(factor * w_(j) + offset - cones_.s(k), offset);
    }
    mu_ = (dot(cones_.s, cones_.z) + kappa_) / (cones_.degree() + 1);
    residuals_ = largest_by_side(dual);
  }

  [[nodiscard]] PerSide<Scalar> largest_by_side(const Vector& v) const {
    PerSide<Scalar> sizes{};
    for (const std::size_t side : {0U, 1U}) {
      sizes[side] = max_norm(
          Eigen::VectorX<Scalar>::Map(v.data() + p_.begin(side), p_.end(side) - p_.begin(side)));
    }
    return sizes;
  }

  bool is_gaining() {
    const Scalar progress = mu_ * tau_ * tau_ / first_mu_;
    if (progress < least_progress_ / 2) least_progress_ = progress, last_gain_ = iterations_;
    return iterations_ - last_gain_ <= patience && iterations_ <= most_iterations &&
           progress > epsilon<Scalar> * epsilon<Scalar>;
  }

  [[nodiscard]] PerSide<Scalar> longest_steps(const Direction& d, Scalar most = 1) {
    if (most * d.tau < -1) most = -1 / d.tau;
    if (most * d.kappa < -kappa_) most = -kappa_ / d.kappa;
    const PerSide<Scalar> steps = cones_.longest_steps(d.s, d.z, most);
    const Scalar both = std::min(steps[0], steps[1]);
    return d.tau > -steep_fall ? steps : PerSide<Scalar>{both, both};
  }

  /// Calls `visit(k, step of s, step of z)` for each row below `end`.
  template <class Visit>
  void for_each_row(Index end, const PerSide<Scalar>& steps, const Visit& visit) const {
    for (Index k = 0; k < p_.minimisers_bounds; ++k) visit(k, steps[0], steps[1]);
    for (Index k = p_.minimisers_bounds; k < end; ++k) visit(k, steps[1], steps[0]);
  }

  [[nodiscard]] Scalar mean_product_after(const Direction& d, const PerSide<Scalar>& steps) const {
    Scalar sum = (1 + steps[0] * d.tau) * (kappa_ + steps[1] * d.kappa);
    for_each_row(p_.row_count(), steps, [&](Index k, Scalar of_s, Scalar of_z) {
      sum += (cones_.s(k) + of_s * d.s(k)) * (cones_.z(k) + of_z * d.z(k));
    });
    return std::max(sum, Scalar{0}) / (cones_.degree() + 1);
  }

  /// Finds `step_`, which aims at sigma mu, and returns its longest steps.
  PerSide<Scalar> correct(Scalar sigma) {
    const Scalar target = sigma * mu_, eta = 1 - sigma;
    cones_.write_corrector(predictor_.s, predictor_.z, target, rhs_);
    const Scalar rhs_of_kappa = kappa_ + predictor_.tau * predictor_.kappa - target;
    equations_.solve(eta, rhs_, rhs_of_kappa, step_);
    PerSide<Scalar> steps = longest_steps(step_, step_horizon);
    for (int count = 0; count < correctors_ && std::min(steps[0], steps[1]) < long_step; ++count) {
      const auto longer = [](Scalar step) { return std::min(step + step_increase, Scalar{1}); };
      for_each_row(p_.bound_count, {longer(steps[0]), longer(steps[1])},
                   [&](Index k, Scalar of_s, Scalar of_z) {
                     const Scalar product =
                         (cones_.s(k) + of_s * step_.s(k)) * (cones_.z(k) + of_z * step_.z(k));
                     const Scalar wanted =
                         std::min(std::max(product, target / band), target * band);
                     rhs_(k) -= std::max(wanted - product, -band * target) / cones_.s(k);
                   });
      equations_.solve(eta, rhs_, rhs_of_kappa, trial_);
      const PerSide<Scalar> further = longest_steps(trial_, step_horizon);
      const auto total = [](const PerSide<Scalar>& a) {
        return std::min<Scalar>(a[0], 1) + std::min<Scalar>(a[1], 1);
      };
      const Scalar gain = total(further) / total(steps);
      if (!(gain > 1)) break;
      std::swap(step_, trial_);
      steps = further;
      if (gain < least_gain) break;
    }
    return steps;
  }

  /// Refines `step_`. Returns false if its error would still undo what the residuals have gained.
  bool refine(Scalar eta, PerSide<Scalar>& steps) {
    const PerSide<Scalar> reached = largest_by_side(w_);
    PerSide<Scalar> allowed{};
    for (const std::size_t side : {0U, 1U}) {
      const Scalar expected = residual_lead * sizes_[1 - side] * mu_ * tau_ / first_mu_;
      const Scalar rounding = operation_rounding<Scalar> * reached[1 - side];
      allowed[side] = error_share * std::max(residuals_[side], expected) + rounding;
    }
    const auto [error, has_changed] = equations_.refine(eta, allowed, step_);
    if (!has_changed && error <= 1) return true;
    steps = longest_steps(step_, step_horizon);
    const PerSide<Scalar> moves = largest_by_side(step_.w + step_.tau * (w_ - first_w_)),
                          weights = regularisation_.weights();
    const Scalar damping =
        std::max(weights[0] * moves[0] / allowed[0], weights[1] * moves[1] / allowed[1]);
    if (!(error <= std::max<Scalar>(damping, 1) / error_share)) return false;
    regularisation_.adapt(moves, allowed);
    return true;
  }

  /// A bound binds if the predictor shrinks its slack by more than its multiplier (Tapia, 1980).
  void make_guess() {
    guess_ = w_;
    if (predictor_.tau <= -1) return;
    guess_.add(1 / (1 + predictor_.tau), predictor_.w);
    for (Index k = 0; k < p_.bound_count; ++k) {
      if (predictor_.s(k) * cones_.z(k) < predictor_.z(k) * cones_.s(k))
        guess_(p_.row(k).variable) = -p_.row(k).factor * p_.row(k).offset;
    }
  }

  /// Steps nearly to the boundary, and the nearer the more mu falls. Then it rescales to tau = 1.
  void take_step(PerSide<Scalar> steps) {
    const Scalar rest =
        mean_product_after(step_, {std::min<Scalar>(steps[0], 1), std::min<Scalar>(steps[1], 1)}) /
        mu_;
    const Scalar margin =
        std::clamp(rest / band, p_.cones.empty() ? least_margin : least_margin_of_cones,
                   cones_.is_symmetric() ? most_margin : 2 * most_margin);
    for (Scalar& step : steps) step = std::min(step * (1 - margin), Scalar{1});
    const auto growth = [&](Scalar step) { return 1 + step * step_.tau; };
    for_each_row(p_.row_count(), steps, [&](Index k, Scalar of_s, Scalar of_z) {
      cones_.s(k) = (cones_.s(k) + of_s * step_.s(k)) * (1 / growth(of_s));
      cones_.z(k) = (cones_.z(k) + of_z * step_.z(k)) * (1 / growth(of_z));
    });
    for (const std::size_t side : {0U, 1U}) {
      const Index first = p_.begin(side);
      add_multiple(w_.data() + first, steps[side] / growth(steps[side]), step_.w.data() + first,
                   p_.end(side) - first);
    }
    const Scalar of_kappa = growth(steps[0]) < growth(steps[1]) ? steps[1] : steps[0];
    kappa_ = (kappa_ + of_kappa * step_.kappa) / growth(of_kappa);
    tau_ *= std::sqrt(growth(steps[0]) * growth(steps[1]));
    measure();
  }

  const ConicProgram<Scalar>& p_;
  NewtonSystem<Scalar>& system_;
  ConeProduct<Scalar> cones_;
  NewtonEquations<Scalar> equations_;
  int correctors_;
  Vector w_, first_w_, guess_, rhs_;
  Direction predictor_, step_, trial_;
  PerSide<Scalar> sizes_{}, residuals_{};
  Regularisation<Scalar> regularisation_;
  Scalar kappa_ = 1, tau_ = 1, mu_ = 1, first_mu_ = 1, value_ = 0;
  Scalar least_progress_ = infinity<Scalar>;
  int iterations_ = 0;
  int last_gain_ = 0;
};

}  // namespace saddle::detail
