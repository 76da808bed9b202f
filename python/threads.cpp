#include <pthread.h>

#include <atomic>
#include <chrono>
#include <thread>

#include "python/module.hpp"

// The GIL, and daemon threads that are still at work when Python exits.
namespace scatkern::detail::python {
namespace {

std::atomic<bool> is_exiting = false;
/// Threads that use the library's static objects, which the exit destroys.
std::atomic<int> threads_at_work = 0;
thread_local int calls_on_this_thread = 0;

[[noreturn]] void sleep_for_ever() {
  if (calls_on_this_thread > 0) --threads_at_work;
  while (true) std::this_thread::sleep_for(std::chrono::hours(1));
}

/// Once Python finalises, it ends a thread that asks for the GIL, by unwinding its stack. That would abort in
/// any destructor or catch (...) on the way. So such a thread stops here, before it reaches one. `call`
/// throws nothing else.
template <class Call>
void surviving_exit(const Call& call) {
  struct Stop {
    bool is_armed = true;
    ~Stop() {
      if (is_armed) sleep_for_ever();
    }
  } stop;
  call();
  stop.is_armed = false;
}

class HeldGil {
 public:
  HeldGil() {
    if (is_exiting) sleep_for_ever();
    surviving_exit([this] { state_ = PyGILState_Ensure(); });
  }
  ~HeldGil() { PyGILState_Release(state_); }
  HeldGil(const HeldGil&) = delete;
  HeldGil& operator=(const HeldGil&) = delete;

 private:
  PyGILState_STATE state_ = PyGILState_UNLOCKED;
};

class ReleasedGil {
 public:
  ReleasedGil() {
    if (calls_on_this_thread++ == 0) ++threads_at_work;
    state_ = PyEval_SaveThread();
  }
  ~ReleasedGil() { take_back(); }
  ReleasedGil(const ReleasedGil&) = delete;
  ReleasedGil& operator=(const ReleasedGil&) = delete;

 private:
  void take_back() {
    if (is_exiting) sleep_for_ever();
    surviving_exit([this] { PyEval_RestoreThread(state_); });
    if (--calls_on_this_thread == 0) --threads_at_work;
  }

  PyThreadState* state_;
};

/// It unwinds the work, so that its own threads end too.
struct Exiting {};

/// Only the main thread handles signals. After a fork, it is the thread that forked.
std::atomic<unsigned long> main_thread = 0;  // NOLINT(google-runtime-int): Python's type

}  // namespace

void without_gil(const std::function<void()>& work) {
  using Clock = std::chrono::steady_clock;
  constexpr auto interval = std::chrono::milliseconds(50);
  const bool is_main = PyThread_get_thread_ident() == main_thread;
  prepare_to_throw();
  const ReleasedGil released;
  const FloatEnvironment environment;
  const InterruptScope scope([is_main, interval, next = Clock::now() + interval]() mutable {
    if (is_exiting) throw Exiting{};
    if (!is_main || Clock::now() < next) return;
    const HeldGil held;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    next = Clock::now() + interval;
  });
  work();
}

std::function<void(std::vector<double>&)> batch_function(const py::function& function) {
  const std::shared_ptr<PyObject> shared(function.inc_ref().ptr(), [](PyObject* owned) {
    const HeldGil held;
    surviving_exit([&] { Py_DECREF(owned); });
  });
  return [shared](std::vector<double>& values) {
    const HeldGil held;
    const auto cosines = Array<double>::copy_of(values);
    PyObject* answer = nullptr;
    surviving_exit([&] { answer = PyObject_CallOneArg(shared.get(), cosines.object().ptr()); });
    if (answer == nullptr) throw py::error_already_set();
    const auto result = Array<double>::viewing(py::reinterpret_steal<py::object>(answer));
    if (result.size() != std::ssize(values)) {
      fail("the phase function gave {} values for {} cosines", result.size(), values.size());
    }
    std::copy_n(result.data(), values.size(), values.begin());
  };
}

void prepare_for_exit() {
  main_thread = py::module_::import("threading")
                    .attr("main_thread")()
                    .attr("ident")
                    .cast<unsigned long>();  // NOLINT(google-runtime-int)
  pthread_atfork(nullptr, nullptr, [] {
    main_thread = PyThread_get_thread_ident();
    threads_at_work = calls_on_this_thread > 0 ? 1 : 0;
  });
  Py_AtExit([] {
    is_exiting = true;
    // Work polls every few milliseconds. A thread that waits in a user's function never comes back, and is
    // harmless.
    for (int tick = 0; tick < 2000 && threads_at_work > 0; ++tick) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  });
}

}  // namespace scatkern::detail::python
