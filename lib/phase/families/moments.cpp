#include "phase/families/common/series_term.hpp"
#include "phase/family.hpp"
#include "phase/polarised/given_matrix.hpp"

// A polynomial, given by all its Legendre moments.
namespace scatkern::detail {
namespace {

template <class Real>
struct MomentsTerm final : SeriesTerm<Real> {
  explicit MomentsTerm(const Component& component) : SeriesTerm<Real>(component.parameters) {}
};

}  // namespace

Family moments_family() {
  return {.name = "moments",
          .makers = makers_of<MomentsTerm>(),
          .input = Family::Input::moments_file,
          .exact_matrix = given_series};
}

}  // namespace scatkern::detail
