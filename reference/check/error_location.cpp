#include <fmt/ranges.h>

#include "io/lists.hpp"
#include "reference/check/causes/diagnosis.hpp"

// Where the error lives, for when no cause fits.
namespace scatkern::detail::check {
namespace {

/// An error that is this many times larger in one place than elsewhere lives there.
constexpr double contrast = 10;

std::string region_words(const Tally& tally, std::string_view scale) {
  constexpr std::array<std::pair<unsigned, std::string_view>, 4> names = {
      {{regions::diagonal, "on the diagonal x = y"},
       {regions::near_pole, "near the poles"},
       {regions::near_diagonal, "near the diagonal x = y, where the forward peak is"},
       {regions::near_backward, "near x = -y, where a backward peak is"}}};
  for (const auto& [region, words] : names) {
    const Count outside = tally.count(0, region);
    if (outside.values > 0 && outside.failures == 0) return fmt::format("all lie {}", words);
  }
  for (const auto& [region, words] : names) {
    const Count inside = tally.count(region);
    const Count outside = tally.count(0, region);
    if (outside.values > 0 && inside.worst > contrast * outside.worst) {
      return fmt::format("are worst {} ({:.1g} of {} there, {:.1g} elsewhere)", words, inside.worst, scale,
                         outside.worst);
    }
  }
  return "keep neither to the diagonal nor to the poles";
}

std::string mode_words(const Tally& tally, std::string_view scale) {
  std::vector<int> present;
  std::vector<int> failing;
  for (std::size_t m = 0; m < tally.modes().size(); ++m) {
    if (tally.modes()[m].values > 0) present.push_back(static_cast<int>(m));
    if (tally.modes()[m].failures > 0) failing.push_back(static_cast<int>(m));
  }
  if (present.size() < 2) return {};
  if (failing.size() > 1 && failing.front() > present.front() && failing.back() == present.back()) {
    return fmt::format(" They are in the high modes alone, from m = {}.", failing.front());
  }
  constexpr std::size_t most_listed = 60;
  if (const std::string list = whole_list_text(failing); failing != present) {
    return list.size() < most_listed
               ? fmt::format(" They are in m = {} alone.", list)
               : fmt::format(" They are in {} of the {} modes.", failing.size(), present.size());
  }
  const double lowest = tally.modes()[static_cast<std::size_t>(present.front())].worst;
  const double highest = tally.modes().back().worst;
  if (highest <= contrast * lowest) return " They are in every mode.";
  return fmt::format(" They grow toward the high modes, from {:.1g} of {} at m = {} to {:.1g} at m = {}.",
                     lowest, scale, present.front(), highest, present.back());
}

std::string entry_words(const Tally& tally) {
  std::vector<std::string> failing;
  for (std::size_t entry = 0; entry < block_size; ++entry) {
    if (tally.of_entry(entry).failures > 0) failing.push_back(entry_name(entry));
  }
  const bool is_scalar = tally.of_entry(0).values == tally.count().values;
  return is_scalar ? "" : fmt::format(" The failures are in {}.", fmt::join(failing, ", "));
}

}  // namespace

std::string error_location(const Comparison& comparison) {
  const Tally& tally = comparison.tally;
  if (tally.count().failures < 2) return {};
  return fmt::format("The values that fail {}.{}{}\n", region_words(tally, comparison.scale_name()),
                     mode_words(tally, comparison.scale_name()), entry_words(tally));
}

}  // namespace scatkern::detail::check
