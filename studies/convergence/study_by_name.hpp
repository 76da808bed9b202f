#pragma once

#include "entry/numbers.hpp"
#include "scatkern/study.hpp"

namespace scatkern::detail {

/// For the front ends. Refuses an unknown name.
inline auto study_named(std::string_view kind) {
  constexpr std::array<Named<decltype(&study::cost)>, 4> studies = {{{"convergence", study::convergence},
                                                                     {"domain", study::domain},
                                                                     {"precision", study::precision},
                                                                     {"cost", study::cost}}};
  return value_named("study", kind, studies);
}

}  // namespace scatkern::detail
