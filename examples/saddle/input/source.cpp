#include "input/source.hpp"

#include <algorithm>
#include <cctype>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "input/input_file.hpp"

namespace cli {
namespace {

bool looks_like_mps(std::string_view text) {
  return text.substr(0, text.find_last_not_of(" \t\r\n") + 1).ends_with("ENDATA");
}

Format format_of(std::string_view text, std::string path) {
  if (saddle::looks_like_nfg(text)) return Format::nfg;
  if (saddle::looks_like_libsvm(text)) return Format::libsvm;
  if (looks_like_mps(text)) return Format::mps;
  for (char& c : path) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  if (path.ends_with(".gz")) path.resize(path.size() - 3);
  if (path.ends_with(".nfg")) return Format::nfg;
  if (path.ends_with(".svm") || path.ends_with(".libsvm")) return Format::libsvm;
  return path.ends_with(".mps") ? Format::mps : Format::table;
}

}  // namespace

Source::Source(const std::string& path, const Request& request, Monitor& monitor)
    : name_(path == "-" ? "standard input" : path),
      table_options_(request.table),
      monitor_(monitor) {
  InputText input = read_input(path, request.encoding);
  pass_on(input.notes, input.warnings);
  text_ = std::move(input.text);
  format_ = format_of(text_, path);
}

template <class Reader>
auto Source::read_with(const Reader& reader) {
  try {
    const std::string text = std::exchange(text_, {});
    auto file = reader(text);
    pass_on(file.notes, file.warnings);
    return file;
  } catch (const saddle::ReadError& error) {
    refuse(error.what());
  }
}

saddle::Table Source::read_table(bool sort_by_date) {
  if (format_ != Format::table) refuse_format();
  table_options_.sort_by_date = sort_by_date;
  return read_with(
      [this](std::string_view text) { return saddle::read_table(text, table_options_); });
}

saddle::Table Source::read_side_table(const saddle::TableOptions& options) {
  table_options_ = options;
  return read_table();
}

saddle::MpsFile Source::read_mps() {
  warn_of_table_flags();
  return read_with(saddle::read_mps);
}

saddle::LibsvmFile Source::read_libsvm() {
  warn_of_table_flags();
  return read_with(saddle::read_libsvm);
}

saddle::NfgFile Source::read_nfg() {
  warn_of_table_flags();
  return read_with(saddle::read_nfg);
}

void Source::note(const std::string& text) const { monitor_.note(name_ + ": " + text); }

void Source::warn(const std::string& text) const { monitor_.warn(name_ + ": " + text); }

void Source::refuse(const std::string& reason) const {
  throw std::invalid_argument(name_ + ": " + reason);
}

void Source::pass_on(const std::vector<std::string>& notes,
                     const std::vector<std::string>& warnings) const {
  for (const std::string& text : notes) note(text);
  for (const std::string& text : warnings) warn(text);
}

void Source::refuse_format() const {
  if (format_ == Format::mps) refuse("is an MPS file, not a table; use saddle lp");
  if (format_ == Format::nfg) refuse("is an NFG file, not a table; use saddle game");
  refuse("is a LIBSVM file, not a table; use saddle lasso");
}

void Source::warn_of_table_flags() const {
  const saddle::TableOptions& given = table_options_;
  if (given.separator || given.decimal_mark || given.header || given.row_names) {
    warn("is not a table, so --separator, --decimal, --header and --row-names have no effect");
  }
}

}  // namespace cli
