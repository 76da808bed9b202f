#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "phase/vector_form.hpp"

/// The inner loops of matrices in double, compiled for each instruction set and chosen at run time.
/// Their arguments are plain, so that no Boost header is compiled once for each set.
namespace scatkern::detail::vector {

/// No vector has more lanes. Input arrays are readable this far past their count.
constexpr std::size_t padding = 8;

using Form = VectorForm;

struct Directions {
  const double* cosine;
  const double* sine;
  const double* sine_low;
  std::size_t count;
};

struct HgRow {
  bool backward;
  double g;
  double floor;
  double numerator;  ///< 1 - g^2, times the weight in the mixture
  Directions x;      ///< its first is the row's
  Directions y;
  const int* modes;  ///< ascending, from 0
  std::size_t mode_count;
  double* const* out;  ///< out[k][j]
  bool accumulate;
};

void closed_form_row(const HgRow& row);

/// The samples of one point. `count` is a multiple of 4 * padding.
struct RuleSamples {
  Form form;
  double gap;                ///< 1 -+ t at the first end
  double twice_span;         ///< 2B
  const double* haversines;  ///< [count]
  const double* cosines;     ///< [mode][count]
  std::size_t count;
  std::size_t mode_count;
  double* scratch;  ///< [count]
  double* sums;     ///< [mode]: the sums of p cos(ms)
};

/// Returns the sum of the errors of p, in units of epsilon.
double rule_sums(const RuleSamples& samples);

/// Q_(l+1) = 2x Q_l - b_l Q_(l-1) from Q_m = sin^m, in two words. Rows go to the even and the odd table in
/// turn.
struct LegendreTables {
  Directions nodes;
  int m;
  std::size_t degrees;  ///< l = m..m+degrees-1
  const double* b_high;
  const double* b_low;
  const double* weights;
  const double* noise_weights;
  std::size_t stride;      ///< a multiple of the padding
  std::size_t odd_offset;  ///< where the odd table starts
  double* plain;           ///< Q
  double* weighted;        ///< weight * Q
  double* noise;           ///< [node]: the sum of noise_weight * Q^2
};

void legendre_tables(const LegendreTables& tables);

/// For tests: the instruction sets that this machine runs, and a way to force one (0 undoes it).
std::vector<std::int64_t> available_targets();
void force_target(std::int64_t target);

}  // namespace scatkern::detail::vector
