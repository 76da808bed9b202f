#include "cli/point_source.hpp"

#include "cli/particles.hpp"
#include "cli/shared_options.hpp"

namespace scatkern::detail::cli {

PointSource::PointSource(const Arguments& arguments)
    : arguments_(arguments),
      phase_(arguments.get("phase")),
      modes_(modes_of(arguments)),
      stokes_(stokes_of(arguments)) {
  const std::optional<std::string> path = arguments.get("points");
  if (!path) {
    const std::string phase = phase_text(arguments);
    const std::string x = arguments.require("x", "--x 0.3 --y 0.4 (or --points FILE)");
    single_ =
        PointSet::of_point(phase, x, arguments.require("y", "--y 0.4"), modes_.value_or(std::vector{0}));
    single_->set_stokes(stokes_);
    return;
  }
  if (arguments.has("x") || arguments.has("y")) {
    fail("--points and --x or --y both give the points; keep one");
  }
  stream_.emplace(std::make_shared<const MappedFile>(*path == "-" ? "/dev/stdin" : *path));
}

PointSet PointSource::whole() const {
  if (!stream_) return single_.value_or(PointSet());
  const TextTable table = stream_->whole();
  return PointSet::of_table(table, PointColumns::find(table, false), phase_, modes_);
}

Notes PointSource::for_each_part(const PartVisitor& visit) const {
  PointSet points = single_.value_or(PointSet());
  const auto prepare = [&](const Spec& spec) { return with_sizes(spec, arguments_); };
  if (!stream_) {
    points.prepare_specs(prepare);
    visit(points, false);
    return points.notes();
  }
  const PointColumns columns = PointColumns::find(stream_->head(), false);
  Notes notes = columns.precedence_notes(stream_->head(), phase_.has_value(), modes_.has_value());
  // The modes of a point are computed together.
  const auto is_same_point = [&](const TableRow& a, const TableRow& b) {
    const std::size_t phase = columns.phase.value_or(columns.x);
    return columns.m && a.cell(columns.x) == b.cell(columns.x) && a.cell(columns.y) == b.cell(columns.y) &&
           a.cell(phase) == b.cell(phase);
  };
  // A point takes about 600 bytes and its modes; a sweep of a parameter has a spec in each row.
  const std::size_t rows =
      std::clamp<std::size_t>((1U << 22U) / (modes_ ? modes_->size() : 1), 64, 1U << 14U);
  const Notes of_file = stream_->for_each_part(rows, is_same_point, [&](const TextTable& part) {
    const bool keeps_specs = points.specs().size() < rows;
    if (!keeps_specs) points = PointSet();
    points.replace_points(part, columns, phase_, modes_);
    points.set_stokes(stokes_);
    points.prepare_specs(prepare);
    add_new_notes(notes, points.notes());
    visit(points, keeps_specs);
  });
  notes.insert(notes.begin(), of_file.begin(), of_file.end());
  return notes;
}

}  // namespace scatkern::detail::cli
