#pragma once

#include "cli/command.hpp"
#include "entry/files.hpp"
#include "reference/point_set.hpp"

namespace scatkern::detail::cli {

/// The points of --x and --y, or of --points.
class PointSource {
 public:
  explicit PointSource(const Arguments& arguments);

  [[nodiscard]] PointSet whole() const;

  /// Gets some of the points, and whether their specs begin with those of the part before.
  using PartVisitor = std::function<void(const PointSet&, bool)>;
  /// The same in memory that does not grow with the file, and with the size integrals taken. Returns the
  /// notes.
  Notes for_each_part(const PartVisitor& visit) const;  // NOLINT(modernize-use-nodiscard)

 private:
  const Arguments& arguments_;
  std::optional<std::string> phase_;
  std::optional<std::vector<int>> modes_;
  int stokes_;
  std::optional<PointSet> single_;
  std::optional<TableStream> stream_;
};

}  // namespace scatkern::detail::cli
