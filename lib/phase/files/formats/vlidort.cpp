#include "phase/files/formats/formats.hpp"
#include "phase/files/layouts.hpp"

// VLIDORT's Mie files: rows of l and six coefficients, under the headings "a1 (1,1)  b1 (1,2) ... a4 (4,4)".
// The output of its Mie program has another order, which its title gives, and the other sign of beta2.
namespace scatkern::detail {

std::optional<PhaseFile> read_vlidort(const FileContent& content, const FileRequest& request) {
  if (request.kind == DataKind::moments &&
      content.mentions("expansion coefficient output (a1,a2,a3,a4,b1,b2)")) {
    return coefficient_file(content, request, "output of VLIDORT's Mie program", "mishchenko");
  }
  std::size_t at = 0;
  for (const char* heading : {"a1 (1,1)", "b1 (1,2)", "a2 (2,2)", "a3 (3,3)", "b2 (3,4)", "a4 (4,4)"}) {
    at = content.head().find(heading, at);
  }
  if (at == std::string::npos) return {};
  return coefficient_file(content, request, "VLIDORT Mie coefficients", "vlidort");
}

}  // namespace scatkern::detail
