// Checks that the tests of the readers share.
#pragma once

#include <Eigen/Core>
#include <array>
#include <charconv>
#include <cstddef>
#include <initializer_list>
#include <string>
#include <vector>

#include "saddle/io/read_error.hpp"
#include "support/catch.hpp"

namespace reader_checks {

using Names = std::vector<std::string>;
using Values = std::vector<double>;
using Rows = std::vector<Values>;

inline Values values_of(const Eigen::VectorXd& vector) { return {vector.begin(), vector.end()}; }

inline Rows rows_of(const Eigen::MatrixXd& matrix) {
  Rows rows;
  for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
    rows.push_back(values_of(matrix.row(i).transpose()));
  }
  return rows;
}

inline std::string joined(const Names& messages) {
  std::string text;
  for (const std::string& message : messages) text += message + '\n';
  return text;
}

/// The shortest text that reads back as `value`.
inline std::string exact_text(double value) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

struct Refusal {
  std::string text;
  std::size_t line;  ///< 0 if no one line is at fault
  std::string cause;
};

template <class Read>
void check_refusals(const Read& read, std::initializer_list<Refusal> refusals) {
  for (const Refusal& refusal : refusals) {
    INFO(refusal.text);
    try {
      read(refusal.text);
      FAIL_CHECK("accepted");
    } catch (const saddle::ReadError& error) {
      INFO(error.what());
      CHECK(error.line() == refusal.line);
      CHECK(testing::contains(error.what(), refusal.cause));
    }
  }
}

}  // namespace reader_checks
