// The error for linear constraints that contradict each other.
#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace saddle {

/// Thrown by the first projection onto a polyhedral set that has no point.
class EmptyPolyhedron : public std::invalid_argument {
 public:
  explicit EmptyPolyhedron(std::vector<Eigen::Index> rows)
      : std::invalid_argument(message(rows)), rows_(std::move(rows)) {}

  /// Rows that cannot be met together within the bounds. They count from 0 through A, then through
  /// the sums, half-spaces and equations of the other sets in order; an l1 ball comes last.
  [[nodiscard]] const std::vector<Eigen::Index>& rows() const { return rows_; }

 private:
  static std::string message(const std::vector<Eigen::Index>& rows) {
    constexpr std::size_t most_listed = 8;
    std::string list;
    for (std::size_t k = 0; k < rows.size() && k <= most_listed; ++k) {
      list += (k == 0 ? "" : ", ") + (k == most_listed ? "..." : std::to_string(rows[k]));
    }
    return "the polyhedron is empty, but must have a point: none within its bounds meets " +
           std::string{rows.size() == 1 ? "row " : "rows "} + list;
  }

  std::vector<Eigen::Index> rows_;
};

}  // namespace saddle
