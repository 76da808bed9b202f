#pragma once

namespace scatkern::detail::cli {

/// The whole command, for main() and for `python -m scatkern`. It takes over the process's signals, and gives
/// the exit status.
int command_main(int argc, char** argv);

}  // namespace scatkern::detail::cli
