#pragma once

#include <cstddef>
#include <cstdint>

/// The sizes past which input is refused. docs/command.md lists them.
namespace scatkern::detail::limits {

constexpr int least_digits = 10;
constexpr int digits = 20'000;
/// A parameter such as pi is kept to `constant_digits`. It serves any precision up to the second, with room
/// for guard digits and for the kernel's sensitivity to it.
constexpr int constant_digits = 1'000;
constexpr int digits_with_constants = 800;
constexpr int mode = 100'000;
constexpr int points_on_period = 100'000'000;
constexpr int series_terms = 2'000'000;
constexpr int computed_moments = 20'000;
constexpr int panel_order = 2'000;
constexpr int grid_nodes = 100'000;
constexpr int gauss_nodes = 20'000;
constexpr int double_gauss_nodes = 5'000;
constexpr int streams = 1'024;
constexpr int grading = 8;
constexpr std::size_t slab_layers = 1'000;
constexpr std::size_t slab_directions = 1'000;
constexpr std::size_t slab_values = 10'000'000;
constexpr int slab_modes = 4'000;
/// A slab's limit of work may be raised or lowered by this factor.
constexpr double slab_work = 1e6;
constexpr std::size_t solver_nodes = 4'000;
/// With polarisation. The terms limit the mode too, and keep Wigner's d within the exponents of long double.
constexpr int polarised_terms = 25'000;
/// That of a longer series, as of a sphere of size 20,000, is lower.
constexpr int polarised_coefficients = 50'000;
constexpr int mode_of_long_series = 4'000;
constexpr std::size_t polarised_nodes = 4'000;
/// The terms times the distinct sizes of x and y, in double: about 1 GB a thread.
constexpr double polarised_table = 2e7;
/// Of a distribution: the largest size parameter, and the share of the forward peak that may lie past it.
constexpr int distribution_size = 10'000;
constexpr double distribution_tail = 1e-3;
constexpr int size_digits = 100;
constexpr double size_rule_seconds = 3'600;
/// For a proof: the sum over the sizes of the square of their waves, which is some minutes a point.
constexpr double proven_rule = 2e8;
constexpr int threads = 1'024;
constexpr int nesting = 64;
constexpr std::size_t formula_nodes = 3'000;
constexpr std::size_t formula_kinks = 10'000;
constexpr int bessel_order = 1'000;
/// Operations on Taylor models in the survey of a formula: a few seconds.
constexpr double survey_work = 8e6;
constexpr std::size_t callable_pieces = 100'000;
constexpr int mixture_terms = 1'000;
constexpr std::size_t spec_length = 100'000;
constexpr std::size_t table_rows = 100'000;
constexpr std::size_t file_sets = 1'000'000;
constexpr std::size_t netcdf_sets = 100'000;
constexpr std::size_t array_numbers = 1'000'000;
/// What netCDF-C may take: processor time for one answer, and memory in all.
constexpr unsigned netcdf_seconds = 5;
constexpr std::size_t netcdf_memory = std::size_t{1} << 30U;
constexpr std::size_t text_matrix_numbers = 200'000'000;
constexpr std::size_t file_bytes = std::size_t{256} << 20U;
constexpr std::int64_t matrix_entries = 100'000'000'000;

}  // namespace scatkern::detail::limits
