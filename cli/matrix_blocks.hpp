#pragma once

#include "entry/files.hpp"
#include "entry/numbers.hpp"
#include "entry/options.hpp"
#include "scatkern/polarised.hpp"
#include "scatkern/solver_kernel.hpp"

namespace scatkern::detail::cli {

struct MatrixOrder {
  Spec spec;
  Grid x;
  Grid y;
  std::vector<int> modes;
  KernelForm form;
  Options options;
  std::string path;
  int stokes = 1;

  [[nodiscard]] std::size_t block_entries() const {
    return static_cast<std::size_t>(stokes) * static_cast<std::size_t>(stokes);
  }

  [[nodiscard]] double entries() const {
    return static_cast<double>(x.nodes.size() * y.nodes.size() * block_entries()) *
           static_cast<double>(modes.size());
  }
};

/// A run of consecutive entries of [mode, i, j]: whole modes, or some rows of one mode.
template <class Real>
struct MatrixBlock {
  std::vector<int> modes;
  std::size_t first_row = 0;
  std::size_t plane_size = 0;
  /// With errors, P_0 follows the modes, since the tolerance is relative to it.
  std::vector<Real> values = {};
  std::vector<Real> errors = {};
  SolverKernelReport<Real> report = {};
};

template <class Real>
std::size_t numbers_in(std::size_t bytes) {
  const std::size_t bytes_each =
      is_mpfr<Real> ? 64 + (static_cast<std::size_t>(digits<Real>()) / 2) : sizeof(Real);
  return bytes / bytes_each;
}

/// Computes matrices of any size in blocks of about `bytes`, and hands them to `take` in order. A solver's
/// form needs whole modes.
template <class Real>
void for_each_block(const Phase<Real>& phase, const MatrixOrder& order, bool with_errors,
                    const std::function<void(const MatrixBlock<Real>&)>& take,
                    std::size_t bytes = std::size_t{256} << 20U) {
  const bool is_form = order.form != KernelForm::points;
  const std::size_t capacity =
      numbers_in<Real>(bytes) / (with_errors || is_form ? 4 : 1) / order.block_entries();
  const std::vector<Real> x = round_nodes<Real>(order.x.nodes);
  const std::vector<Real> y = round_nodes<Real>(order.y.nodes);
  const std::size_t rows = is_form ? x.size() : std::clamp<std::size_t>(capacity / y.size(), 1, x.size());
  const std::size_t together = max<std::size_t>(1, capacity / (x.size() * y.size()));
  const auto total = static_cast<double>(order.modes.size() * x.size());
  const auto slice = [](const auto& all, std::size_t first, std::size_t count) {
    return std::vector(all.begin() + static_cast<std::ptrdiff_t>(first),
                       all.begin() + static_cast<std::ptrdiff_t>(min(all.size(), first + count)));
  };
  double done = 0;
  MatrixBlock<Real> block;
  for (std::size_t k = 0; k < order.modes.size(); k += together) {
    for (std::size_t i = 0; i < x.size(); i += rows) {
      const std::vector<Real> some_x = slice(x, i, rows);
      block.modes = slice(order.modes, k, together);
      block.first_row = i;
      block.plane_size = some_x.size() * y.size() * order.block_entries();
      std::vector<int> computed = block.modes;
      if (with_errors) computed.push_back(0);
      block.values.resize(computed.size() * block.plane_size);
      block.errors.resize(with_errors ? block.values.size() : 0);
      const double share = static_cast<double>(block.modes.size() * some_x.size()) / total;
      Options own = order.options;
      own.progress = progress_between(order.options.progress, done, done + share);
      const std::vector<Real*> values = planes_of(block.values, block.plane_size);
      const std::vector<Real*> errors = planes_of(block.errors, block.plane_size);
      if (is_form) {
        block.report =
            fill_solver_matrices(phase, order.y.rule<Real>(), order.form, computed, values, own, errors);
      } else {
        block.report = {
            fill_polarised_matrices(phase, some_x, y, computed, order.stokes, values, own, errors)};
      }
      done += share;
      take(block);
    }
  }
}

}  // namespace scatkern::detail::cli
