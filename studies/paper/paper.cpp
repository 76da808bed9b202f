#include "studies/paper/paper.hpp"

#include <fmt/ranges.h>

#include "entry/numbers.hpp"
#include "studies/report/report.hpp"

namespace scatkern::detail::paper {

namespace {

/// Nothing in it has to stretch, which would take a font for mathematics.
constexpr std::string_view definition = R"(
<msub><mi>P</mi><mi>m</mi></msub><mtext>(</mtext><mi>x</mi><mo>,</mo><mi>y</mi><mtext>)</mtext><mo>=</mo>
<mfrac><mn>1</mn><mn>2&pi;</mn></mfrac><msubsup><mo>&int;</mo><mn>0</mn><mn>2&pi;</mn></msubsup>
<mi>p</mi><mtext>(</mtext><mi>A</mi><mo>+</mo><mi>B</mi><mtext>&thinsp;cos&thinsp;</mtext><mi>s</mi>
<mtext>)&thinsp;cos&thinsp;</mtext><mi>m</mi><mi>s</mi><mtext>&thinsp;d</mtext><mi>s</mi>
<mtext>,&emsp;</mtext><mi>A</mi><mo>=</mo><mi>x</mi><mi>y</mi>
<mtext>,&emsp;</mtext><msup><mi>B</mi><mn>2</mn></msup><mo>=</mo>
<mtext>(1</mtext><mo>&minus;</mo><msup><mi>x</mi><mn>2</mn></msup><mtext>)</mtext>
<mtext>(1</mtext><mo>&minus;</mo><msup><mi>y</mi><mn>2</mn></msup><mtext>)</mtext>
)";

void add_summary(Report& report, const std::vector<Claim>& claims) {
  report.paragraph(
      "This page recomputes the figures of Hans Engler's note, and tests its claims by measurement. With a "
      "phase function $p$ that integrates to 1 over [-1, 1], the kernels are as follows; the note's $H$ is "
      "$P_0$.");
  report.formula(definition);
  report.heading("The verdicts");
  report.paragraph(
      fmt::format("Of {} claims, {}. These are the ones that do not simply hold; a number leads to the "
                  "measurement and its criterion.",
                  claims.size(), verdict_counts(claims)));
  std::vector<Cells> rows;
  for (const Claim& claim : claims) {
    if (claim.verdict == Verdict::holds) continue;
    rows.push_back(
        {std::to_string(claim.number), std::string(verdict_name(claim.verdict)), claim.paper_says});
  }
  report.table({"#", "verdict", "the paper says"}, rows, {.link = "claim"});
}

/// "figure5" is the paper's Figure 5, and "figure5_converged" goes with it. The others are comparisons.
void add_figures(Report& report, const std::vector<Figure>& figures) {
  constexpr std::string_view own = "figure";
  report.heading("The paper's figures");
  int comparisons = 0;
  for (const Figure& figure : figures) {
    const bool is_papers = figure.name.starts_with(own);
    if (!is_papers && comparisons++ == 0) report.heading("The error bounds, measured");
    report.figure(figure, is_papers ? fmt::format("Figure {}{}", figure.name[own.size()],
                                                  figure.name.ends_with("_converged") ? ", converged" : "")
                                    : fmt::format("Comparison {}", comparisons));
  }
}

}  // namespace

std::string_view verdict_name(Verdict verdict) {
  constexpr std::array names = {"holds", "holds in part", "misprint", "does not hold"};
  return names.at(static_cast<std::size_t>(verdict));
}

std::vector<Precision> Context::three_precisions() const {
  return {
      {}, Precision::quad(), precision.kind == Precision::Kind::mpfr ? precision : Precision::of_digits(50)};
}

std::string verdict_counts(const std::vector<Claim>& claims) {
  const auto count = [&](Verdict verdict) { return std::ranges::count(claims, verdict, &Claim::verdict); };
  return fmt::format("{} hold, {} hold in part, {} are misprints, and {} do not hold", count(Verdict::holds),
                     count(Verdict::holds_in_part), count(Verdict::misprint), count(Verdict::fails));
}

Reproduction reproduce(const std::string& folder, const Context& context, const Progress& progress) {
  constexpr int least_digits = 16;
  constexpr int most_digits = 200;
  if (context.precision.digits < least_digits || context.precision.digits > most_digits) {
    fail("the paper at {} digits is out of range; choose double, quad, or {} to {} digits",
         context.precision.digits, least_digits, most_digits);
  }
  Report report(folder, "Computation of Scattering Kernels in Radiative Transfer, reproduced");
  constexpr std::array sections = {kernel_figures,   domain_figure,   multimodal_figures, identities,
                                   bound_comparison, mode_shift,      smoothness,         example_rates,
                                   lost_digits,      agm_convergence, grid_accuracy};
  std::vector<Figure> figures;
  std::vector<Claim> claims;
  for (std::size_t k = 0; k < sections.size(); ++k) {
    Section section = sections.at(k)(context);
    std::ranges::move(section.figures, std::back_inserter(figures));
    std::ranges::move(section.claims, std::back_inserter(claims));
    if (progress) progress(static_cast<double>(k + 1) / (sections.size() + 2));
  }
  std::ranges::sort(claims, {}, &Claim::number);

  add_summary(report, claims);
  report.contents();
  add_figures(report, figures);
  std::vector<Cells> rows;
  rows.reserve(claims.size());
  for (const Claim& claim : claims) {
    rows.push_back({std::to_string(claim.number), claim.paper_says, claim.measured, claim.criterion,
                    std::string(verdict_name(claim.verdict))});
  }
  report.heading("The claims");
  report.table({"#", "the paper says", "measured", "criterion", "verdict"}, rows, {.anchor = "claim"});
  for (Cells& row : rows) std::ranges::transform(row, row.begin(), plain_text);
  report.csv("claims.csv", "scatkern-claims", {"claim", "paper_says", "measured", "criterion", "verdict"},
             rows);
  const bool drawn = report.finish({{"command", "scatkern paper --precision " + context.precision.name()},
                                    {"threads", std::to_string(thread_count(context.threads))}},
                                   context.threads);
  return {std::move(claims), figures.size(), drawn};
}

}  // namespace scatkern::detail::paper
