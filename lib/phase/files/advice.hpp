#pragma once

#include "phase/files/phase_file.hpp"

/// What to tell a user whose file is refused. The advice is tried before it is given.
namespace scatkern::detail {

/// Such as ". With lines=12:31 the file gives 19 angles and g = 0.5", for up to three parts of the file;
/// empty if none can be read. `error` is the refusal of `request`.
std::string readable_lines(const FileContent& whole, const FileRequest& request, const InputError& error);

/// Such as "lines=3,12:40".
std::string lines_option(const std::vector<LineRange>& lines);

}  // namespace scatkern::detail
