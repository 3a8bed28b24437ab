#include "output/answer.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "text.hpp"

namespace cli {
namespace {

std::string status_in_words(saddle::Status status) {
  switch (status) {
    case saddle::Status::optimal:
      return "optimal";
    case saddle::Status::infeasible:
      return "infeasible: no point meets every constraint";
    case saddle::Status::unbounded:
      return "unbounded: the objective improves without end";
    case saddle::Status::iteration_limit:
      return "not converged: out of iterations or of precision; this is the best point seen";
    case saddle::Status::time_limit:
      return "not converged: out of time; this is the best point seen";
    case saddle::Status::stopped:
      return "not converged: interrupted; this is the best point seen";
    case saddle::Status::diverged:
      break;
  }
  return "not converged: the numbers overflowed; try smaller steps, or rescale the data";
}

std::string bounds_in_words(const Standing& standing) {
  const std::string lower = rounded(standing.lower_bound, 10);
  const std::string upper = rounded(standing.upper_bound, 10);
  if (!std::isfinite(standing.lower_bound)) {
    return std::isfinite(standing.upper_bound) ? "at most " + upper : "none proven";
  }
  return std::isfinite(standing.upper_bound) ? lower + " to " + upper : "at least " + lower;
}

std::string seconds_in_words(double seconds) {
  return seconds < 0.001 ? "under 1 ms" : rounded(seconds, seconds < 99 ? 2 : 6) + " s";
}

/// The Time line has the cost of a single method.
std::string route_in_words(const std::vector<saddle::Stage>& route) {
  if (route.size() == 1) return method_in_words(route.front().method);
  std::string words;
  for (const saddle::Stage& stage : route) {
    words += (words.empty() ? "" : ", then ") + method_in_words(stage.method) + " (" +
             counted(stage.iterations, "iteration") + ", " + seconds_in_words(stage.seconds) + ")";
  }
  return words;
}

}  // namespace

std::string method_in_words(saddle::Method method) {
  if (method == saddle::Method::pdhg) return "PDHG";
  if (method == saddle::Method::quasi_newton) return "quasi-Newton";
  std::string words = saddle::to_string(method);
  std::ranges::replace(words, '_', ' ');
  return words;
}

std::string Column::shown(std::size_t item) const {
  constexpr double rounding = 1e-11;  // of a factorisation, which loses a few digits
  const bool is_noise = !terms.empty() && std::abs(values[item]) <= rounding * terms[item];
  return rounded(is_noise ? 0 : values[item]);
}

std::string Column::heading() const {
  std::string words = key;
  std::ranges::replace(words, '_', ' ');
  return words;
}

std::ptrdiff_t PathPoint::nonzeros() const {
  return std::ssize(coefficients) - std::ranges::count(coefficients, 0.0);
}

Selection select_items(const Listing& listing, std::size_t most) {
  const Numbers& values = listing.columns[listing.key_column].values;
  Selection selection;
  std::vector<std::size_t>& items = selection.items;
  const bool keeps_zeros = values.size() <= most && !listing.nonzeros_only;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (keeps_zeros || std::abs(values[i]) > 0) items.push_back(i);
  }
  const std::size_t zeros = values.size() - items.size();
  if (items.size() > most) {
    selection.remainder = std::to_string(items.size() - most) + " that are no larger";
    std::ranges::sort(items, [&values](std::size_t a, std::size_t b) {
      return std::pair{-std::abs(values[a]), a} < std::pair{-std::abs(values[b]), b};
    });
    items.resize(most);
    std::ranges::sort(items);
    if (zeros > 0) selection.remainder += ", and ";
  }
  if (zeros > 0) {
    selection.remainder +=
        std::to_string(zeros) + " with " + listing.columns[listing.key_column].heading() + " 0";
  }
  if (!selection.remainder.empty()) selection.remainder.insert(0, "not shown: ");
  return selection;
}

std::vector<Fact> verdict_facts(const Answer& answer, const Record& record) {
  const Standing& standing = answer.standing;
  std::vector<Fact> facts{{"Status", status_in_words(answer.status)}};
  if (!answer.has_no_solution()) {
    facts.push_back({"Value", rounded(standing.value, 10)});
    facts.push_back({"Bounds", bounds_in_words(standing)});
    facts.push_back(
        {"Error", rounded(standing.error, 2) + " (tolerance " + rounded(record.tolerance) + ")"});
  }
  if (!answer.route.empty()) facts.push_back({"Method", route_in_words(answer.route)});
  facts.push_back({"Time", seconds_in_words(standing.seconds) + " for " +
                               counted(standing.iterations, "iteration") + ", after " +
                               seconds_in_words(record.read_seconds) + " of reading"});
  return facts;
}

Names named(Names names, std::ptrdiff_t count, const std::string& prefix, int first) {
  names.resize(static_cast<std::size_t>(count));
  for (std::ptrdiff_t number = first; std::string & name : names) {
    if (name.empty()) name = prefix + " " + std::to_string(number);
    ++number;
  }
  return names;
}

}  // namespace cli
