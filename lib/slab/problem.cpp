#include "slab/problem.hpp"

#include "io/text_file.hpp"
#include "numeric/exact.hpp"
#include "numeric/fail.hpp"
#include "numeric/limits.hpp"
#include "phase/mixture.hpp"
#include "phase/particles/properties.hpp"
#include "phase/particles/resolve_sizes.hpp"

namespace scatkern::detail::slab {
namespace {

bool names_infinity(const Typed& number) {
  if (const double* const own = std::get_if<double>(&number)) return *own == infinity;
  const std::string word = lowercase(std::get<std::string>(number));
  return word == "inf" || word == "infinity";
}

std::string of_layer(std::string_view what, std::size_t index) {
  return fmt::format("{} of layer {}", what, index + 1);
}

}  // namespace

std::string text_of(const Typed& number) {
  return std::visit([](const auto& own) { return fmt::format("{}", own); }, number);
}

LayerText LayerText::parse(std::string_view text) {
  const std::size_t first = text.find(':');
  const std::size_t second = first == std::string_view::npos ? first : text.find(':', first + 1);
  if (second == std::string_view::npos) {
    fail("the layer {} is not TAU:OMEGA:SPEC; write it like '2:0.9:hg(0.75)'", quote(text));
  }
  return {std::string(trim(text.substr(0, first))),
          std::string(trim(text.substr(first + 1, second - first - 1))),
          std::string(trim(text.substr(second + 1)))};
}

std::vector<Typed> parse_number_list(std::string_view text, std::string_view what) {
  std::vector<Typed> numbers;
  for (const std::string_view item : split(text, ',')) {
    std::vector<Exact> parts;
    for (const std::string_view part : split(item, ':')) parts.push_back(require_exact(trim(part), what));
    if (parts.size() == 1) {
      numbers.emplace_back(std::string(trim(item)));
      continue;
    }
    if (parts.size() != 3 || parts[2] <= 0 || parts[1] < parts[0]) {
      fail("{} has the range {}; write it as FROM:TO:STEP, ascending, such as 0:180:30", what, quote(item));
    }
    for (Exact number = parts[0]; number <= parts[1]; number += parts[2]) {
      if (numbers.size() >= limits::slab_directions) {
        fail("{} {} gives more than {} numbers; take a longer step", what, quote(item),
             limits::slab_directions);
      }
      numbers.emplace_back(exact_text(number));
    }
  }
  return numbers;
}

Spec with_first_sizes(const Spec& spec, const SlabOptions& options, int digit_count) {
  // Fixed streams are compared with another solver's to many digits.
  const double tolerance = options.streams ? pow(10.0, 5 - digit_count)
                                           : exp(options.tolerance.value_or(default_tolerance).log()) / 4;
  return with_slab_request(spec, {digit_count,
                                  max(tolerance, pow(10.0, -limits::size_digits)),
                                  true,
                                  {options.threads, options.progress}});
}

std::vector<Typed> Problem::depths_or_ends() const {
  if (!depths.empty()) return depths;
  Exact bottom = 0;
  for (std::size_t k = 0; k < layers.size(); ++k) {
    if (names_infinity(layers[k].tau)) return {"0"};
    bottom += require_exact(text_of(layers[k].tau), of_layer("tau", k));
  }
  return {"0", exact_text(bottom)};
}

template <class Real>
Slab<Real> Problem::rounded(const std::vector<Phase<Real>>& phases) const {
  const auto number = [](const Typed& typed, const auto& name) -> Real {
    const double* const own = std::get_if<double>(&typed);
    if (std::is_same_v<Real, double> && own != nullptr && isfinite(*own)) return *own + 0.0;
    return round_to<Real>(require_exact(text_of(typed), name()));
  };
  const auto omega_of = [](const Phase<Real>& phase) {
    const std::optional<Spec>& spec = Access::mixture(phase).spec();
    if (!spec) fail("a callable has no albedo of its own; give omega as a number");
    return albedo_of<Real>(without_slab_request(*spec)).value;
  };
  Slab<Real> slab{
      {}, number(mu0, [] { return "mu0"; }), number(albedo, [] { return "the surface's albedo"; })};
  for (std::size_t k = 0; k < layers.size(); ++k) {
    const TypedLayer& layer = layers[k];
    slab.layers.push_back(
        {names_infinity(layer.tau) ? Real(infinity) : number(layer.tau, [&] { return of_layer("tau", k); }),
         layer.omega == Typed(std::string(own_albedo))
             ? omega_of(phases.at(layer.phase))
             : number(layer.omega, [&] { return of_layer("omega", k); }),
         phases.at(layer.phase)});
  }
  for (const Typed& text : depths_or_ends()) slab.depths.push_back(number(text, [] { return "a depth"; }));
  for (const Typed& text : mu) slab.mu.push_back(number(text, [] { return "mu"; }));
  for (const Typed& text : phi) slab.phi.push_back(number(text, [] { return "phi"; }));
  slab.stokes = stokes;
  return slab;
}

#define SCATKERN_INSTANTIATE(Real) \
  template Slab<Real> Problem::rounded(const std::vector<Phase<Real>>&) const;
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
