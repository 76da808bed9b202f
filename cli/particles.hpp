#pragma once

#include "cli/command.hpp"
#include "cli/progress_line.hpp"
#include "entry/families.hpp"
#include "entry/files.hpp"
#include "scatkern/spec.hpp"

/// Spheres and their distributions on the command line.
namespace scatkern::detail::cli {

/// With the precision, tolerance and threads of the command.
SizeRequest size_request(const Arguments& arguments, Held held, ProgressLine& line);

/// Takes the size integrals of a spec, and shows their progress. The notes of the result say what they
/// reached.
Spec with_sizes(const Spec& spec, const Arguments& arguments, Held held = Held::kernel);

/// The header lines on the cross-sections and the like, for each term that is made of spheres. A table on a
/// terminal has no header, so there they are printed as notes.
template <class Real>
Settings particle_settings(const Spec& spec, Format format);

}  // namespace scatkern::detail::cli
