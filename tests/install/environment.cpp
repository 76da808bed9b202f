// Whatever the host's rounding mode, flushing and traps, results are the same to the bit, and the host keeps
// its own.
#include <cfenv>
#include <cstdio>
#include <scatkern/scatkern.hpp>
#include <vector>

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace {

std::vector<double> results() {
  const std::vector<double> mu = scatkern::double_gauss(6).nodes;
  std::vector<double> all = {scatkern::elliptic_k(0.3), scatkern::paper_estimate(0.1, 10'000),
                             scatkern::Tolerance(1e-7).log()};
  for (const char* spec : {"multimodal", "formula(abs(t-0.2))", "vmf(360)"}) {
    const scatkern::Phase<double> phase(spec);
    std::vector<double> plane(mu.size() * mu.size());
    scatkern::fill_matrices(phase, mu, mu, {3}, {plane.data()}, {.threads = 2});
    all.insert(all.end(), plane.begin(), plane.end());
    // The last value of vmf is subnormal.
    all.insert(all.end(), {kernel(phase, 0.3, 0.4).value, moments(phase, 3).chi[2],
                           trapezoid_bound(phase, 0.3, 0.4, 0, 9).value_or(0), phase(-1)});
  }
  return all;
}

}  // namespace

int main() {
  std::fesetround(FE_UPWARD);
#ifdef __SSE2__
  constexpr unsigned flush = 0x8040;  // results and arguments that are subnormal
  _mm_setcsr(_mm_getcsr() | flush);
#endif
  std::feclearexcept(FE_ALL_EXCEPT);
  feenableexcept(FE_ALL_EXCEPT);
  const std::vector<double> as_guest = results();
  const bool is_kept = std::fegetround() == FE_UPWARD && fegetexcept() == FE_ALL_EXCEPT &&
                       std::fetestexcept(FE_ALL_EXCEPT) == 0;
  std::fesetenv(FE_DFL_ENV);
  if (is_kept && as_guest == results() && as_guest.back() > 0) std::puts("unharmed");
}
