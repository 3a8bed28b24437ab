// One input: its text, its format, and its name in every message about it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "arguments/request.hpp"
#include "saddle/io/libsvm.hpp"
#include "saddle/io/lp.hpp"
#include "saddle/io/mps.hpp"
#include "saddle/io/nfg.hpp"
#include "saddle/io/table.hpp"
#include "solving/monitor.hpp"

namespace cli {

using saddle::detail::TableUse;

enum class Format : std::uint8_t { table, mps, lp, libsvm, nfg };

/// Call one reader, once: it frees the text. Its notes and warnings go to the monitor.
class Source {
 public:
  Source(const std::string& path, const Request& request, Monitor& monitor);

  /// Told by content, and failing that by name.
  [[nodiscard]] Format format() const { return format_; }

  /// Refuses a file in another format, naming the command that reads it.
  saddle::Table read_table(TableUse use = TableUse::any);
  saddle::Table read_history(bool sort_by_date);
  /// A table beside the data, which the flags for reading do not describe.
  saddle::Table read_side_table(const saddle::TableOptions& options, TableUse use = TableUse::any);
  /// MPS or the LP format. `maximise` overrules the sense in the file.
  saddle::QpFile read_program(bool maximise);
  saddle::LibsvmFile read_libsvm();
  saddle::NfgFile read_nfg();

  void note(const std::string& text) const;
  void warn(const std::string& text) const;
  [[noreturn]] void refuse(const std::string& reason) const;

 private:
  template <class Reader>
  auto read_with(const Reader& reader);
  void pass_on(const std::vector<std::string>& notes,
               const std::vector<std::string>& warnings) const;
  [[noreturn]] void refuse_format() const;
  void warn_of_table_flags() const;

  std::string name_;
  saddle::TableOptions table_options_;
  Monitor& monitor_;
  std::string text_;
  Format format_ = Format::table;
};

}  // namespace cli
