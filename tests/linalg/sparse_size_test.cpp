#include "saddle/linalg/storage/sparse_size.hpp"

#include <array>
#include <cstdint>
#include <stdexcept>
#include <string>

#include "saddle/linalg/stack.hpp"
#include "saddle/linalg/storage/editable_matrix.hpp"
#include "support/catch.hpp"

namespace sparse_size_test {

using Eigen::Index;
using Eigen::VectorXd;
using Wide = Eigen::SparseMatrix<double, Eigen::ColMajor, std::int64_t>;
using WideByRows = Eigen::SparseMatrix<double, Eigen::RowMajor, std::int64_t>;

constexpr Index too_many = 3'000'000'000;

template <class Action>
void check_refuses(const std::string& plural, const Action& action) {
  CHECK_THROWS_AS(action(), std::invalid_argument);
  CHECK(testing::contains(testing::message_of(action),
                          plural + " of a sparse matrix is 3000000000, but must be at most"));
}

TEST_CASE("wide indices are taken if they fit") {
  constexpr Index side = 100'000;  // so that the entries must be counted
  Wide a(side, side);
  a.insert(side - 1, 2) = 3;
  const auto corner = [](const saddle::Operator<>& op) {
    return saddle::detail::times(op, VectorXd::Unit(side, 2))(side - 1);
  };
  CHECK(corner(a) == 3);
  CHECK(corner(a + 2 * a) == 9);
  CHECK(corner(a.block(0, 0, side, side)) == 3);
  CHECK(corner(a.triangularView<Eigen::Lower>()) == 3);
  CHECK(corner(WideByRows{a.transpose()}.transpose()) == 3);
  CHECK(corner(a * Wide{a.transpose() * a}) == 27);
}

TEST_CASE("too many rows or columns are refused wherever a sparse matrix is made") {
  Wide tall(too_many, 1);
  tall.reserve(Eigen::VectorXi::Ones(1));
  tall.insert(too_many - 1, 0) = 1;
  check_refuses("rows", [&] { return saddle::Operator{tall}; });
  check_refuses("rows", [&] { return saddle::Operator{2 * tall}; });
  check_refuses("columns", [&] { return saddle::Operator{tall.transpose()}; });
  check_refuses("columns", [] { return saddle::Operator{WideByRows(1, too_many)}; });

  const Eigen::SparseMatrix<double> narrow(too_many, 1), half(too_many / 2, 8);
  check_refuses("rows", [&] { return saddle::borrow(narrow); });
  check_refuses("rows", [&] { return saddle::stack(half, half); });
  check_refuses("columns",
                [] { return saddle::detail::SparseBuilder<double>{}.matrix(1, too_many); });
  const saddle::Operator dense{Eigen::MatrixXd(too_many, 0)};
  check_refuses("rows", [&] { return saddle::detail::EditableMatrix<double>{dense}; });
}

// The maps have only their columns' starts, so the refusal must come before any entry is read.
TEST_CASE("too many entries are refused before they are copied") {
  constexpr int part = too_many / 3;
  const std::array<std::int64_t, 4> wide_starts{0, part, 2 * Index{part}, too_many};
  const Eigen::Map<const Wide> wide{part, 3, too_many, wide_starts.data(), nullptr, nullptr};
  check_refuses("entries", [&] { return saddle::Operator{wide}; });

  std::array<int, 17> starts{};
  starts.fill(part);
  starts.front() = 0;
  for (std::size_t j = 1; j < 4; ++j) starts.at(j) = static_cast<int>(j) * (part / 4);
  const Eigen::Map<const Eigen::SparseMatrix<double>> third{part / 4,      16,      part,
                                                            starts.data(), nullptr, nullptr};
  const saddle::Operator lent = saddle::borrow(third);
  check_refuses("entries", [&] { return saddle::stack(lent, lent, lent); });
}

}  // namespace sparse_size_test
