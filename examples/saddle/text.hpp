// Numbers as text, and the user's text made harmless for each place where it is shown.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace cli {

/// The shortest text that reads back as the same number.
std::string exact(double number);
std::string rounded(double number, int digits = 6);
/// "1 row", "2 rows".
std::string counted(std::ptrdiff_t count, std::string_view noun);

/// The number that all of `text` spells, or else NaN.
double to_number(std::string_view text);
/// Whether `number` is whole, at least 0, and fits a 64-bit integer.
bool is_count(double number);

/// A name in a message: quoted, and cut short if it is long.
std::string in_quotes(std::string_view name);
[[noreturn]] void refuse_flag(std::string_view flag, std::string_view was,
                              std::string_view must_be);

/// One line of valid UTF-8. Control codes, changes of writing direction and stray bytes are spelt
/// out, as in \x1b.
std::string printable(std::string_view text);
/// The terminal columns that printable text takes.
std::size_t display_width(std::string_view text);
/// The characters of `text`, with the letters of any alphabet in lower case.
std::u32string lower_case(std::string_view text);
/// At most `characters` characters of `text`, the last being dots if any are lost.
std::string shortened(std::string_view text, std::size_t characters);

/// Printable text for an HTML element or a quoted attribute.
std::string html_text(std::string_view text);
/// A CSV cell of printable text. An apostrophe keeps a spreadsheet from seeing a formula in it.
std::string csv_text(std::string_view text);

}  // namespace cli
