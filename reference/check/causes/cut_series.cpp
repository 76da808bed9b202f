#include <fmt/format.h>

#include "numeric/format.hpp"
#include "numeric/legendre.hpp"
#include "reference/check/causes/candidates.hpp"
#include "scatkern/kernel.hpp"
#include "scatkern/polarised.hpp"

// The Legendre series, cut after L terms.
namespace scatkern::detail::check {
namespace {

/// The lengths that fit best: without and with delta-M, each for a constant factor and for factors by lines.
std::set<std::pair<int, bool>> best_lengths(const Screen& screen, const Move& move,
                                            const std::vector<double>& chi) {
  const int most_terms = static_cast<int>(chi.size()) - 1;
  const SeriesBasis basis(screen.entries(), move, most_terms);
  std::vector<double> cut(screen.entries().size());
  std::vector<double> delta = cut;
  std::map<std::pair<bool, bool>, std::pair<double, int>> best;
  for (int terms = 1; terms <= most_terms; ++terms) {
    basis.add_term(terms - 1, chi[static_cast<std::size_t>(terms) - 1], cut);
    basis.add_term(terms - 1, 1, delta);
    std::vector<double> smooth = cut;
    for (std::size_t k = 0; k < smooth.size(); ++k) {
      smooth[k] -= chi[static_cast<std::size_t>(terms)] * delta[k];
    }
    // Fitting lines is slow, and solvers that scale them have few streams.
    constexpr int most_terms_by_lines = 256;
    for (const auto& kind :
         {std::pair(false, false), std::pair(true, false), std::pair(false, true), std::pair(true, true)}) {
      if (kind.second && terms > most_terms_by_lines) continue;
      const std::pair found(screen.misfit(kind.first ? smooth : cut, kind.second), terms);
      best[kind] = best.contains(kind) ? min(best[kind], found) : found;
    }
    // Later terms are below the rounding of double, if two in a row are.
    if (terms > 1 &&
        abs(chi[static_cast<std::size_t>(terms)]) + abs(chi[static_cast<std::size_t>(terms) - 1]) < 1e-19) {
      break;
    }
  }
  std::set<std::pair<int, bool>> lengths;
  for (const auto& [kind, found] : best) {
    if (screen.admits(basis.sum(chi, found.second, kind.first))) lengths.emplace(found.second, kind.first);
  }
  return lengths;
}

/// The first terms of a series, less those of a forward peak of weight f. That peak has chi_l = f, and with
/// polarisation it is f times the identity matrix.
Blocks cut_blocks(const Sample& sample, const Move& move, const Phase<double>& phase, int terms,
                  bool delta_m) {
  const std::vector<double> chi = moments(phase, terms + 1).chi;
  if (!is_polarised(sample)) {
    const std::vector<double> sums = SeriesBasis(sample, move, terms).sum(chi, terms, delta_m);
    return Eigen::Map<const Blocks>(sums.data(), std::ssize(sums), 1);
  }
  const double f = delta_m ? chi.back() : 0;
  std::vector<std::vector<double>> rows = polarised_moments(phase, terms).rows;
  for (std::size_t l = 0; l < rows.size(); ++l) {
    const double peak = f * static_cast<double>((2 * l) + 1);
    for (const element::Index e : {element::a1, element::a4}) rows[l][e] -= peak;
    for (const element::Index e : {element::a2, element::a3}) rows[l][e] -= l < 2 ? 0 : peak;
  }
  // A spec is normalised, which divides by 1 - f.
  const Phase<double> cut(Spec::from_coefficients(rows, "de_rooij"));
  return (1 - f) * blocks_of(sample, {move, &cut});
}

}  // namespace

SeriesBasis::SeriesBasis(const Sample& entries, const Move& move, int count)
    : size_(entries.size()), terms_(size_ * static_cast<std::size_t>(count)) {
  std::map<int, LegendreRecurrence<double>> recurrences;
  std::vector<double> at_x;
  for (std::size_t k = 0; k < size_; ++k) {
    const int m = entries[k].m;
    const std::array<double, 2> point = move(entries[k]);
    const LegendreRecurrence<double>& recurrence = recurrences.try_emplace(m, m, count).first->second;
    at_x.assign(static_cast<std::size_t>(count), 0);
    recurrence.run(1 - abs(point[0]), [&](int l, double value, double /*difference*/) {
      at_x[static_cast<std::size_t>(l)] = value;
    });
    recurrence.run(1 - abs(point[1]), [&](int l, double value, double /*difference*/) {
      const bool negative = (point[0] < 0) != (point[1] < 0) && (l - m) % 2 == 1;
      const auto degree = static_cast<std::size_t>(l);
      terms_[(degree * size_) + k] = (negative ? -1 : 1) * (l + 0.5) * at_x[degree] * value;
    });
  }
}

void SeriesBasis::add_term(int l, double factor, std::vector<double>& sums) const {
  for (std::size_t k = 0; k < size_; ++k) {
    sums[k] += factor * terms_[(static_cast<std::size_t>(l) * size_) + k];
  }
}

std::vector<double> SeriesBasis::sum(const std::vector<double>& chi, int terms, bool delta_m) const {
  std::vector<double> sums(size_);
  const double f = delta_m ? chi[static_cast<std::size_t>(terms)] : 0;
  for (int l = 0; l < terms; ++l) add_term(l, chi[static_cast<std::size_t>(l)] - f, sums);
  return sums;
}

void add_cut_candidates(const Sample& sample, const Displacement& place, const Phase<double>& phase,
                        int terms, bool delta_m, std::vector<Candidate>& candidates) {
  Blocks sums;
  try {
    sums = cut_blocks(sample, place.move, phase, terms, delta_m);
  } catch (const InputError&) {
    // What is left is no scattering matrix.
    return;
  }
  const auto faults = [&](const std::string& how) {
    return joined({place.words}, {fmt::format("the Legendre series is cut at L = {} (l = 0..{}), {}",
                                              counted(terms, "term"), terms - 1, how)});
  };
  const std::shared_ptr<const KnownRule> rule = place.rule(sample);
  if (!delta_m) {
    candidates.push_back({faults("without delta-M"), sums, rule, true});
    return;
  }
  const double f = moments(phase, terms + 1).chi.back();
  const std::string how = fmt::format("with delta-M (f = {:.6g})", f);
  candidates.push_back({faults(how), sums / (1 - f), rule, true});
  candidates.push_back({faults(how + " and times 1 - f"), sums, rule, true});
}

std::vector<Candidate> cut_series(const Evidence& evidence, const std::vector<Displacement>& places,
                                  int most_terms) {
  if (!evidence.phases) return {};
  const std::vector<double> chi = moments(evidence.phases->in<double>(), most_terms + 1).chi;
  std::vector<Candidate> candidates;
  for (const Displacement& place : places) {
    for (const auto& [terms, delta_m] : best_lengths(evidence.screen, place.move, chi)) {
      add_cut_candidates(evidence.sample, place, evidence.phases->in<double>(), terms, delta_m, candidates);
    }
  }
  return candidates;
}

}  // namespace scatkern::detail::check
