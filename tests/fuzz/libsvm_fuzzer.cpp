#include "invariant.hpp"
#include "saddle/io/libsvm.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view text = fuzz::as_text(data, size);
  const bool recognised = saddle::looks_like_libsvm(text);
  const auto file = fuzz::try_read(text, saddle::read_libsvm);
  if (!file) return 0;
  const Eigen::SparseMatrix<double>& features = file->features;
  fuzz::require(recognised || !file->warnings.empty());  // a query id may be any text
  fuzz::require(file->first_index == 0 || file->first_index == 1);
  fuzz::require(features.rows() > 0 && features.rows() == file->response.size());
  fuzz::require(features.cols() > 0 && features.isCompressed() && file->response.allFinite());
  fuzz::require(static_cast<std::size_t>(features.cols()) <= 4'500'001 + 32 * size);
  fuzz::require(features.coeffs().allFinite() && (features.coeffs() != 0).all());
  if (features.cols() > 10'000) return 0;  // walking the empty columns would slow the search
  for (Eigen::Index column = 0; column < features.cols(); ++column) {
    Eigen::Index previous = -1;
    for (Eigen::SparseMatrix<double>::InnerIterator entry(features, column); entry; ++entry) {
      fuzz::require(previous < entry.row() && entry.row() < features.rows());
      previous = entry.row();
    }
  }

  const saddle::LibsvmFile again = saddle::read_libsvm(fuzz::with_windows_line_ends(text));
  fuzz::require(again.notes == file->notes && again.response == file->response);
  fuzz::require((again.features.coeffs() == features.coeffs()).all());
  return 0;
}
