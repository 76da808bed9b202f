#include <fmt/ranges.h>

#include "entry/options.hpp"
#include "studies/convergence/setup.hpp"
#include "studies/convergence/size_study.hpp"
#include "studies/convergence/sky.hpp"
#include "studies/convergence/slab_errors.hpp"

// What the form of a kernel, the streams and the size of the kernel's own rule do to fluxes and radiances.
namespace scatkern {
namespace detail {
namespace {

/// The truth is asked to be this much better than the tolerance, and must be a tenth of that to judge it.
constexpr double truth_margin = 30;
constexpr int most_study_streams = 256;
constexpr int most_study_size = 4096;

std::vector<int> ascending_sizes(const std::string& text, std::string_view what, int most) {
  constexpr std::size_t most_sizes = 64;
  std::vector<int> sizes = parse_whole_list(text, what, 2, most);
  std::ranges::sort(sizes);
  sizes.erase(std::ranges::unique(sizes).begin(), sizes.end());
  if (sizes.size() > most_sizes) {
    fail("{} has {} sizes, past the limit of {}; give fewer", what, sizes.size(), most_sizes);
  }
  return sizes;
}

class SlabStudy {
 public:
  SlabStudy(const std::vector<study::Layer>& layers, const std::string& folder, study::SlabSettings settings)
      : settings_(with_defaults(std::move(settings))),
        tolerance_(exp(parse_tolerance(settings_.tol).log())),
        truth_{slab_of(layers), {}},
        sky_{whole_sky(truth_.slab), {}},
        report_(folder, layers.size() == 1 ? "Study of a slab: " + layers[0].subject.name()
                                           : fmt::format("Study of a slab of {} layers", layers.size())) {
    const std::vector<int> streams = ascending_sizes(settings_.streams, "--streams", most_study_streams);
    if (const auto odd = std::ranges::find_if(streams, [](int count) { return count % 2 == 1; });
        odd != streams.end()) {
      fail("--streams has {}; they count both hemispheres, so choose even numbers", *odd);
    }
    const SlabOptions common{.estimate_error = false, .threads = settings_.threads};
    for (const std::string_view word : split(settings_.kernel, ',')) {
      forms_.push_back({common, streams});
      forms_.back().options.form = parse_kernel_form(trim(word));
    }
    for (const Method method : {Method::trapezoid, Method::legendre}) {
      methods_.push_back({common, ascending_sizes(settings_.n, "--n", most_study_size)});
      methods_.back().options.method = method;
      // Enough for most work, and quick.
      methods_.back().options.streams = min(64, streams.back());
    }
  }

  study::Outcome run() {
    measure();
    const Slab<double>& slab = truth_.slab;
    std::vector<std::string> conclusions = {
        fmt::format("Errors are relative, and the largest at {}: of the diffuse fluxes; of the radiances at "
                    "{}{}; or of "
                    "the sky, which is those and all the radiances of the last figure.",
                    truth_.result.depths.size() > 1 ? "the top and the bottom" : "the top",
                    counted(static_cast<double>(slab.mu.size()), "cosine"),
                    slab.phi.empty() ? ", averaged over the azimuth"
                                     : " and " + counted(static_cast<double>(slab.phi.size()), "azimuth")),
        advice(of_fluxes, "fluxes"), advice(of_sky, "radiances over the whole sky"),
        advice(of_radiances, "the chosen directions alone")};
    for (const SlabLine& line : forms_) conclusions.push_back(line_sentence(line, "{} streams"));
    conclusions.push_back(fmt::format(
        "The kernel's own rule, in the form conservative at {} streams, against the exact kernel there:",
        exact_.result.streams));
    for (const SlabLine& line : methods_) conclusions.push_back(line_sentence(line, "$N = {}$"));
    conclusions.insert(conclusions.end(), left_out_.begin(), left_out_.end());
    for (const std::string& conclusion : conclusions) report_.paragraph(conclusion);
    for (const Note& note : merged_notes(notes_)) report_.quotation(note_sentence(note));
    report_.figure(error_figure("error_by_streams", forms_, "streams", doubt_, "the truth's error",
                                "The error of each form of the kernel. The form tapered has nodes that are "
                                "evenly spaced in angle, and the others double-Gauss."));
    report_.figure(error_figure(
        "error_by_n", methods_, "N", errors_against(exact_.result, truth_.result), "the streams' error",
        fmt::format("What a kernel of $N$ points or terms adds to the error at {} streams. "
                    "Below the streams' own error, a larger $N$ gains nothing.",
                    exact_.result.streams)));
    report_.figure(sky_figure(sky_.slab, sky_.result, solve_slab(sky_.slab, sky_options())));
    const std::string source = fmt::format(
        "The truth is the form {} on {} streams, and for the sky the form {} on {}. Its errors are estimated "
        "from fewer "
        "streams, as {:.1e} of the fluxes, {:.1e} of the radiances and {:.1e} of the sky.",
        name(truth_.result.form), truth_.result.streams, name(sky_.result.form), sky_.result.streams,
        doubt_[of_fluxes], doubt_[of_radiances], doubt_[of_sky]);
    report_.heading("The truth");
    report_.paragraph(source);
    return finish_study(report_, {"slab", options_, has_specs_, {source}, conclusions, summary()},
                        {"kernel", "method", "streams", "n", "flux_error", "radiance_error", "sky_error"},
                        rows(), settings_.threads);
  }

 private:
  static study::SlabSettings with_defaults(study::SlabSettings own) {
    set_default(own.mu0, "0.6");
    set_default(own.albedo, "0");
    set_default(own.mu, "-0.8,-0.5,-0.2,0.2,0.5,0.8");
    set_default(own.streams, "4,8,12,16,24,32,48,64,96,128");
    set_default(own.kernel, "points,conservative,delta-m,galerkin,tms,tapered");
    set_default(own.n, "8,16,24,32,48,64,96,128,192,256,384,512");
    set_default(own.tol, "1e-4");
    return own;
  }

  /// Also keeps the settings and the notes, for the report.
  Slab<double> slab_of(const std::vector<study::Layer>& layers) {
    slab::Problem problem{
        {}, settings_.mu0, settings_.albedo, {}, slab::parse_number_list(settings_.mu, "--mu")};
    std::vector<Phase<double>> phases;
    for (const study::Layer& layer : layers) {
      problem.layers.push_back({layer.tau, layer.omega, phases.size()});
      const study::Subject pinned = with_pinned_sizes(layer.subject, settings_.threads);
      phases.push_back(pinned.phase<double>());
      std::ranges::copy(pinned_sentences(pinned), std::back_inserter(left_out_));
      options_.emplace_back("layer", fmt::format("{}:{}:{}", layer.tau, layer.omega, layer.subject.name()));
      const std::optional<Spec>& spec = layer.subject.spec();
      has_specs_ = has_specs_ && can_be_typed(layer.subject);
      if (spec) std::ranges::copy(notes_of(*spec), std::back_inserter(notes_));
    }
    // Past this, a study with every mode takes many minutes.
    constexpr int most_modes = 400;
    problem.phi = {"0"};
    has_many_modes_ = solve_slab(problem.rounded(phases),
                                 {.streams = 4, .estimate_error = false, .threads = settings_.threads})
                          .modes > most_modes;
    set_default(settings_.phi, has_many_modes_ ? "mean" : "0,90,180");
    problem.phi = settings_.phi == "mean" ? std::vector<slab::Typed>()
                                          : slab::parse_number_list(settings_.phi, "--phi");
    const study::SlabSettings& s = settings_;
    options_.insert(options_.end(), {{"mu0", s.mu0},
                                     {"albedo", s.albedo},
                                     {"mu", s.mu},
                                     {"phi", s.phi},
                                     {"streams", s.streams},
                                     {"kernel", s.kernel},
                                     {"n", s.n},
                                     {"tol", s.tol}});
    return problem.rounded(phases);
  }

  /// A form or a method that this phase function cannot have is left out, with the reason.
  void measure_all(std::vector<SlabLine>& lines, const SlabTruth& truth, const Progress& progress) {
    std::vector<SlabLine> measured;
    const double share = 1 / static_cast<double>(lines.size());
    double done = 0;
    for (SlabLine& line : lines) {
      try {
        const KernelForm form = line.options.form;
        const bool has_few_modes = !has_many_modes_ || form == KernelForm::delta_m ||
                                   form == KernelForm::tms || form == KernelForm::tapered;
        measure_line(truth, !line.options.streams && has_few_modes ? &sky_ : nullptr, line,
                     progress_between(progress, done, done + share));
        measured.push_back(line);
      } catch (const InputError& error) {
        left_out_.push_back(fmt::format("{} is left out: {}.", line.label(), error.what()));
      }
      done += share;
    }
    lines = std::move(measured);
  }

  void measure() {
    const auto settled = [&](const Slab<double>& slab, double tolerance, double work, double from,
                             double to) {
      constexpr double finest = 1e-12;
      return solve_slab(slab, {.tolerance = max(finest, tolerance),
                               .threads = settings_.threads,
                               .progress = progress_between(settings_.progress, from, to),
                               .work = work});
    };
    truth_.result = settled(truth_.slab, tolerance_ / truth_margin, 1, 0, 0.2);
    // The curves should show some decades below the tolerance, where that is cheap.
    if (tolerance_ / truth_margin > 1e-7) {
      SlabResult<double> finer = settled(truth_.slab, 1e-7, 0.01, 0.2, 0.25);
      if (finer.streams > truth_.result.streams) truth_.result = std::move(finer);
    }
    // Its directions near the horizon settle last, so it gets only the margin that judging needs.
    sky_.result = settled(sky_.slab, tolerance_ / (truth_margin / 10), 1, 0.25, 0.5);
    doubt_ = stated_errors(truth_.result);
    doubt_[of_sky] = max(doubt_[of_radiances], stated_errors(sky_.result)[of_radiances]);
    exact_ = {truth_.slab, solve_slab(truth_.slab, {.streams = methods_[0].options.streams,
                                                    .estimate_error = false,
                                                    .threads = settings_.threads})};
    measure_all(forms_, truth_, progress_between(settings_.progress, 0.5, 0.9));
    if (forms_.empty()) fail("{} Choose another --kernel", left_out_.back());
    measure_all(methods_, exact_, progress_between(settings_.progress, 0.9, 1));
  }

  [[nodiscard]] bool can_judge(std::size_t quantity) const {
    return doubt_[quantity] <= tolerance_ / (truth_margin / 10);
  }

  [[nodiscard]] std::optional<int> size_for(const SlabLine& line, std::size_t quantity) const {
    return line.options.streams || can_judge(quantity) ? line.size_for(quantity, tolerance_) : std::nullopt;
  }

  /// The form with the fewest streams, or else with the least error in the end.
  [[nodiscard]] const SlabLine& best(std::size_t quantity) const {
    return *std::ranges::min_element(forms_, {}, [&](const SlabLine& line) {
      const double last = line.errors.back()[quantity];
      return std::pair(size_for(line, quantity).value_or(most_study_streams + 1),
                       isnan(last) ? infinity : last);
    });
  }

  [[nodiscard]] std::string advice(std::size_t quantity, std::string_view what) const {
    const SlabLine& line = best(quantity);
    if (isnan(line.errors.back()[quantity])) {
      return fmt::format(
          "For {} nothing was measured, since these forms need too many modes. Try tms or tapered.", what);
    }
    if (!can_judge(quantity)) {
      return fmt::format("For {} nothing can be said of {}: even {} streams settle them only to {:.1e}.",
                         what, settings_.tol, (quantity == of_sky ? sky_ : truth_).result.streams,
                         doubt_[quantity]);
    }
    const std::optional<int> size = size_for(line, quantity);
    if (!size) {
      return fmt::format("For {} no form reaches {} with up to {} streams. The nearest is {}, at {:.1e}.",
                         what, settings_.tol, line.sizes.back(), line.label(), line.errors.back()[quantity]);
    }
    std::vector<std::string> names;
    for (const SlabLine& other : forms_) {
      if (size_for(other, quantity) == size) names.push_back(other.label());
    }
    return fmt::format(
        "For {} to {}, take the form {} with {} streams, the fewest tried from which the error stays that "
        "small.",
        what, settings_.tol, fmt::join(names, " or "), *size);
  }

  [[nodiscard]] std::string line_sentence(const SlabLine& line, std::string_view size_format) const {
    const auto size_words = [&](int size) { return fmt::format(fmt::runtime(size_format), size); };
    std::vector<std::string> parts;
    for (const std::size_t quantity : {of_fluxes, of_radiances, of_sky}) {
      const double last = line.errors.back()[quantity];
      if (isnan(last)) continue;
      const std::string end = size_words(line.sizes.back());
      std::string words = fmt::format("are off by {:.1e} at {}", last, end);
      if (!line.options.streams && last < 3 * doubt_[quantity]) {
        words = "are as near as the truth can tell at " + end;
      }
      if (isinf(last)) words = "blow up at " + end;
      if (const std::optional<int> size = size_for(line, quantity)) {
        words = fmt::format("reach {} from {}", settings_.tol, size_words(*size));
      }
      parts.push_back(
          fmt::format("{} {}", quantity == of_sky ? "those of the sky" : slab_quantities[quantity], words));
    }
    return fmt::format("{}: {}.", line.label(), fmt::join(parts, "; "));
  }

  /// The advice for the sky, or the most streams where there is none. Many modes allow only a sketch.
  [[nodiscard]] SlabOptions sky_options() const {
    const SlabLine& line = best(of_sky);
    SlabOptions options = line.options;
    options.streams = isnan(line.errors.back()[of_sky]) ? min(32, line.sizes.back())
                                                        : size_for(line, of_sky).value_or(line.sizes.back());
    return options;
  }

  [[nodiscard]] Figure error_figure(std::string file, const std::vector<SlabLine>& lines,
                                    const std::string& axis, const SlabErrors& floor,
                                    const std::string& floor_label, std::string caption) const {
    // A solution that has blown up would flatten all else.
    constexpr double highest = 1e3;
    Figure figure{std::move(file), std::move(caption)};
    figure.columns = isnan(floor[of_sky]) ? 2 : 3;
    for (std::size_t quantity = 0; quantity < floor.size() && !lines.empty(); ++quantity) {
      if (isnan(floor[quantity])) continue;
      Plot plot{slab_quantities[quantity], {axis, true}, {"relative error", true}};
      for (const SlabLine& line : lines) {
        Curve curve{line.label(), colours::nth(plot.curves.size()), Stroke::line_and_dots};
        for (std::size_t k = 0; k < line.sizes.size(); ++k) {
          if (line.errors[k][quantity] < highest) {
            curve.add(line.sizes[k], max(line.errors[k][quantity], epsilon<double>()));
          }
        }
        plot.curves.push_back(std::move(curve));
      }
      std::array<Curve, 2> levels = {
          {{"tolerance", colours::black, Stroke::dashed}, {floor_label, colours::grey, Stroke::dotted}}};
      for (const int size : {lines[0].sizes.front(), lines[0].sizes.back()}) {
        levels[0].add(size, tolerance_);
        levels[1].add(size, max(floor[quantity], epsilon<double>()));
      }
      plot.curves.insert(plot.curves.end(), levels.begin(), levels.end());
      figure.plots.push_back(std::move(plot));
    }
    return figure;
  }

  [[nodiscard]] Json summary() const {
    Json json;
    for (const std::size_t quantity : {of_fluxes, of_radiances, of_sky}) {
      const char* const what = slab_quantities[quantity];
      json["truth_error"][what] = doubt_[quantity];
      for (const auto& [key, lines] :
           {std::pair("streams_for_tol", &forms_), std::pair("n_for_tol", &methods_)}) {
        for (const SlabLine& line : *lines) {
          if (isnan(line.errors.back()[quantity])) continue;
          const std::optional<int> size = size_for(line, quantity);
          json[key][what][line.label()] = size ? Json(*size) : Json();
        }
      }
    }
    return json;
  }

  [[nodiscard]] std::vector<Cells> rows() const {
    std::vector<Cells> all;
    for (const auto* lines : {&forms_, &methods_}) {
      for (const SlabLine& line : *lines) {
        const SlabOptions& options = line.options;
        for (std::size_t k = 0; k < line.sizes.size(); ++k) {
          all.push_back({std::string(name(options.form)), std::string(name(options.method)),
                         std::to_string(options.streams.value_or(line.sizes[k])),
                         options.streams ? std::to_string(line.sizes[k]) : "", cell_of(line.errors[k][0]),
                         cell_of(line.errors[k][1]),
                         isnan(line.errors[k][of_sky]) ? "" : cell_of(line.errors[k][of_sky])});
        }
      }
    }
    return all;
  }

  study::SlabSettings settings_;
  double tolerance_;
  Settings options_;
  Notes notes_;
  bool has_specs_ = true;
  bool has_many_modes_ = false;
  std::vector<std::string> left_out_;
  SlabTruth truth_;
  SlabTruth sky_;
  Report report_;
  std::vector<SlabLine> forms_;
  std::vector<SlabLine> methods_;
  SlabErrors doubt_ = {};  ///< the truth's own errors
  SlabTruth exact_;        ///< at the streams of `methods_`
};

}  // namespace
}  // namespace detail

study::Outcome study::slab(const std::vector<Layer>& layers, const std::string& folder,
                           const SlabSettings& settings) {
  const detail::FloatEnvironment environment;
  return detail::SlabStudy(layers, folder, settings).run();
}

}  // namespace scatkern
