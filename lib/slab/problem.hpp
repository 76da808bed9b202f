#pragma once

#include <string>
#include <variant>
#include <vector>

#include "numeric/note.hpp"
#include "scatkern/slab.hpp"

namespace scatkern::detail::slab {

/// A slab that is given no tolerance has this one. An integral over sizes may loosen it as far as the second.
constexpr double default_tolerance = 1e-6;
constexpr double loosest_default_tolerance = 0.01;

/// In place of omega, this takes it from the particles of the layer.
constexpr std::string_view own_albedo = "auto";

/// A number as it was typed. A double stands for the shortest decimal that rounds to it.
using Typed = std::variant<double, std::string>;

std::string text_of(const Typed& number);

/// "TAU:OMEGA:SPEC", in its three parts.
struct LayerText {
  std::string tau;
  std::string omega;
  std::string spec;

  static LayerText parse(std::string_view text);
};

/// "0,0.5,1", or "0:180:30" with both ends and a step.
std::vector<Typed> parse_number_list(std::string_view text, std::string_view what);

/// The spec with its integrals over sizes taken, as far as a slab with these options needs them at first.
Spec with_first_sizes(const Spec& spec, const SlabOptions& options, int digit_count);

/// What a user should hear of these options, and of a result's tolerance.
Notes option_notes(const SlabOptions& options);
Notes tolerance_notes(const SlabOptions& options, const std::optional<Tolerance>& used);

/// What to do about a status, or nothing where all is well.
std::string remedy(Status status, const SlabOptions& options, int streams, bool has_distribution);

/// A slab as it was typed, free of any precision.
struct Problem {
  struct TypedLayer {
    Typed tau;
    Typed omega;
    std::size_t phase;  ///< an index into the phase functions, which layers may share
  };

  std::vector<TypedLayer> layers;
  Typed mu0;
  Typed albedo = 0.0;
  std::vector<Typed> depths = {};
  std::vector<Typed> mu = {};
  std::vector<Typed> phi = {};
  int stokes = 1;

  /// Those that were given; else the top, and the bottom if there is one.
  [[nodiscard]] std::vector<Typed> depths_or_ends() const;

  template <class Real>
  [[nodiscard]] Slab<Real> rounded(const std::vector<Phase<Real>>& phases) const;
};

}  // namespace scatkern::detail::slab
