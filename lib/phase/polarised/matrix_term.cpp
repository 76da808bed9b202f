#include "phase/polarised/matrix_term.hpp"

#include "phase/polarised/series_matrix.hpp"

namespace scatkern::detail {

void require_matrix(const Component& component) {
  const Family& family = find_family(component.family);
  if (family.exact_matrix == nullptr && family.plain_matrix == nullptr &&
      std::get<0>(family.matrix_makers) == nullptr) {
    fail(
        "{} is a phase function with no scattering matrix. With polarisation use white(g, p), whose first "
        "element is hg(g); rayleigh; mie or a distribution of spheres; or a polarised file",
        component.family);
  }
}

template <class Real>
std::shared_ptr<const MatrixTerm<Real>> make_matrix_term(const Component& component,
                                                         TermPointer<Real> first) {
  require_matrix(component);
  const Family& family = find_family(component.family);
  if (const auto make = std::get<MatrixMaker<Real>>(family.matrix_makers)) {
    return make(component, std::move(first));
  }
  const auto make_series = [&] {
    Notes ignored;
    return family.exact_matrix != nullptr ? family.exact_matrix(component, ignored).rounded()
                                          : coefficients_from_plain(family.plain_matrix(component));
  };
  // The bound on a sphere's remainder is that of a1, and a2 + a3 is at most twice that.
  return std::make_shared<const SeriesMatrix<Real>>(
      make_series, first->finite_series().value_or(FiniteSeries{}).log_remainder + std::numbers::ln2);
}

#define SCATKERN_INSTANTIATE(Real) \
  template std::shared_ptr<const MatrixTerm<Real>> make_matrix_term(const Component&, TermPointer<Real>);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail
