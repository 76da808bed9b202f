#include "studies/paper/paper.hpp"

#include "cli/progress_line.hpp"
#include "cli/shared_options.hpp"
#include "studies/report/gnuplot.hpp"
#include "studies/report/typeset.hpp"

namespace scatkern::detail::cli {
namespace {

Exit run_paper(const Arguments& arguments) {
  const std::string folder = arguments.get("output", "out/paper");
  ProgressLine line;
  const paper::Reproduction result =
      paper::reproduce(folder, {precision_of(arguments), threads_of(arguments)}, line.ticking_callback());
  line.clear();
  if (!result.figures_drawn) announce({std::string(gnuplot_missing)});
  print_result(fmt::format("{} figures. Of the paper's {} claims, {}.\n", result.figures,
                           result.claims.size(), paper::verdict_counts(result.claims)));
  for (const paper::Claim& claim : result.claims) {
    if (claim.verdict != paper::Verdict::holds) {
      print_result(fmt::format("  {:>2}  {:<13}  {}\n", claim.number, verdict_name(claim.verdict),
                               plain_text(claim.paper_says)));
    }
  }
  announce_report(folder);
  return Exit::done;
}

}  // namespace

Command paper_command() {
  return {"paper",
          "Reproduce the paper's figures, and test its claims",
          {"paper", "paper -o report --precision quad"},
          options_with({"precision", "threads"},
                       {{"-o,--output", "DIR", "the report's folder (default out/paper)"}}),
          run_paper};
}

}  // namespace scatkern::detail::cli
