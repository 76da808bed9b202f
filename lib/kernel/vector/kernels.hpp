#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "numeric/error_model.hpp"
#include "numeric/product.hpp"
#include "phase/vector_form.hpp"

/// The inner loops of matrices in double, compiled for each instruction set and chosen at run time.
/// Their arguments are plain, so that no header of Boost.Multiprecision is compiled once for each set.
namespace scatkern::detail::vector {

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
  /// The second words of the weights and of both tables, or null.
  const double* weights_low;
  double* plain_low;
  double* weighted_low;
};

void legendre_tables(const LegendreTables& tables);

/// Entries of a table below this become 0, since their products would be subnormal and slow.
constexpr double least_entry = 1e-140;

/// The rows first..degrees-1 of a table of Wigner's d, in two words. They go to the even and the odd table in
/// turn.
struct WignerTable {
  const double* starts;                ///< both words of w, and then of the first value; `stride` of each
  const std::array<double, 2>* steps;  ///< the three factors of each step
  std::size_t first;
  std::size_t degrees;
  std::size_t stride;  ///< a multiple of the padding
  std::size_t odd_offset;
  std::array<double*, 2> words;
};

void wigner_table(const WignerTable& table);

// These two take multiples of the padding. Second words may be null.

/// sums[j] += factor max(P^2, (U^2 + V^2)/2), for the rows P, U and V.
void add_squares(std::array<const double*, 3> rows, double factor, std::size_t count, double* sums);

/// The first words of `even` and `odd` become their sum and their difference.
void sum_and_difference(std::array<double*, 2> even, std::array<double*, 2> odd, std::size_t count);

/// to[k * from.columns + j] = weights[2k] from[k][j], in as many words as `from` has. Its columns are a
/// multiple of the padding.
struct WeightedRows {
  TableColumns from;
  std::array<const double*, 2> weights;
  std::size_t rows;
  std::array<double*, 2> to;
};

void weigh_rows(const WeightedRows& rows);

/// out[i][j] = z[i][j] z_scale[j] + diagonal[i] b[i][j] + the sum over k < depth of a[i][k] b[k][j].
/// z, z_scale and diagonal may be null. z has the steps of `out`, and may be `out` itself.
struct DenseProduct {
  const double* a;
  std::size_t a_row_step;
  std::size_t a_column_step;
  const double* b;
  std::size_t b_step;
  const double* z;
  const double* z_scale;
  const double* diagonal;
  std::size_t rows;
  std::size_t columns;
  std::size_t depth;
  double* out;
  std::size_t out_step;
};

void dense_product(const DenseProduct& product);

/// A square matrix is replaced by its inverse.
struct Inversion {
  double* matrix;
  std::size_t size;
  double* scratch;      ///< [2 size padding]
  std::size_t* pivots;  ///< [size]
};

void invert(const Inversion& job);

/// A symmetric matrix is replaced by its eigenvectors, as rows.
struct SymmetricProblem {
  double* matrix;
  std::size_t size;
  double* values;
  double* scratch;  ///< [(2 size + 3) (size + padding)]
};

/// Returns false if the iteration does not converge.
bool symmetric_eigenvectors(const SymmetricProblem& job);

/// One scalar mode of `padding` layers, whose kernels are series. The last axis of each array but the tables
/// is the layer. Each layer is its first one, of the thickness h, doubled as often as the others are.
struct ThinLayers {
  /// The even terms, and the odd.
  struct Series {
    std::size_t terms;
    const double* at_rows;     ///< [term][row]
    const double* at_columns;  ///< [term][column]
    const double* weights;     ///< [term]: h omega (2l+1) chi_l
  };

  std::array<Series, 2> series;
  std::size_t nodes;
  std::size_t rows;
  std::size_t columns;
  const double* row_rates;  ///< h K
  const double* column_rates;
  bool leaves_first_order;  ///< whether the suns scatter nothing straight into the views
  std::size_t terms;        ///< of the Taylor series
  int doublings;
  double* r;        ///< [row][column]
  double* t;        ///< the same, without the direct transmission
  double* direct;   ///< [row]
  double* scratch;  ///< [6 rows columns + 2 columns + the terms of a series]
};

void double_thin_layers(const ThinLayers& job);

/// to[count - 1 - j] = from[j]
void copy_reversed(const double* from, std::size_t count, double* to);

/// sums[j] = even[j] + odd[j], and first, unless that pointer is null, last_difference[-j] = even[j] -
/// odd[j].
void join_parities(const double* even, const double* odd, std::size_t count, double* sums,
                   double* last_difference);

/// For the rows top..bottom-1 of a square matrix, both multiples of 4: P[i][j] = P[j][i], and if it is
/// mirrored also P[i][n-1-j] = P[j][n-1-i], for j below the last multiple of 4 that is not above i.
struct Transposition {
  double* plane;
  std::size_t size;
  std::size_t top;
  std::size_t bottom;
  bool mirrored;
};

void transpose_blocks(const Transposition& transposition);

/// to[i][j] = from[j][i], for i and j below `count` rounded up to a multiple of 4.
void transpose_tile(const double* from, std::size_t count, std::size_t stride, double* to);

/// A ladder of Bernstein ellipses, by the excess of their half axis over 1: two rungs an octave, from 2^-10.
constexpr std::size_t growth_rungs = 36;

inline double excess_at_rung(std::size_t rung) {
  return std::bit_cast<double>(std::bit_cast<std::int64_t>(0x1p-10) +
                               (static_cast<std::int64_t>(rung) << 51));
}

/// The first rung above an excess; the last stands for all that are larger.
inline std::size_t growth_rung(double excess) {
  const std::int64_t above =
      std::bit_cast<std::int64_t>(std::max(excess, 0x1p-11)) - std::bit_cast<std::int64_t>(0x1p-10);
  return static_cast<std::size_t>(std::clamp<std::int64_t>((above >> 51) + 1, 0, growth_rungs - 1));
}

/// A PolynomialPiece.
struct PieceView {
  double from;
  double to;
  double scale;                         ///< dz/dw
  std::array<double, 34> coefficients;  ///< with zeros past `count`, which is at most 32
  std::size_t count;
  double error;  ///< with what the rule may add
  double slope;
  double step;  ///< its share of the jumps at its edges
  /// The logarithm of a bound on each ellipse, over the error that the rule may add.
  std::array<float, growth_rungs> log_growth;
};

struct PieceList {
  const PieceView* first;
  std::size_t count;
};

struct GaussView {
  const double* nodes;
  const double* weights;
};

constexpr int most_points = 64;

/// The range of t of one entry. The first index is the half of the azimuth, forward or backward.
struct PieceEntry {
  double span;
  /// In two words: the distance of the half's end from the same end of [-1, 1], and from the other.
  std::array<std::array<double, 2>, 2> gap;
  std::array<std::array<double, 2>, 2> far_side;
};

struct PieceRow {
  std::array<PieceList, 2> pieces;
  const GaussView* rules;  ///< of 8, 16, ..., most_points points
  const int* modes;        ///< ascending, from 0
  std::size_t mode_count;
  double sum_ulps;  ///< what the sums lose, relative to the integral of |p|
  const PieceEntry* entries;
  std::size_t count;
  double* sums;  ///< [mode * stride + entry]: the integrals of p cos(ms) over [0, pi]
  std::size_t stride;
  double* errors;  ///< [entry]
};

/// Returns the number of samples.
std::int64_t piece_sums(const PieceRow& row);

/// For tests: the instruction sets that this machine runs, and a way to force one (0 undoes it).
std::vector<std::int64_t> available_targets();
void force_target(std::int64_t target);

}  // namespace scatkern::detail::vector
