// Puts the rows of a table in date order.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "saddle/io/table/date.hpp"
#include "saddle/io/table/labels.hpp"
#include "saddle/io/table/records.hpp"

namespace saddle::detail {

/// The rows in time order, under one reading of their labels.
struct Timeline {
  std::vector<std::size_t> rows;
  bool rising = false;  ///< in the file
  bool falling = false;
  std::optional<std::size_t> repeated_row;

  explicit Timeline(const std::vector<double>& keys)
      : rows(keys.size()),
        rising(std::is_sorted(keys.begin(), keys.end())),
        falling(!rising && std::is_sorted(keys.rbegin(), keys.rend())) {
    std::iota(rows.begin(), rows.end(), std::size_t{0});
    if (falling) {
      std::reverse(rows.begin(), rows.end());
    } else if (!rising) {
      std::sort(rows.begin(), rows.end(),
                [&](auto a, auto b) { return std::pair(keys[a], a) < std::pair(keys[b], b); });
    }
    const auto twin = std::adjacent_find(rows.begin(), rows.end(),
                                         [&](auto a, auto b) { return keys[a] == keys[b]; });
    if (twin != rows.end()) repeated_row = *twin;
  }
};

/// The distinct timelines of the orders in which every label is a date.
inline std::vector<Timeline> date_timelines(const std::vector<std::string_view>& labels,
                                            std::optional<DateOrder> given) {
  std::vector<Timeline> timelines;
  for (const DateOrder order : date_orders) {
    if (given && order != *given) continue;
    std::vector<double> keys;
    for (const std::string_view label : labels) {
      const auto fields = split_date(label);
      const auto key = fields ? date_key(*fields, order) : std::nullopt;
      if (!key) break;
      keys.push_back(*key);
    }
    if (keys.size() < labels.size()) continue;
    Timeline timeline(keys);
    const auto same = [&](const Timeline& other) { return other.rows == timeline.rows; };
    if (std::none_of(timelines.begin(), timelines.end(), same)) {
      timelines.push_back(std::move(timeline));
    }
  }
  return timelines;
}

/// Of several readings, only one that has the file in order, either way, can be trusted.
inline Timeline choose_timeline(const std::vector<std::string_view>& labels,
                                std::optional<DateOrder> given, Remarks& remarks) {
  std::vector<Timeline> timelines = date_timelines(labels, given);
  const std::string dates = "the dates, which start " + excerpt(labels[0]) + ", ";
  if (timelines.empty()) {
    const auto odd = std::find_if_not(labels.begin(), labels.end(), is_date);
    if (odd != labels.end()) {
      throw ReadError("the rows cannot be put in date order: " + excerpt(*odd) + " is not a date");
    }
    throw ReadError(dates + (given ? "do not all fit the --date-order given"
                                   : "mix day-first and month-first spellings"));
  }
  if (timelines.size() > 1) {
    std::erase_if(timelines, [](const Timeline& one) { return !one.rising && !one.falling; });
    if (timelines.size() != 1) {
      throw ReadError(dates +
                      "can be read in more than one way; pass --date-order dmy, mdy or ymd");
    }
    remarks.warnings.push_back(dates +
                               "can be read in more than one way; took the one that has "
                               "them in sequence; pass --date-order dmy, mdy or ymd to choose");
  }
  return std::move(timelines[0]);
}

/// Years, yyyymmdd, serial days and Unix times all sort as plain numbers.
inline std::optional<Timeline> number_timeline(const std::vector<std::string_view>& labels) {
  std::vector<double> keys;
  for (const std::string_view label : labels) {
    const auto key = parse_number(label);
    if (!key || std::isnan(*key)) return std::nullopt;
    keys.push_back(*key);
  }
  Timeline timeline(keys);
  // Out of sequence they may be ddmmyyyy or the like, which do not sort as numbers.
  const bool trusted = timeline.rising || timeline.falling ||
                       sequence_of(labels) == Sequence::calendar ||
                       std::all_of(keys.begin(), keys.end(), [](double key) {
                         return key > 0 && key < 1e5 &&
                                (is_year(std::llround(key)) || is_serial_day(std::llround(key)));
                       });
  return trusted ? std::optional(std::move(timeline)) : std::nullopt;
}

/// The rows from oldest to newest, or nothing if they stay in the order of the file.
inline std::vector<std::size_t> order_by_date(const std::vector<std::string_view>& labels,
                                              Labels kind, std::optional<DateOrder> given,
                                              Remarks& remarks) {
  std::optional<Timeline> timeline;
  if (kind == Labels::dates) timeline = choose_timeline(labels, given, remarks);
  if (kind == Labels::date_numbers) timeline = number_timeline(labels);
  if (!timeline) {
    const bool undated = kind == Labels::none || kind == Labels::index;
    (undated ? remarks.notes : remarks.warnings)
        .emplace_back("found no dates to sort by, so the first row counts as the oldest");
    return {};
  }
  if (timeline->repeated_row) {
    remarks.warnings.push_back("the date " + excerpt(labels[*timeline->repeated_row]) +
                               " names more than one row");
  }
  if (timeline->rising) return {};
  const std::string span = " to run from " + excerpt(labels[timeline->rows.front()]) + " to " +
                           excerpt(labels[timeline->rows.back()]);
  if (timeline->falling) {
    remarks.notes.push_back("reversed the rows" + span);
  } else {
    remarks.warnings.push_back("the dates are out of sequence; sorted the rows" + span);
  }
  return std::move(timeline->rows);
}

}  // namespace saddle::detail
