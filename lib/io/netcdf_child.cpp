#include "io/netcdf_child.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <fstream>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "numeric/limits.hpp"

#ifdef SCATKERN_NETCDF_LIBRARY
#include <dlfcn.h>
#include <netcdf.h>
#include <netcdf_mem.h>
#endif

namespace scatkern::detail::netcdf {
namespace {

void send_bytes(int socket, const void* bytes, std::size_t size) {
  if (size > 0 && ::send(socket, bytes, size, MSG_NOSIGNAL) != static_cast<ssize_t>(size)) ::_exit(0);
}

void send_answer(int socket, AnswerHead::Kind kind, std::string_view bytes) {
  const AnswerHead head{kind, bytes.size()};
  send_bytes(socket, &head, sizeof head);
  send_bytes(socket, bytes.data(), bytes.size());
  if (kind != AnswerHead::Kind::done) ::_exit(0);
}

/// Ends this process after so much more processor time. The clock would also count the load of the machine.
void allow_time() {
  const itimerval once{{0, 0}, {limits::netcdf_seconds, 0}};
  ::setitimer(ITIMER_PROF, &once, nullptr);
}

/// A crash is to be quiet, without the host's handlers or a core file, and memory and time have an end.
void confine() {
  for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGINT, SIGTERM, SIGHUP, SIGPROF}) {
    static_cast<void>(std::signal(signal, SIG_DFL));
  }
  sigset_t none;
  sigemptyset(&none);
  ::sigprocmask(SIG_SETMASK, &none, nullptr);
  const int nowhere = ::open("/dev/null", O_WRONLY);
  if (nowhere >= 0) {
    for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) ::dup2(nowhere, stream);
  }
  const auto limit = [](auto resource, rlim_t most) {
    const rlimit both{most, most};
    ::setrlimit(resource, &both);
  };
  limit(RLIMIT_CORE, 0);
  allow_time();
  if (rlim_t pages = 0; std::ifstream("/proc/self/statm") >> pages) {
    limit(RLIMIT_AS, (pages * static_cast<rlim_t>(::sysconf(_SC_PAGESIZE))) + limits::netcdf_memory);
  }
}

#ifdef SCATKERN_NETCDF_LIBRARY

#define SCATKERN_NETCDF(function) reinterpret_cast<decltype(&function)>(::dlsym(library_, #function))

class Server {
 public:
  Server(std::string_view bytes, int socket) : socket_(socket) {
    library_ = ::dlopen(SCATKERN_NETCDF_LIBRARY, RTLD_NOW | RTLD_LOCAL);
    if (library_ == nullptr) {
      send_answer(socket, AnswerHead::Kind::no_library,
                  SCATKERN_NETCDF_LIBRARY " cannot be loaded; install netCDF-C");
    }
    // From memory, since netCDF-C takes a name that looks like a URL for one. It does not write there.
    const auto open = [&](std::string_view memory) {
      // NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast)
      void* start = const_cast<char*>(memory.data());
      return SCATKERN_NETCDF(nc_open_mem)("memory", NC_NOWRITE, memory.size(), start, &file_);
    };
    int status = open(bytes);
    if (status > 0) {
      // It reads a classic header in blocks, and the last of them may pass the end of a small file.
      padded_ = std::string(bytes) + std::string(padding, '\xff');
      status = open(padded_);
    }
    check(status);
  }

  void run() {
    send_answer(socket_, AnswerHead::Kind::done, variables());
    Question question{};
    while (::recv(socket_, &question, sizeof question, MSG_WAITALL) == sizeof question) {
      allow_time();
      const std::string answer = values(question);
      if (!padded_.empty()) {
        // What changes with the padding is not in the file.
        for (char& byte : std::span(padded_).last(padding)) byte = static_cast<char>(~byte);
        if (values(question) != answer) check(EIO);
      }
      send_answer(socket_, AnswerHead::Kind::done, answer);
    }
  }

 private:
  static constexpr std::size_t padding = 1 << 16;

  /// The bytes of the doubles that are asked for.
  [[nodiscard]] std::string values(const Question& question) const {
    std::size_t count = 1;
    for (const std::size_t size : question.count) count *= size;
    std::vector<double> numbers(count);
    check(SCATKERN_NETCDF(nc_get_vara_double)(file_, question.variable, question.start.data(),
                                              question.count.data(), numbers.data()));
    unpack(question.variable, numbers);
    return {reinterpret_cast<const char*>(numbers.data()), count * sizeof(double)};
  }

  /// An attribute that is one number.
  [[nodiscard]] std::optional<double> number_named(int variable, const char* name) const {
    std::size_t size = 0;
    double number = 0;
    const bool is_there = SCATKERN_NETCDF(nc_inq_attlen)(file_, variable, name, &size) == NC_NOERR &&
                          size == 1 &&
                          SCATKERN_NETCDF(nc_get_att_double)(file_, variable, name, &number) == NC_NOERR;
    return is_there ? std::optional(number) : std::nullopt;
  }

  /// value = stored * scale_factor + add_offset, and NaN for a mark of no value. A mark that stands for 0, as
  /// in libRadtran's moments, cannot be told from a true 0, and stays one.
  void unpack(int variable, std::vector<double>& numbers) const {
    nc_type type = NC_NAT;
    check(SCATKERN_NETCDF(nc_inq_vartype)(file_, variable, &type));
    const double unwritten =
        type == NC_SHORT ? NC_FILL_SHORT : (type == NC_INT ? NC_FILL_INT : NC_FILL_DOUBLE);
    const double fill = number_named(variable, "_FillValue").value_or(unwritten);
    const double missing = number_named(variable, "missing_value").value_or(fill);
    const double scale = number_named(variable, "scale_factor").value_or(1);
    const double offset = number_named(variable, "add_offset").value_or(0);
    for (double& number : numbers) {
      const bool is_mark = number == fill || number == missing;
      number = (number * scale) + offset;
      if (is_mark && number != 0) number = std::numeric_limits<double>::quiet_NaN();
    }
  }

  void check(int status) const {
    // A read past the end of the memory is reported as an error of the system.
    if (status > 0) send_answer(socket_, AnswerHead::Kind::damaged, "it ends too soon");
    if (status < 0) send_answer(socket_, AnswerHead::Kind::damaged, SCATKERN_NETCDF(nc_strerror)(status));
  }

  /// On one line; empty if there are none, or they are no short text.
  [[nodiscard]] std::string units_of(int variable) const {
    std::size_t size = 0;
    if (SCATKERN_NETCDF(nc_inq_attlen)(file_, variable, "units", &size) != NC_NOERR || size > NC_MAX_NAME) {
      return {};
    }
    std::string units(size, ' ');
    if (SCATKERN_NETCDF(nc_get_att_text)(file_, variable, "units", units.data()) != NC_NOERR) {
      // netCDF-4 has a type for whole strings too. This process ends too soon for the memory to matter.
      char* text = nullptr;
      const bool is_string =
          size == 1 && SCATKERN_NETCDF(nc_get_att_string)(file_, variable, "units", &text) == NC_NOERR;
      units = is_string && text != nullptr ? std::string(text).substr(0, NC_MAX_NAME) : "";
    }
    std::ranges::replace_if(units, [](unsigned char c) { return c < ' '; }, ' ');
    return units;
  }

  [[nodiscard]] std::string variables() const {
    int count = 0;
    check(SCATKERN_NETCDF(nc_inq_nvars)(file_, &count));
    std::string text;
    std::array<char, NC_MAX_NAME + 1> name{};
    for (int variable = 0; variable < count; ++variable) {
      int rank = 0;
      check(SCATKERN_NETCDF(nc_inq_varndims)(file_, variable, &rank));
      std::vector<int> dimensions(static_cast<std::size_t>(rank));
      check(SCATKERN_NETCDF(nc_inq_var)(file_, variable, name.data(), nullptr, nullptr, dimensions.data(),
                                        nullptr));
      text += name.data() + ("\t" + units_of(variable));
      for (const int dimension : dimensions) {
        std::size_t size = 0;
        check(SCATKERN_NETCDF(nc_inq_dim)(file_, dimension, name.data(), &size));
        text += "\t" + std::string(name.data()) + "\t" + std::to_string(size);
      }
      text += '\n';
    }
    return text;
  }

  int socket_;
  void* library_ = nullptr;
  int file_ = 0;
  std::string padded_;
};

#undef SCATKERN_NETCDF
#endif

}  // namespace

void serve([[maybe_unused]] std::string_view bytes, int socket) {
  try {
    confine();
#ifdef SCATKERN_NETCDF_LIBRARY
    Server(bytes, socket).run();
#else
    send_answer(socket, AnswerHead::Kind::no_library,
                "this scatkern was built without it; install netCDF-C with its headers, and build again");
#endif
  } catch (...) {
    ::_exit(1);
  }
  ::_exit(0);
}

}  // namespace scatkern::detail::netcdf
