#pragma once

#include <cstddef>
#include <functional>

namespace scatkern::detail {

using Progress = std::function<void(double)>;

/// All cores for 0; refuses a count out of range.
int thread_count(int asked);

/// Runs body(0..count-1) on threads that have the caller's Mpfr digits. The exception of the lowest index is
/// rethrown. `progress` is called on the calling thread alone, and at least once if there is work.
void parallel_for(std::size_t count, int threads, const std::function<void(std::size_t)>& body,
                  const Progress& progress = {});

/// In a library that was loaded at run time, a thread's first exception needs memory, and aborts if it is
/// std::bad_alloc. This takes that memory beforehand.
void prepare_to_throw();

/// Reports a part of some work as the range [from, to] of the whole.
Progress progress_between(const Progress& whole, double from, double to);

/// While it lives, long loops on this thread call `poll`, which may throw to cancel them.
class InterruptScope {
 public:
  explicit InterruptScope(std::function<void()> poll);
  ~InterruptScope();
  InterruptScope(const InterruptScope&) = delete;
  InterruptScope& operator=(const InterruptScope&) = delete;

 private:
  std::function<void()> poll_;
  const std::function<void()>* outer_;
};

void poll_interrupt();

}  // namespace scatkern::detail
