#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

/// The constants of the stated errors. docs/error-model.md derives each under the same name, and says whether
/// it is a worst case or a margin. Errors and "ulps" are in units of epsilon, of which one rounding is 1/2.
namespace scatkern::detail {

// The cosine of a sample.

constexpr double cosine_error = 3;    ///< of t, absolute
constexpr double distance_error = 5;  ///< of 1 - t and 1 + t, relative

// The sums of a quadrature, relative to the integral of |p|.

constexpr double summation_ulps = 12;
constexpr double area_ulps = 8;
inline double row_summation_ulps(double samples) { return 8 + std::sqrt(samples); }
inline double cosine_recurrence_ulps(int m) { return 2 * std::sqrt(m); }

/// The relative error of a node s, which costs cos(ms) m s times as much.
constexpr double gauss_azimuth_ulps = 1.5;
inline double mapped_azimuth_ulps(double quarter_period) { return 3 + (quarter_period / 2); }
/// What the relative error of a mapped node is multiplied by in its weighted sample.
constexpr double mapped_node_condition = 4;

// Truncation, where it is estimated and not bounded.

constexpr double order_gap_factor = 4;
constexpr double predicted_change_divisor = 16;
constexpr double last_coefficients_factor = 2;

// The closed form, relative to each entry.

constexpr double agm_ulps = 8;
constexpr double first_difference_ulps = 32;
constexpr double most_step_ulps = 4;
inline double step_ulps(double alpha) { return std::min(most_step_ulps, 1 + (4 * std::tanh(alpha / 2))); }
/// The promise for P_m at any point.
constexpr double closed_form_ulps(int m) {
  return m == 0 ? agm_ulps : first_difference_ulps + (most_step_ulps * m);
}
/// The same for all modes up to `top`, relative to P_0.
constexpr double closed_form_row_ulps(int top) { return top == 0 ? agm_ulps : 40.0 + top; }
/// The backward recurrence starts so high that its start counts for epsilon times e to minus this.
constexpr double miller_margin = 4;

// The Legendre series. The first two are in units of the epsilon of the guard digits.

constexpr double legendre_term_ulps(int l, int m) { return 8.0 + l + (2 * m); }
constexpr double legendre_table_ulps(int l) { return 8 + (3.0 * l); }
inline double product_ulps(double terms) { return 4 + std::sqrt(terms / 8); }
/// In units of the epsilon of long double, for what is formed in it and kept in two words.
constexpr double two_word_ulps = 8;
constexpr double compensated_sum_ulps = 2;
/// g^l is a running product that is taken afresh this often.
constexpr int power_run = 256;
/// chi_l by a family's formula, absolute and in the epsilon of the guard digits.
inline double exact_moment_ulps(int l) { return 4 + (2.0 * l); }
constexpr double delta_m_ulps = 64;

// Moments by quadrature, absolute.

constexpr double moment_summation_ulps = 6;
constexpr double moment_floor_ulps = 4;
inline double moment_recurrence_ulps(int l) { return 2 * std::sqrt(l); }

// Samples in vector code.

/// These two take twice the exponent.
constexpr double vector_power_ulps(int half_powers) { return 2 + ((distance_error + 3) / 2 * half_powers); }
constexpr double vector_exponential_ulps = 3;
constexpr double vector_lorentzian_ulps(int half_powers) { return 2.0 + half_powers; }
constexpr double sech_ulps = 8;
/// exp(-u) is taken for 0 past this u, and what that drops is below the next, relative to the scale of p.
constexpr double flush_exponent = 680;
constexpr double flushed_share = 1e-290;

// Polynomial pieces.

constexpr double piece_ulps = 256;
constexpr double piece_argument_ulps = 1.5;
constexpr double piece_edge_ulps = 4;
/// The largest |dp/dz| is taken for this times the steepest chord over the share of the piece, which is z/2.
constexpr double chord_slope_factor = 0.6;

// Formulas and callables.

/// Two values that are each within a swing of one constant.
constexpr double swing_factor = 2;
constexpr double jump_width_factor = 4;
constexpr double interval_ulps = 4;
constexpr double composition_ulps = 8;

constexpr double function_ulps = 4;
constexpr double bessel_ulps(int order) { return 64.0 + (4 * order); }
/// A first-order error is trusted while the nearest singularity is this many errors away.
constexpr int first_order_clearance = 4;
constexpr double first_order_factor = 1.5;
constexpr double power_first_order_factor = 2;
constexpr double callable_ulps = 4;
constexpr double interpolated_noise_factor = 1.5;
constexpr double plateau_factor = 16;
constexpr double mismatch_factor = 1.5;
constexpr double staircase_factor = 8;
constexpr double own_noise_factor = 16;

// Polarisation.
constexpr double rotation_ulps = 96;
constexpr double ratio_ulps = 16;
/// In units of the epsilon of the guard digits.
inline double wigner_term_ulps(int l, int m) { return 8 + (8 * std::sqrt(l)) + (2 * m); }
inline double wigner_product_ulps(double terms) { return 2 + product_ulps(terms); }
constexpr double plain_conversion_factor = 16;

// The integral over a distribution of sizes.

constexpr double size_noise_factor = 5;
constexpr double size_tail_factor = 4;
constexpr double size_series_ulps = 16;
/// `phase` is the size parameter times 1 + |m|, and `contrast` is |m - 1|.
inline double sphere_ulps(double phase, double contrast, double panels) {
  return 32 + (4 * phase) + (4 / contrast) + std::sqrt(panels);
}

// The slab.

constexpr double ladder_factor = 4;
constexpr double order_share = 0.75;
constexpr double lowest_order = 1;
constexpr double highest_order = 12;
constexpr double slow_order = 0.5;
constexpr double taper_blur = 4;
constexpr double least_wide_peak = 1e-3;
constexpr double horizon_factor = 2;
constexpr double horizon_margin = 16;
constexpr double wide_turn_factor = 4;
constexpr double horizon_turn_factor = 3;
constexpr double slow_sum_factor = 4;
constexpr double slab_size_factor = 8;
constexpr double eigenvector_ulps = 8;
constexpr double small_angle_ulps = 16;
inline double slab_solution_ulps(int streams) { return 64 + (16.0 * streams); }
inline double slab_ambient_ulps(int streams) { return 16 + (4.0 * streams); }

// Putting results together.

constexpr double mixture_ulps(std::size_t terms) { return 1 + (static_cast<double>(terms) / 2); }
constexpr double matrix_mixture_ulps(std::size_t terms) { return static_cast<double>(terms); }
constexpr double comparison_ulps = 4;
constexpr double steradian_ulps = 2;
/// An error that is converted to a coarser precision is raised by this factor.
constexpr double conversion_factor = 1.01;

}  // namespace scatkern::detail
