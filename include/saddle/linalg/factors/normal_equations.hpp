// Regularised normal equations of a sparse matrix, by a factorisation of bounded size.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/cholesky/minimum_fill.hpp"
#include "saddle/linalg/cholesky/normal_pattern.hpp"
#include "saddle/linalg/cholesky/supernodal.hpp"

namespace saddle::detail {

/// Solves (B B' + D) z = g, where B is some columns of A, and D is diagonal and at least 0. Short
/// columns are multiplied out. Long ones, L, would fill that product, and so border it as in the
/// quasi-definite [. L; L' -I]. Costs are in the matrix entries that a product visits in the same
/// time.
///
/// Unlike RowSystem, it leaves rows out, factors whatever fits in memory, counts its work and can
/// be stopped. The ray search of a linear program needs those for its accuracy and its budget.
template <class Scalar>
class NormalEquations {
 public:
  using Vector = Eigen::VectorX<Scalar>;
  using Sparse = Eigen::SparseMatrix<Scalar>;

  /// A factorisation gives up once `should_stop()`. It refers to A.
  explicit NormalEquations(const Sparse& a, std::function<bool()> should_stop = {})
      : a_(a), should_stop_(std::move(should_stop)) {}

  /// Orders the system, and returns the cost of a factorisation: infinity if the factor would be
  /// too large. Rows whose diagonal is infinite are left out.
  double analyse(const std::vector<Index>& columns, const Vector& diagonal) {
    diagonal_ = diagonal;
    // An older order costs nothing, and serves until its excess has cost as much as a new one.
    if (old_places_.size() > 0) {
      plan_ = plan(columns, longest_merged_, true);
      excess_ += std::max(0.0, plan_.cost - fresh_cost_) + plan_.ordering_cost / 32;
      if (excess_ < plan_.ordering_cost) return adopt_plan();
    }
    longest_merged_ = longest_ordinary(columns);
    plan_ = fresh_plan(columns, longest_merged_);
    const double bordering_cost = ordering_cost(2 * static_cast<double>(a_.nonZeros()));
    if (longest_merged_ > always_merged && plan_.cost > 2 * bordering_cost) {
      Plan bordered = fresh_plan(columns, always_merged);
      if (stability_worth * bordered.cost < plan_.cost) {
        plan_ = std::move(bordered);
        longest_merged_ = always_merged;
      }
    }
    old_places_.setConstant(a_.rows() + a_.cols(), -1);
    for (int k = 0; k < plan_.lines.size(); ++k) old_places_(plan_.lines(k)) = k;
    excess_ = 0;
    fresh_cost_ = plan_.cost;
    return adopt_plan();
  }

  /// Call it after an `analyse` of finite cost. Returns false if it was given up.
  bool factorise() {
    work_ += plan_.cost;
    Scalar* const values = plan_.factor.cleared_values();
    Flat<Scalar> least(plan_.lines.size(), 0);
    plan_.factor.for_each_column([&](int k, Index first, const int* place_of) {
      Scalar* const column = values + first;
      const int line = plan_.lines(k);
      const bool is_row = line < a_.rows();
      Scalar bordered = 0;
      const Term* const terms = terms_.data();
      for (const int* use = uses_[k].first; use != uses_[k].last; use += 2) {
        const Term& own = terms[use[0]];
        if (use[1] < 0) {
          column[place_of[-1 - use[1]]] += own.value;
          bordered += own.value * own.value;
          continue;
        }
        for (const Term* other = &own; other != terms + use[1]; ++other) {
          column[place_of[other->place]] += own.value * other->value;
        }
      }
      Scalar& pivot = column[place_of[k]];
      pivot += is_row ? diagonal_(line) + border_regularisation * bordered : -1;
      least(k) = is_row ? least_pivot(pivot) : -least_pivot(Scalar{1});
    });
    return plan_.factor.factorise(least, 0, should_stop_);
  }

  [[nodiscard]] Vector solve(const Vector& g) {
    const Index size = plan_.lines.size();
    right_.resize(size);
    for (Index k = 0; k < size; ++k) right_(k) = plan_.lines(k) < g.size() ? g(plan_.lines(k)) : 0;
    plan_.factor.solve(right_.data());
    work_ += solve_cost();
    Vector z = zeros_like(g);
    for (Index k = 0; k < size; ++k) {
      if (plan_.lines(k) < g.size()) z(plan_.lines(k)) = right_(k);
    }
    return z;
  }

  [[nodiscard]] double solve_cost() const { return plan_.factor.solve_cost(); }

  /// All that it has cost so far.
  [[nodiscard]] double work() const { return work_; }

  /// About what `analyse` costs, for a pattern of this many entries.
  static double ordering_cost(double entries) { return 60 * entries; }

 private:
  static constexpr double most_entries = 4e7;
  /// Such columns add no more entries to the product than to the border.
  static constexpr int always_merged = 3;
  /// A column of up to this many entries is merged, unless bordering is far cheaper.
  static constexpr double never_long = 40;
  /// The product is definite, and so loses fewer digits than a bordered system.
  static constexpr double stability_worth = 1.5;
  /// A row that is eliminated before its border gets this share of that as regularisation. A tiny
  /// pivot would otherwise swamp the border.
  static constexpr Scalar border_regularisation =
      std::min<Scalar>(32768 * epsilon<Scalar>, Scalar{1} / 8192);

  struct Plan {
    Eigen::VectorXi lines{};  // at each place: a row of A, or its rows plus a column
    std::vector<Index> merged{};
    SupernodalFactor<Scalar> factor{};
    double cost = infinity<double>;
    double ordering_cost = 0;
  };

  /// An entry of B, with the place of its row.
  struct Term {
    int place;
    Scalar value;
  };

  [[nodiscard]] ColumnPattern pattern() const {
    return {static_cast<int>(a_.rows()), a_.outerIndexPtr(), a_.innerIndexPtr()};
  }

  /// A column is long if it is many times the mean, and would fill a good part of the product.
  [[nodiscard]] int longest_ordinary(const std::vector<Index>& columns) const {
    double entries = 0;
    for (const Index j : columns) entries += pattern()[j].size();
    const double mean = entries / static_cast<double>(columns.size() + 1);
    return static_cast<int>(std::max({10 * mean, std::sqrt(entries) / 2, never_long}));
  }

  /// What a column adds to the pattern, if its rows meet in no other.
  [[nodiscard]] double likely_entries(Index j) const {
    const double length = pattern()[j].size();
    return length * (length > never_long ? 2 : length - 1);
  }

  [[nodiscard]] double dense_entries() const { return std::pow(a_.rows(), 2) / 2; }

  /// Where ordering all the columns would take several times the matrix's memory, some of them go
  /// first. If they alone give too large a factor, so would all.
  Plan fresh_plan(const std::vector<Index>& columns, int longest_merged) {
    constexpr double pattern_per_entry = 4;
    constexpr double sampled_per_row = 3;  // entries, which keep a well-mixed pattern in one piece
    double entries = 0;
    double in_pattern = 0;
    for (const Index j : columns) entries += pattern()[j].size(), in_pattern += likely_entries(j);
    const double stride = entries / (sampled_per_row * static_cast<double>(a_.rows()));
    if (dense_entries() > most_entries && in_pattern > pattern_per_entry * entries && stride >= 2) {
      std::vector<Index> sample;
      for (std::size_t k = 0; k < columns.size(); k += static_cast<std::size_t>(stride))
        sample.push_back(columns[k]);
      if (std::isinf(plan(sample, longest_merged, false).cost)) return {};
    }
    return plan(columns, longest_merged, false);
  }

  Plan plan(const std::vector<Index>& columns, int longest_merged, bool keeps_order) {
    std::vector<int> rows;
    for (int i = 0; i < a_.rows(); ++i) {
      if (std::isfinite(diagonal_(i))) rows.push_back(i);
    }
    NormalPattern normal{pattern(), rows, columns, longest_merged, most_entries};
    const auto entries = static_cast<double>(normal.graph.neighbours.size());
    Plan made{.merged = std::move(normal.merged), .ordering_cost = ordering_cost(entries)};
    work_ += 3 * normal.products + 12 * entries + (keeps_order ? 0 : made.ordering_cost);
    if (normal.is_too_large || (should_stop_ && should_stop_())) return made;
    Eigen::VectorXi order = keeps_order
                                ? normal.order_like(old_places_)
                                : MinimumFill::order(normal.graph, most_entries, should_stop_);
    if (order.size() < normal.graph.size()) return made;
    const EliminationTree tree{normal.graph, std::move(order), most_entries};
    work_ += 4 * tree.entries;
    if (tree.entries >= most_entries) return made;
    made.lines = tree.order;
    for (int& line : made.lines) line = normal.lines[static_cast<std::size_t>(line)];
    made.factor = SupernodalFactor<Scalar>{{normal.graph, tree}};
    made.cost = made.factor.cost() + normal.products + 4 * static_cast<double>(a_.nonZeros());
    return made;
  }

  /// Lists the terms that each place of the order gets, as pairs of numbers: a term of a merged
  /// column and where that column's terms end, or a term of the border and -1 less its other place.
  double adopt_plan() {
    if (std::isinf(plan_.cost)) return plan_.cost;
    const auto size = static_cast<int>(plan_.lines.size());
    Eigen::VectorXi place_of = Eigen::VectorXi::Constant(a_.rows(), -1);
    for (int k = 0; k < size; ++k) {
      if (plan_.lines(k) < a_.rows()) place_of(plan_.lines(k)) = k;
    }
    terms_.clear();
    std::vector<std::pair<int, int>> roles;  // of each term: whose it is, and its second number
    const auto append = [&](Index j, int border_place) {
      const std::size_t first = terms_.size();
      for (typename Sparse::InnerIterator it{a_, j}; it; ++it) {
        if (place_of(it.row()) >= 0) terms_.push_back({place_of(it.row()), it.value()});
      }
      std::sort(terms_.begin() + static_cast<Index>(first), terms_.end(),
                [](const Term& a, const Term& b) { return a.place < b.place; });
      for (std::size_t t = first; t < terms_.size(); ++t) {
        const auto [low, high] = std::minmax(terms_[t].place, border_place);
        roles.push_back(low < 0 ? std::pair{high, static_cast<int>(terms_.size())}
                                : std::pair{low, -1 - high});
      }
    };
    for (const Index j : plan_.merged) append(j, -1);
    for (int k = 0; k < size; ++k) {
      if (plan_.lines(k) >= a_.rows()) append(plan_.lines(k) - a_.rows(), k);
    }
    uses_ = Graph::collected(size, [&](const auto& add) {
      for (int t = 0; const auto& [owner, second] : roles) add(owner, t++), add(owner, second);
    });
    return plan_.cost;
  }

  const Sparse& a_;
  std::function<bool()> should_stop_;
  Vector diagonal_, right_;
  Plan plan_;
  std::vector<Term> terms_;
  Graph uses_;
  Eigen::VectorXi old_places_;  // of each line in the last fresh order, or -1
  int longest_merged_ = 0;
  double fresh_cost_ = 0;
  double excess_ = 0;
  double work_ = 0;
};

}  // namespace saddle::detail
