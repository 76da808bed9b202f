#include "studies/report/typeset.hpp"

#include <algorithm>
#include <array>
#include <cctype>

#include "entry/files.hpp"
#include "entry/numbers.hpp"

namespace scatkern::detail {
namespace {

/// What is not set letter by letter.
constexpr std::array<Named<std::string_view>, 16> symbols = {{{"alpha", "<i>\u03b1</i>"},
                                                              {"beta", "<i>\u03b2</i>"},
                                                              {"chi", "<i>\u03c7</i>"},
                                                              {"delta", "<i>\u03b4</i>"},
                                                              {"epsilon", "<i>\u03b5</i>"},
                                                              {"pi", "\u03c0"},
                                                              {"x0", "<i>x</i><sub>0</sub>"},
                                                              {"y0", "<i>y</i><sub>0</sub>"},
                                                              {"ms", "<i>ms</i>"},
                                                              {"+-", "\u00b1"},
                                                              {">=", "\u2265"},
                                                              {"<=", "\u2264"},
                                                              {"''", "\u2033"},
                                                              {"~", "\u223c"},
                                                              {"-", "\u2212"},
                                                              {" ", "\u202f"}}};

/// Of the letters and digits with which the text starts.
std::size_t word_length(std::string_view text) {
  return static_cast<std::size_t>(
      std::ranges::find_if(text, [](unsigned char c) { return std::isalnum(c) == 0; }) - text.begin());
}

/// Of the number with which the text starts, without a full stop after it; 0 if there is none.
std::size_t number_length(std::string_view text) {
  const std::size_t length = text.starts_with('.') ? 0 : decimal_length(text);
  return text.substr(0, length).ends_with('.') ? length - 1 : length;
}

std::string number_html(std::string_view number) {
  const std::size_t mark = number.find('e');
  if (mark == std::string_view::npos || number.ends_with("e+00")) return std::string(number.substr(0, mark));
  const std::string_view power =
      number.substr(std::min(number.find_first_not_of("+-0", mark + 1), number.size() - 1));
  return fmt::format("{}10<sup>{}{}</sup>",
                     number.starts_with("1e") ? "" : std::string(number.substr(0, mark)) + "\u00d7",
                     number[mark + 1] == '-' ? "\u2212" : "", power);
}

std::string prose_html(std::string_view text) {
  std::string html;
  for (std::size_t length = 0; !text.empty(); text.remove_prefix(length)) {
    const bool is_minus =
        text[0] == '-' &&
        (html.empty() || html.ends_with(' ') || html.ends_with('(') || html.ends_with('[')) &&
        number_length(text.substr(1)) > 0;
    length = number_length(text);
    if (length > 0) {
      html += number_html(text.substr(0, length));
    } else {
      length = max<std::size_t>(1, word_length(text));
      html += is_minus ? "\u2212" : html_text(text.substr(0, length));
    }
  }
  return html;
}

std::string formula_html(std::string_view text) {
  std::string html;
  for (std::size_t length = 0; !text.empty(); text.remove_prefix(length)) {
    const auto* const symbol =
        std::ranges::find_if(symbols, [&](const auto& own) { return text.starts_with(own.name); });
    if (text[0] == '_' || text[0] == '^') {
      // _0, _m, _(N-m) or ^2
      const bool is_group = text.substr(1).starts_with('(');
      length = is_group ? text.find(')') + 1 : 1 + max<std::size_t>(1, number_length(text.substr(1)));
      html += fmt::format("<{0}>{1}</{0}>", text[0] == '_' ? "sub" : "sup",
                          formula_html(is_group ? text.substr(2, length - 3) : text.substr(1, length - 1)));
    } else if (length = number_length(text); length > 0) {
      html += number_html(text.substr(0, length));
    } else if (symbol != symbols.end()) {
      length = symbol->name.size();
      html += symbol->value;
    } else {
      // One letter is a variable, and several are a function, such as exp.
      length = max<std::size_t>(1, word_length(text));
      html += word_length(text) == 1 ? fmt::format("<i>{}</i>", text[0]) : html_text(text.substr(0, length));
    }
  }
  return html;
}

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

std::string typeset(std::string_view sentence) {
  std::string html;
  for (bool is_formula = false; const std::string_view part : split(sentence, '$')) {
    html += std::exchange(is_formula, !is_formula) ? formula_html(part) : prose_html(part);
  }
  return html;
}

std::string plain_text(std::string sentence) {
  std::erase(sentence, '$');
  return sentence;
}

}  // namespace scatkern::detail
