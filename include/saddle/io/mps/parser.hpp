// Reads the sections of an MPS file, in one form, into its rows and columns.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "saddle/io/common/lines.hpp"
#include "saddle/io/common/quadratic_terms.hpp"
#include "saddle/io/common/remarks.hpp"
#include "saddle/io/common/text.hpp"
#include "saddle/io/mps/columns.hpp"
#include "saddle/io/mps/dialect.hpp"
#include "saddle/io/mps/fields.hpp"
#include "saddle/io/mps/quadratic.hpp"
#include "saddle/io/mps/rows.hpp"
#include "saddle/io/read_error.hpp"

namespace saddle::detail {

enum class MpsForm : std::uint8_t { free, fixed };

/// What a file states. Its names are views of the text.
struct MpsContents {
  std::string_view name;
  std::optional<bool> maximise;
  MpsDialect dialect;
  MpsRows rows;
  MpsColumns columns;
  std::vector<ColumnProduct> quadratic_terms;
  Remarks remarks;
};

class MpsParser {
 public:
  MpsParser(std::string_view text, MpsForm form, ObjectiveDegree degree)
      : lines_(text), form_(form), degree_(degree) {
    file_.columns.reserve_entries(text.size() / 30);  // a full line of 61 bytes holds two
  }

  /// Call once.
  MpsContents parse() {
    read_to_end();
    read_after_end();
    file_.quadratic_terms = quadratic_.terms(file_.columns.names());
    if (file_.columns.all().empty()) throw ReadError("there are no columns");
    if (!objective_name_.empty() && file_.rows.objective() == nullptr) {
      throw ReadError(objective_name_line_,
                      "OBJNAME names " + excerpt(objective_name_) + ", which is no row of type N");
    }
    other_sets_.report(file_.remarks.warnings);
    objective_range_.report(file_.remarks.warnings);
    return std::move(file_);
  }

  /// The line reached.
  [[nodiscard]] std::size_t line() const { return lines_.number(); }

 private:
  [[noreturn]] void refuse(const std::string& reason) const { throw ReadError(line(), reason); }

  [[noreturn]] void refuse_shape(const char* expected) const {
    refuse(std::string("expected ") + expected + ", but found " + excerpt(trim(text_)));
  }

  void read_to_end() {
    for (std::string_view text; section_ != MpsSection::end;) {
      if (!lines_.next(text)) refuse("the file ends without ENDATA, so it may be cut short");
      read_line(text);
    }
  }

  void read_line(std::string_view text) {
    text_ = text;
    if (text.starts_with('*')) return file_.dialect.read_comment(text, line());
    MpsFields fields = split_free_mps(text);
    if (fields.size == 0 || fields[0] == "*") return;
    if (std::string_view rest = text; form_ == MpsForm::fixed) {
      text_ = consume_characters(rest, 72);
      fields = split_free_mps(text_);
      if (fields.size == 0) return;
    }
    const MpsSection opened = mps_section_opened(fields, is_blank(text[0]), section_);
    if (opened != MpsSection::none) return open(opened);
    if (section_ < MpsSection::rows) return read_preamble(trim(text_));
    if (form_ == MpsForm::fixed) fields = split_fixed_mps(text, line());
    if (section_ == MpsSection::rows || section_ == MpsSection::lazy_rows) return read_row(fields);
    if (section_ == MpsSection::columns) return read_column(fields);
    if (section_ == MpsSection::bounds) return read_bound(fields);
    if (is_quadratic(section_)) return read_quadratic(fields);
    read_sides(fields);
  }

  [[noreturn]] void refuse_quadratic_constraint(std::string_view keyword) const {
    refuse("the section " + excerpt(keyword) +
           " states a quadratic constraint, but only the objective may be quadratic");
  }

  void refuse_if_unsupported(MpsSection section, std::string_view keyword) const {
    if (section == MpsSection::quadratic_constraint) refuse_quadratic_constraint(keyword);
    if (is_quadratic(section) && degree_ == ObjectiveDegree::linear) {
      refuse("the section " + excerpt(keyword) +
             " holds quadratic terms, but read_mps takes only linear programs; call "
             "read_quadratic_mps");
    }
    if (section == MpsSection::unsupported) {
      refuse("the section " + excerpt(keyword) + " is not supported");
    }
  }

  void open(MpsSection section) {
    std::string_view rest = text_;
    const std::string_view keyword = consume_word(rest);
    refuse_if_unsupported(section, keyword);
    rest = trim(rest);
    if (is_quadratic(section)) open_quadratic(section, keyword, rest);
    if (has_opened(section) && section != MpsSection::end)
      refuse("duplicate section " + excerpt(keyword));
    if (section_ == MpsSection::sense && !file_.maximise) refuse("OBJSENSE lacks MIN or MAX");
    if (section == MpsSection::objective_name && has_opened(MpsSection::rows)) {
      refuse("OBJNAME must come before ROWS");
    }
    opened_ |= 1U << static_cast<unsigned>(section);
    section_ = section;
    set_name_ = {};
    if (section == MpsSection::name) {
      file_.name = rest;
    } else if (section < MpsSection::rows && !rest.empty()) {
      read_preamble(rest);
    }
  }

  /// `row` is what follows the keyword. QSECTION names the row that its terms belong to.
  void open_quadratic(MpsSection section, std::string_view keyword, std::string_view row) {
    const bool names_row =
        file_.rows.has(row) || (section == MpsSection::quadratic_section && !row.empty());
    if (names_row && !file_.rows.named(row, line()).is_objective)
      refuse_quadratic_constraint(keyword);
    if (quadratic_.is_open())
      refuse("the section " + excerpt(keyword) + " states the quadratic terms a second time");
    quadratic_.open(section);
  }

  [[nodiscard]] bool has_opened(MpsSection section) const {
    return (opened_ >> static_cast<unsigned>(section) & 1U) != 0;
  }

  void read_preamble(std::string_view text) {
    if (section_ == MpsSection::sense && !file_.maximise) {
      file_.maximise = is_one_of(text, {"max", "maximize", "maximise"});
      if (!*file_.maximise && !is_one_of(text, {"min", "minimize", "minimise"})) {
        refuse_shape("MIN or MAX");
      }
    } else if (section_ == MpsSection::objective_name && objective_name_.empty()) {
      objective_name_ = text;
      objective_name_line_ = line();
    } else if (section_ == MpsSection::name && file_.name.empty() && is_blank(text_[0])) {
      file_.name = text;
    } else {
      refuse_shape("a section of an MPS file, such as NAME or ROWS");
    }
  }

  [[nodiscard]] double number(std::string_view text) const {
    const auto value = parse_mps_number(text);
    if (!value) refuse(excerpt(text) + " is not a number");
    return *value;
  }

  /// A '$' starts a comment where a row could be named, or the line could end.
  void drop_comment(MpsFields& fields, std::size_t first) const {
    for (std::size_t i = first; i < fields.size; ++i) {
      if (fields[i][0] == '$' && !file_.rows.has(fields[i])) fields.size = i;
    }
  }

  void read_row(MpsFields fields) {
    drop_comment(fields, 2);
    if (fields.size != 2) refuse_shape("a row type and a name");
    file_.rows.add(fields[0], fields[1], objective_name_, line());
  }

  void read_column(MpsFields fields) {
    drop_comment(fields, 2);
    if (fields.size >= 2 && fields.size <= 3 && is_one_of(fields[fields.size - 2], {"'marker'"})) {
      const std::string_view marker = fields[fields.size - 1];
      integer_ = is_one_of(marker, {"'intorg'"});
      if (integer_ || is_one_of(marker, {"'intend'"})) return;
      refuse("the marker " + excerpt(marker) + " is not supported");
    }
    // In the fixed form a blank name continues the column above.
    const bool continued = form_ == MpsForm::fixed && trim(text_.substr(0, 14)).empty() &&
                           !file_.columns.all().empty();
    const std::size_t first = continued ? 0 : 1;
    if (fields.size != first + 2 && fields.size != first + 4) {
      refuse_shape("a column, then one or two rows with a value each");
    }
    if (!continued) file_.columns.select(fields[0], integer_, line());
    for (std::size_t i = first; i < fields.size; i += 2) {
      const MpsRow& row = file_.rows.named(fields[i], line());
      file_.columns.add_entry(row, number(fields[i + 1]), line());
    }
  }

  /// Sets of right-hand sides, ranges or bounds are alternatives, and the first one counts.
  bool is_first_set(std::string_view name) {
    if (set_name_.empty()) set_name_ = name;
    if (name == set_name_) return true;
    other_sets_.add(line(), [&] {
      return "used only the first set, " + excerpt(set_name_) + ", and skipped this line of " +
             excerpt(name);
    });
    return false;
  }

  void read_sides(MpsFields fields) {
    drop_comment(fields, 2);
    if (fields.size < 2 || fields.size > 5) refuse_shape("one or two rows with a value each");
    const std::size_t first = fields.size % 2;
    if (first == 0 && !file_.rows.has(fields[0]) && file_.rows.has(fields[1])) {
      refuse_shape("a value after each row");
    }
    const bool counts = first == 0 || is_first_set(fields[0]);
    for (std::size_t i = first; i < fields.size; i += 2) {
      MpsRow& row = file_.rows.named(fields[i], line());
      const double value = number(fields[i + 1]);
      if (!counts) continue;
      set_mps_side(row, section_, value, line());
      if (row.is_objective && section_ == MpsSection::ranges) {
        objective_range_.add(line(), [] { return "skipped the range of the objective"; });
      }
    }
  }

  /// Whether the three fields of a bound are a type, a set and a column, and so lack the value.
  [[nodiscard]] bool names_set(const MpsFields& fields, MpsBound type) const {
    if (!parse_mps_number(fields[2])) return !needs_value(type) || is_column(fields[2]);
    if (needs_value(type)) return fields[1] == set_name_;
    return !is_column(fields[1]) || is_column(fields[2]);
  }

  [[nodiscard]] bool is_column(std::string_view name) const {
    return file_.columns.names().find(name).has_value();
  }

  void read_bound(MpsFields fields) {
    drop_comment(fields, 3);
    if (fields.size < 2 || fields.size > 4) refuse_shape("a bound type, a column and a value");
    const MpsBound type = mps_bound_named(fields[0], line());
    const bool has_set = fields.size == 4 || (fields.size == 3 && names_set(fields, type));
    const std::size_t column = has_set ? 2 : 1;
    const bool has_value = column + 1 < fields.size;
    if (needs_value(type) && !has_value) refuse_shape("a value after the column");
    const double value = has_value ? number(fields[column + 1]) : 0;
    if (!has_set || is_first_set(fields[1])) {
      file_.columns.set_bound(type, fields[column], value, line());
    }
  }

  void read_quadratic(MpsFields fields) {
    if (fields.size > 3 && fields[3][0] == '$' && !is_column(fields[3])) fields.size = 3;
    drop_comment(fields, 5);
    if (fields.size != 3 && fields.size != 5) refuse_shape("two columns and a value");
    const std::size_t first = file_.columns.mention(fields[0], line());
    for (std::size_t i = 1; i < fields.size; i += 2) {
      const double value = number(fields[i + 1]);
      quadratic_.add(first, file_.columns.mention(fields[i], line()), value, line());
    }
  }

  /// Some writers put the quadratic part after ENDATA, with a NAME and an ENDATA of its own.
  void read_after_end() {
    RepeatedRemark skipped;
    bool only_named = true;
    for (std::string_view text; lines_.next(text);) {
      std::string_view rest = text;
      const std::string_view word = consume_word(rest);
      if (word.empty() || word[0] == '*') continue;
      const MpsSection section = mps_section_named(word);
      refuse_if_unsupported(section, word);
      if (is_quadratic(section)) {
        if (!only_named) refuse("these quadratic terms follow other text after ENDATA");
        text_ = text;
        open(section);
        read_to_end();
        skipped = {};
        continue;
      }
      only_named = only_named && section == MpsSection::name;
      skipped.add(line(), [] { return "skipped this line after ENDATA"; });
    }
    skipped.report(file_.remarks.warnings);
  }

  LineReader lines_;
  MpsForm form_;
  ObjectiveDegree degree_;
  MpsContents file_;
  MpsQuadratic quadratic_;
  std::string_view text_;  ///< of the current line
  MpsSection section_ = MpsSection::none;
  unsigned opened_ = 0;  ///< a bit for each section met
  std::string_view set_name_;
  std::string_view objective_name_;
  std::size_t objective_name_line_ = 0;
  bool integer_ = false;  ///< between markers
  RepeatedRemark other_sets_, objective_range_;
};

/// Tries the free form first: it also reads any file in fixed form whose names have no spaces.
/// If neither form fits, the fault is that of the one that got further.
inline MpsContents parse_mps(std::string_view text, ObjectiveDegree degree) {
  std::optional<MpsParser> parser(std::in_place, text, MpsForm::free, degree);
  try {
    return parser->parse();
  } catch (const ReadError& free_error) {
    const std::size_t reached = parser->line();
    parser.emplace(text, MpsForm::fixed, degree);
    try {
      MpsContents contents = parser->parse();
      contents.remarks.notes.emplace_back("read the fields by their fixed columns");
      return contents;
    } catch (const ReadError&) {
      if (parser->line() > reached) throw;
      throw free_error;
    }
  }
}

}  // namespace saddle::detail
