#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace scatkern::detail {

/// The bytes of a file of any size. The system brings them into memory as they are used. A pipe is read
/// whole, up to the limit of read_bytes().
class MappedFile {
 public:
  explicit MappedFile(std::string path);
  ~MappedFile();
  MappedFile(const MappedFile&) = delete;
  MappedFile& operator=(const MappedFile&) = delete;

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::string_view bytes() const { return bytes_; }

  /// Gives back the memory of the bytes used so far. They stay readable.
  void release() const;

  /// Gets a line, its number, and the share of the file that is done; returns whether to go on.
  using LineVisitor = std::function<bool(std::string_view, std::size_t, double)>;
  /// The lines of the text, decoded as by decode_text(), in memory that does not grow with the file.
  void for_each_line(const LineVisitor& visit) const;

 private:
  std::string name_;
  void* mapping_ = nullptr;
  std::string copy_;
  std::string_view bytes_;
};

}  // namespace scatkern::detail
