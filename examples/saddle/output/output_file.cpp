#include "output/output_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <system_error>
#include <utility>

namespace cli {
namespace {

namespace fs = std::filesystem;
using FileInfo = struct stat;

void require_success(bool succeeded) {
  if (!succeeded) throw std::system_error(errno, std::generic_category());
}

void write_all(int descriptor, std::string_view content) {
  while (!content.empty()) {
    const ssize_t written = ::write(descriptor, content.data(), content.size());
    require_success(written >= 0 || errno == EINTR);
    if (written > 0) content.remove_prefix(static_cast<std::size_t>(written));
  }
}

bool same_file(const FileInfo& a, const FileInfo& b) {
  return a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

/// Follows links even to a file that does not exist yet.
fs::path link_target(fs::path path) {
  while (fs::is_symlink(path)) path = path.parent_path() / fs::read_symlink(path);
  path = fs::absolute(path);
  return fs::canonical(path.parent_path()) / path.filename();
}

/// The old file's permissions, or those of any new file.
mode_t permissions_for(const fs::path& target) {
  if (FileInfo old{}; stat(target.c_str(), &old) == 0) return old.st_mode & 0777U;
  const mode_t mask = umask(0);
  umask(mask);
  return 0666U & ~mask;
}

class Descriptor {
 public:
  explicit Descriptor(int number) : number_(number) { require_success(number >= 0); }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { close(number_); }

  [[nodiscard]] int number() const { return number_; }

 private:
  int number_;
};

/// A new file beside the target, which takes its place or is removed.
class Draft {
 public:
  explicit Draft(fs::path target)
      : target_(std::move(target)),
        path_((target_.parent_path() / ".saddle-XXXXXX").string()),
        file_(mkstemp(path_.data())) {}
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() {
    if (!published_) unlink(path_.c_str());
  }

  void publish(std::string_view content) {
    write_all(file_.number(), content);
    fchmod(file_.number(), permissions_for(target_));  // some file systems have no permissions
    require_success(fsync(file_.number()) == 0);
    require_success(std::rename(path_.c_str(), target_.c_str()) == 0);
    published_ = true;
  }

 private:
  fs::path target_;
  std::string path_;
  Descriptor file_;
  bool published_ = false;
};

}  // namespace

OutputFile::OutputFile(std::string flag, std::string path, const std::vector<std::string>& inputs)
    : flag_(std::move(flag)), path_(std::move(path)) {
  try {
    check(inputs);
  } catch (const std::system_error& error) {
    refuse("cannot be written: " + error.code().message());
  }
}

void OutputFile::check(const std::vector<std::string>& inputs) {
  if (path_ == "-") {
    stream_ = STDOUT_FILENO;
    return;
  }
  FileInfo info{};
  if (stat(path_.c_str(), &info) == 0) {
    if (S_ISDIR(info.st_mode)) refuse("is a folder");
    FileInfo other{};
    for (const std::string& input : inputs) {
      const int failed = input == "-" ? fstat(STDIN_FILENO, &other) : stat(input.c_str(), &other);
      if (failed == 0 && S_ISREG(info.st_mode) && same_file(info, other)) {
        refuse("is an input, and would be overwritten");
      }
    }
    for (const int stream : {STDERR_FILENO, STDOUT_FILENO}) {
      if (fstat(stream, &other) == 0 && same_file(info, other)) stream_ = stream;
    }
    if (stream_ >= 0) return;
    require_success(access(path_.c_str(), W_OK) == 0);
    if (!S_ISREG(info.st_mode)) return;
  } else {
    require_success(errno == ENOENT);
  }
  target_ = link_target(path_);
  const Draft trial{target_};
}

void OutputFile::require_distinct(const OutputFile& other) const {
  const bool same = target_.empty() ? path_ == "-" && other.path_ == "-" : target_ == other.target_;
  if (same) refuse("is also the file of " + other.flag_);
}

void OutputFile::require_apart_from_standard_output(const std::string& flag) const {
  FileInfo info{};
  if (stream_ == STDOUT_FILENO && fstat(stream_, &info) == 0 && !S_ISCHR(info.st_mode)) {
    refuse("is standard output, which " + flag + " takes; name a file");
  }
}

void OutputFile::write(std::string_view content) const {
  try {
    if (stream_ >= 0) {
      write_all(stream_, content);
    } else if (target_.empty()) {
      const Descriptor device{open(path_.c_str(), O_WRONLY | O_NOCTTY)};
      write_all(device.number(), content);
    } else {
      Draft{target_}.publish(content);
    }
  } catch (const std::system_error& error) {
    refuse("could not be written: " + error.code().message());
  }
}

void OutputFile::refuse(const std::string& reason) const {
  throw std::runtime_error(flag_ + " " + path_ + " " + reason);
}

void print(std::string_view text) {
  try {
    write_all(STDOUT_FILENO, text);
  } catch (const std::system_error& error) {
    throw std::runtime_error("standard output could not be written: " + error.code().message());
  }
}

}  // namespace cli
