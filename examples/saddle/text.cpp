#include "text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <clocale>
#include <cmath>
#include <cstdint>
#include <cwchar>
#include <cwctype>
#include <limits>
#include <stdexcept>
#include <system_error>

#include "saddle/io/common/number.hpp"

namespace cli {
namespace {

/// A code point, or a byte that begins none.
struct Character {
  std::string_view bytes;
  char32_t code = 0;
  bool valid = false;
};

/// The text is UTF-8 whatever the user's locale. Without this one, each character is one column
/// wide and only ASCII has case.
locale_t unicode_locale() {
  static auto* const unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  return unicode;
}

Character consume_character(std::string_view& text) {
  const auto lead = static_cast<unsigned char>(text.front());
  const std::size_t length = 1U + (lead >= 0xC0) + (lead >= 0xE0) + (lead >= 0xF0);
  bool valid = lead < 0x80 || (lead >= 0xC0 && lead < 0xF8 && length <= text.size());
  char32_t code = length == 1 ? lead : lead & (0x7FU >> length);
  for (std::size_t i = 1; valid && i < length; ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    valid = (byte & 0xC0U) == 0x80;
    code = code << 6U | (byte & 0x3FU);
  }
  constexpr std::array<char32_t, 4> least_code{0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  valid = valid && code >= least_code[length - 1] && code <= 0x10FFFF && !surrogate;
  const Character character{text.substr(0, valid ? length : 1), valid ? code : lead, valid};
  text.remove_prefix(character.bytes.size());
  return character;
}

bool is_control(char32_t code) {
  return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
         (code >= 0x2066 && code <= 0x2069);
}

template <class... Arguments>
std::string chars_of(Arguments... arguments) {
  std::array<char, 40> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), arguments...).ptr};
}

std::string spelt_out(char32_t code) {
  const std::string digits = chars_of(static_cast<std::uint32_t>(code), 16);
  if (code > 0xFF) return "\\u" + digits;
  return (code < 0x10 ? "\\x0" : "\\x") + digits;
}

}  // namespace

// Adding 0 turns -0 into 0.
std::string exact(double number) { return chars_of(number + 0); }

std::string rounded(double number, int digits) {
  return chars_of(number + 0, std::chars_format::general, digits);
}

std::string counted(std::ptrdiff_t count, std::string_view noun) {
  return std::to_string(count).append(" ").append(noun).append(count == 1 ? "" : "s");
}

double to_number(std::string_view text) {
  return saddle::detail::parse_number(text).value_or(std::numeric_limits<double>::quiet_NaN());
}

bool is_count(double number) {
  return number >= 0 && number <= 1e18 && number == std::floor(number);
}

std::string in_quotes(std::string_view name) { return '"' + shortened(name, 40) + '"'; }

void refuse_flag(std::string_view flag, std::string_view was, std::string_view must_be) {
  throw std::invalid_argument(std::string{flag}
                                  .append(" is ")
                                  .append(in_quotes(was))
                                  .append(", but must be ")
                                  .append(must_be));
}

std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const Character character = consume_character(text);
    if (!character.valid || is_control(character.code)) {
      shown += spelt_out(character.code);
    } else {
      shown += character.bytes;
    }
  }
  return shown;
}

std::size_t display_width(std::string_view text) {
  auto* const previous = uselocale(unicode_locale());
  std::size_t width = 0;
  while (!text.empty()) {
    const int columns = wcwidth(static_cast<wchar_t>(consume_character(text).code));
    width += columns < 0 ? 1 : static_cast<std::size_t>(columns);
  }
  uselocale(previous);
  return width;
}

std::u32string lower_case(std::string_view text) {
  auto* const previous = uselocale(unicode_locale());
  std::u32string lower;
  while (!text.empty()) {
    lower += static_cast<char32_t>(
        std::towlower(static_cast<std::wint_t>(consume_character(text).code)));
  }
  uselocale(previous);
  return lower;
}

std::string shortened(std::string_view text, std::size_t characters) {
  constexpr std::string_view dots = "...";
  std::string_view rest = text;
  std::size_t kept = 0;
  for (std::size_t count = 0; count < characters && !rest.empty(); ++count) {
    consume_character(rest);
    if (count + dots.size() < characters) kept = text.size() - rest.size();
  }
  return rest.empty() ? std::string{text} : std::string{text.substr(0, kept)}.append(dots);
}

std::string html_text(std::string_view text) {
  constexpr std::string_view markup = "&<>\"'";
  std::string escaped;
  for (const char c : printable(text)) {
    if (markup.find(c) == std::string_view::npos) {
      escaped += c;
    } else {
      escaped.append("&#").append(std::to_string(int{c})).append(";");
    }
  }
  return escaped;
}

std::string csv_text(std::string_view text) {
  // A spreadsheet set to semicolons starts a new cell at one, whatever the quotes.
  constexpr std::string_view formula_signs = "=+-@";
  std::string cell;
  bool at_cell_start = true;
  for (const char c : printable(text)) {
    if (at_cell_start && formula_signs.find(c) != std::string_view::npos) cell += '\'';
    at_cell_start = c == ';' || (at_cell_start && (c == ' ' || c == '"'));
    cell.append(c == '"' ? 2 : 1, c);
  }
  return cell.find_first_of(",;\"") == std::string::npos ? cell : '"' + cell + '"';
}

}  // namespace cli
