#include <limits>
#include <set>
#include <string>
#include <vector>

#include "invariant.hpp"
#include "saddle/io/mps.hpp"

namespace {

void check_side(const std::vector<std::string>& names, const Eigen::VectorXd& lower,
                const Eigen::VectorXd& upper, Eigen::Index size) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  const std::set<std::string> distinct(names.begin(), names.end());
  fuzz::require(std::ssize(names) == size && distinct.size() == names.size());
  fuzz::require(!distinct.contains(""));
  fuzz::require(lower.size() == size && upper.size() == size);
  fuzz::require((lower.array() < infinity).all() && (upper.array() > -infinity).all());
}

Eigen::VectorXd row_sums(const saddle::LinearProgramData<double>& lp) {
  Eigen::VectorXd sums(lp.matrix.rows());
  lp.matrix.apply(Eigen::VectorXd::Ones(lp.matrix.cols()), sums);
  return sums;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view text = fuzz::as_text(data, size);
  const auto file = fuzz::try_read(text, saddle::read_mps);
  if (!file) return 0;
  const saddle::LinearProgramData<double>& lp = file->data;
  fuzz::require(lp.matrix.cols() > 0 && lp.cost.size() == lp.matrix.cols());
  fuzz::require(lp.cost.allFinite() && std::isfinite(lp.offset) && row_sums(lp).allFinite());
  check_side(file->row_names, lp.row_lower, lp.row_upper, lp.matrix.rows());
  check_side(file->column_names, lp.column_lower, lp.column_upper, lp.matrix.cols());
  fuzz::require((lp.row_lower.array() <= lp.row_upper.array()).all());

  const saddle::MpsFile again = saddle::read_mps(fuzz::with_windows_line_ends(text));
  fuzz::require(again.notes == file->notes && again.warnings == file->warnings);
  fuzz::require(again.data.cost == lp.cost && row_sums(again.data) == row_sums(lp));
  return 0;
}
