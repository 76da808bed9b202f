#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/nodes.hpp"
#include "io/row_format.hpp"
#include "io/table_reader.hpp"
#include "scatkern/spec.hpp"

namespace scatkern::detail {

/// A cosine, and how a table shows it.
struct Coordinate {
  Node node;
  std::string text;
};

/// The modes wanted at one point: consecutive rows of a table.
struct PointRequest {
  std::size_t phase;  ///< an index into PointSet::specs
  Coordinate x;
  Coordinate y;
  std::vector<int> modes;
};

/// Where a table holds its points.
struct PointColumns {
  std::size_t x;
  std::size_t y;
  std::optional<std::size_t> m;
  std::optional<std::size_t> phase;
  std::optional<std::size_t> value;

  /// By the header, or else by position: [phase] x y [m], and then the value if there is to be one.
  static PointColumns find(const TextTable& table, bool with_value);
  /// Whether the header names both cosines.
  static bool are_named(const TextTable& table);

  /// Says where a column goes before an option. Refuses if neither gives the phase function.
  [[nodiscard]] Notes precedence_notes(const TextTable& table, bool has_phase, bool has_modes) const;
};

/// The points of a job: a list, or a grid, whose points are made when they are asked for.
class PointSet {
 public:
  static PointSet of_point(const std::string& phase, const std::string& x, const std::string& y,
                           const std::vector<int>& modes);
  /// `phase` and `modes` serve where the table has no such column.
  static PointSet of_table(const TextTable& table, const PointColumns& columns,
                           const std::optional<std::string>& phase,
                           const std::optional<std::vector<int>>& modes);
  static PointSet of_grids(const std::string& phase, std::vector<Coordinate> x, std::vector<Coordinate> y,
                           const std::vector<int>& modes);

  /// For the next part of a long table. The specs and their notes stay.
  void replace_points(const TextTable& table, const PointColumns& columns,
                      const std::optional<std::string>& phase, const std::optional<std::vector<int>>& modes);

  [[nodiscard]] std::size_t size() const { return is_grid() ? x_.size() * y_.size() : listed_.size(); }
  [[nodiscard]] PointRequest at(std::size_t index) const;
  /// The number of rows before a point; at size(), of all rows.
  [[nodiscard]] std::size_t rows_before(std::size_t index) const;
  [[nodiscard]] bool is_grid() const { return !x_.empty(); }

  [[nodiscard]] const std::vector<Spec>& specs() const { return specs_; }
  /// Those of the file and of the specs.
  [[nodiscard]] const Notes& notes() const { return notes_; }

  /// Replaces each spec that is new since the last call, and adds its notes.
  void prepare_specs(const std::function<Spec(const Spec&)>& prepare);

  /// From here on each mode has `stokes` by `stokes` rows. Refuses a spec that has no matrix, and adds the
  /// notes on the others.
  void set_stokes(int stokes);
  [[nodiscard]] int stokes() const { return stokes_; }
  [[nodiscard]] std::size_t rows_a_mode() const {
    return static_cast<std::size_t>(stokes_) * static_cast<std::size_t>(stokes_);
  }
  /// The cells phase, x, y and m of a point's k-th row, and with polarisation its row and column.
  [[nodiscard]] Cells key(const PointRequest& point, std::size_t k) const;

  /// Changes whenever a point, a mode or a number in a phase function's file does.
  [[nodiscard]] std::string digest() const;

 private:
  std::size_t phase_index(const std::string& text);
  void add(PointRequest point);

  std::vector<Spec> specs_;
  std::map<std::string, std::size_t> spec_indices_;
  Notes notes_;
  std::vector<PointRequest> listed_;
  std::vector<std::size_t> rows_before_ = {0};
  std::vector<Coordinate> x_;
  std::vector<Coordinate> y_;
  std::vector<int> modes_;
  int stokes_ = 1;
  std::size_t prepared_specs_ = 0;
  std::size_t polarised_specs_ = 0;  ///< so many have had their notes added
};

/// With polarisation a table has another kind, and the columns row and column after m.
RowFormat with_stokes(RowFormat format, int stokes);

}  // namespace scatkern::detail
