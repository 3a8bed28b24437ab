// A step length for each entry of a bilinear problem.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <utility>

#include "saddle/core/quantiles.hpp"
#include "saddle/linalg/storage/entries.hpp"
#include "saddle/solvers/certificate/flat_problem.hpp"
#include "saddle/solvers/halpern/proximal_side.hpp"
#include "saddle/solvers/quasi_newton/roles.hpp"

namespace saddle::detail {

/// The norm of each row of diag(rows) K diag(columns). For a matrix-free K it is estimated from
/// products with random signs.
template <class Scalar, class Vector = Eigen::VectorX<Scalar>>
Vector estimated_row_norms(const Operator<Scalar>& k, const Vector& rows, const Vector& columns) {
  constexpr std::uint64_t probes = 6;
  Vector norms = zeros_like(rows);
  if (storage_of(k).is_matrix_free()) {
    Vector probe = columns;
    Vector image = rows;
    for (std::uint64_t seed = 0; seed < probes; ++seed) {
      probe = probe_like(std::move(probe), seed);
      probe.array() *= columns.array();
      k.apply(probe, image);
      norms += image.cwiseProduct(rows).cwiseAbs2() / Scalar{probes};
    }
  } else {
    for_each_entry(k, [&](Index i, Index j, Scalar value) {
      norms(i) += rows(i) * value * columns(j) * (rows(i) * value * columns(j));
    });
    column_team(k).sum_each(norms.data(), norms.size());
  }
  return norms.cwiseSqrt();
}

/// Whether estimated norms differ by more than chance, which can make a few far too small, but none
/// too large.
template <class Scalar>
bool differ_significantly(const Flat<Scalar>& norms) {
  // Chance keeps the largest, the lowest twentieth and the least within these factors of the
  // median.
  constexpr Scalar of_largest = 16, of_tail = 32, of_least = 1024;
  constexpr int tail = 20;
  const Flat<Scalar> sample = even_sample(norms);
  const Scalar middle = median(sample);
  return norms.largest() > of_largest * middle || of_tail * quantile(sample, tail) < middle ||
         of_least * norms.least() < middle;
}

/// Units for x and y in which the rows and columns of K are about equally long. They are powers of
/// 2, so that they cost no digit, and equal wherever a term needs that. Both are empty if the
/// problem is well scaled as it is.
template <class Scalar>
Sides<Scalar> balanced_units(const Operator<Scalar>& k, const FlatProblem<Scalar>& problem) {
  using Vector = Eigen::VectorX<Scalar>;
  constexpr int rounds = 4;
  constexpr Scalar alike = 4;  // norms within this factor of the median are left alone
  if (storage_of(k).even_norm() > 0) return {};
  const std::array<Operator<Scalar>, 2> lines{transpose_of(k), k};
  std::array<Vector, 2> units{Vector::Ones(k.cols()), Vector::Ones(k.rows())};
  const auto norms_of = [&](Side side) {
    const Flat<Scalar> norms = flattened(
        estimated_row_norms(lines[side], units[side], units[1 - side]), row_team(lines[side]));
    return norms.mapped([longest = norms.largest()](Scalar v) { return v > 0 ? v : longest; });
  };
  // Many scalings balance K. The one that suits the terms undoes the units of the side that has
  // them.
  Sides<Scalar> first{norms_of(0), norms_of(1)};
  const auto spread = [&](Side side) { return first[side].largest() / first[side].least(); };
  const Side lead = spread(1) > spread(0) ? 1 : 0;
  bool is_scaled = false;
  for (int round = 0; round < rounds && (round == 0 || is_scaled); ++round) {
    for (const Side side : {lead, 1 - lead}) {
      Flat<Scalar> norms = is_scaled ? norms_of(side) : std::move(first[side]);
      if (!std::isnormal(norms.largest())) return {};
      if (!is_scaled && storage_of(k).is_matrix_free() && !differ_significantly(norms)) continue;
      level_near_median(norms, alike);
      Flat<Scalar> steps = (median(norms) * flattened(units[side]) / norms).square();
      problem.term(side).conform(steps, 0);
      unflatten(steps.mapped([](Scalar v) { return std::exp2(std::round(std::log2(v) / 2)); }),
                units[side]);
      const Flat<Scalar> chosen = flattened(units[side], norms.team());
      is_scaled = is_scaled || chosen.least() < chosen.largest();
    }
  }
  return is_scaled ? Sides<Scalar>{flattened(units[0]), flattened(units[1], row_team(k))}
                   : Sides<Scalar>{};
}

/// The Halpern iteration on x and y over their units.
template <class Scalar, class Vector = Eigen::VectorX<Scalar>>
ProximalHalpern<Scalar> make_balanced_halpern(const Operator<Scalar>& k,
                                              FlatProblem<Scalar>& problem,
                                              const Sides<Scalar>& units, const Vector& x,
                                              const Vector& y, const Driver& driver) {
  const auto product = [&](Side from, typename Products<Scalar>::Product plain) {
    return [plain = std::move(plain), in_units = as_vector(units[from]),
            out_units = as_vector(units[1 - from])](const Vector& in, Vector& out) {
      plain(in.cwiseProduct(in_units), out);
      out.array() *= out_units.array();
    };
  };
  const auto prox = [&](Side side, const Vector& start) {
    Flat<Scalar> linear_term;
    problem.gradient(side, {zeros_like(units[0]), zeros_like(units[1])}, linear_term);
    const Flat<Scalar>& unit = units[side];
    ProximalStep<Scalar> last{flattened(start) * unit, {}};
    return [&h = problem.term(side), unit, linear_term, last](Vector& p, Scalar size) mutable {
      const Flat<Scalar> steps = size * unit.square();
      const Flat<Scalar> from = std::move(last.point);
      h.prox(from, flattened(p) * unit - from - steps * linear_term, steps, last, nullptr);
      unflatten(last.point / unit, p);
      if (!all_finite(last.point)) last.point = from;
    };
  };
  const Products<Scalar> plain = products_of(k);
  const Products<Scalar> scaled{k.rows(), k.cols(), product(0, plain.forward),
                                product(1, plain.adjoint), plain.row_team};
  return make_halpern<Scalar>(scaled, step_norm(scaled, driver), prox(0, x), prox(1, y), x, y);
}

}  // namespace saddle::detail
