#include "phase/polarised/given_matrix.hpp"
#include "reference/proof/polarised/matrix_models.hpp"

// Its p is proven as three moments. This is its matrix.
namespace scatkern::detail::proof {
namespace {

ModelPointer rayleigh_matrix_model(const Component& component) {
  std::vector<std::string> notes;
  return series_matrix_model(given_series(component, notes));
}

}  // namespace

FamilyProof rayleigh_proof() { return {.make_model = nullptr, .make_matrix_model = rayleigh_matrix_model}; }

}  // namespace scatkern::detail::proof
