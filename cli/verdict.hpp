#pragma once

#include <fmt/format.h>

#include <map>

#include "cli/shared_options.hpp"
#include "entry/options.hpp"

namespace scatkern::detail::cli {

/// Counts the values that missed their tolerance, for the closing message and the exit status.
class Misses {
 public:
  void count(Status status) {
    ++total_;
    if (!is_converged(status)) ++missed_[status];
  }

  [[nodiscard]] Exit report(const Options& options, const Choices& choices) const {
    return report([&](Status status) { return remedy(status, options, choices); });
  }

  [[nodiscard]] Exit report(const std::function<std::string(Status)>& remedy_for) const {
    for (const auto& [status, number] : missed_) {
      print_message(fmt::format("scatkern: {} of {} values are marked '{}': {}\n", number, total_,
                                name(status), remedy_for(status)));
    }
    return missed_.empty() ? Exit::done : Exit::not_met;
  }

 private:
  std::size_t total_ = 0;
  std::map<Status, std::size_t> missed_;
};

}  // namespace scatkern::detail::cli
