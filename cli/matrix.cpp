#include <unistd.h>

#include <ranges>

#include "cli/energy.hpp"
#include "cli/particles.hpp"
#include "cli/progress_line.hpp"
#include "cli/shared_options.hpp"
#include "cli/verdict.hpp"
#include "entry/files.hpp"
#include "entry/options.hpp"
#include "entry/probe.hpp"
#include "reference/point_set.hpp"
#include "studies/report/gnuplot.hpp"

namespace scatkern::detail::cli {
namespace {

void require_space(const MatrixOrder& order) {
  std::error_code unknown;
  const auto space = std::filesystem::space(std::filesystem::absolute(order.path).parent_path(), unknown);
  if (!unknown && !is_stream(order.path) && 8 * order.entries() > static_cast<double>(space.available)) {
    fail("{} would take {:.3g} GB, and {:.3g} GB are free; use a smaller grid or fewer modes",
         quote(order.path), 8e-9 * order.entries(), 1e-9 * static_cast<double>(space.available));
  }
}

Exit report_npy(const MatrixOrder& order, double error, Status status, const Choices& choices) {
  print_message(fmt::format(
      "scatkern: wrote {} as float64 [mode, i, j{}]; every finite entry is within {} of {} at its point\n",
      quote(order.path), order.stokes > 1 ? ", row, column" : "", error_text(error),
      is_series(order.form) || order.stokes > 1 ? "max(P_0, 1)" : "P_0"));
  if (is_converged(status)) return Exit::done;
  print_message(fmt::format("scatkern: some entries have the status '{}': {}. A CSV file marks which\n",
                            name(status), remedy(status, order.options, choices)));
  return Exit::not_met;
}

template <class Real>
Exit write_npy(const Phase<Real>& phase, const MatrixOrder& order, ProgressLine& line) {
  require_space(order);
  AtomicFile file(order.path);
  energy_settings(phase, order, false);
  std::vector<std::size_t> shape = {order.modes.size(), order.x.nodes.size(), order.y.nodes.size()};
  shape.resize(order.stokes > 1 ? 5 : 3, static_cast<std::size_t>(order.stokes));
  file.write(npy_header(shape));
  Status status = Status::ok;
  double error = 0;
  for_each_block<Real>(phase, order, false, [&](const MatrixBlock<Real>& block) {
    status = max(status, block.report.status);
    error = max(error, to_double(block.report.relative_error) +
                           (std::is_same_v<Real, double> ? 0 : epsilon<double>() / 2));
    std::array<double, 1U << 15U> doubles{};
    for (std::size_t first = 0; first < block.values.size(); first += doubles.size()) {
      const std::size_t count = min(doubles.size(), block.values.size() - first);
      std::transform(&block.values[first], &block.values[first] + count, doubles.begin(), to_double<Real>);
      file.write({reinterpret_cast<const char*>(doubles.data()), count * sizeof(double)});
    }
  });
  file.commit();
  line.clear();
  return report_npy(order, error, status, choices_of(phase));
}

template <class Real>
Exit write_rows(const Phase<Real>& phase, const MatrixOrder& order, RowFormat format, ProgressLine& line) {
  constexpr double most_rows = 1e9;
  if (order.entries() > most_rows) {
    fail("{:.3g} rows of text are past the limit of {:.0e}; write a .npy file", order.entries(), most_rows);
  }
  std::ranges::copy(energy_settings(phase, order, format.format != Format::table),
                    std::back_inserter(format.settings));
  RowWriter writer(order.path, with_stokes(std::move(format), order.stokes));
  const auto status_of = Probe(phase).status_rule(order.options, order.stokes);
  const auto stokes = static_cast<std::size_t>(order.stokes);
  const std::vector<Real> x = showing_seconds([&] { return round_nodes<Real>(order.x.nodes); });
  const std::vector<Real> y = showing_seconds([&] { return round_nodes<Real>(order.y.nodes); });
  std::array<Cells, 2> texts;
  for (const Real& cosine : x) texts[0].push_back(value_text(cosine));
  for (const Real& cosine : y) texts[1].push_back(value_text(cosine));
  Misses misses;
  for_each_block<Real>(phase, order, true, [&](const MatrixBlock<Real>& block) {
    line.clear();
    const Shape shape{block.modes.size(), block.plane_size / y.size() / order.block_entries(), y.size(),
                      stokes, stokes};
    const auto factor = [&](int m) { return convention_factor<Real>(order.options.convention, m); };
    for (std::size_t k = 0; k < shape.size(); ++k) {
      const auto [mode, i, j, row, column] = shape.indices(k);
      const int m = block.modes[mode];
      const Status status = block.report.converged() || order.form != KernelForm::points
                                ? block.report.status
                                : status_of(block.errors[k] / factor(m),
                                            block.values[shape(block.modes.size(), i, j, 0U, 0U)] / factor(0),
                                            block.report.status == Status::work_limit);
      misses.count(status);
      Cells cells = {texts[0][block.first_row + i],
                     texts[1][j],
                     std::to_string(m),
                     value_text(block.values[k]),
                     error_text(block.errors[k]),
                     std::string(name(status))};
      if (stokes > 1) {
        cells.insert(cells.begin() + 3, {std::to_string(1 + row), std::to_string(1 + column)});
      }
      writer.add(std::move(cells));
    }
  });
  writer.commit();
  return misses.report(order.options, choices_of(phase));
}

/// The indices of up to `most` nodes, in ascending order of their cosines.
std::vector<std::size_t> thinned(const std::vector<double>& cosines, std::size_t most) {
  std::vector<std::size_t> order(cosines.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t k) { return cosines[k]; });
  std::vector<std::size_t> kept(min(order.size(), most));
  for (std::size_t k = 0; k < kept.size(); ++k) {
    kept[k] = order[k * (order.size() - 1) / max<std::size_t>(1, kept.size() - 1)];
  }
  return kept;
}

/// A solver's form needs all its nodes, so it is thinned afterwards.
std::vector<double> thinned_form(const Phase<double>& phase, const MatrixOrder& order, int m,
                                 const std::array<std::vector<std::size_t>, 2>& kept) {
  const std::size_t count = order.x.nodes.size();
  std::vector<double> whole(count * count);
  fill_solver_matrices(phase, order.x.rule<double>(), order.form, {m}, {whole.data()}, order.options);
  std::vector<double> values;
  for (const std::size_t i : kept[0]) {
    for (const std::size_t j : kept[1]) values.push_back(whole[Shape{count, count}(i, j)]);
  }
  return values;
}

/// A picture has no use for more nodes than pixels, or for more than double.
void draw_matrices(MatrixOrder order, const std::string& path) {
  const std::size_t most_nodes = order.stokes > 1 ? 120 : 400;
  const std::size_t most_modes = order.stokes > 1 ? 1 : 6;
  if (order.modes.size() > most_modes) {
    announce({most_modes == 1 ? fmt::format("the picture shows the first mode, m = {}", order.modes[0])
                              : fmt::format("the picture shows the first {} modes", most_modes)});
    order.modes.resize(most_modes);
  }
  const bool is_form = order.form != KernelForm::points;
  std::array<std::vector<double>, 2> axes;
  std::array<std::vector<std::size_t>, 2> kept;
  for (const std::size_t a : {0U, 1U}) {
    const std::vector<double> cosines = round_nodes<double>((a == 0 ? order.x : order.y).nodes);
    kept[a] = thinned(cosines, most_nodes);
    for (const std::size_t k : kept[a]) axes[a].push_back(cosines[k]);
  }
  order.options.tolerance.reset();
  const Phase<double> phase(order.spec);
  const std::vector<std::size_t> entries = corner_entries(order.stokes);
  Figure figure{"matrix", ""};
  if (order.stokes > 1) figure.columns = static_cast<std::size_t>(order.stokes);
  for (const int m : order.modes) {
    std::vector<double> values(axes[0].size() * axes[1].size() * entries.size());
    if (is_form) {
      values = thinned_form(phase, order, m, kept);
    } else {
      fill_polarised_matrices(phase, axes[0], axes[1], {m}, order.stokes, {values.data()}, order.options);
    }
    for (std::size_t k = 0; k < entries.size(); ++k) {
      HeatMap map{"", Scale::diverging, axes[0], axes[1]};
      for (std::size_t at = k; at < values.size(); at += entries.size()) map.z.push_back(values[at]);
      figure.plots.push_back(
          order.stokes == 1
              ? kernel_plot(m, map.x, map.y, map.z)
              : map_plot(fmt::format("W_{{{}}}, m = {}", entry_name(entries[k]).substr(1), m), map));
    }
  }
  draw_picture(figure, path);
}

MatrixOrder matrix_order(const Arguments& arguments, Notes& notes) {
  const Spec spec(phase_text(arguments));
  notes = notes_of(spec, stokes_of(arguments));
  const NodeOrder node_order = arguments.has("keep-order") ? NodeOrder::as_in_file : NodeOrder::ascending;
  const Grid x = Grid::parse(arguments.require("grid", "--grid gauss:16"), notes, node_order);
  MatrixOrder order{spec,
                    x,
                    arguments.has("grid-y") ? Grid::parse(arguments.get("grid-y", ""), notes, node_order) : x,
                    modes_of(arguments).value_or(std::vector{0}),
                    parse_kernel_form(arguments.get("kernel", "points")),
                    kernel_options(arguments),
                    arguments.get("output", ""),
                    stokes_of(arguments)};
  check_matrix_size(order.x.nodes.size(), order.y.nodes.size(), order.modes.size());
  if (order.form == KernelForm::points) return order;
  if (order.stokes > 1) fail("the form {} is scalar; leave out --kernel or --stokes", name(order.form));
  if (order.y.name != order.x.name) {
    fail("the form {} has one grid for x and y; leave out --grid-y", name(order.form));
  }
  if (x.nodes.size() > limits::solver_nodes) {
    fail("the form {} on {} nodes is past the limit of {}; use fewer", name(order.form), x.nodes.size(),
         limits::solver_nodes);
  }
  return order;
}

Exit run_matrix(const Arguments& arguments) {
  const Precision precision = precision_of(arguments);
  Notes notes;
  MatrixOrder order = matrix_order(arguments, notes);
  const std::optional<std::string> picture = arguments.get("plot");
  if (picture) check_picture_path(*picture);
  const std::size_t known = order.spec.notes().size();
  order.spec = with_sizes(order.spec, arguments);
  std::ranges::copy(notes_of(order.spec) | std::views::drop(known), std::back_inserter(notes));
  Settings settings = {{"phase", order.spec.text()},
                       {"grid", order.x.name},
                       {"grid-y", order.y.name},
                       {"m", whole_list_text(order.modes)}};
  std::ranges::copy(kernel_settings(arguments), std::back_inserter(settings));
  if (order.form != KernelForm::points) settings.emplace_back("kernel", name(order.form));
  std::ranges::copy(announce(notes), std::back_inserter(settings));
  ProgressLine line;
  order.options.progress = line.callback();
  const bool long_numbers = precision != Precision{};
  const bool is_npy = lowercase(order.path).ends_with(".npy");
  const RowFormat rows{is_npy ? Format::csv : format_of(arguments),
                       "scatkern-matrix",
                       settings,
                       {{"x", long_numbers},
                        {"y", long_numbers},
                        {"m"},
                        {"value", long_numbers},
                        {"error", long_numbers},
                        {"status", true}}};
  const Exit status = dispatch(precision, [&]<class Real>() {
    if (picture && order.path.empty() && isatty(STDOUT_FILENO) != 0) return Exit::done;
    const auto phase = showing_seconds([&] { return Phase<Real>(order.spec); });
    return is_npy ? write_npy(phase, order, line) : write_rows(phase, order, rows, line);
  });
  if (picture) draw_matrices(order, *picture);
  return status;
}

}  // namespace

Command matrix_command() {
  return {"matrix",
          "P_m on a grid, as CSV, JSON, .npy or a heat map",
          {"matrix --phase 'hg(0.85)' --grid double-gauss:16 --m 0:15 -o kernel.npy",
           "matrix --phase 'hg(0.95)' --grid double-gauss:16 --m 0:15 --kernel conservative -o kernel.npy",
           "matrix --phase multimodal --grid uniform:200 --m 0,7 -o kernel.csv --plot kernel.png"},
          options_with(
              {"phase", "grid", "grid-y", "m", "method", "n", "tol", "precision", "convention", "stokes",
               "format", "threads"},
              {{"--kernel", "FORM", "points (default), or for a solver: conservative, delta-m or galerkin"},
               {"-o,--output", "FILE", "a .csv, .json or .npy file"},
               {"--keep-order", "", "keep the order of a grid's file, and do not sort its cosines"},
               {"--plot", "FILE", "heat maps, as .png, .svg or .pdf"}}),
          run_matrix};
}

}  // namespace scatkern::detail::cli
