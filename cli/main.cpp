#include "cli/program.hpp"

int main(int argc, char** argv) { return scatkern::detail::cli::command_main(argc, argv); }
