#pragma once

#include <fmt/format.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "entry/numbers.hpp"

namespace scatkern::detail::cli {

/// Shows the progress of long work on a terminal, and wipes it afterwards. Some work also leaves a line now
/// and then in a file.
class ProgressLine {
  using Clock = std::chrono::steady_clock;

 public:
  ProgressLine() = default;
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() { clear(); }

  [[nodiscard]] Progress callback() {
    if (isatty(STDERR_FILENO) == 0) return {};
    return [this](double fraction) { show(fraction); };
  }

  /// For work that prints nothing until clear(), and has steps that cannot report: the seconds run on
  /// meanwhile.
  [[nodiscard]] Progress ticking_callback(bool also_in_a_file = false) {
    is_file_ = isatty(STDERR_FILENO) == 0;
    if (is_file_ && !also_in_a_file) return {};
    if (is_file_) next_ = start_ + first_in_a_file;
    ticker_ = std::jthread([this](const std::stop_token& stop) {
      std::mutex mutex;
      std::unique_lock lock(mutex);
      std::condition_variable_any never;
      while (!never.wait_for(lock, stop, interval, [&] { return stop.stop_requested(); })) show(fraction_);
    });
    return [this](double fraction) { fraction_ = fraction; };
  }

  void clear() {
    if (ticker_.joinable()) ticker_ = {};
    if (std::exchange(shown_, false)) static_cast<void>(std::fputs("\r\033[K", stderr));
  }

 private:
  static constexpr std::chrono::milliseconds interval{200};
  /// In a file, the time between two lines doubles from the first of these to the second.
  static constexpr std::chrono::seconds first_in_a_file{5};
  static constexpr std::chrono::seconds longest_in_a_file{120};

  void show(double fraction) {
    const Clock::time_point now = Clock::now();
    if (now < next_) return;
    next_ = now + (is_file_ ? std::min<Clock::duration>(now - start_, longest_in_a_file) : interval);
    shown_ = !is_file_;
    const std::string text =
        fmt::format("{}scatkern: {} after {:.0f} s{}", is_file_ ? "" : "\r\033[K",
                    fraction > 0 ? fmt::format("{:3.0f}%", 100 * fraction) : "working",
                    std::chrono::duration<double>(now - start_).count(), is_file_ ? "\n" : "");
    static_cast<void>(std::fputs(text.c_str(), stderr));
  }

  Clock::time_point start_ = Clock::now();
  Clock::time_point next_ = start_ + std::chrono::milliseconds(500);
  bool shown_ = false;
  bool is_file_ = false;
  std::atomic<double> fraction_ = 0;
  std::jthread ticker_;
};

/// Shows the seconds of a step that cannot say how far it is, such as Mie's solution for a large sphere.
template <class Step>
auto showing_seconds(const Step& step) {
  ProgressLine line;
  static_cast<void>(line.ticking_callback());
  return step();
}

}  // namespace scatkern::detail::cli
