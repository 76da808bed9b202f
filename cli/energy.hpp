#pragma once

#include <numeric>

#include "cli/matrix_blocks.hpp"
#include "cli/progress_line.hpp"
#include "cli/shared_options.hpp"
#include "entry/families.hpp"

namespace scatkern::detail::cli {

/// A gain this large in each scattering doubles the light in a cloud, where it scatters a thousand times.
constexpr double large_defect = 1e-3;

inline Settings energy_lines(KernelForm form, bool is_polarised, bool has_header, bool is_large,
                             const std::string& defect, const std::string& forward_fraction) {
  Settings settings = {{"energy defect", defect}};
  std::string note = "the energy defect is " + defect;
  if (form == KernelForm::delta_m) {
    settings.emplace_back("forward fraction", forward_fraction);
    note += ", and the forward fraction " + forward_fraction;
  }
  if (is_large) {
    announce({warning(
        "{}, so a solver would gain or lose light with this kernel; {} corrects that", note,
        is_polarised ? "the diagonal of the scalar --kernel conservative" : "--kernel conservative")});
  } else if (!has_header) {
    announce({note});
  }
  return settings;
}

/// The largest |1 - the sum of w_j P_0(x_i, y_j)|, for a matrix of any size.
template <class Real>
Real defect_of_points(const Phase<Real>& phase, const MatrixOrder& order, const std::vector<Real>& weights) {
  Real defect = 0;
  for_each_block<Real>(phase, order, false, [&](const MatrixBlock<Real>& block) {
    for (std::size_t at = 0; at < block.plane_size; at += weights.size()) {
      const Real sum = std::inner_product(weights.begin(), weights.end(), &block.values[at], Real(0));
      defect = max<Real>(defect, abs(1 - sum));
    }
  });
  return defect;
}

/// On a grid with weights: the header's lines on the energy defect. They become a note if there is no header.
template <class Real>
Settings energy_settings(const Phase<Real>& phase, MatrixOrder order, bool has_header) {
  const bool is_polarised = order.stokes > 1;
  const bool is_points = order.form == KernelForm::points;
  if (is_points && !order.y.has_weights()) return {};
  ProgressLine line;
  static_cast<void>(line.ticking_callback());
  const std::vector<Real> weights = order.y.rule<Real>().weights;
  // One hemisphere has no energy balance.
  if (is_points && abs(std::accumulate(weights.begin(), weights.end(), Real(0)) - 2) > large_defect) {
    return {};
  }
  order.modes = {0};
  order.stokes = 1;
  order.options.convention = Convention::mean;
  order.options.progress = {};
  SolverKernelReport<Real> report;
  if (is_points) {
    report.energy_defect = defect_of_points(phase, order, weights);
  } else {
    for_each_block<Real>(phase, order, false, [&](const MatrixBlock<Real>& block) { report = block.report; });
  }
  line.clear();
  return energy_lines(order.form, is_polarised, has_header, to_double(report.energy_defect) > large_defect,
                      error_text(report.energy_defect), value_text(report.forward_fraction));
}

}  // namespace scatkern::detail::cli
