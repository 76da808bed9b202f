#include "io/atomic_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <random>

#include "numeric/fail.hpp"
#include "numeric/parallel.hpp"

namespace scatkern::detail {

OutputFile::OutputFile(const std::filesystem::path& path, int flags, std::string shown)
    : descriptor_(::open(path.c_str(), O_WRONLY | O_CLOEXEC | flags, 0666)),
      owned_(true),
      shown_(std::move(shown)) {
  if (descriptor_ < 0) refuse();
}

OutputFile::~OutputFile() {
  if (owned_) ::close(descriptor_);
}

void OutputFile::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    poll_interrupt();
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) refuse();
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

void OutputFile::sync() const {
  if (::fsync(descriptor_) != 0 && errno != EINVAL) refuse();
}

// Some network file systems have no locks; there the file is taken to be free.
bool OutputFile::lock() const { return ::flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK; }

void OutputFile::refuse() const {
  const bool full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
  fail("cannot write {}: {}; {}", shown_, std::generic_category().message(errno),
       full ? "free some space, or write elsewhere"
            : "choose a file in a folder that exists and can be written");
}

bool is_stream(const std::string& path) {
  std::error_code ignored;
  return path.empty() || path == "-" || path == "/dev/stdout" || std::filesystem::is_other(path, ignored);
}

AtomicFile::AtomicFile(const std::string& path) {
  std::error_code ignored;
  if (path.empty() || path == "-" || path == "/dev/stdout") {
    file_ = std::make_unique<OutputFile>();
  } else if (is_stream(path) || std::filesystem::is_directory(path, ignored)) {
    file_ = std::make_unique<OutputFile>(path, 0, quote(path));
  } else {
    // A symbolic link is written through, not replaced.
    target_ = std::filesystem::weakly_canonical(path, ignored);
    if (target_.empty()) target_ = path;
    temporary_ = target_.parent_path() / fmt::format(".scatkern-{:08x}.tmp", std::random_device()());
    file_ = std::make_unique<OutputFile>(temporary_, O_CREAT | O_EXCL, quote(path));
  }
}

AtomicFile::~AtomicFile() {
  std::error_code ignored;
  if (!temporary_.empty()) std::filesystem::remove(temporary_, ignored);
}

void AtomicFile::write(std::string_view bytes) {
  constexpr std::size_t buffer_size = 1U << 18U;
  if (buffer_.size() + bytes.size() < buffer_size) {
    buffer_ += bytes;
    return;
  }
  file_->write(buffer_);
  buffer_.clear();
  file_->write(bytes);
}

void AtomicFile::commit() {
  file_->write(buffer_);
  buffer_.clear();
  if (temporary_.empty()) return;
  move_file(temporary_, target_);
  temporary_.clear();
}

void write_file(const std::filesystem::path& path, std::string_view bytes) {
  AtomicFile file(path);
  file.write(bytes);
  file.commit();
}

void move_file(const std::filesystem::path& from, const std::filesystem::path& to) {
  std::error_code error;
  std::filesystem::rename(from, to, error);
  if (error) fail("cannot write {}: {}; choose another name", quote(to.string()), error.message());
}

}  // namespace scatkern::detail
