#pragma once

#include "entry/families.hpp"
#include "studies/convergence/setup.hpp"

/// Distributions of spheres in a study. Here a size is a radius, and not the N of a method. A distribution is
/// pinned when its integral over the radii is taken once, and stands for that series from then on.
namespace scatkern::detail {

/// A study is of the series that each size integral gives, which is then the same in every precision.
study::Subject with_pinned_sizes(const study::Subject& subject, int threads);

/// What a study must say of that; nothing for any other phase function.
std::vector<std::string> pinned_sentences(const study::Subject& subject);

/// The error of the moments against the number of sizes, for each distribution.
class SizeStudy {
 public:
  SizeStudy(const study::Subject& subject, double tolerance, int threads);

  [[nodiscard]] const std::vector<std::string>& conclusions() const { return conclusions_; }

  /// Adds its figures, sizes.csv, and the key "sizes".
  void write(Report& report, Json& summary) const;

 private:
  void measure(const std::string& name, std::size_t term, Component component, double tolerance, int threads);

  std::vector<std::string> conclusions_;
  std::vector<Figure> figures_;
  std::vector<Cells> rows_;
  Json summary_ = Json::array();
};

}  // namespace scatkern::detail
