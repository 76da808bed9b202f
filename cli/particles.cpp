#include "cli/particles.hpp"

#include "cli/shared_options.hpp"
#include "entry/options.hpp"

namespace scatkern::detail::cli {

SizeRequest size_request(const Arguments& arguments, Held held, ProgressLine& line) {
  Options options = kernel_options(arguments);
  options.progress = line.callback();
  return SizeRequest::of(options, precision_of(arguments).digits, held);
}

Spec with_sizes(const Spec& spec, const Arguments& arguments, Held held) {
  ProgressLine line;
  return resolve_sizes(spec, size_request(arguments, held, line));
}

template <class Real>
Settings particle_settings(const Spec& spec, Format format) {
  const Description& description = Access::description(spec);
  Settings settings;
  for (std::size_t k = 0; k < description.components.size(); ++k) {
    const std::optional<Particle<Real>> found =
        showing_seconds([&] { return particle_of<Real>(description.components[k]); });
    if (!found) continue;
    const std::string owner = description.components.size() > 1 ? fmt::format(" of term {}", k + 1) : "";
    const std::string& unit = find_family(description.components[k].family).unit_of_length;
    if (!unit.empty()) settings.emplace_back("unit of length" + owner, unit);
    for (const auto& [name, quantity] : named_quantities(*found)) {
      settings.emplace_back(name + owner,
                            fmt::format("{} +- {}", value_text(quantity.value), error_text(quantity.error)));
    }
  }
  for (std::size_t k = 0; k < settings.size() && format == Format::table; ++k) {
    announce({fmt::format("{}: {}", settings[k].first, settings[k].second)});
  }
  return settings;
}

#define SCATKERN_INSTANTIATE(Real) template Settings particle_settings<Real>(const Spec&, Format);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::cli
