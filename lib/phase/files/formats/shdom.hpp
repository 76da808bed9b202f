#pragma once

#include <array>

#include "phase/files/phase_file.hpp"

/// What SHDOM's scattering tables and property files share.
namespace scatkern::detail {

/// One list of coefficients with the factor 2l+1, or six for a polarised file. Those of SHDOM's own programs
/// have de Rooij's signs, but others write this format too, so the user's layout goes first.
inline SetNumbers shdom_numbers(const std::vector<std::vector<std::string>>& lists, const std::string& place,
                                const std::optional<std::string>& layout) {
  constexpr std::array names = {"alpha1", "alpha2", "alpha3", "alpha4", "beta1", "beta2"};
  SetNumbers numbers{.values = {},
                     .layout = lists.size() > 1 ? layout.value_or("de_rooij") : "",
                     .form = MomentForm::beta,
                     .form_reason = "as in every SHDOM file",
                     .starts_at_zeroth = true};
  for (const std::string& value : lists.front()) {
    numbers.values.push_back(require_exact(value, place + ": a moment"));
  }
  for (std::size_t k = 1; k < lists.size(); ++k) numbers.other_elements.push_back({names.at(k), lists[k]});
  return numbers;
}

}  // namespace scatkern::detail
