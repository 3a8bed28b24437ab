// Output that is checked before the solve, and replaces a file whole or not at all.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace cli {

class OutputFile {
 public:
  /// "-" is standard output. Throws std::runtime_error, naming `flag`, if `path` cannot be written
  /// or is one of `inputs` under any name. It leaves nothing behind.
  OutputFile(std::string flag, std::string path, const std::vector<std::string>& inputs);

  /// Throws std::runtime_error if one would overwrite the other.
  void require_distinct(const OutputFile& other) const;

  /// Throws std::runtime_error if it would be mixed into what `flag` prints to a file or pipe.
  void require_apart_from_standard_output(const std::string& flag) const;

  /// Throws std::runtime_error, and then an old file is as it was. Devices and pipes, which cannot
  /// be replaced, are written to directly.
  void write(std::string_view content) const;

 private:
  [[noreturn]] void refuse(const std::string& reason) const;
  void check(const std::vector<std::string>& inputs);

  std::string flag_;
  std::string path_;
  /// Where the links lead; empty unless the output is a file to replace.
  std::filesystem::path target_;
  /// Standard output or error, if the path leads to one.
  int stream_ = -1;
};

/// Throws std::runtime_error if the text cannot all be written.
void print(std::string_view text);

}  // namespace cli
