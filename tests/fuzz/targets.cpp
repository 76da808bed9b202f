#include "tests/fuzz/targets.hpp"

#include "phase/spec/spec_parser.hpp"
#include "scatkern/error.hpp"

namespace scatkern::detail::fuzz {
namespace {

template <class Action>
bool is_accepted(const Action& action) {
  try {
    action();
    return true;
  } catch (const InputError&) {
    return false;
  }
}

bool parses(std::string_view spec, std::string_view content) {
  return is_accepted(
      [&] { parse_spec(spec, [&](const std::string& /*path*/) { return std::string(content); }); });
}

}  // namespace

bool try_spec(std::string_view text) { return parses(text, "0 1\n1 0.5\n2 0.25\n3 0.125\n"); }

bool try_file(std::string_view bytes) {
  bool accepted = false;
  for (const char* spec :
       {"moments('f')", "moments('f', block=2, column=2)", "moments('f', block=1, skip=1, start=1)",
        "moments('f', wavelength=0.55)", "table('f')", "table('f', block=2)",
        "table('f', unit=cosine, column=3)", "table('f', angle=2, from=backward, values=cumulative)",
        "table('f', span=-1:1)", "table('f', lines=2,4:, value='ln(c2)/c3')",
        "moments('f', lines=:9, value='c2/(2*c1+1)')"}) {
    accepted = parses(spec, bytes) || accepted;
  }
  return accepted;
}

}  // namespace scatkern::detail::fuzz
