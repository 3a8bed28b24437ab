// Checks that a dense or sparse matrix is symmetric and positive semidefinite, in any units.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "saddle/core/errors.hpp"
#include "saddle/core/flat.hpp"
#include "saddle/linalg/cholesky/minimum_fill.hpp"
#include "saddle/linalg/cholesky/supernodal.hpp"
#include "saddle/linalg/factors/definiteness.hpp"
#include "saddle/linalg/storage/entries.hpp"
#include "saddle/linalg/storage/sparse_builder.hpp"

namespace saddle::detail {

/// The matrix P of a convex quadratic. It is tested as S, which is P scaled to a unit diagonal, so
/// that the units of the variables do not matter.
template <class Scalar>
class SemidefiniteMatrix {
 public:
  using Wide = std::common_type_t<Scalar, double>;

  /// Throws unless changes of `entry_precision` could explain its asymmetry and its negative
  /// eigenvalues.
  SemidefiniteMatrix(std::string_view name, Operator<Scalar> given) : p_(std::move(given)) {
    require_size("a row of " + std::string{name}, p_.cols(), p_.rows(), "its columns");
    if (storage_of(p_).is_matrix_free()) p_ = stored_copy(false);
    require_finite_entries(name, p_);
    find_roots(name);
    if (!is_exactly_symmetric(name)) p_ = stored_copy(true);
    sum_rows();
    if (!is_diagonally_dominant() && !is_definite_when_shifted()) {
      reject(name, "indefinite", convex);
    }
  }

  /// Stored, and exactly symmetric.
  [[nodiscard]] const Operator<Scalar>& matrix() const { return p_; }
  /// Entry i of a diagonal matrix that is at least P, by Gershgorin's theorem for S.
  [[nodiscard]] Wide diagonal_bound(Index i) const {
    return roots_(i) * roots_(i) * scaled_sums_(i);
  }

 private:
  /// The relative error of a number that was printed with six digits, as in many files.
  static constexpr auto entry_precision = static_cast<Wide>(5e-6);
  /// A factor beyond this many entries could cost more than a solve by first-order steps.
  static constexpr double most_factor_entries = 2e7;
  /// Without a factor, this many conjugate-gradient steps find any but a slight negative
  /// eigenvalue.
  static constexpr int most_search_steps = 500;
  static constexpr const char* convex = "positive semidefinite, for the function to be convex";

  [[nodiscard]] Index size() const { return p_.rows(); }

  [[nodiscard]] Scalar entry(Index i, Index j) const {
    const Storage<Scalar>& s = storage_of(p_);
    if (s.transposed) std::swap(i, j);
    if (s.is_dense()) return s.dense.column(j)[i];
    const int* end = s.sparse.row_of + s.sparse.starts[j + 1];
    const int* found = std::lower_bound(s.sparse.row_of + s.sparse.starts[j], end, i);
    return found != end && *found == i ? s.sparse.values[found - s.sparse.row_of] : 0;
  }

  /// Of P, or if `is_averaged` of (P + P') / 2.
  [[nodiscard]] Operator<Scalar> stored_copy(bool is_averaged) const {
    if (storage_of(p_).is_dense()) {
      Eigen::MatrixX<Scalar> mean(size(), size());
      for_each_entry(p_, [&](Index i, Index j, Scalar v) { mean(i, j) = v / 2 + entry(j, i) / 2; });
      return mean;
    }
    SparseBuilder<Scalar> copy;
    for_each_entry(p_, [&](Index i, Index j, Scalar v) {
      is_averaged ? (copy.add(i, j, v / 2), copy.add(j, i, v / 2)) : copy.add(i, j, v);
    });
    return copy.matrix(size(), size());
  }

  void find_roots(std::string_view name) {
    roots_.resize(size());
    for (Index i = 0; i < size(); ++i) {
      if (entry(i, i) < 0) {
        reject(entry_name(name, i, i), to_text(entry(i, i)),
               "at least 0, for the function to be convex");
      }
      roots_(i) = std::sqrt(Wide{entry(i, i)});
    }
  }

  [[nodiscard]] bool is_exactly_symmetric(std::string_view name) const {
    bool is_exact = true;
    for_each_entry(p_, [&](Index i, Index j, Scalar value) {
      const Scalar mirrored = entry(j, i);
      if (value == mirrored) return;
      is_exact = false;
      const Wide scale = std::max<Wide>(roots_(i) * roots_(j), std::abs(value));
      if (std::abs(value - mirrored) <= 2 * entry_precision * scale) return;
      reject(entry_name(name, i, j), to_text(value),
             "equal to its mirror image, " + to_text(mirrored) +
                 ": a convex quadratic takes both triangles of a symmetric matrix");
    });
    return is_exact;
  }

  /// It is infinite beside a diagonal entry of 0.
  [[nodiscard]] Wide scaled(Index i, Index j, Scalar value) const {
    return value == 0 ? 0 : value / roots_(i) / roots_(j);
  }

  void sum_rows() {
    sums_ = scaled_sums_ = Flat<Wide>(size(), 0);
    for_each_entry(p_, [&](Index i, Index j, Scalar value) {
      sums_(j) += std::abs(value);
      scaled_sums_(j) += std::abs(scaled(i, j, value));
    });
  }

  /// Whether P is, or S is.
  [[nodiscard]] bool is_diagonally_dominant() const {
    const Wide limit = 2 * (1 + entry_precision);
    return scaled_sums_.largest() <= limit || (sums_ - limit * roots_.square()).largest() <= 0;
  }

  /// What changes of `entry_precision` in row i can take from S is added to its diagonal.
  [[nodiscard]] Wide shift(Index i) const {
    return roots_(i) > 0 ? entry_precision * scaled_sums_(i) : 1;
  }

  [[nodiscard]] bool is_definite_when_shifted() const {
    if (!all_finite(scaled_sums_)) return false;
    if (storage_of(p_).is_sparse()) {
      const std::optional<bool> by_factor = has_sparse_factor();
      return by_factor ? *by_factor : !finds_negative_curvature();
    }
    if (listing_cost(p_) > 2 * most_factor_entries) return !finds_negative_curvature();
    Eigen::MatrixX<Wide> s(size(), size());
    for_each_entry(p_, [&](Index i, Index j, Scalar value) { s(i, j) = scaled(i, j, value); });
    for (Index i = 0; i < size(); ++i) s(i, i) += shift(i);
    return is_definite(std::move(s));
  }

  /// Nothing if the factor is too large.
  [[nodiscard]] std::optional<bool> has_sparse_factor() const {
    const Graph graph = Graph::collected(static_cast<int>(size()), [&](const auto& add) {
      for_each_entry(p_, [&](Index i, Index j, Scalar value) {
        if (i != j && value != 0) add(static_cast<int>(j), static_cast<int>(i));
      });
    });
    Eigen::VectorXi order = MinimumFill::order(graph, most_factor_entries, {});
    if (order.size() == 0) return std::nullopt;
    const EliminationTree tree{graph, std::move(order), most_factor_entries};
    if (tree.entries >= most_factor_entries) return std::nullopt;
    SupernodalFactor<Wide> factor{{graph, tree}};
    const SparseView<Scalar>& view = storage_of(p_).sparse;
    Wide* const values = factor.cleared_values();
    factor.for_each_column([&](int place, Index first, const int* place_of) {
      const int j = tree.order(place);
      values[first + place_of[place]] += shift(j);
      for (int k = view.starts[j]; k < view.starts[j + 1]; ++k) {
        const int i = view.row_of[k];
        if (tree.place(i) < place || view.values[k] == 0) continue;
        values[first + place_of[tree.place(i)]] += scaled(i, j, view.values[k]);
      }
    });
    factor.factorise(Flat<Wide>(size(), std::numeric_limits<Wide>::min()), 0, {});
    // The factor holds a variable at exactly 0 if its pivot is not positive.
    Flat<Wide> solution = probe_like(roots_, 0);
    factor.solve(solution.data());
    return solution.abs().least() > 0;
  }

  /// Conjugate gradients on the shifted S break down at a direction of negative curvature.
  [[nodiscard]] bool finds_negative_curvature() const {
    Flat<Wide> residual = probe_like(roots_, 0), direction = residual, product = residual;
    const Wide solved = epsilon<Wide> * squared_norm(residual);
    const Flat<Wide> inverses = roots_.mapped([](Wide root) { return root > 0 ? 1 / root : 0; });
    for (int step = 0; step < most_search_steps && squared_norm(residual) > solved; ++step) {
      for (Index i = 0; i < size(); ++i) product(i) = shift(i) * direction(i);
      const Flat<Wide> unscaled = inverses * direction;
      for_each_entry(p_, [&](Index i, Index j, Scalar value) {
        product(i) += inverses(i) * value * unscaled(j);
      });
      const Wide curvature = dot(direction, product), before = squared_norm(residual);
      if (!(curvature > 0)) return true;
      residual.add(-before / curvature, product);
      direction = residual + (squared_norm(residual) / before) * direction;
    }
    return false;
  }

  Operator<Scalar> p_;
  Flat<Wide> roots_;               // of the diagonal of P
  Flat<Wide> sums_, scaled_sums_;  // of the magnitudes in each row of P, and of S
};

}  // namespace saddle::detail
