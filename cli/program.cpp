#include "cli/program.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <sstream>

#include "cli/command.hpp"
#include "cli/shared_options.hpp"
#include "entry/numbers.hpp"
#include "scatkern/config.hpp"

namespace scatkern::detail::cli {
namespace {

std::string key_of(const Option& option) {
  const std::string last = option.names.substr(option.names.rfind(',') + 1);
  return last.substr(last.find_first_not_of('-'));
}

void declare(CLI::App& app, const Command& command) {
  CLI::App* const sub = app.add_subcommand(command.name, command.summary);
  std::string footer = "Examples:";
  for (const std::string& example : command.examples) footer += "\n  scatkern " + example;
  sub->footer(footer)->allow_extras();
  for (const Option& option : command.options) {
    if (option.value_name.empty()) {
      sub->add_flag(option.names)->description(option.help);
    } else {
      CLI::Option* const added =
          sub->add_option(option.names)->description(option.help)->type_name(option.value_name);
      if (option.may_repeat) added->take_all();
    }
  }
}

Exit run_command(const CLI::App& sub, const Command& command) {
  Arguments arguments;
  std::vector<std::string> known;
  std::vector<std::string> extras = sub.remaining();
  std::erase(extras, "--");
  for (const Option& option : command.options) {
    const bool named = option.names.starts_with('-');
    if (named) known.push_back("--" + key_of(option));
    const CLI::Option* const parsed = sub.get_option(named ? known.back() : option.names);
    if (parsed->count() > 1 && !option.may_repeat) {
      fail("{} is given {} times; give it once", option.names, parsed->count());
    }
    std::vector<std::string> values = parsed->results();
    // The rest of a list is gathered here, since CLI11 would split a name such as [a,b].
    while (option.value_name.ends_with("...") && !extras.empty() && !extras[0].starts_with('-')) {
      values.push_back(extras[0]);
      extras.erase(extras.begin());
    }
    if (!values.empty()) arguments.set(key_of(option), std::move(values));
  }
  if (!extras.empty()) {
    if (extras[0].starts_with('-')) fail_unknown("option", extras[0].substr(0, extras[0].find('=')), known);
    fail("{} is not expected here; put quotes around a value with spaces, or see 'scatkern {} --help'",
         quote(extras[0]), command.name);
  }
  return command.run(arguments);
}

Exit run_program(int argc, char** argv) {
  const std::vector<Command> commands = {
      paper_command(),     eval_command(),  matrix_command(), slab_command(),    study_command(),
      reference_command(), merge_command(), check_command(),  moments_command(), inspect_command()};
  CLI::App app("Scattering kernels of radiative transfer: the azimuthal modes P_m(x,y) of a phase function.",
               "scatkern");
  app.set_version_flag("--version", "scatkern " SCATKERN_VERSION);
  app.footer(
      "Start with:\n  scatkern eval --phase 'hg(0.95)' --x 0.4 --y 0.4\n  scatkern paper\nEach subcommand "
      "has --help, with examples.\n"
      "Exit status: 0 done; 1 a tolerance was missed or a check failed; 2 bad input; 3 a fault in scatkern.");
  app.get_formatter()->column_width(26);
  app.require_subcommand(0, 1);
  std::vector<std::string> names;
  for (const Command& command : commands) {
    declare(app, command);
    names.push_back(command.name);
  }
  if (argc > 1 && argv[1][0] != '-') choose("subcommand", argv[1], names);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text);
    print_result(text.str());
    return Exit::done;
  } catch (const CLI::ParseError& error) {
    fail("{}; see --help", error.what());
  }
  for (const Command& command : commands) {
    if (app.got_subcommand(command.name)) return run_command(*app.get_subcommand(command.name), command);
  }
  print_message(app.help());
  return Exit::bad_input;
}

volatile std::sig_atomic_t received_signal = 0;

/// A signal to stop unwinds the work, which removes its temporary files. A second Ctrl-C or SIGTERM ends it
/// at once. The others may come twice unasked, as SIGHUP does from a closing terminal and then from its
/// shell.
void note_signals() {
  struct sigaction action{};
  action.sa_handler = [](int number) { received_signal = number; };
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGPIPE, SIGUSR1, SIGUSR2, SIGXCPU}) {
    action.sa_flags = number == SIGINT || number == SIGTERM ? SA_RESETHAND : 0;
    if (std::signal(number, SIG_IGN) != SIG_IGN) sigaction(number, &action, nullptr);
  }
  // A file past its size limit is then an error to report, like a full disk.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
}

/// A file that is opened takes the number of a closed standard stream, and would then get our messages. So
/// such a number is held by a descriptor that cannot be written.
void hold_closed_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (::fcntl(stream, F_GETFD) < 0) ::open("/dev/null", O_RDONLY);
  }
}

void stop_if_signalled() {
  if (received_signal != 0) throw std::runtime_error("interrupted");
}

int complain(Exit status, const char* message) {
  if (received_signal != 0) {
    static_cast<void>(std::signal(received_signal, SIG_DFL));
    static_cast<void>(std::raise(received_signal));
  }
  static_cast<void>(std::fprintf(stderr, "scatkern: error: %s\n", message));
  return static_cast<int>(status);
}

void* or_throw(void* memory) {
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

/// GMP would abort when memory runs out, and leave temporary files behind. Its C code has nothing to unwind,
/// and the numbers in use are never read again.
void throw_when_out_of_memory() {
  mp_set_memory_functions(
      [](std::size_t size) { return or_throw(std::malloc(size)); },
      [](void* old, std::size_t /*old_size*/, std::size_t size) { return or_throw(std::realloc(old, size)); },
      nullptr);
}

}  // namespace

int command_main(int argc, char** argv) {
  throw_when_out_of_memory();
  prepare_to_throw();
  const FloatEnvironment environment;
  note_signals();
  hold_closed_streams();
  try {
    const InterruptScope interrupts(stop_if_signalled);
    return static_cast<int>(run_program(argc, argv));
  } catch (const InputError& error) {
    return complain(Exit::bad_input, error.what());
  } catch (const std::system_error& error) {
    return complain(Exit::bad_input, error.what());
  } catch (const std::bad_alloc&) {
    return complain(Exit::bad_input,
                    "there is not enough memory for this; ask for fewer points, modes or digits");
  } catch (const std::exception& error) {
    return complain(Exit::fault, error.what());
  }
}

}  // namespace scatkern::detail::cli
