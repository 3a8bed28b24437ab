#include "input/input_file.hpp"

#include <iconv.h>
#include <sys/stat.h>
#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <new>
#include <stdexcept>
#include <string_view>
#include <system_error>
#include <type_traits>
#include <utility>

namespace cli {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t chunk_bytes = 1 << 16;
constexpr std::string_view gzip_signature = "\x1F\x8B";
constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";

struct Signature {
  std::string_view bytes;
  const char* name;
};

[[noreturn]] void refuse(const std::string& reason) { throw std::invalid_argument(reason); }

[[noreturn]] void refuse_with_errno() {
  refuse("cannot be read: " + std::generic_category().message(errno));
}

void check_size(std::size_t bytes, std::size_t max_bytes) {
  if (bytes > max_bytes)
    refuse("holds more than the limit of " + std::to_string(max_bytes) + " bytes");
}

std::string read_stream(std::FILE* stream, std::size_t max_bytes) {
  std::string bytes;
  struct stat status{};
  if (fstat(fileno(stream), &status) != 0) refuse_with_errno();
  if (S_ISDIR(status.st_mode)) refuse("is a directory, not a file");
  if (S_ISREG(status.st_mode)) {
    check_size(static_cast<std::size_t>(status.st_size), max_bytes);
    bytes.reserve(static_cast<std::size_t>(status.st_size));
  }
  std::string chunk(chunk_bytes, '\0');
  while (const std::size_t count = std::fread(chunk.data(), 1, chunk.size(), stream)) {
    check_size(bytes.size() + count, max_bytes);
    bytes.append(chunk, 0, count);
  }
  if (std::ferror(stream) != 0) refuse_with_errno();
  return bytes;
}

std::string read_bytes(const std::string& path, std::size_t max_bytes) {
  if (path == "-") return read_stream(stdin, max_bytes);
  const auto close = [](std::FILE* file) { std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rb"), close);
  if (!file) refuse_with_errno();
  return read_stream(file.get(), max_bytes);
}

/// Appends the gzip member at the start of `packed` to `bytes`, and removes it from `packed`.
void inflate_member(z_stream& stream, std::string_view& packed, std::string& bytes,
                    std::size_t max_bytes) {
  std::array<char, chunk_bytes> chunk;
  inflateReset(&stream);
  for (int status = Z_OK; status != Z_STREAM_END;) {
    const std::size_t offered = std::min(packed.size(), chunk_bytes);
    stream.next_in = reinterpret_cast<const Bytef*>(packed.data());
    stream.avail_in = static_cast<uInt>(offered);
    stream.next_out = reinterpret_cast<Bytef*>(chunk.data());
    stream.avail_out = static_cast<uInt>(chunk.size());
    status = inflate(&stream, Z_NO_FLUSH);
    if (status == Z_BUF_ERROR)
      refuse("is a gzip file that is cut short; copy or download it again");
    if (status != Z_OK && status != Z_STREAM_END) refuse("is a damaged gzip file");
    packed.remove_prefix(offered - stream.avail_in);
    const std::size_t produced = chunk.size() - stream.avail_out;
    check_size(bytes.size() + produced, max_bytes);
    bytes.append(chunk.data(), produced);
  }
}

std::string gunzip(std::string_view packed, std::size_t max_bytes) {
  constexpr int gzip_format = 16 + MAX_WBITS;
  z_stream stream{};
  if (inflateInit2(&stream, gzip_format) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> cleanup(&stream, inflateEnd);
  std::string bytes;
  // Zeros after the last member are padding.
  while (packed.find_first_not_of('\0') != std::string_view::npos) {
    inflate_member(stream, packed, bytes, max_bytes);
  }
  return bytes;
}

void refuse_known_binary(std::string_view bytes) {
  static constexpr Signature formats[] = {
      {"PK\x03\x04", "a spreadsheet workbook or zip archive; save the sheet as CSV, or unpack it"},
      {"\xD0\xCF\x11\xE0", "a spreadsheet workbook; save the sheet as CSV"},
      {"%PDF-", "a PDF document; export the data as CSV"},
      {"PAR1\x15", "a Parquet file; export the data as CSV"},
      {"\x93NUMPY", "a NumPy array; write it with numpy.savetxt"},
      {"MATLAB 5.0 MAT", "a MATLAB file; export the data as CSV"},
      {"BZh91AY", "compressed with bzip2; unpack it first"},
      {"\xFD\x37zXZ", "compressed with xz; unpack it first"},
      {"\x28\xB5\x2F\xFD", "compressed with zstd; unpack it first"}};
  for (const Signature& format : formats) {
    if (bytes.starts_with(format.bytes)) refuse(std::string("is ") + format.name);
  }
}

/// The encoding that a byte-order mark names, or "".
std::string marked_encoding(std::string_view bytes) {
  static constexpr Signature marks[] = {{utf8_mark, "UTF-8"},
                                        {"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                        {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                        {"\xFF\xFE", "UTF-16LE"},
                                        {"\xFE\xFF", "UTF-16BE"}};
  for (const Signature& mark : marks) {
    if (bytes.starts_with(mark.bytes)) return mark.name;
  }
  return "";
}

/// UTF-16 or UTF-32 without a mark, told from where the zero bytes of ASCII characters fall, or "".
std::string wide_encoding(std::string_view bytes) {
  const std::size_t size = std::min(bytes.size(), chunk_bytes);
  std::array<std::size_t, 4> zeros{};
  for (std::size_t i = 0; i < size; ++i) zeros[i % 4] += bytes[i] == '\0' ? 1U : 0U;
  const auto often = [&](std::size_t place) { return 12 * zeros[place] > size; };
  const auto seldom = [&](std::size_t place) { return !often(place); };
  if (seldom(0) && often(2) && often(3)) return "UTF-32LE";
  if (seldom(3) && often(0) && often(1)) return "UTF-32BE";
  if (seldom(0) && seldom(2) && often(1) && often(3)) return "UTF-16LE";
  if (seldom(1) && seldom(3) && often(0) && often(2)) return "UTF-16BE";
  return "";
}

bool is_ascii(std::string_view bytes) {
  unsigned char seen = 0;
  for (const char byte : bytes) seen |= static_cast<unsigned char>(byte);
  return seen < 0x80;
}

struct Decoded {
  std::string text;  ///< up to the first bytes that are not valid
  bool complete = false;
};

Decoded convert(std::string_view bytes, const std::string& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    refuse("the encoding \"" + encoding + "\" is unknown; `iconv --list` shows the names");
  }
  const std::unique_ptr<std::remove_pointer_t<iconv_t>, int (*)(iconv_t)> cleanup(converter,
                                                                                  iconv_close);
  Decoded decoded;
  decoded.text.reserve(bytes.size());
  char* input = const_cast<char*>(bytes.data());  // iconv does not write to it
  std::size_t input_left = bytes.size();
  std::array<char, chunk_bytes> chunk;
  while (!decoded.complete) {
    char* output = chunk.data();
    std::size_t output_left = chunk.size();
    // A last call without input flushes a character that was held back to be combined.
    const bool flushing = input_left == 0;
    const std::size_t result =
        iconv(converter, flushing ? nullptr : &input, &input_left, &output, &output_left);
    const bool failed = result == static_cast<std::size_t>(-1) && errno != E2BIG;
    decoded.text.append(chunk.data(), output);
    if (failed) break;
    decoded.complete = flushing;
  }
  return decoded;
}

/// Only the stretches around bytes outside ASCII need checking, and most files have few.
bool is_utf8(std::string_view bytes) {
  while (!bytes.empty()) {
    std::size_t size = std::min(bytes.size(), chunk_bytes);
    while (size < bytes.size() && (bytes[size] & 0xC0) == 0x80) ++size;
    const std::string_view chunk = bytes.substr(0, size);
    if (!is_ascii(chunk) && !convert(chunk, "UTF-8").complete) return false;
    bytes.remove_prefix(size);
  }
  return true;
}

std::string decode_as(std::string_view bytes, const std::string& encoding) {
  Decoded decoded = convert(bytes, encoding);
  if (!decoded.complete) {
    const auto line = std::count(decoded.text.begin(), decoded.text.end(), '\n') + 1;
    refuse("line " + std::to_string(line) + " is not valid " + encoding +
           "; the file is damaged, or needs another --encoding NAME");
  }
  return std::move(decoded.text);
}

/// Decodes `input.text` in place.
void decode(InputText& input, const std::string& requested) {
  std::string encoding = marked_encoding(input.text);
  if (encoding.empty()) encoding = requested.empty() ? wide_encoding(input.text) : requested;
  if ((encoding.empty() || encoding == "UTF-8") && is_utf8(input.text)) return;
  if (!encoding.empty()) {
    input.text = decode_as(input.text, encoding);
    input.notes.push_back("decoded from " + encoding);
    return;
  }
  // Code pages agree on digits and separators, so a wrong guess garbles only names and symbols.
  Decoded western = convert(input.text, "WINDOWS-1252");
  input.text = western.complete ? std::move(western.text) : decode_as(input.text, "ISO-8859-1");
  input.warnings.push_back(std::string("the text is not UTF-8 and was read as ") +
                           (western.complete ? "Windows-1252" : "ISO-8859-1") +
                           "; if names look wrong, pass --encoding NAME");
}

void check_is_text(std::string_view text) {
  if (text.find_first_not_of(" \t\r\n") == std::string_view::npos) refuse("is empty");
  const std::string_view start = text.substr(0, chunk_bytes);
  const auto controls = std::count_if(start.begin(), start.end(), [](unsigned char byte) {
    return byte < ' ' && (byte < '\t' || byte > '\r') && byte != '\x1B';
  });
  if (text.find('\0') != std::string_view::npos ||
      20 * static_cast<std::size_t>(controls) > start.size()) {
    refuse("is a binary file, not text; export the data as text, or pass --encoding NAME");
  }
}

InputText read_text(const std::string& path, const std::string& encoding, std::size_t max_bytes) {
  InputText input;
  input.text = read_bytes(path, max_bytes);
  if (input.text.starts_with(gzip_signature)) {
    input.text = gunzip(input.text, max_bytes);
    input.notes.emplace_back("decompressed from gzip");
  }
  refuse_known_binary(input.text);
  decode(input, encoding);
  if (input.text.starts_with(utf8_mark)) input.text.erase(0, utf8_mark.size());
  if (input.text.ends_with('\x1A')) input.text.pop_back();  // the end-of-file mark of DOS
  check_is_text(input.text);
  return input;
}

}  // namespace

InputText read_input(const std::string& path, const std::string& encoding, std::size_t max_bytes) {
  try {
    return read_text(path, encoding, max_bytes);
  } catch (const std::invalid_argument& error) {
    refuse((path == "-" ? "standard input" : path) + ": " + error.what());
  }
}

}  // namespace cli
