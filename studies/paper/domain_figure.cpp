#include "studies/convergence/complex_plane.hpp"
#include "studies/convergence/engine.hpp"
#include "studies/paper/sections.hpp"

// Figure 3: the plane of t.
namespace scatkern::detail::paper {

Section domain_figure(const Context& /*context*/) {
  constexpr double width = 1.75;
  constexpr double height = 1;
  const study::Subject subject(Spec("hg(0.5) + hg(-0.45) + f1(0.3, 0.35, 3) + f2(-0.4, 0.18)"));
  const Traits traits = Engine::make(subject, {})->traits();
  const Site site = Site::at("0.3", "0.7", {0}, {});
  Plot plot = complex_plane(range_at(site.x[0], site.y[0]), predicted_rate(traits, site).value_or(infinity),
                            {-width, width}, height);
  plot.equal_scales = true;
  const auto add_ray = [&](const std::string& label, const std::string& colour, std::complex<double> from,
                           std::complex<double> to) {
    Curve& ray = plot.curves.emplace_back(Curve{label, colour, Stroke::thick});
    ray.add(from.real(), from.imag());
    ray.add(to.real(), to.imag());
  };
  add_ray("cut of hg, g > 0", colours::magenta, traits.singularities[0].position(), width);
  add_ray("cut of hg, g < 0", colours::red, traits.singularities[1].position(), -width);
  const std::complex<double> branch = traits.singularities[2].position();
  add_ray("cuts of f_1", colours::green, branch, {branch.real(), height});
  add_ray("", colours::green, std::conj(branch), {branch.real(), -height});
  const std::complex<double> pole = traits.singularities[3].position();
  Curve& poles = plot.curves.emplace_back(Curve{"poles of f_2", colours::blue, Stroke::circles});
  for (const int odd : {-3, -1, 1, 3}) poles.add(pole.real(), odd * pole.imag());
  return {{{"figure3",
            "The domain of a phase function in the complex plane. The integral runs over $[A - B, A + B]$, "
            "between the black circles, and the strip of analyticity maps to the ellipse. The paper gives no "
            "parameters; chosen here: hg(0.5), hg(-0.45), f1(0.3, 0.35, 3) and f2(-0.4, 0.18), at $x = 0.3$, "
            "$y = 0.7$.",
            {plot}}}};
}

}  // namespace scatkern::detail::paper
