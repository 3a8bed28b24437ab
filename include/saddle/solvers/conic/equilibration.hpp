// Units for the variables of a conic form, in which the entries that couple its sides are near 1.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "saddle/linalg/storage/symmetric_matrix.hpp"
#include "saddle/sets/conic/form.hpp"

namespace saddle::detail {

/// The sides take turns, and all work is on binary logarithms. Passes towards a largest entry of 1
/// (Ruiz, 2001) show which entries are negligible. Passes towards a geometric mean of 1 of the
/// others undo the caller's units (Curtis and Reid, 1972). A last pass makes each largest entry 1.
///
/// A cone keeps its shape only if its entries share a unit, so its variables form one group.
template <class Scalar>
class Equilibration {
 public:
  /// The units are powers of 2, so that they cost no digit.
  static Flat<Scalar> units(const ConicForm<Scalar>& form, const SymmetricMatrix<Scalar>& matrix) {
    Equilibration scaling{form, matrix};
    for (int pass = 0; pass < passes; ++pass) scaling.rescale(Divisor::root_of_largest);
    for (int pass = 0; pass < passes; ++pass) scaling.rescale(Divisor::mean);
    scaling.rescale(Divisor::largest);
    for (const Scalar sign : {Scalar{-1}, Scalar{1}}) scaling.scale_uncoupled(sign);
    Flat<Scalar> units(form.size(), 1);
    for (Index j = 0; j < form.size(); ++j) {
      units(j) = std::ldexp(Scalar{1}, static_cast<int>(std::lrint(scaling.exponents_(j))));
    }
    return units;
  }

 private:
  /// What a pass divides each row by. Dividing by the largest entry at once would lift the
  /// negligible entries of a row whose other entries lie in columns of small units.
  enum class Divisor : std::uint8_t { root_of_largest, mean, largest };

  /// The number of passes of each of the first two kinds.
  static constexpr int passes = 4;
  /// An entry this many bits below the largest of its row may be the rounding of a 0, and is left
  /// out of the mean.
  static constexpr float negligible = 24;
  static constexpr float absent = -infinity<float>;

  struct Group {
    float largest = absent, sum = 0, count = 0;
  };

  Equilibration(const ConicForm<Scalar>& form, const SymmetricMatrix<Scalar>& matrix)
      : form_(form),
        matrix_(matrix),
        logarithms_(matrix.entries()),
        exponents_(Eigen::VectorXf::Zero(form.size())),
        group_of_(form.size()) {
    for (int j = 0; j < form.size(); ++j) {
      group_of_(j) = j;
      matrix.for_each_in_row(j, [&](int i, int k) {
        logarithms_(k) = form[i].sign == form[j].sign ? absent : logarithm(matrix.values(k));
      });
    }
    const Affine<Scalar>* entry = form.cone_entries.data();
    for (const auto& membership : form.memberships) {
      int group = -1;
      for (const auto* end = entry + membership.size; entry != end; ++entry) {
        if (entry->is_constant()) continue;
        if (group < 0) group = static_cast<int>(entry->variable);
        group_of_(entry->variable) = group;
        exponents_(entry->variable) = -logarithm(entry->factor);
      }
    }
  }

  /// Returns log2 |value| to within a tenth of a bit.
  static float logarithm(Scalar value) {
    int exponent = 0;
    const auto fraction = static_cast<float>(std::frexp(std::abs(value), &exponent));
    return value == 0 ? absent : static_cast<float>(exponent) + 2 * (fraction - 1);
  }

  Group& group(Index j) { return groups_[static_cast<std::size_t>(group_of_(j))]; }

  void rescale(Divisor divisor) { rescale(-1, divisor), rescale(1, divisor); }

  void rescale(Scalar sign, Divisor divisor) {
    groups_.assign(static_cast<std::size_t>(form_.size()), {});
    for (Index j = 0; j < form_.size(); ++j) {
      if (form_[j].sign != sign) continue;
      Group row;
      matrix_.for_each_in_row(j, [&](int i, int k) {
        row.largest = std::max(row.largest, logarithms_(k) + exponents_(i));
      });
      group(j).largest = std::max(group(j).largest, row.largest + exponents_(j));
      if (divisor != Divisor::mean) continue;
      matrix_.for_each_in_row(j, [&](int i, int k) {
        const float size = logarithms_(k) + exponents_(i);
        if (size > row.largest - negligible) row.sum += size, ++row.count;
      });
      group(j).sum += row.sum + row.count * exponents_(j);
      group(j).count += row.count;
    }
    for (Index j = 0; j < form_.size(); ++j) {
      const Group& own = group(j);
      if (own.largest == absent) continue;
      exponents_(j) -= divisor == Divisor::mean      ? own.sum / own.count
                       : divisor == Divisor::largest ? own.largest
                                                     : own.largest / 2;
    }
  }

  /// A variable that the other side does not see gets the mean curvature of those that it does.
  void scale_uncoupled(Scalar sign) {
    const auto curvature = [&](Index j) {
      return logarithm(form_[j].curvature) + 2 * exponents_(j);
    };
    Group coupled;
    std::vector<Index> uncoupled;
    for (Index j = 0; j < form_.size(); ++j) {
      if (form_[j].sign != sign || form_[j].curvature == 0) continue;
      bool is_coupled = false;
      matrix_.for_each_in_row(j, [&](int /*i*/, int k) { is_coupled |= logarithms_(k) > absent; });
      if (is_coupled) coupled.sum += curvature(j), ++coupled.count;
      if (!is_coupled) uncoupled.push_back(j);
    }
    for (const Index j : uncoupled) {
      exponents_(j) += (coupled.sum / std::max(coupled.count, 1.0F) - curvature(j)) / 2;
    }
  }

  const ConicForm<Scalar>& form_;
  const SymmetricMatrix<Scalar>& matrix_;
  Eigen::VectorXf logarithms_, exponents_;
  Eigen::VectorXi group_of_;
  std::vector<Group> groups_;
};

}  // namespace saddle::detail
