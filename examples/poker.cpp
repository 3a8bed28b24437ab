// Kuhn poker in sequence form. After the empty sequence, each card has four. The first player's are
// check, bet, check-fold and check-call; the second's are check, bet, and fold or call after a bet.
#include <iostream>
#include <saddle/saddle.hpp>

int main() {
  using Matrix = Eigen::MatrixXd;
  constexpr int cards = 3, size = 1 + 4 * cards;
  Matrix wins = Matrix::Zero(size, size), first = Matrix::Identity(1 + 2 * cards, size);
  first.bottomRows(2 * cards).setZero();
  Matrix second = first;  // each row says that a choice's weights sum to that of its parent
  for (int card = 0, i = 1, row = 1; card < cards; ++card, i += 4, row += 2) {
    first.block(row, i, 2, 4) = Matrix{{1, 1, 0, 0}, {-1, 0, 1, 1}};
    second.block(row, i, 2, 4) = Matrix{{1, 1, 0, 0}, {0, 0, 1, 1}};
    first(row, 0) = second(row, 0) = second(row + 1, 0) = -1;
    for (int other = 0; other < cards; ++other) {
      const double s = card > other ? 1 : -1;
      const Matrix deal{{s, 0, 0, 0}, {0, 0, 1, 2 * s}, {0, -1, 0, 0}, {0, 2 * s, 0, 0}};
      if (other != card) wins.block(i, 1 + 4 * other, 4, 4) = deal / (cards * (cards - 1));
    }
  }
  const Eigen::VectorXd root = Eigen::VectorXd::Unit(first.rows(), 0);
  const auto plans = [&](const Matrix& flow) {
    return saddle::Polyhedron{flow, root, root, saddle::NonNegative{}};
  };
  const auto result = saddle::solve(saddle::MatrixGame{-wins, plans(first), plans(second)});
  std::cout << result << "\nthe first player loses 1/18 a hand: " << result.value << '\n';
  return std::abs(18 * result.value - 1) < 1e-5 ? 0 : 1;
}
