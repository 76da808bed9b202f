#include "kernel/moment_table.hpp"

#include "kernel/moments.hpp"

namespace scatkern::detail {

template <class Real>
PolarisedMoments<Real> moment_table(const Phase<Real>& phase, int count,
                                    const std::optional<std::string>& layout) {
  if (layout) return polarised_moments(phase, count, *layout);
  const GuardedMoments<Real> guarded = moments_of(Access::mixture(phase), count);
  const Moments<Real> rounded = guarded.rounded();
  PolarisedMoments<Real> table{{"chi", "beta"}, {}, rounded.error};
  for (std::size_t l = 0; l < rounded.chi.size(); ++l) {
    // From the guard digits, so that a beta which was read from a file comes back as it was.
    const auto beta = [&] {
      const WideScope<Real> scope(digits<Real>());
      return Wide<Real>(guarded.chi[l] * ((2 * l) + 1));
    };
    table.rows.push_back({rounded.chi[l], convert<Real>(beta())});
  }
  return table;
}

#define SCATKERN_INSTANTIATE(Real) \
  template PolarisedMoments<Real> moment_table(const Phase<Real>&, int, const std::optional<std::string>&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail
