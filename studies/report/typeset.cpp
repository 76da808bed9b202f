#include "studies/report/typeset.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "entry/numbers.hpp"

namespace scatkern::detail {
namespace {

using Symbol = std::pair<std::string_view, std::string_view>;

constexpr std::array<Symbol, 8> greek = {{{"alpha", "<i>\u03b1</i>"},
                                          {"beta", "<i>\u03b2</i>"},
                                          {"chi", "<i>\u03c7</i>"},
                                          {"delta", "<i>\u03b4</i>"},
                                          {"epsilon", "<i>\u03b5</i>"},
                                          {"eta", "<i>\u03b7</i>"},
                                          {"kappa", "<i>\u03ba</i>"},
                                          {"pi", "\u03c0"}}};

constexpr std::array<Symbol, 7> operators = {{{"+-", "\u00b1"},
                                              {">=", "\u2265"},
                                              {"<=", "\u2264"},
                                              {"''", "\u2033"},
                                              {"~", "\u223c"},
                                              {"x0", "<i>x</i><sub>0</sub>"},
                                              {"y0", "<i>y</i><sub>0</sub>"}}};

bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || static_cast<unsigned char>(c) >= 0x80;
}
bool is_figure(char c) { return c >= '0' && c <= '9'; }

class Typesetter {
 public:
  explicit Typesetter(std::string_view text) : text_(text) {}

  std::string run() && {
    while (at_ < text_.size()) {
      const bool followed_factor = std::exchange(after_factor_, false);
      if (set_operator() || set_script()) continue;
      if (is_figure(peek())) {
        set_number();
      } else if (is_letter(peek())) {
        set_word();
      } else if (peek() == ' ' && followed_factor && is_symbol(word_at(at_ + 1), at_ + 1)) {
        html_ += "\u202f";  // a product, as in 4 pi M
        ++at_;
      } else {
        set_mark();
      }
    }
    return std::move(html_);
  }

 private:
  [[nodiscard]] char peek(std::size_t ahead = 0) const {
    return at_ + ahead < text_.size() ? text_[at_ + ahead] : ' ';
  }

  /// Hyphens inside it belong to a word such as delta-m, but not to 1-g or y-x.
  [[nodiscard]] std::string_view word_at(std::size_t start) const {
    std::size_t end = start;
    const auto letter = [&](std::size_t k) { return k < text_.size() && is_letter(text_[k]); };
    while (letter(end) ||
           (end > start && end < text_.size() &&
            (is_figure(text_[end]) || (text_[end] == '-' && end > start + 1 && letter(end + 1))))) {
      ++end;
    }
    return text_.substr(std::min(start, text_.size()), end - start);
  }

  /// A Greek letter, or a single letter that is no article, unit of time or genitive.
  [[nodiscard]] bool is_symbol(std::string_view word, std::size_t start) const {
    if (word.size() != 1) return std::ranges::count(greek, word, &Symbol::first) > 0;
    if (word == "a" || word == "A") {
      return word_at(start + 2).empty() && !text_.substr(start + 1).starts_with(" 1");
    }
    const bool is_seconds =
        word == "s" && start > 1 && is_figure(text_[start - 2]) && text_[start - 1] == ' ';
    return !is_seconds && (start == 0 || text_[start - 1] != '\'');
  }

  bool set_operator() {
    const auto* const found = std::ranges::find_if(
        operators, [&](const Symbol& symbol) { return text_.substr(at_).starts_with(symbol.first); });
    if (found == operators.end()) return false;
    html_ += found->second;
    at_ += found->first.size();
    return true;
  }

  /// _0, _m, _(N-m) or ^2.
  bool set_script() {
    if ((peek() != '_' && peek() != '^') || at_ == 0) return false;
    const std::string_view tag = peek() == '_' ? "sub" : "sup";
    std::size_t length = 1;
    while (is_figure(peek(length)) && is_figure(peek(length + 1))) ++length;
    const std::size_t close = peek(1) == '(' ? text_.find(')', at_) : std::string_view::npos;
    const bool is_group = close != std::string_view::npos;
    const std::string_view inside =
        is_group ? text_.substr(at_ + 2, close - at_ - 2) : text_.substr(at_ + 1, length);
    html_ += fmt::format("<{0}>{1}</{0}>", tag, typeset(inside));
    at_ += inside.size() + (is_group ? 3 : 1);
    return true;
  }

  void set_number() {
    std::string_view number = text_.substr(at_, decimal_length(text_.substr(at_)));
    if (number.ends_with('.')) number.remove_suffix(1);
    at_ += number.size();
    after_factor_ = true;
    const std::size_t mark = number.find('e');
    if (mark == std::string_view::npos || number.ends_with("e+00")) {
      html_ += number.substr(0, mark);
      return;
    }
    const std::string_view power =
        number.substr(std::min(number.find_first_not_of("+-0", mark + 1), number.size() - 1));
    html_ += fmt::format("{}10<sup>{}{}</sup>",
                         number.starts_with("1e") ? "" : std::string(number.substr(0, mark)) + "\u00d7",
                         number[mark + 1] == '-' ? "\u2212" : "", power);
  }

  void set_word() {
    const std::string_view word = word_at(at_);
    after_factor_ = is_symbol(word, at_);
    at_ += word.size();
    if (word == "ms" && peek() == ')' && html_.ends_with('(')) {
      html_ += "<i>ms</i>";  // of cos(ms)
    } else if (!after_factor_) {
      html_ += word;
    } else {
      html_ += word.size() == 1 ? fmt::format("<i>{}</i>", word)
                                : std::string(std::ranges::find(greek, word, &Symbol::first)->second);
    }
  }

  /// Hyphens are inside words, so one that is left is a minus, unless it is an option's.
  void set_mark() {
    const bool is_minus = peek() == '-' && peek(1) != '-' && !html_.ends_with('-');
    html_ += is_minus ? "\u2212" : html_text(text_.substr(at_, 1));
    ++at_;
  }

  std::string_view text_;
  std::size_t at_ = 0;
  std::string html_;
  bool after_factor_ = false;
};

}  // namespace

std::string html_text(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (c == '<' || c == '>' || c == '&' || c == '"') {
      escaped += fmt::format("&#{};", static_cast<int>(c));
    } else {
      escaped += c;
    }
  }
  return escaped;
}

std::string typeset(std::string_view text) { return Typesetter(text).run(); }

}  // namespace scatkern::detail
