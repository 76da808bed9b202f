#include "reference/proof/ball.hpp"

#include <flint/fmpq.h>

namespace scatkern::detail::proof {
namespace {

/// FLINT keeps caches for each thread, which it frees only when asked.
struct ThreadState {
  ThreadState() = default;
  ThreadState(const ThreadState&) = delete;
  ThreadState& operator=(const ThreadState&) = delete;
  ~ThreadState() { flint_cleanup(); }
};

thread_local slong working_bits = 64;

template <class Bound>
double log2_of(const Ball& ball, const Bound& bound) {
  mag_t size;
  mag_init(size);
  bound(size, ball.get());
  double result = mag_is_zero(size) != 0 ? -infinity : infinity;
  if (mag_is_special(size) == 0) result = fmpz_get_d(MAG_EXPREF(size)) + std::log2(MAG_MAN(size)) - MAG_BITS;
  mag_clear(size);
  return result;
}

template <class Bound>
Ball exact_bound(const Ball& ball, const Bound& bound) {
  Ball result;
  bound(arb_midref(result.get()), ball.get(), precision());
  return result;
}

}  // namespace

slong precision() { return working_bits; }

std::int64_t& operation_count() {
  thread_local std::int64_t count = 0;
  return count;
}

ScopedBits::ScopedBits(slong bit_count) : outer_(std::exchange(working_bits, bit_count)) {
  thread_local const ThreadState state;
}

ScopedBits::~ScopedBits() { working_bits = outer_; }

Ball::Ball(const Exact& fraction) : Ball() {
  fmpq_t copy;
  fmpq_init(copy);
  fmpz_set_mpz(fmpq_numref(copy), mpq_numref(fraction.backend().data()));
  fmpz_set_mpz(fmpq_denref(copy), mpq_denref(fraction.backend().data()));
  arb_set_fmpq(&value_, copy, precision());
  fmpq_clear(copy);
}

Ball Ball::pi() { return apply<Ball>(arb_const_pi); }

Ball Ball::infinite() {
  Ball result;
  arb_pos_inf(result.get());
  return result;
}

Ball Ball::as_error() const {
  Ball result;
  arb_add_error(result.get(), get());
  return result;
}

Ball Ball::middle() const {
  Ball result;
  arb_get_mid_arb(result.get(), get());
  return result;
}

Ball Ball::radius() const {
  Ball result;
  arb_get_rad_arb(result.get(), get());
  return result;
}

Ball Ball::lower() const { return exact_bound(*this, arb_get_lbound_arf); }
Ball Ball::upper() const { return exact_bound(*this, arb_get_ubound_arf); }
Ball Ball::largest() const { return exact_bound(*this, arb_get_abs_ubound_arf); }

double Ball::log2_upper() const { return log2_of(*this, arb_get_mag); }
double Ball::log2_lower() const { return is_finite() ? log2_of(*this, arb_get_mag_lower) : -infinity; }

Ball abs(const Ball& a) {
  Ball result;
  arb_abs(result.get(), a.get());
  return result;
}

Ball ldexp(const Ball& a, slong exponent) {
  Ball result;
  arb_mul_2exp_si(result.get(), a.get(), exponent);
  return result;
}

ComplexBall ComplexBall::indeterminate() {
  ComplexBall result;
  acb_indeterminate(result.get());
  return result;
}

Ball ComplexBall::real() const {
  Ball result;
  acb_get_real(result.get(), get());
  return result;
}

Ball ComplexBall::imaginary() const {
  Ball result;
  acb_get_imag(result.get(), get());
  return result;
}

Ball ComplexBall::modulus() const { return apply<Ball>(acb_abs, *this); }

ComplexBall power(const ComplexBall& base, const ComplexBall& exponent, bool analytic) {
  ComplexBall result;
  const bool is_root = exponent.is_real() && arb_is_positive(acb_realref(exponent.get())) != 0 &&
                       acb_is_int(exponent.get()) == 0;
  // A base that is exactly 0 on a whole box, as max(0, t) may be, is analytic there.
  if ((!analytic || acb_is_zero(base.get()) != 0) && is_root && acb_contains_zero(base.get()) != 0) {
    // Arb goes through the logarithm, which is unbounded here; the power is not.
    const Ball size = base.modulus().largest();
    const Ball bound = size.is_zero() ? size : pow(size, exponent.real());
    return base.is_real() ? ComplexBall(hull(0, bound)) : ComplexBall(bound.as_error(), bound.as_error());
  }
  ++operation_count();
  acb_pow_analytic(result.get(), base.get(), exponent.get(), static_cast<int>(analytic), precision());
  return result;
}

}  // namespace scatkern::detail::proof
