#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "scatkern/options.hpp"
#include "scatkern/spec.hpp"

namespace scatkern {

enum class Certainty {
  certified,  ///< correctly rounded, with proof
  zero,       ///< exactly 0
  enclosure,  ///< the rounding could not be decided; the truth is within `error` of `value`
  infinite,
};

std::string_view name(Certainty certainty);

/// Decimal text, since no binary type holds the digits.
struct CertifiedValue {
  std::string value;
  std::string error;
  Certainty certainty = Certainty::certified;
};

/// P_m at the exact decimals x and y, to `digits` significant digits.
/// Throws std::logic_error if the library's own value disagrees with the proof.
std::vector<CertifiedValue> reference(const Spec& spec, std::string_view x, std::string_view y,
                                      const std::vector<int>& modes, int digits,
                                      Convention convention = Convention::mean);

/// The same for W^m of polarised.hpp, as [mode][row][column].
std::vector<CertifiedValue> polarised_reference(const Spec& spec, std::string_view x, std::string_view y,
                                                const std::vector<int>& modes, int digits,
                                                Convention convention = Convention::mean);

}  // namespace scatkern
