#include "phase/survey.hpp"

#include <array>

#include "numeric/fail.hpp"
#include "numeric/parallel.hpp"
#include "numeric/real.hpp"

namespace scatkern::detail {
namespace {

/// The polynomial through a function's values at the Chebyshev points of a piece.
class PieceInterpolant {
 public:
  static constexpr int degree = 16;

  PieceInterpolant(const std::function<SurveyValue(double)>& function, double from, double to)
      : from_(from), to_(to) {
    for (std::size_t k = 0; k <= degree; ++k) {
      nodes_[k] = k == degree ? to : point(static_cast<double>(k));
      const SurveyValue sample = function(nodes_[k]);
      values_[k] = sample.value;
      size_ = max(size_, abs(sample.value));
      noise_ = max(noise_, sample.noise);
      if (k > 0 && nodes_[k] > nodes_[k - 1]) {
        slopes_[k] = abs(values_[k] - values_[k - 1]) / (nodes_[k] - nodes_[k - 1]);
      }
    }
  }

  /// The Chebyshev point of this index, which need not be whole.
  [[nodiscard]] double point(double index) const {
    return from_ + ((to_ - from_) * pow(sin(index * std::numbers::pi / (2 * degree)), 2));
  }

  [[nodiscard]] bool follows(double t, double value) const {
    double numerator = 0;
    double denominator = 0;
    for (std::size_t k = 0; k <= degree; ++k) {
      if (t == nodes_[k]) return true;
      const double weight =
          (k % 2 == 0 ? 1 : -1) * (k % degree == 0 ? 0.5 : 1) * (to_ - from_) / (t - nodes_[k]);
      numerator += weight * (values_[k] - value);
      denominator += weight;
    }
    // Only the positions are wanted here: the quadrature that uses them refines further.
    const double noise = noise_ + (std::ranges::max(slopes_) * epsilon<double>());
    return abs(numerator / denominator) <= (1e-9 * size_) + (16 * noise) + 1e-290;
  }

  void add_to(Survey& result) const {
    result.edges.push_back(to_);
    for (std::size_t k = 1; k <= degree; ++k) {
      result.marks.push_back(nodes_[k]);
      result.slopes.push_back(max({slopes_[k - 1], slopes_[k], slopes_[min<std::size_t>(k + 1, degree)]}));
    }
  }

 private:
  double from_;
  double to_;
  std::array<double, degree + 1> nodes_{};
  std::array<double, degree + 1> values_{};
  double size_ = 0;
  double noise_ = 0;
  std::array<double, degree + 1> slopes_{};
};

class Surveyor {
 public:
  Surveyor(const std::function<SurveyValue(double)>& function, const std::vector<double>& seeds)
      : function_(function), points_(scan_points(seeds)) {
    values_.reserve(points_.size());
    for (const double t : points_) values_.push_back(function(t).value);
  }

  void cover(double from, double to) {
    constexpr std::size_t most_pieces = 100'000;
    constexpr double narrowest = 1e-14;
    poll_interrupt();
    const PieceInterpolant piece(function_, from, to);
    if (to - from > narrowest && !is_followed(piece, from, to)) {
      cover(from, (from + to) / 2);
      cover((from + to) / 2, to);
      return;
    }
    piece.add_to(result_);
    if (result_.edges.size() > most_pieces) {
      fail("the phase function is too rough or noisy near t = {:.6g} to fit in {} pieces; give it as a table",
           to, most_pieces);
    }
  }

  Survey take() { return std::move(result_); }

 private:
  [[nodiscard]] bool is_followed(const PieceInterpolant& piece, double from, double to) const {
    for (const double index : {0.5, 4.5, 7.5, 10.5, 15.5}) {
      if (const double t = piece.point(index); !piece.follows(t, function_(t).value)) return false;
    }
    for (auto t = std::ranges::upper_bound(points_, from); t != points_.end() && *t < to; ++t) {
      if (!piece.follows(*t, values_[static_cast<std::size_t>(t - points_.begin())])) return false;
    }
    return true;
  }

  const std::function<SurveyValue(double)>& function_;
  std::vector<double> points_;
  std::vector<double> values_;
  Survey result_{{-1}, {}};
};

void sort_unique(std::vector<double>& points) {
  std::ranges::sort(points);
  points.erase(std::ranges::unique(points).begin(), points.end());
}

}  // namespace

double Survey::slope_at(double t) const {
  return slopes[static_cast<std::size_t>(std::lower_bound(marks.begin(), marks.end() - 1, t) -
                                         marks.begin())];
}

std::vector<double> scan_points(const std::vector<double>& centres) {
  constexpr int even_steps = 1 << 15;
  std::vector<double> points;
  for (int k = 0; k <= even_steps; ++k) points.push_back(-cos(std::numbers::pi * k / even_steps));
  std::vector<double> targets = centres;
  targets.insert(targets.end(), {-1, 1});
  for (const double centre : targets) {
    points.push_back(centre);
    for (int level = 12; level <= 50; ++level) {
      for (const double t : {centre - ldexp(1.0, -level), centre + ldexp(1.0, -level)}) {
        if (abs(t) < 1) points.push_back(t);
      }
    }
  }
  sort_unique(points);
  return points;
}

Survey survey(const std::function<SurveyValue(double)>& function, const std::vector<double>& seeds) {
  std::vector<double> edges = seeds;
  edges.insert(edges.end(), {-1, 1});
  sort_unique(edges);
  Surveyor surveyor(function, seeds);
  for (std::size_t k = 1; k < edges.size(); ++k) surveyor.cover(edges[k - 1], edges[k]);
  return surveyor.take();
}

}  // namespace scatkern::detail
