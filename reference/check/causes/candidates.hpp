#pragma once

#include "reference/check/causes/evidence.hpp"

/// The kernels that solvers compute by mistake. Each function gives those that pass the screen.
namespace scatkern::detail::check {

/// Other cosines than those that were read.
struct Displacement {
  std::string words;
  Move move;
  std::set<double> cosines = {};  ///< the distinct |x| and |y|, if it is another grid
  bool is_reflection = false;     ///< it is (x, -y)

  /// Null unless it is on the nodes of a known rule.
  [[nodiscard]] std::shared_ptr<const KnownRule> rule(Sample sample) const;
};

/// Reversed, reordered, rounded, and other grids.
std::vector<Displacement> displacements(const Submission& submission);

std::vector<Candidate> displaced_kernels(const Evidence& evidence);

/// The right kernel, with each row or each column divided by its sum on the rule.
std::vector<Candidate> normalised_kernels(const Candidate& right, const KnownRule& rule);

/// The modes counted from another number.
std::vector<Candidate> other_modes(const Evidence& evidence);

/// The trapezoidal or midpoint rule in the azimuth, with too few points.
std::vector<Candidate> coarse_rules(const Evidence& evidence);

/// A series of up to `most_terms` terms, with or without delta-M, at the cosines of each displacement.
std::vector<Candidate> cut_series(const Evidence& evidence, const std::vector<Displacement>& places,
                                  int most_terms);

/// Another value of one parameter or weight of the spec; in the whole function, or in its cut series.
std::vector<Candidate> other_parameters(const Evidence& evidence, bool is_cut);

/// Galerkin's form on the Gauss rule of the cosines; or, if a form was asked for, every form on its rule.
std::vector<Candidate> other_forms(const Evidence& evidence, const Comparison& comparison);

/// The terms (l + 1/2) Lambda_l^m(x) Lambda_l^m(y) of the series at some entries.
class SeriesBasis {
 public:
  SeriesBasis(const Sample& entries, const Move& move, int count);

  /// The sum for l < terms with the moments chi_l - f, where f is chi_terms with delta-M and else 0.
  [[nodiscard]] std::vector<double> sum(const std::vector<double>& chi, int terms, bool delta_m) const;
  /// Adds `factor` times the term of degree l.
  void add_term(int l, double factor, std::vector<double>& sums) const;

 private:
  std::size_t size_;
  std::vector<double> terms_;  ///< [l][entry]
};

/// The series of `phase`, cut at this many terms. That is one candidate without delta-M. With it there are
/// two, since solvers differ in dividing by 1 - f.
void add_cut_candidates(const Sample& sample, const Displacement& place, const Phase<double>& phase,
                        int terms, bool delta_m, std::vector<Candidate>& candidates);

}  // namespace scatkern::detail::check
