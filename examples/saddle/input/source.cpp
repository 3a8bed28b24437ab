#include "input/source.hpp"

#include <algorithm>
#include <cctype>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "input/input_file.hpp"

namespace cli {
namespace {

std::string_view last_word(std::string_view text) {
  constexpr std::string_view spaces = " \t\r\n";
  text = text.substr(0, text.find_last_not_of(spaces) + 1);
  return text.substr(text.find_last_of(spaces) + 1);
}

Format format_of(std::string_view text, std::string path) {
  if (saddle::looks_like_nfg(text)) return Format::nfg;
  if (saddle::looks_like_libsvm(text)) return Format::libsvm;
  if (last_word(text) == "ENDATA") return Format::mps;
  if (saddle::looks_like_lp(text) && saddle::detail::is_one_of(last_word(text), {"end"})) {
    return Format::lp;
  }
  for (char& c : path) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  if (path.ends_with(".gz")) path.resize(path.size() - 3);
  if (path.ends_with(".nfg")) return Format::nfg;
  if (path.ends_with(".svm") || path.ends_with(".libsvm")) return Format::libsvm;
  if (path.ends_with(".lp")) return Format::lp;
  return path.ends_with(".mps") || path.ends_with(".qps") ? Format::mps : Format::table;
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

saddle::Table Source::read_table(TableUse use) {
  if (format_ != Format::table) refuse_format();
  return read_with([&](std::string_view text) {
    return saddle::detail::read_table_for(use, text, table_options_);
  });
}

saddle::Table Source::read_history(bool sort_by_date) {
  table_options_.sort_by_date = sort_by_date;
  return read_table(TableUse::market_history);
}

saddle::Table Source::read_side_table(const saddle::TableOptions& options, TableUse use) {
  table_options_ = options;
  return read_table(use);
}

saddle::QpFile Source::read_program(bool maximise) {
  warn_of_table_flags();
  return read_with([&](std::string_view text) {
    const bool is_lp = format_ == Format::lp || saddle::looks_like_lp(text);
    saddle::QpFile file =
        is_lp ? saddle::read_quadratic_lp(text) : saddle::read_quadratic_mps(text);
    if (!maximise) return file;
    file.data.sense = saddle::Sense::maximise;
    std::erase_if(file.warnings, [](const std::string& warning) {
      return warning.find("pass --maximise") != std::string::npos;
    });
    return file;
  });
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
  if (format_ == Format::lp) refuse("is an LP file, not a table; use saddle lp");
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
