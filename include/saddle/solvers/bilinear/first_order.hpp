// PDHG on a bilinear problem, as a method of the driver.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <utility>

#include "saddle/solvers/bilinear/balance.hpp"
#include "saddle/solvers/bilinear/certifier.hpp"
#include "saddle/solvers/bilinear/parts.hpp"
#include "saddle/solvers/bilinear/rays.hpp"
#include "saddle/solvers/halpern/run.hpp"

namespace saddle::detail {

/// The cost of one iteration, in the entries that a sparse product visits in the same time.
template <class Scalar>
double first_order_cost(const Operator<Scalar>& k) {
  constexpr double dense_speed = 3;
  constexpr double per_variable = 8;
  const double product = static_cast<double>(storage_of(k).work());
  return 2 * (storage_of(k).is_dense() ? product / dense_speed : product) +
         per_variable * static_cast<double>(k.rows() + k.cols());
}

/// PDHG with Halpern restarts, on x and y divided by their balanced units.
template <class Scalar>
class BilinearRun {
 public:
  using X = Eigen::VectorX<Scalar>;
  using Y = X;
  /// Gets the work so far and the error, and says whether another method should take over.
  using GivesWay = std::function<bool(double work, Scalar error)>;

  BilinearRun(const BilinearParts<Scalar>& parts, const X& x0, const Y& y0, const Driver& driver)
      : parts_(parts),
        driver_(driver),
        units_(balanced_units(parts.k, parts.problem)),
        certifier_(parts, units_, driver.tolerance<Scalar>()),
        halpern_(
            scaled(0, x0), scaled(1, y0),
            [this](const X& x, const Y& y) {
              return certifier_({unscaled(0, x), unscaled(1, y)}, has_stalled_);
            },
            [this](const X& x, const Y& y) { return build(x, y); }, driver) {}

  BilinearRun(const BilinearRun&) = delete;
  BilinearRun& operator=(const BilinearRun&) = delete;
  ~BilinearRun() = default;

  /// It ends with `iteration_limit` if it gives way.
  Result<X> run(Driver& driver, GivesWay gives_way = {}) {
    gives_way_ = std::move(gives_way);
    Result<X> result = driver.run(*this, {Method::pdhg});
    if (result.status == Status::infeasible) result.y_ray = std::move(ray_);
    return result;
  }

  [[nodiscard]] bool is_proven() const { return certifier_.is_proven(); }
  [[nodiscard]] double work() const { return work_; }

  Certificate<Scalar> assess() {
    const Certificate<Scalar> certificate = halpern_.assess();
    return error_ = certificate.error, certificate;
  }

  void store(X& x, Y& y) const {
    halpern_.store(x, y);
    unflatten(unscaled(0, x), x), unflatten(unscaled(1, y), y);
  }

  /// A ray of y proves `infeasible`. `unbounded` would need a feasible point beside the ray of x,
  /// which PDHG does not supply, so that run has `diverged`.
  Advance advance(std::int64_t most) {
    if (gives_way_ && gives_way_(work_, error_)) return {0, Status::iteration_limit};
    Advance done = halpern_.advance(most);
    work_ += static_cast<double>(done.iterations) * iteration_cost_;
    has_stalled_ = halpern_.moves_by_rounding_only();
    for (const Side side : {1U, 0U}) {
      if (!done.verdict && finds_ray(side))
        done.verdict = side == 1 ? Status::infeasible : Status::diverged;
    }
    return done;
  }

 private:
  /// A ray is sought whenever a side has grown by this factor.
  static constexpr Scalar suspect_growth = 4;

  /// A step that ties entries together takes roots or logarithms, and costs this much for each.
  static constexpr double coupled_step_cost = 32;

  [[nodiscard]] double iteration_cost() const {
    const auto of_step = [&](Side side, Index size) {
      return parts_.problem.term(side).is_opaque() ? coupled_step_cost * static_cast<double>(size)
                                                   : 0;
    };
    return first_order_cost(parts_.k) + of_step(0, parts_.k.cols()) + of_step(1, parts_.k.rows());
  }

  bool finds_ray(Side side) {
    const Scalar size =
        max_norm(side == 0 ? halpern_.x() : halpern_.y(), side == 0 ? Team{} : driver_.team());
    if (!(size > suspect_growth * last_sizes_[side])) return false;
    if (std::exchange(last_sizes_[side], size) == 0) return false;
    const auto ray =
        ray_of_side(parts_, side, {unscaled(0, halpern_.x()), unscaled(1, halpern_.y())}, units_);
    if (ray) ray_ = as_vector(*ray);
    return ray.has_value();
  }

  [[nodiscard]] bool is_scaled() const { return units_[0].size() + units_[1].size() > 0; }
  [[nodiscard]] X scaled(Side side, const X& v) const {
    return is_scaled() ? as_vector(flattened(v) / units_[side]) : v;
  }
  [[nodiscard]] Flat<Scalar> unscaled(Side side, const X& v) const {
    return is_scaled() ? flattened(v) * units_[side]
                       : flattened(v, side == 1 ? driver_.team() : Team{});
  }

  [[nodiscard]] ProximalHalpern<Scalar> build(const X& x, const Y& y) const {
    if (is_scaled()) return make_balanced_halpern(parts_.k, parts_.problem, units_, x, y, driver_);
    if (!parts_.prox[0]) {
      const Sides<Scalar> ones{Flat<Scalar>(x.size(), 1),
                               Flat<Scalar>({y.size(), driver_.team()}, 1)};
      return make_balanced_halpern(parts_.k, parts_.problem, ones, x, y, driver_);
    }
    const Products<Scalar> k = products_of(parts_.k);
    return {{k.adjoint, parts_.prox[0], -1, parts_.blocks[0]},
            {k.forward, parts_.prox[1], 1, parts_.blocks[1]},
            step_norm(k, driver_),
            1,
            x,
            y,
            k.row_team};
  }

  const BilinearParts<Scalar>& parts_;
  const Driver& driver_;
  Sides<Scalar> units_;
  BilinearCertifier<Scalar> certifier_;
  HalpernRun<Scalar> halpern_;
  GivesWay gives_way_;
  std::array<Scalar, 2> last_sizes_{};
  X ray_;
  Scalar error_ = infinity<Scalar>;
  double iteration_cost_ = iteration_cost();
  double work_ = 0;
  bool has_stalled_ = false;
};

template <class Scalar>
Result<Eigen::VectorX<Scalar>> solve_by_first_order(const BilinearParts<Scalar>& parts,
                                                    const Eigen::VectorX<Scalar>& x0,
                                                    const Eigen::VectorX<Scalar>& y0,
                                                    Driver& driver) {
  return BilinearRun<Scalar>{parts, x0, y0, driver}.run(driver);
}

#ifdef SADDLE_COMPILED
extern template Result<Eigen::VectorXd> solve_by_first_order(const BilinearParts<double>&,
                                                             const Eigen::VectorXd&,
                                                             const Eigen::VectorXd&, Driver&);
#endif

}  // namespace saddle::detail
