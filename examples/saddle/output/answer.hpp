// What a command found, in a form that every kind of output can show.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "saddle/core/result.hpp"

namespace cli {

using Names = std::vector<std::string>;
using Numbers = std::vector<double>;

/// How good a point is, in the sense in which the user stated the problem.
struct Standing {
  std::int64_t iterations = 0;
  double seconds = 0;
  double value = 0;
  double lower_bound = 0;
  double upper_bound = 0;
  double error = 0;

  /// The same point when the objective has the other sign.
  [[nodiscard]] Standing negated() const {
    return {iterations, seconds, 0 - value, 0 - upper_bound, 0 - lower_bound, error};
  }
};

struct Column {
  /// The heading in CSV. People see it with spaces for underscores.
  std::string key;
  Numbers values;
  /// The size of the terms whose sum each value is; empty if they are no sums.
  Numbers terms{};

  [[nodiscard]] std::string heading() const;
  /// The value for people, which is 0 if it is only what rounding left of its terms.
  [[nodiscard]] std::string shown(std::size_t item) const;
};

/// Named items with a number in each column.
struct Listing {
  /// Empty for a listing that only the solution file holds.
  std::string title;
  /// What one item is, as in "asset".
  std::string kind;
  Names names;
  std::vector<Column> columns;
  /// The column that is drawn, and that decides which items are worth showing.
  std::size_t key_column = 0;
  /// Whether to leave out the key column's zeros even from a short listing.
  bool nonzeros_only = false;
  bool is_in_solution = true;
};

/// The items of a listing that are worth showing, in its own order.
struct Selection {
  std::vector<std::size_t> items;
  /// Says how many others there are; empty if none.
  std::string remainder;
};

/// All items if there are at most `most`; otherwise up to `most` of the largest, and no zeros.
Selection select_items(const Listing& listing, std::size_t most);

struct Fact {
  std::string label;
  std::string text;
};

struct PathPoint {
  double gamma = 0;
  saddle::Status status = saddle::Status::optimal;
  Standing standing;
  Numbers coefficients;
  double intercept = 0;
  /// With cross-validation; NaN if a limit came first.
  double validation_error = 0, standard_error = 0;

  [[nodiscard]] std::ptrdiff_t nonzeros() const;
};

/// One portfolio of a frontier. Returns and risks are nominal, and then in the worst case.
struct FrontierEntry {
  double gamma = 0;
  saddle::Status status = saddle::Status::optimal;
  Standing standing;
  Numbers weights;
  std::array<double, 2> returns{}, risks{};
};

struct Answer {
  /// The model, as in "Matrix game".
  std::string title;
  /// The problem, in one sentence.
  std::string statement;
  std::vector<Listing> listings;
  /// A lasso path. The first listing names its coefficients.
  std::vector<PathPoint> path;
  /// The point of the path that cross-validation chose.
  std::optional<std::size_t> chosen;
  /// From least risk to most return. The first listing names its weights.
  std::vector<FrontierEntry> frontier;
  std::vector<Fact> facts;
  /// The model's own keys in JSON.
  std::vector<std::pair<std::string, std::variant<bool, double, Numbers, Names>>> fields;

  saddle::Status status = saddle::Status::optimal;
  Standing standing;
  std::vector<saddle::Stage> route;

  [[nodiscard]] bool has_no_solution() const {
    return status == saddle::Status::infeasible || status == saddle::Status::unbounded;
  }
};

/// How the run went, whatever the model.
struct Record {
  /// What was read or skipped.
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
  double read_seconds = 0;
  double tolerance = 0;
  /// The points that the solver checked.
  std::vector<Standing> trace;
};

std::string method_in_words(saddle::Method method);

/// The status, bounds and cost, in words.
std::vector<Fact> verdict_facts(const Answer& answer, const Record& record);

/// `names`, with `prefix` and a number from `first` in place of each of `count` that is missing.
Names named(Names names, std::ptrdiff_t count, const std::string& prefix, int first = 1);

}  // namespace cli
