#include "io/netcdf.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <system_error>

#include "io/netcdf_child.hpp"
#include "io/text_file.hpp"
#include "numeric/fail.hpp"
#include "numeric/limits.hpp"
#include "numeric/parallel.hpp"

namespace scatkern::detail {

bool is_netcdf(std::string_view bytes) {
  // The three classic formats, and HDF5, in which netCDF-4 is stored.
  return std::ranges::any_of(std::array{"CDF\1", "CDF\2", "CDF\5", "\x89HDF"},
                             [&](const char* mark) { return bytes.starts_with(mark); });
}

NetcdfFile::NetcdfFile(std::string_view bytes, std::string name) : name_(std::move(name)) {
  std::array<int, 2> ends{};
  if (::socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot read netCDF");
  }
  for (const int end : ends) ::fcntl(end, F_SETFD, FD_CLOEXEC);
  child_ = ::fork();
  if (child_ == 0) {
    ::close(ends[0]);
    netcdf::serve(bytes, ends[1]);
  }
  const int error = errno;
  ::close(ends[1]);
  socket_ = ends[0];
  try {
    if (child_ < 0) {
      throw std::system_error(error, std::generic_category(), "cannot start a process to read netCDF");
    }
    read_variables();
  } catch (...) {
    stop();
    throw;
  }
}

NetcdfFile::~NetcdfFile() { stop(); }

void NetcdfFile::stop() const {
  // A host that reaps every child may have done so, and then the number is no longer ours to signal.
  if (child_ > 0 && ::waitpid(child_, nullptr, WNOHANG) == 0) {
    ::kill(child_, SIGKILL);
    while (::waitpid(child_, nullptr, 0) < 0 && errno == EINTR) continue;
  }
  ::close(socket_);
}

void NetcdfFile::read_variables() {
  const std::string text = answer();
  for (const std::string_view line : split(text, '\n')) {
    if (line.empty()) continue;
    const std::vector<std::string_view> words = split(line, '\t');
    NetcdfVariable& variable = variables_.emplace_back();
    variable.name = words.front();
    if (words.size() > 1) variable.units = words[1];
    for (std::size_t k = 2; k + 1 < words.size(); k += 2) {
      variable.dimensions.emplace_back(words[k]);
      variable.sizes.push_back(std::strtoull(std::string(words[k + 1]).c_str(), nullptr, 10));
    }
  }
}

const NetcdfVariable* NetcdfFile::find(std::string_view name) const {
  const auto found = std::ranges::find(variables_, name, &NetcdfVariable::name);
  return found == variables_.end() ? nullptr : &*found;
}

std::vector<double> NetcdfFile::read(const NetcdfVariable& variable, const std::vector<std::size_t>& start,
                                     std::size_t along, std::size_t count) const {
  if (start.size() > netcdf::most_dimensions || count > limits::table_rows) {
    fail("{}: {} has {} dimensions and runs of {} numbers, past the limits of {} and {}; extract a part",
         quote(name_), quote(variable.name), start.size(), count, netcdf::most_dimensions,
         limits::table_rows);
  }
  netcdf::Question question{};
  question.variable = static_cast<int>(&variable - variables_.data());
  std::ranges::copy(start, question.start.begin());
  question.count.fill(1);
  question.count.at(along) = count;
  // If the child has gone, that shows in its answer.
  ::send(socket_, &question, sizeof question, MSG_NOSIGNAL);
  const std::string bytes = answer();
  if (bytes.size() != count * sizeof(double)) refuse("netCDF-C failed on it");
  std::vector<double> values(count);
  if (count > 0) std::memcpy(values.data(), bytes.data(), bytes.size());
  return values;
}

std::string NetcdfFile::answer() const {
  netcdf::AnswerHead head{};
  receive(reinterpret_cast<char*>(&head), sizeof head);
  if (head.size > 2 * sizeof(double) * limits::table_rows) refuse("it lists too many variables");
  std::string bytes(head.size, '\0');
  receive(bytes.data(), bytes.size());
  if (head.kind == netcdf::AnswerHead::Kind::no_library) fail("{} is netCDF, but {}", quote(name_), bytes);
  if (head.kind != netcdf::AnswerHead::Kind::done) refuse(bytes);
  return bytes;
}

void NetcdfFile::receive(char* bytes, std::size_t count) const {
  while (count > 0) {
    poll_interrupt();
    constexpr int milliseconds = 100;
    if (pollfd waiting{socket_, POLLIN, 0}; ::poll(&waiting, 1, milliseconds) <= 0) continue;
    const ssize_t got = ::recv(socket_, bytes, count, 0);
    if (got < 0 && errno == EINTR) continue;
    if (got <= 0) refuse("netCDF-C failed on it, or did not come to an end");
    bytes += got;
    count -= static_cast<std::size_t>(got);
  }
}

void NetcdfFile::refuse(std::string_view cause) const {
  fail("{} is a damaged or cut netCDF file ({}); get it again", quote(name_), cause);
}

}  // namespace scatkern::detail
