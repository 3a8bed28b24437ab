#include <cmath>

#include "invariant.hpp"
#include "saddle/io/nfg.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view text = fuzz::as_text(data, size);
  const bool recognised = saddle::looks_like_nfg(text);
  const auto file = fuzz::try_read(text, saddle::read_nfg);
  if (!file) return 0;
  const auto rows = static_cast<std::size_t>(file->payoffs.rows());
  const auto columns = static_cast<std::size_t>(file->payoffs.cols());
  fuzz::require(recognised);
  fuzz::require(rows > 0 && columns > 0 && rows * columns <= size);
  fuzz::require(file->payoffs.allFinite() && std::isfinite(file->payoff_sum));
  fuzz::require(file->row_names.empty() || file->row_names.size() == rows);
  fuzz::require(file->column_names.empty() || file->column_names.size() == columns);

  const saddle::NfgFile again = saddle::read_nfg(fuzz::with_windows_line_ends(text));
  fuzz::require(again.notes == file->notes && again.payoffs == file->payoffs);
  return 0;
}
