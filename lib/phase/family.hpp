#pragma once

#include "phase/registry.hpp"
#include "phase/term.hpp"

/// What a file of phase/families needs. NAME.cpp defines NAME_family(), and the build lists it in the
/// registry.
namespace scatkern::detail {

template <template <class> class Kind, class Real>
TermPointer<Real> make_term(const Component& component) {
  return std::make_shared<const Kind<Real>>(component);
}

/// For a class template with a constructor from a Component.
template <template <class> class Kind>
decltype(Family::makers) makers_of() {
  return {make_term<Kind, double>, make_term<Kind, Quad>, make_term<Kind, Mpfr>};
}

template <template <class> class Kind, class Real>
std::shared_ptr<const MatrixTerm<Real>> make_matrix(const Component& component, TermPointer<Real> first) {
  return std::make_shared<const Kind<Real>>(component, std::move(first));
}

/// For a class template with a constructor from a Component and its first element.
template <template <class> class Kind>
decltype(Family::matrix_makers) matrix_makers_of() {
  return {make_matrix<Kind, double>, make_matrix<Kind, Quad>, make_matrix<Kind, Mpfr>};
}

/// The asymmetry parameter that several families share.
Parameter asymmetry_parameter();

}  // namespace scatkern::detail
