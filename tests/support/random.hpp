// Seeded random data that is the same with every standard library.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <random>

namespace testing {

class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  double uniform(double low = 0, double high = 1) {
    return low + (high - low) * static_cast<double>(engine_() >> 11U) * 0x1p-53;
  }

  /// Both ends are included.
  int integer(int low, int high) { return low + static_cast<int>(uniform() * (high - low + 1)); }
  bool chance(double probability) { return uniform() < probability; }
  /// Between 10^-digits and 10^digits.
  double scale(double digits) { return std::pow(10, uniform(-digits, digits)); }

  double normal() {
    const double radius = std::sqrt(-2 * std::log1p(-uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }

  Eigen::MatrixXd matrix(Eigen::Index rows, Eigen::Index cols, double density = 1) {
    Eigen::MatrixXd values(rows, cols);
    for (Eigen::Index i = 0; i < values.size(); ++i) {
      values(i) = density == 1 || chance(density) ? normal() : 0;
    }
    return values;
  }

  Eigen::VectorXd vector(Eigen::Index size) { return matrix(size, 1); }

 private:
  std::mt19937_64 engine_;
};

}  // namespace testing
