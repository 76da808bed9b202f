#include "kernel/vector/kernels.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>

// Highway includes this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/vector/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace scatkern::detail::vector::HWY_NAMESPACE {

#include "numeric/lanes.inc"

// The inner loops.
#include "kernel/vector/closed_form.inc"
#include "kernel/vector/dense.inc"
#include "kernel/vector/eigenvectors.inc"
#include "kernel/vector/legendre.inc"
#include "kernel/vector/pieces.inc"
#include "kernel/vector/rule.inc"
#include "kernel/vector/symmetry.inc"
#include "kernel/vector/thin_layers.inc"
#include "kernel/vector/wigner.inc"

}  // namespace scatkern::detail::vector::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace scatkern::detail::vector {

HWY_EXPORT(closed_form_lanes);
HWY_EXPORT(rule_lanes);
HWY_EXPORT(legendre_lanes);
HWY_EXPORT(piece_lanes);
HWY_EXPORT(dense_lanes);
HWY_EXPORT(inverse_lanes);
HWY_EXPORT(thin_layer_lanes);
HWY_EXPORT(eigenvector_lanes);
HWY_EXPORT(reverse_lanes);
HWY_EXPORT(parity_lanes);
HWY_EXPORT(transpose_lanes);
HWY_EXPORT(transpose_tile_lanes);
HWY_EXPORT(wigner_lanes);
HWY_EXPORT(weigh_lanes);
HWY_EXPORT(square_lanes);
HWY_EXPORT(butterfly_lanes);

void closed_form_row(const HgRow& row) { HWY_DYNAMIC_DISPATCH(closed_form_lanes)(row); }
double rule_sums(const RuleSamples& samples) { return HWY_DYNAMIC_DISPATCH(rule_lanes)(samples); }
void legendre_tables(const LegendreTables& tables) { HWY_DYNAMIC_DISPATCH(legendre_lanes)(tables); }
std::int64_t piece_sums(const PieceRow& row) { return HWY_DYNAMIC_DISPATCH(piece_lanes)(row); }
void dense_product(const DenseProduct& product) { HWY_DYNAMIC_DISPATCH(dense_lanes)(product); }
void invert(const Inversion& job) { HWY_DYNAMIC_DISPATCH(inverse_lanes)(job); }
bool symmetric_eigenvectors(const SymmetricProblem& job) {
  return HWY_DYNAMIC_DISPATCH(eigenvector_lanes)(job);
}
void double_thin_layers(const ThinLayers& job) { HWY_DYNAMIC_DISPATCH(thin_layer_lanes)(job); }
void copy_reversed(const double* from, std::size_t count, double* to) {
  HWY_DYNAMIC_DISPATCH(reverse_lanes)(from, count, to);
}
void join_parities(const double* even, const double* odd, std::size_t count, double* sums,
                   double* last_difference) {
  HWY_DYNAMIC_DISPATCH(parity_lanes)(even, odd, count, sums, last_difference);
}
void transpose_blocks(const Transposition& transposition) {
  HWY_DYNAMIC_DISPATCH(transpose_lanes)(transposition);
}
void transpose_tile(const double* from, std::size_t count, std::size_t stride, double* to) {
  HWY_DYNAMIC_DISPATCH(transpose_tile_lanes)(from, count, stride, to);
}

void wigner_table(const WignerTable& table) { HWY_DYNAMIC_DISPATCH(wigner_lanes)(table); }
void weigh_rows(const WeightedRows& rows) { HWY_DYNAMIC_DISPATCH(weigh_lanes)(rows); }
void add_squares(std::array<const double*, 3> rows, double factor, std::size_t count, double* sums) {
  HWY_DYNAMIC_DISPATCH(square_lanes)(rows, factor, count, sums);
}
void sum_and_difference(std::array<double*, 2> even, std::array<double*, 2> odd, std::size_t count) {
  HWY_DYNAMIC_DISPATCH(butterfly_lanes)(even, odd, count);
}

std::vector<std::int64_t> available_targets() { return hwy::SupportedAndGeneratedTargets(); }
void force_target(std::int64_t target) { hwy::SetSupportedTargetsForTest(target); }

}  // namespace scatkern::detail::vector
#endif
