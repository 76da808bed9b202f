#include "phase/polarised/matrix_term.hpp"

#include "phase/families/mie.hpp"
#include "phase/particles/size_average.hpp"
#include "phase/polarised/series_matrix.hpp"
#include "phase/polarised/table_matrix.hpp"
#include "phase/polarised/white_matrix.hpp"

namespace scatkern::detail {

void require_matrix(const Component& component) {
  if (std::ranges::count(std::array{"rayleigh", "mie", "white", "moments", "table"}, component.family) == 0 &&
      find_family(component.family).size_law == nullptr) {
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
  Notes notes;
  if (component.family == "white") {
    return std::make_shared<const WhiteMatrix<Real>>(component, std::move(first));
  }
  if (component.family == "table") {
    return std::make_shared<const TableMatrix<Real>>(given_ratios(component, notes), std::move(first));
  }
  const auto make_series = [&] {
    if (component.pinned) return coefficients_from_plain(component.pinned->plain);
    return component.family == "mie" ? coefficients_from_plain(mie_plain_series(component))
                                     : given_series(component, notes).rounded();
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
