#pragma once

#include "phase/files/phase_file.hpp"

/// From block=, wavelength= and column= to one set of a file, and back.
namespace scatkern::detail {

/// Refuses with a list of the sets, unless the request leaves one.
const DataSet& choose_set(const PhaseFile& file, const FileRequest& request, Notes& notes);

/// The options that choose a set, such as "block=2"; nothing for a file's only one.
std::string options_for(const PhaseFile& file, const DataSet& set);

/// Such as: moments("f.txt", block=2)
std::string spec_for(DataKind kind, const std::string& path, const std::string& options);

/// How notes name a set, such as: 'f.txt', block 2
std::string source_of(const PhaseFile& file, const DataSet& set, const FileRequest& request);

}  // namespace scatkern::detail
