#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

/// A subcommand as data. Only program.cpp knows the parser library.
namespace scatkern::detail::cli {

enum class Exit { done = 0, not_met = 1, bad_input = 2, fault = 3 };

struct Option {
  std::string names;       ///< "--phase", "-o,--output", or a word for a positional one
  std::string value_name;  ///< empty for a flag; ends in "..." for a list
  std::string help;
  bool may_repeat = false;
};

/// What was given, as text, by each option's last name without its dashes.
class Arguments {
 public:
  void set(const std::string& name, std::vector<std::string> values) { values_[name] = std::move(values); }

  void add(const std::string& name, std::string value) { values_[name].push_back(std::move(value)); }

  [[nodiscard]] bool has(const std::string& name) const { return values_.contains(name); }
  [[nodiscard]] std::optional<std::string> get(const std::string& name) const {
    return has(name) ? std::optional(values_.at(name).front()) : std::nullopt;
  }
  [[nodiscard]] std::string get(const std::string& name, const std::string& fallback) const {
    return get(name).value_or(fallback);
  }
  [[nodiscard]] std::vector<std::string> all(const std::string& name) const {
    return has(name) ? values_.at(name) : std::vector<std::string>();
  }
  /// Refuses if it is missing; `example` shows how to give it.
  [[nodiscard]] std::string require(const std::string& name, const std::string& example) const;

 private:
  std::map<std::string, std::vector<std::string>> values_;
};

struct Command {
  std::string name;
  std::string summary;
  std::vector<std::string> examples;
  std::vector<Option> options;
  std::function<Exit(const Arguments&)> run;
};

Command paper_command();
Command eval_command();
Command matrix_command();
Command slab_command();
Command study_command();
Command reference_command();
Command merge_command();
Command check_command();
Command moments_command();
Command inspect_command();

}  // namespace scatkern::detail::cli
