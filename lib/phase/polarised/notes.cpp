#include <fmt/ranges.h>

#include "numeric/float_environment.hpp"
#include "phase/files/checks.hpp"
#include "phase/files/table_integral.hpp"
#include "phase/polarised/given_matrix.hpp"
#include "phase/polarised/matrix_term.hpp"
#include "scatkern/polarised.hpp"

// How the matrices of a spec were read, and whether any particles could have them.
namespace scatkern {
namespace detail {
namespace {

/// The mean of the matrices of particles satisfies |a3 - a4| <= a1 - a2, |a2 +- b1| <= a1 +- b1, and
/// (a3 + a4)^2 + 4 b1^2 + 4 b2^2 <= (a1 + a2)^2. This is the most by which one of them fails.
double unphysical_excess(const Six<double>& elements) {
  const auto [a1, a2, a3, a4, b1, b2] = elements;
  return max({abs(a3 - a4) - (a1 - a2), abs(a2 + b1) - (a1 + b1), abs(a2 - b1) - (a1 - b1),
              std::hypot(a3 + a4, 2 * b1, 2 * b2) - (a1 + a2)});
}

void check_physical(const Component& component, Six<double> elements, double degrees, double& worst,
                    std::string& warning) {
  // Printed coefficients leave an absolute error, and measured tables a relative one. A negative a1 has had
  // its own warning.
  const double excess =
      unphysical_excess(elements) / (elements[0] + (component.table ? tiny<double>() : 0.05));
  if (elements[0] <= 0 || excess <= worst) return;
  worst = excess;
  // No zero is printed with a sign.
  for (double& element : elements) element += 0.0;
  warning = fmt::format(
      "{}: the matrix is not physical: at {:.4g} degrees it has a1, a2, a3, a4, b1, b2 = {:.3g}, which no "
      "particles give. Check the layout{}",
      component.matrix->name, degrees, fmt::join(elements, ", "),
      component.table ? "" : ", and whether the series is cut too soon");
}

void add_file_notes(const Component& component, Notes& notes) {
  double worst = 0.02;
  std::string warning;
  if (component.table) {
    const std::array<AngleTable, 5> ratios = given_ratios(component, notes).ratios;
    for (std::size_t k = 0; k < ratios[0].angles.size(); ++k) {
      const auto at = [&](std::size_t ratio) { return round_to<double>(ratios[ratio].values[k]); };
      const double sum = at(RatioTables::sum);
      const double difference = at(RatioTables::difference);
      check_physical(component,
                     {1, (sum + difference) / 2, (sum - difference) / 2, at(RatioTables::a4),
                      at(RatioTables::b1), at(RatioTables::b2)},
                     degrees_of(ratios[0], k), worst, warning);
    }
  } else {
    static_cast<void>(given_series(component, notes));
    const auto first = std::get<TermMaker<double>>(find_family(component.family).makers)(component);
    const auto matrix = make_matrix_term<double>(component, first);
    MatrixSample<double> sample{};
    for (int degrees = 0; degrees <= 180; degrees += 2) {
      matrix->evaluate(Cosine<double>::of(cos(degrees * std::numbers::pi / 180)), sample);
      check_physical(component, sample.elements, degrees, worst, warning);
    }
  }
  if (!warning.empty()) warn(notes, "{}", warning);
}

Notes matrix_notes(const Spec& spec) {
  Notes notes;
  for (const Component& component : Access::description(spec).components) {
    require_matrix(component);
    if (find_family(component.family).input != Family::Input::numbers) add_file_notes(component, notes);
  }
  return notes;
}

}  // namespace

Notes notes_of(const Spec& spec, int stokes) {
  Notes notes = Access::description(spec).notes;
  if (stokes > 1) std::ranges::copy(matrix_notes(spec), std::back_inserter(notes));
  return notes;
}

}  // namespace detail

std::vector<std::string> polarised_notes(const Spec& spec) {
  const detail::FloatEnvironment environment;
  return detail::lines_of(detail::matrix_notes(spec));
}

}  // namespace scatkern
