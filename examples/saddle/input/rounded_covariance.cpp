#include "input/rounded_covariance.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <string_view>

#include "saddle/models/robust_markowitz/covariance_set.hpp"
#include "text.hpp"

namespace cli {
namespace {

/// Round numbers that were typed by hand are exact, so rounding may explain no more than this share
/// of the largest eigenvalue.
constexpr double most_forgiven = 0.01;

/// The powers of ten of a number's first and last digits.
struct DigitPlaces {
  int first = 0;
  int last = 0;
};

DigitPlaces digit_places(double number) {
  std::array<char, 32> buffer{};
  const char* const end = std::to_chars(buffer.data(), buffer.data() + buffer.size(),
                                        std::abs(number), std::chars_format::scientific)
                              .ptr;
  const std::string_view text{buffer.data(), end};
  const std::size_t mark = text.find('e');
  const auto first = static_cast<int>(to_number(text.substr(mark + 1)));
  return {first, first - std::max(static_cast<int>(mark) - 2, 0)};
}

/// The most that each entry may be off, whether the writer kept a count of decimals or of digits.
Eigen::MatrixXd rounding_of(const Eigen::MatrixXd& matrix) {
  int finest = std::numeric_limits<int>::max();
  int longest = 0;
  for (const double entry : matrix.reshaped()) {
    if (entry == 0) continue;
    const DigitPlaces places = digit_places(entry);
    finest = std::min(finest, places.last);
    longest = std::max(longest, places.first - places.last);
  }
  return matrix.unaryExpr([&](double entry) {
    const int place = entry == 0 ? finest : std::max(finest, digit_places(entry).first - longest);
    return std::pow(10.0, place) / 2;
  });
}

bool is_accepted(const Eigen::MatrixXd& covariance) {
  try {
    const saddle::CovarianceSet<double> set{covariance, 0.0};
    return true;
  } catch (const std::invalid_argument&) {
    return false;
  }
}

}  // namespace

void forgive_rounding(Eigen::MatrixXd& covariance, const Source& source) {
  if (is_accepted(covariance)) return;
  const Eigen::MatrixXd rounding = rounding_of(covariance);
  if (((covariance - covariance.transpose()).cwiseAbs() - 2 * rounding).maxCoeff() >= 0) return;
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> eigen{covariance};
  const double lowest = eigen.eigenvalues().minCoeff();
  const double explained =
      std::min(rounding.colwise().sum().maxCoeff(), most_forgiven * eigen.eigenvalues().maxCoeff());
  if (!(lowest < 0 && -lowest <= explained)) return;
  const Eigen::MatrixXd root =
      eigen.eigenvectors() * eigen.eigenvalues().cwiseMax(0).cwiseSqrt().asDiagonal();
  covariance = root * root.transpose();
  source.warn("the covariance has an eigenvalue of " + rounded(lowest, 2) +
              ", which the rounding of its digits explains; raised such eigenvalues to 0");
}

}  // namespace cli
