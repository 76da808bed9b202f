#include "scatkern/phase.hpp"

#include "numeric/fail.hpp"
#include "numeric/float_environment.hpp"
#include "numeric/limits.hpp"
#include "numeric/parallel.hpp"
#include "phase/callable/callable_term.hpp"
#include "phase/mixture.hpp"
#include "phase/polarised/matrix_term.hpp"

namespace scatkern {
namespace detail {

template <class Real>
Mixture<Real>::Mixture(const Spec& spec) : spec_(spec) {
  for (const Component& component : Access::description(spec).components) {
    const Component general = general_form(component);
    const TermMaker<Real> make = std::get<TermMaker<Real>>(find_family(general.family).makers);
    parts_.push_back({component.weight, round_to<Real>(component.weight), make(general)});
  }
  sum_size_errors();
}

template <class Real>
void Mixture<Real>::sum_size_errors() {
  for (const Part<Real>& part : parts_) {
    if (const SizeError* const own = part.term->size_error()) size_error_.add(to_double(part.weight), *own);
  }
}

template <class Real>
Component Mixture<Real>::pinned_component(std::size_t k) const {
  Component component = Access::description(spec_.value()).components[k];  // NOLINT(*-optional-access)
  component.pinned = parts_[k].term->sizes();
  return component;
}

template <class Real>
Real Mixture<Real>::at(const Cosine<Real>& cosine) const {
  Sample<Real> sample;
  Real sum = 0;
  for (const Part<Real>& part : parts_) {
    part.term->evaluate_alone(cosine, sample);
    sum += part.weight * sample.value;
  }
  return sum;
}

template <class Real>
Real Mixture<Real>::series_weight() const {
  Real sum = 0;
  for (const Part<Real>& part : parts_) {
    if (series_frequency(*part.term) > 2) sum += part.weight;
  }
  return sum;
}

template <class Real>
const Mixture<Finer<Real>>* Mixture<Real>::finer() const {
  const std::scoped_lock lock(finer_mutex_);
  if (spec_ && !finer_) {
    const DigitsScope<Finer<Real>> scope(digits_ + 20);
    Description pinned{spec_->text(), {}, {}};
    for (std::size_t k = 0; k < parts_.size(); ++k) {
      pinned.components.emplace_back(pinned_component(k)).is_for_double = std::is_same_v<Real, double>;
    }
    finer_ = std::make_shared<const Mixture<Finer<Real>>>(Access::make_spec(std::move(pinned)));
  }
  return finer_.get();
}

template <class Real>
const std::vector<std::shared_ptr<const MatrixTerm<Real>>>& Mixture<Real>::matrices() const {
  if (!spec_) fail("a callable has no scattering matrix; with polarisation give a spec, or the coefficients");
  const std::scoped_lock lock(matrices_mutex_);
  const DigitsScope<Real> scope(digits_);
  while (matrices_.size() < parts_.size()) {
    const std::size_t k = matrices_.size();
    matrices_.push_back(make_matrix_term<Real>(pinned_component(k), parts_[k].term));
  }
  return matrices_;
}

template <class Real>
Phase<Real> Access::from_batch_function(BatchFunction<Real> function) {
  const FloatEnvironment environment;
  const DigitsScope<Real> scope(digits<Real>());
  return make_phase(std::make_shared<const Mixture<Real>>(make_callable_term<Real>(std::move(function))));
}

}  // namespace detail

template <class Real>
Phase<Real>::Phase(const Spec& spec) {
  const detail::FloatEnvironment environment;
  const detail::DigitsScope<Real> scope(detail::digits<Real>());
  detail::require_parameter_digits(detail::Access::description(spec), detail::digits<Real>());
  mixture_ = std::make_shared<const detail::Mixture<Real>>(spec);
}

template <class Real>
Phase<Real> Phase<Real>::from_function(std::function<Real(const Real&)> function) {
  if (!function) detail::fail("the phase function is empty; pass a callable");
  return detail::Access::from_batch_function<Real>([one = std::move(function)](std::vector<Real>& values) {
    for (Real& value : values) {
      detail::poll_interrupt();
      value = one(value);
    }
  });
}

template <class Real>
Real Phase<Real>::operator()(const Real& t) const {
  const detail::FloatEnvironment environment;
  const detail::DigitsScope<Real> scope(mixture_->digit_count());
  detail::check_cosine(t, "t");
  return mixture_->at(detail::Cosine<Real>::of(t));
}

#define SCATKERN_INSTANTIATE(Real)      \
  template class detail::Mixture<Real>; \
  template class Phase<Real>;           \
  template Phase<Real> detail::Access::from_batch_function(detail::BatchFunction<Real>);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern
