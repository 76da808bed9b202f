#include "phase/files/formats/formats.hpp"
#include "phase/files/layouts.hpp"

// The Meerhoff Mie program's coefficients: a header with "lambda=", rows of l and six coefficients, and the
// row l = -1.
namespace scatkern::detail {

std::optional<PhaseFile> read_meerhoff(const FileContent& content, const FileRequest& request) {
  if (request.kind != DataKind::moments || !content.mentions("meerhoff") || !content.mentions("alpha1")) {
    return {};
  }
  return coefficient_file(content, request, "Meerhoff Mie coefficients", "de_rooij");
}

}  // namespace scatkern::detail
