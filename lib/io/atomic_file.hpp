#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace scatkern::detail {

/// An open file that refuses clearly, for example when the disk is full.
class OutputFile {
 public:
  /// Standard output.
  OutputFile() = default;
  /// `flags` are added to O_WRONLY; `shown` is the name that messages use.
  OutputFile(const std::filesystem::path& path, int flags, std::string shown);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void write(std::string_view bytes) const;
  /// Waits until the bytes are on the disk.
  void sync() const;
  /// Whether this process got the file to itself.
  [[nodiscard]] bool lock() const;

 private:
  [[noreturn]] void refuse() const;

  int descriptor_ = 1;
  bool owned_ = false;
  std::string shown_ = "standard output";
};

/// A file that appears whole, on commit(), or not at all. An empty path, or "-", means standard output.
class AtomicFile {
 public:
  explicit AtomicFile(const std::string& path);
  ~AtomicFile();
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;

  void write(std::string_view bytes);
  void commit();

 private:
  std::filesystem::path target_;
  std::filesystem::path temporary_;
  std::unique_ptr<OutputFile> file_;
  std::string buffer_;
};

/// Whether `path` is a device or a pipe, which is written in place and never replaced.
bool is_stream(const std::string& path);

void write_file(const std::filesystem::path& path, std::string_view bytes);

/// Renames, or refuses.
void move_file(const std::filesystem::path& from, const std::filesystem::path& to);

}  // namespace scatkern::detail
