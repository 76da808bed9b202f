#pragma once

#include <boost/multiprecision/mpfr.hpp>
#include <boost/version.hpp>

#include "scatkern/config.hpp"

#if SCATKERN_HAS_FLOAT128
#include <boost/multiprecision/float128.hpp>
#else
#include <boost/multiprecision/cpp_bin_float.hpp>
#endif

static_assert(BOOST_VERSION >= 108100, "Before Boost 1.81, all threads share one MPFR precision.");

namespace scatkern {

/// IEEE binary128: 113 bits.
#if SCATKERN_HAS_FLOAT128
using Quad = boost::multiprecision::float128;
#else
using Quad = boost::multiprecision::cpp_bin_float_quad;
#endif

/// Any number of digits, chosen at run time with ScopedDigits.
using Mpfr = boost::multiprecision::number<boost::multiprecision::mpfr_float_backend<0>,
                                           boost::multiprecision::et_off>;

/// While it lives, this thread's Mpfr arithmetic has `digits` decimal digits.
class ScopedDigits {
 public:
  explicit ScopedDigits(int digits);
  ~ScopedDigits();
  ScopedDigits(const ScopedDigits&) = delete;
  ScopedDigits& operator=(const ScopedDigits&) = delete;

 private:
  unsigned outer_digits_;
  boost::multiprecision::variable_precision_options outer_options_;
};

}  // namespace scatkern
