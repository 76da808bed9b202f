#include "phase/particles/properties.hpp"

#include "numeric/fail.hpp"
#include "numeric/float_environment.hpp"
#include "numeric/limits.hpp"
#include "phase/particles/size_average.hpp"
#include "phase/particles/size_range.hpp"

// Cross-sections, the albedo and the effective radius, for one sphere and for a distribution.
namespace scatkern {
namespace detail {

ParticleBasics distribution_basics(const Component& component, int digit_count) {
  const SizeDistribution sizes = SizeDistribution::of(component).value();
  const auto integral = component.pinned ? component.pinned : size_average(component, digit_count);
  const SizeAverage& average = *integral;
  // The variance of a narrow law is a difference that loses up to 10 digits, and its moments lose 7.
  const ScopedDigits scope(min(digits<Mpfr>(), limits::size_digits) + 17);
  const std::array moments = {radius_moment(sizes, 0), radius_moment(sizes, 2), radius_moment(sizes, 3),
                              radius_moment(sizes, 4)};
  const Mpfr unit = round_to<Mpfr>(sizes.law.radius);
  // The average has n x^2 Q, and x^2 is r^2 times the square of the law's own size parameter.
  const Mpfr weight = 1 / (moments[1] * pow(sizes.size<Mpfr>(), 2));
  const Mpfr scattering = average.scattering * weight;
  return {{scattering, scattering * average.error.moment},
          {average.absorption * weight, average.absorption_error * weight},
          {average.plain[element::a1][1] / 3, average.error.moment},
          pi<Mpfr>() * unit * unit * moments[1] / moments[0],
          unit * moments[2] / moments[1],
          (moments[3] * moments[1] / (moments[2] * moments[2])) - 1,
          epsilon<Mpfr>() * 1e8};
}

namespace {

using Measured = Quantity<Mpfr>;

/// Within a scope of more digits than Real has.
std::optional<Particle<Mpfr>> guarded_particle(const Component& component, int digit_count) {
  const Family& family = find_family(component.family);
  if (family.particle == nullptr) return {};
  const ParticleBasics basics = family.particle(component, digit_count);
  const Measured& scattering = basics.scattering;
  const Measured& absorption = basics.absorption;
  const Measured extinction{scattering.value + absorption.value, scattering.error + absorption.error};
  const auto times_area = [&](const Measured& own) {
    return Measured{own.value * basics.area, own.error * basics.area};
  };
  const Mpfr albedo_error = ((scattering.error * absorption.value) + (absorption.error * scattering.value)) /
                            (extinction.value * extinction.value);
  return Particle<Mpfr>{times_area(extinction),
                        times_area(scattering),
                        times_area(absorption),
                        extinction,
                        scattering,
                        absorption,
                        {scattering.value / extinction.value, albedo_error},
                        basics.g,
                        {basics.radius, basics.radius * basics.geometry_error},
                        {basics.variance, (1 + basics.variance) * basics.geometry_error}};
}

template <class Real>
Quantity<Real> rounded(const Measured& guarded) {
  const Real value = convert<Real>(guarded.value);
  return {value, (convert<Real>(guarded.error) * conversion_factor) + (epsilon<Real>() * abs(value))};
}

template <class Real>
std::optional<Particle<Mpfr>> guarded_particle(const Component& component) {
  const int digit_count = digits<Real>();
  const ScopedDigits scope(digit_count + 4);
  return guarded_particle(component, digit_count);
}

}  // namespace

template <class Real>
std::optional<Particle<Real>> particle_of(const Component& component) {
  const std::optional<Particle<Mpfr>> p = guarded_particle<Real>(component);
  if (!p) return {};
  const auto r = rounded<Real>;
  return Particle<Real>{r(p->extinction_cross_section),
                        r(p->scattering_cross_section),
                        r(p->absorption_cross_section),
                        r(p->extinction_efficiency),
                        r(p->scattering_efficiency),
                        r(p->absorption_efficiency),
                        r(p->albedo),
                        r(p->g),
                        r(p->effective_radius),
                        r(p->effective_variance)};
}

template <class Real>
Quantity<Real> albedo_of(const Spec& spec) {
  // 1/albedo - 1 is the absorption over the scattering, and so a mean with these weights.
  Real absorbed = 0;
  Real error = 0;
  for (const Component& component : Access::description(spec).components) {
    if (find_family(component.family).never_absorbs) continue;
    const std::optional<Particle<Real>> own = particle_of<Real>(component);
    if (!own) {
      fail("{} has no albedo of its own, as spheres and rayleigh have; give omega as a number",
           component.family);
    }
    const Real weight = round_to<Real>(component.weight);
    absorbed += weight * own->absorption_efficiency.value / own->scattering_efficiency.value;
    error += weight * own->albedo.error / (own->albedo.value * own->albedo.value);
  }
  const Real albedo = 1 / (1 + absorbed);
  return {albedo, absorbed == 0 ? Real(0) : Real(albedo * ((albedo * error) + (4 * epsilon<Real>())))};
}

}  // namespace detail

template <class Real>
Particle<Real> particle(const Spec& spec) {
  const detail::FloatEnvironment environment;
  const detail::DigitsScope<Real> scope(detail::digits<Real>());
  const std::vector<detail::Component>& components = detail::Access::description(spec).components;
  if (components.size() > 1) {
    detail::fail("a mixture has no cross-section, since its weights are shares of the light; give one term");
  }
  std::optional<Particle<Real>> found = detail::particle_of<Real>(components[0]);
  if (!found) {
    detail::fail("{} is a phase function with no particle; give mie, or a distribution such as mie_gamma",
                 components[0].family);
  }
  return *std::move(found);
}

#define SCATKERN_INSTANTIATE(Real)                                                            \
  template std::optional<Particle<Real>> detail::particle_of<Real>(const detail::Component&); \
  template Quantity<Real> detail::albedo_of<Real>(const Spec&);                               \
  template Particle<Real> particle<Real>(const Spec&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern
