#include "io/mapped_file.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "io/text_file.hpp"
#include "numeric/fail.hpp"
#include "numeric/limits.hpp"

namespace scatkern::detail {
namespace {

/// About 4 MB from the start of `rest`, in whole lines. UTF-16 and UTF-32 cannot be cut by looking at bytes.
std::string_view next_piece(std::string_view rest, bool is_wide) {
  constexpr std::size_t length = std::size_t{4} << 20U;
  const std::size_t end = is_wide ? std::string_view::npos : rest.find_first_of("\r\n", length);
  if (end == std::string_view::npos) return rest;
  return rest.substr(0, end + (rest.substr(end, 2) == "\r\n" ? 2 : 1));
}

bool needs_decoding(std::string_view bytes) {
  return std::ranges::any_of(
      bytes, [](unsigned char c) { return c >= 0x80 || (c < ' ' && c != '\n' && c != '\t'); });
}

}  // namespace

MappedFile::MappedFile(std::string path) : name_(std::move(path)) {
  std::error_code no_size;
  const std::uintmax_t size = std::filesystem::file_size(name_, no_size);
  if (const int file = no_size || size == 0 ? -1 : ::open(name_.c_str(), O_RDONLY | O_CLOEXEC); file >= 0) {
    void* const start = ::mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file, 0);
    ::close(file);
    if (start != MAP_FAILED) mapping_ = start;
  }
  if (mapping_ == nullptr) copy_ = read_bytes(name_);
  bytes_ = mapping_ == nullptr ? copy_ : std::string_view(static_cast<const char*>(mapping_), size);
}

MappedFile::~MappedFile() {
  if (mapping_ != nullptr) ::munmap(mapping_, bytes_.size());
}

void MappedFile::release() const {
  if (mapping_ != nullptr) ::madvise(mapping_, bytes_.size(), MADV_DONTNEED);
}

void MappedFile::for_each_line(const LineVisitor& visit) const {
  const bool is_wide = is_wide_text(bytes_);
  std::size_t number = 0;
  for (std::size_t at = 0; at < bytes_.size();) {
    const std::string_view piece = next_piece(bytes_.substr(at), is_wide);
    if (piece.size() > limits::file_bytes) {
      fail("{} has more than {} MB in {}", quote(name_), limits::file_bytes >> 20U,
           is_wide ? "UTF-16 or UTF-32; save it as UTF-8" : "one line; split it");
    }
    const bool is_decoded = needs_decoding(piece);
    const std::string decoded = is_decoded ? decode_text(piece, name_, at) : std::string();
    for (std::string_view text = is_decoded ? decoded : piece; !text.empty();) {
      const std::string_view line = text.substr(0, text.find('\n'));
      text.remove_prefix(std::min(text.size(), line.size() + 1));
      const std::size_t done = at + piece.size() - std::min(piece.size(), text.size());
      if (!visit(line, ++number, static_cast<double>(done) / static_cast<double>(bytes_.size()))) return;
    }
    at += piece.size();
    release();
  }
}

}  // namespace scatkern::detail
