#include "numeric/parallel.hpp"

#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#ifdef __linux__
#include <sched.h>
#endif

#include "numeric/fail.hpp"
#include "numeric/float_environment.hpp"
#include "numeric/limits.hpp"
#include "numeric/real.hpp"

namespace scatkern::detail {
namespace {

thread_local const std::function<void()>* current_poll = nullptr;

struct Cancelled {};

int available_cores() {
#ifdef __linux__
  // A batch system grants fewer cores than the machine has.
  cpu_set_t granted;
  if (sched_getaffinity(0, sizeof granted, &granted) == 0) return CPU_COUNT(&granted);
#endif
  return max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

/// The shared state of one parallel_for.
class Team {
 public:
  Team(std::size_t count, const std::function<void(std::size_t)>& body) : count_(count), body_(body) {}

  /// The first item is kept for the leader, so that `progress` is called however quick the helpers are.
  void lead(const Progress& progress) {
    work(0, [&] {
      poll_interrupt();
      if (progress) {
        progress(static_cast<double>(min<std::size_t>(next_, count_)) / static_cast<double>(count_));
      }
    });
  }

  void help(int digit_count) {
    prepare_to_throw();
    {
      const FloatEnvironment environment;
      const ScopedDigits scope(digit_count);
      const InterruptScope stop([this] {
        if (cancelled_) throw Cancelled{};
      });
      work(next_++, [] {});
    }
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);
    const std::scoped_lock lock(mutex_);
    ++helpers_done_;
    done_.notify_one();
  }

  /// Keeps polling, so that an interrupt also ends a helper's last, long item.
  void wait_for(std::size_t helpers) {
    std::unique_lock lock(mutex_);
    while (!done_.wait_for(lock, std::chrono::milliseconds(50), [&] { return helpers_done_ == helpers; })) {
      lock.unlock();
      guarded(0, true, poll_interrupt);
      lock.lock();
    }
  }

  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  template <class Step>
  void guarded(std::size_t index, bool cancels, const Step& step) {
    try {
      step();
    } catch (const Cancelled&) {
      next_ = count_;
      const std::scoped_lock lock(mutex_);
      if (!failure_) failure_ = std::current_exception();
    } catch (const InputError&) {
      record(index, cancels);
    } catch (...) {
      record(index, true);
    }
  }

  // Earlier items run to their end after bad input, so the message does not depend on the threads' timing.
  void record(std::size_t index, bool cancels) {
    next_ = count_;
    const std::scoped_lock lock(mutex_);
    if (!failure_ || index < failed_index_) {
      failure_ = std::current_exception();
      failed_index_ = index;
    }
    if (cancels) cancelled_ = true;
  }

  template <class Between>
  void work(std::size_t first, const Between& between) {
    for (std::size_t index = first; index < count_; index = next_++) {
      guarded(index, false, [&] {
        body_(index);
        between();
      });
    }
  }

  std::size_t count_;
  const std::function<void(std::size_t)>& body_;
  std::atomic<std::size_t> next_ = 1;
  std::atomic<bool> cancelled_ = false;
  std::mutex mutex_;
  std::condition_variable done_;
  std::size_t helpers_done_ = 0;
  std::exception_ptr failure_;
  std::size_t failed_index_ = 0;
};

}  // namespace

int thread_count(int asked) {
  if (asked < 0 || asked > limits::threads) {
    fail("{} threads are out of range; give 1 to {}, or 0 for all cores", asked, limits::threads);
  }
  return asked == 0 ? available_cores() : asked;
}

// Threads live for one call. An OpenMP pool would hang a Python program that forks afterwards.
void parallel_for(std::size_t count, int threads, const std::function<void(std::size_t)>& body,
                  const Progress& progress) {
  const std::size_t size = min(count, static_cast<std::size_t>(thread_count(threads)));
  Team team(count, body);
  std::vector<std::thread> helpers;
  helpers.reserve(size);
  while (helpers.size() + 1 < size) {
    try {
      helpers.emplace_back([&team, digit_count = digits<Mpfr>()] { team.help(digit_count); });
    } catch (const std::system_error&) {
      break;  // The threads that did start do all the work.
    }
  }
  team.lead(progress);
  team.wait_for(helpers.size());
  for (std::thread& helper : helpers) helper.join();
  team.rethrow();
}

void prepare_to_throw() {
  // The compiler may not drop this use of the thread's record of exceptions.
  [[maybe_unused]] const volatile int uncaught = std::uncaught_exceptions();
}

Progress progress_between(const Progress& whole, double from, double to) {
  if (!whole) return {};
  return [=](double fraction) { whole(from + (fraction * (to - from))); };
}

InterruptScope::InterruptScope(std::function<void()> poll) : poll_(std::move(poll)), outer_(current_poll) {
  current_poll = &poll_;
}

InterruptScope::~InterruptScope() { current_poll = outer_; }

void poll_interrupt() {
  if (current_poll != nullptr) (*current_poll)();
}

}  // namespace scatkern::detail
