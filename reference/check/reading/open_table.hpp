#pragma once

#include "io/table_stream.hpp"

/// Opens a file of text, and tells whether scatkern wrote it.
namespace scatkern::detail::check {

/// A CSV or JSON table of ours, or any table of text.
TableStream open_table(const std::shared_ptr<const MappedFile>& file);

/// The kind that a table's header names, such as "scatkern-eval". Refuses a format version from the future.
std::string table_kind(const TextTable& table);

}  // namespace scatkern::detail::check
