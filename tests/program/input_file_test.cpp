#include "input/input_file.hpp"

#include <unistd.h>
#include <zlib.h>

#include <array>
#include <cstddef>
#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <string>
#include <string_view>

#include "support/catch.hpp"

namespace input_file_test {

using namespace std::string_literals;

/// A file that lasts as long as this object.
struct ScratchFile {
  std::string path =
      (std::filesystem::temp_directory_path() / ("saddle-input-test-" + std::to_string(getpid())))
          .string();

  explicit ScratchFile(const std::string& bytes) { std::ofstream(path, std::ios::binary) << bytes; }
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile() { unlink(path.c_str()); }
};

cli::InputText read_back(const std::string& bytes, const std::string& encoding = "") {
  return cli::read_input(ScratchFile(bytes).path, encoding);
}

bool refused(const std::string& bytes, const std::string& part, const std::string& encoding = "") {
  return testing::contains(testing::message_of([&] { read_back(bytes, encoding); }), part);
}

std::string gzipped(std::string text) {
  z_stream stream{};
  deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY);
  std::string packed(deflateBound(&stream, text.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(text.data());
  stream.avail_in = static_cast<uInt>(text.size());
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = static_cast<uInt>(packed.size());
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

std::string widened(std::u32string_view text, std::size_t width, bool big_endian) {
  std::string bytes;
  for (const char32_t c : text) {
    for (std::size_t i = 0; i < width; ++i) {
      bytes += static_cast<char>(c >> (8 * (big_endian ? width - 1 - i : i)));
    }
  }
  return bytes;
}

TEST_CASE("UTF-8 input comes back without its marks") {
  CHECK(read_back("é,1\r\n").text == "é,1\r\n");
  CHECK(read_back("\xEF\xBB\xBFx,1\n\x1A").text == "x,1\n");
  std::string across_chunks;
  for (int i = 0; i < 50'000; ++i) across_chunks += "€";
  CHECK(read_back(across_chunks).warnings.empty());
}

TEST_CASE("UTF-16 and UTF-32 are decoded with or without a byte-order mark") {
  for (const std::size_t width : {2U, 4U}) {
    for (const bool big_endian : {false, true}) {
      CHECK(read_back(widened(U"\uFEFF€,é\n1,2\n", width, big_endian)).text == "€,é\n1,2\n");
      CHECK(read_back(widened(U"€,é\n1,2\n", width, big_endian)).text == "€,é\n1,2\n");
    }
  }
  CHECK(refused(widened(U"\uFEFF1\n2", 2, false) + "3", "line 2 is not valid UTF-16LE"));
}

TEST_CASE("a code page is guessed with a warning, or named") {
  const cli::InputText guessed = read_back("caf\xE9,\x80\n");
  CHECK(guessed.text == "café,€\n");
  REQUIRE(guessed.warnings.size() == 1);
  CHECK(testing::contains(guessed.warnings[0], "--encoding"));
  CHECK(read_back("\x81,1\n").text == "\xC2\x81,1\n");

  const cli::InputText named = read_back("\xE4\xE0,1\n", "windows-1251");
  CHECK(named.text == "да,1\n");
  CHECK(named.warnings.empty());
  CHECK(refused("1\n\xE9\n", "line 2 is not valid UTF-8", "UTF-8"));
  CHECK(refused("1\n", "unknown", "no-such-encoding"));
}

TEST_CASE("gzip is told by content") {
  const std::string large(300'000, '7');
  CHECK(read_back(gzipped(large)).text == large);
  CHECK(read_back(gzipped("1,2\n") + gzipped("3,1\n") + "\0\0"s).text == "1,2\n3,1\n");
  CHECK(read_back(gzipped(widened(U"\uFEFF1,2", 2, false))).text == "1,2");

  std::string packed = gzipped("1,2\n3,1\n");
  CHECK(refused(packed.substr(0, packed.size() - 1), "cut short"));
  CHECK(refused(packed + "more", "damaged"));
  packed[packed.size() - 6] ^= 1;
  CHECK(refused(packed, "damaged"));
}

TEST_CASE("the size limit holds before and after decompression") {
  const std::string text(1000, '7');
  for (const std::string& bytes : {text, gzipped(text)}) {
    const ScratchFile file(bytes);
    CHECK(cli::read_input(file.path, "", 1000).text == text);
    CHECK(testing::contains(testing::message_of([&] { cli::read_input(file.path, "", 999); }),
                            "limit"));
  }
}

TEST_CASE("a pipe is read like a file") {
  std::array<int, 2> ends{};
  REQUIRE(pipe(ends.data()) == 0);
  REQUIRE(write(ends[1], "1,2\n", 4) == 4);
  close(ends[1]);
  CHECK(cli::read_input("/dev/fd/" + std::to_string(ends[0])).text == "1,2\n");
  close(ends[0]);
}

TEST_CASE("input that is not a text file is refused by name") {
  const auto failure = [](const std::string& path) {
    return testing::message_of([&] { cli::read_input(path); });
  };
  CHECK_THROWS_AS(cli::read_input("no/such.csv"), std::invalid_argument);
  CHECK(failure("no/such.csv").starts_with("no/such.csv: cannot be read"));
  CHECK(testing::contains(failure("."), "directory"));
  CHECK(refused("", "empty"));
  CHECK(refused("\xEF\xBB\xBF\r\n", "empty"));
  CHECK(refused("PK\x03\x04rest", "workbook"));
  CHECK(refused("\xD0\xCF\x11\xE0rest", "workbook"));
  CHECK(refused("\x89PNG\r\n\x1A\n\0\0\0\rIHDR"s, "binary"));
}

}  // namespace input_file_test
