#pragma once

#include "cli/command.hpp"
#include "entry/families.hpp"
#include "entry/files.hpp"
#include "entry/numbers.hpp"
#include "scatkern/spec.hpp"

#include "scatkern/options.hpp"

/// The options that several subcommands have.
namespace scatkern::detail::cli {

/// Those with these names, followed by `own`.
std::vector<Option> options_with(const std::vector<std::string>& shared, const std::vector<Option>& own = {});

std::string phase_text(const Arguments& arguments);
Precision precision_of(const Arguments& arguments);
std::optional<std::vector<int>> modes_of(const Arguments& arguments);
int threads_of(const Arguments& arguments);
int stokes_of(const Arguments& arguments);

/// The method, size, tolerance, convention and threads.
Options kernel_options(const Arguments& arguments);

/// The header lines for those options and the precision.
Settings kernel_settings(const Arguments& arguments);

/// By --format, else by the ending of -o, else a table on a terminal and CSV elsewhere.
Format format_of(const Arguments& arguments);

/// To standard error.
void print_message(const std::string& text);

/// Prints notes to standard error, those that are alike only once, and returns them all as a header line.
Settings announce(const Notes& notes);

/// To standard output. It refuses if that cannot be written, as when the disk is full.
void print_result(std::string_view text);

/// Prints where a report's page is.
void announce_report(const std::string& folder);

}  // namespace scatkern::detail::cli
