#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "numeric/exact.hpp"
#include "scatkern/error.hpp"

namespace scatkern::detail {

/// The tokens of a spec. Spaces between them are skipped.
class Scanner {
 public:
  /// `what` is how refusals name the text.
  explicit Scanner(std::string_view text, std::string_view what = "the phase function")
      : text_(text), what_(what) {}

  /// The position of the next token.
  std::size_t position();
  void rewind(std::size_t position) { at_ = position; }
  [[nodiscard]] std::string_view text_since(std::size_t position) const {
    return text_.substr(position, at_ - position);
  }
  bool at_end() { return position() == text_.size(); }

  bool accept(std::string_view token);
  void expect(std::string_view token);
  /// In lower case; empty if no name comes next.
  std::string name();
  /// Without a sign.
  std::optional<Exact> number();
  /// In single or double quotes; a doubled quote stands for itself.
  std::optional<std::string> quoted();

  /// The index in `names` of the "name=" that comes next, if one does. It refuses any other name.
  std::optional<std::size_t> keyword(const std::vector<std::string>& names);

  /// Refuses the text, and shows the position under it.
  [[noreturn]] void refuse(std::size_t position, std::string_view message) const;

  /// Runs `step`, and gives a refusal from it this position.
  template <class Step>
  // NOLINTNEXTLINE(modernize-use-nodiscard): a step may be a check alone
  auto at(std::size_t position, const Step& step) const {
    try {
      return step();
    } catch (const InputError& error) {
      refuse(position, error.what());
    }
  }

 private:
  std::string_view text_;
  std::string_view what_;
  std::size_t at_ = 0;
};

}  // namespace scatkern::detail
