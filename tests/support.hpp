#pragma once

#if __has_include(<catch2/catch_all.hpp>)
#include <catch2/catch_all.hpp>
#else
#include <catch2/catch.hpp>
#endif

#include <fmt/format.h>

#include <map>
#include <random>

#include "numeric/exact.hpp"
#include "numeric/format.hpp"
#include "phase/registry.hpp"
#include "scatkern/scatkern.hpp"

namespace scatkern::detail::test {

/// A test body that runs in double, quad and 50 digits.
#define IN_EACH_PRECISION(name, tags) TEMPLATE_TEST_CASE(name, tags, double, Quad, Mpfr)

constexpr int test_digits = 50;

template <class Real>
Real decimal(std::string_view text) {
  return round_to<Real>(require_exact(text, "a test's number"));
}

/// |a - b| / scale, in units of epsilon.
template <class Real>
double ulps_apart(const Real& a, const std::type_identity_t<Real>& b,
                  const std::type_identity_t<Real>& scale) {
  return a == b ? 0 : to_double(abs(a - b) / (abs(scale) * epsilon<Real>()));
}

template <class Real>
double ulps_apart(const Real& a, const std::type_identity_t<Real>& b) {
  return ulps_apart<Real>(a, b, b);
}

/// Whether the stated error covers the distance to a value that is itself rounded once.
template <class Real>
bool covers(const Result<Real>& result, const std::type_identity_t<Real>& expected) {
  return abs(result.value - expected) <= result.error + (epsilon<Real>() * abs(expected) / 2);
}

template <class Real>
bool agree(const Result<Real>& a, const Result<Real>& b) {
  return abs(a.value - b.value) <= a.error + b.error;
}

class Seeded {
 public:
  explicit Seeded(unsigned seed) : engine_(seed) {}
  double between(double from, double to) {
    return from + ((to - from) * static_cast<double>(engine_()) * 0x1p-32);
  }
  double cosine() { return between(-1, 1); }
  std::size_t below(std::size_t count) { return engine_() % count; }

 private:
  std::mt19937 engine_;
};

/// The message with which `action` refuses its input, or nothing.
template <class Action>
std::string refusal(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return {};
}

inline bool mentions(const std::string& text, std::string_view part) {
  UNSCOPED_INFO("the text is: " << text);
  return text.find(part) != std::string::npos;
}

/// The examples of every family that is finite on [-1, 1], and a mixture.
inline std::vector<std::string> sample_specs() {
  std::vector<std::string> specs;
  for (const Family& family : all_families()) {
    // A size integral has an error that no method can lower, and tests of its own.
    if (family.size_law != nullptr) continue;
    std::ranges::copy_if(family.examples, std::back_inserter(specs),
                         [](const std::string& spec) { return isfinite(Phase<double>(spec)(1)); });
  }
  specs.emplace_back("0.7*hg(0.7) + 0.3*f1(0,0.5,3)");
  return specs;
}

}  // namespace scatkern::detail::test
