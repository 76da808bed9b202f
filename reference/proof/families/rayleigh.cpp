#include "reference/proof/polarised/matrix_models.hpp"

// Its p is proven as three moments. This is its matrix.
namespace scatkern::detail::proof {

FamilyProof rayleigh_proof() { return {.make_model = nullptr, .make_matrix_model = series_matrix_model}; }

}  // namespace scatkern::detail::proof
