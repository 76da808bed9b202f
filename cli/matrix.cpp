#include <unistd.h>

#include "cli/matrix_blocks.hpp"
#include "cli/progress_line.hpp"
#include "cli/shared_options.hpp"
#include "cli/verdict.hpp"
#include "entry/files.hpp"
#include "entry/options.hpp"
#include "entry/probe.hpp"
#include "studies/report/gnuplot.hpp"

namespace scatkern::detail::cli {
namespace {

struct MatrixOrder {
  Spec spec;
  std::vector<Node> x;
  std::vector<Node> y;
  std::vector<int> modes;
  Options options;
  std::string path;

  [[nodiscard]] double entries() const {
    return static_cast<double>(x.size() * y.size()) * static_cast<double>(modes.size());
  }
};

/// A block holds about 256 MB.
template <class Real>
std::size_t block_capacity(std::size_t arrays) {
  const std::size_t bytes_each =
      is_mpfr<Real> ? 64 + (static_cast<std::size_t>(digits<Real>()) / 2) : sizeof(Real);
  return (std::size_t{256} << 20U) / bytes_each / arrays;
}

template <class Real>
Exit write_npy(const MatrixOrder& order, ProgressLine& line) {
  std::error_code unknown;
  const auto space = std::filesystem::space(std::filesystem::absolute(order.path).parent_path(), unknown);
  if (!unknown && !is_stream(order.path) && 8 * order.entries() > static_cast<double>(space.available)) {
    fail("{} would take {:.3g} GB, and {:.3g} GB are free; use a smaller grid or fewer modes",
         quote(order.path), 8e-9 * order.entries(), 1e-9 * static_cast<double>(space.available));
  }
  AtomicFile file(order.path);
  file.write(npy_header({order.modes.size(), order.x.size(), order.y.size()}));
  Status status = Status::ok;
  double error = 0;
  for_each_block(Phase<Real>(order.spec), round_nodes<Real>(order.x), round_nodes<Real>(order.y), order.modes,
                 order.options, false, block_capacity<Real>(1), [&](const MatrixBlock<Real>& block) {
                   status = max(status, block.report.status);
                   error = max(error, to_double(block.report.relative_error) +
                                          (std::is_same_v<Real, double> ? 0 : epsilon<double>() / 2));
                   std::array<double, 1U << 15U> doubles{};
                   for (std::size_t first = 0; first < block.values.size(); first += doubles.size()) {
                     const std::size_t count = min(doubles.size(), block.values.size() - first);
                     std::transform(&block.values[first], &block.values[first] + count, doubles.begin(),
                                    to_double<Real>);
                     file.write({reinterpret_cast<const char*>(doubles.data()), count * sizeof(double)});
                   }
                 });
  file.commit();
  line.clear();
  fmt::print(
      stderr,
      "scatkern: wrote {} as float64 [mode, i, j]; every finite entry is within {} of P_0 at its point\n",
      quote(order.path), error_text(error));
  if (status <= Status::fixed_size) return Exit::done;
  fmt::print(stderr, "scatkern: some entries have the status '{}': {}. A CSV file marks which\n",
             name(status), remedy(status, order.options, {.precision = true}));
  return Exit::not_met;
}

template <class Real>
Exit write_rows(const MatrixOrder& order, const RowFormat& format, ProgressLine& line) {
  constexpr double most_rows = 1e9;
  if (order.entries() > most_rows) {
    fail("{:.3g} rows of text are past the limit of {:.0e}; write a .npy file", order.entries(), most_rows);
  }
  RowWriter writer(order.path, format);
  const Phase<Real> phase(order.spec);
  const auto status_of = Probe(phase).status_rule(order.options);
  const std::vector<Real> x = round_nodes<Real>(order.x);
  const std::vector<Real> y = round_nodes<Real>(order.y);
  std::array<Cells, 2> texts;
  for (const Real& cosine : x) texts[0].push_back(value_text(cosine));
  for (const Real& cosine : y) texts[1].push_back(value_text(cosine));
  Misses misses;
  for_each_block(
      phase, x, y, order.modes, order.options, true, block_capacity<Real>(4),
      [&](const MatrixBlock<Real>& block) {
        line.clear();
        const std::size_t count = block.modes.size() * block.plane_size;
        const auto factor = [&](int m) { return convention_factor<Real>(order.options.convention, m); };
        for (std::size_t k = 0; k < count; ++k) {
          const std::size_t at = k % block.plane_size;
          const int m = block.modes[k / block.plane_size];
          const Status status =
              block.report.converged()
                  ? block.report.status
                  : status_of(block.errors[k] / factor(m), block.values[count + at] / factor(0),
                              block.report.status == Status::work_limit);
          misses.count(status);
          writer.add({texts[0][block.first_row + (at / y.size())], texts[1][at % y.size()], std::to_string(m),
                      value_text(block.values[k]), error_text(block.errors[k]), std::string(name(status))});
        }
      });
  writer.commit();
  return misses.report(order.options);
}

/// A picture has no use for more nodes than pixels, or for more than double.
void draw_matrices(const MatrixOrder& order, const std::string& path) {
  constexpr std::size_t most_nodes = 400;
  constexpr std::size_t most_modes = 6;
  const auto thinned = [&](std::vector<Node> nodes) {
    std::ranges::sort(nodes, {}, &Node::rounded<double>);
    std::vector<double> cosines;
    const std::size_t count = min(nodes.size(), most_nodes);
    for (std::size_t k = 0; k < count; ++k) {
      cosines.push_back(nodes[count == 1 ? 0 : k * (nodes.size() - 1) / (count - 1)].rounded<double>());
    }
    return cosines;
  };
  const std::vector<double> x = thinned(order.x);
  const std::vector<double> y = thinned(order.y);
  if (order.modes.size() > most_modes) {
    announce({fmt::format("the picture shows the first {} modes", most_modes)});
  }
  const Phase<double> phase(order.spec);
  Options options = order.options;
  options.tolerance.reset();
  Figure figure{"matrix", ""};
  for (std::size_t k = 0; k < min(order.modes.size(), most_modes); ++k) {
    std::vector<double> values(x.size() * y.size());
    fill_matrices(phase, x, y, {order.modes[k]}, {values.data()}, options);
    figure.plots.push_back(kernel_plot(order.modes[k], x, y, std::move(values)));
  }
  draw_picture(figure, path);
}

Exit run_matrix(const Arguments& arguments) {
  const Precision precision = precision_of(arguments);
  const Spec spec(phase_text(arguments));
  std::vector<std::string> notes = spec.notes();
  const std::string grid = arguments.require("grid", "--grid gauss:16");
  const NodeOrder node_order = arguments.has("keep-order") ? NodeOrder::as_in_file : NodeOrder::ascending;
  const std::vector<Node> x = parse_grid(grid, notes, node_order);
  MatrixOrder order{spec,
                    x,
                    arguments.has("grid-y") ? parse_grid(arguments.get("grid-y", ""), notes, node_order) : x,
                    modes_of(arguments).value_or(std::vector{0}),
                    kernel_options(arguments),
                    arguments.get("output", "")};
  check_matrix_size(order.x.size(), order.y.size(), order.modes.size());
  const std::optional<std::string> picture = arguments.get("plot");
  if (picture) check_picture_path(*picture);
  Settings settings = {{"phase", spec.text()},
                       {"grid", grid},
                       {"grid-y", arguments.get("grid-y", grid)},
                       {"m", whole_list_text(order.modes)}};
  std::ranges::copy(kernel_settings(arguments), std::back_inserter(settings));
  std::ranges::copy(announce(notes), std::back_inserter(settings));
  ProgressLine line;
  order.options.progress = line.callback();
  const bool long_numbers = precision != Precision{};
  const Exit status = dispatch(precision, [&]<class Real>() {
    if (picture && order.path.empty() && isatty(STDOUT_FILENO) != 0) return Exit::done;
    if (lowercase(order.path).ends_with(".npy")) return write_npy<Real>(order, line);
    return write_rows<Real>(order,
                            {format_of(arguments),
                             "scatkern-matrix",
                             settings,
                             {{"x", long_numbers},
                              {"y", long_numbers},
                              {"m"},
                              {"value", long_numbers},
                              {"error", long_numbers},
                              {"status", true}}},
                            line);
  });
  if (picture) draw_matrices(order, *picture);
  return status;
}

}  // namespace

Command matrix_command() {
  return {"matrix",
          "P_m on a grid, as CSV, JSON, .npy or a heat map",
          {"matrix --phase 'hg(0.85)' --grid double-gauss:16 --m 0:15 -o kernel.npy",
           "matrix --phase multimodal --grid uniform:200 --m 0,7 -o kernel.csv --plot kernel.png"},
          options_with({"phase", "grid", "grid-y", "m", "method", "n", "tol", "precision", "convention",
                        "format", "threads"},
                       {{"-o,--output", "FILE", "a .csv, .json or .npy file"},
                        {"--keep-order", "", "keep the order of a grid's file, and do not sort its cosines"},
                        {"--plot", "FILE", "heat maps, as .png, .svg or .pdf"}}),
          run_matrix};
}

}  // namespace scatkern::detail::cli
