#include "phase/spec/scanner.hpp"

#include "io/text_file.hpp"
#include "numeric/fail.hpp"

namespace scatkern::detail {

std::size_t Scanner::position() { return at_ = min(text_.size(), text_.find_first_not_of(" \t\r\n", at_)); }

bool Scanner::accept(std::string_view token) {
  if (!text_.substr(position()).starts_with(token)) return false;
  at_ += token.size();
  return true;
}

void Scanner::expect(std::string_view token) {
  if (!accept(token)) refuse(at_, fmt::format("expected '{}'", token));
}

std::string Scanner::name() {
  const std::size_t start = position();
  const auto belongs = [&](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' ||
           (at_ > start && c >= '0' && c <= '9');
  };
  while (at_ < text_.size() && belongs(text_[at_])) ++at_;
  return lowercase(text_.substr(start, at_ - start));
}

std::optional<Exact> Scanner::number() {
  const std::size_t start = position();
  const std::size_t length = decimal_length(text_.substr(start));
  if (length == 0) return {};
  at_ += length;
  auto value = parse_exact(text_.substr(start, length));
  const Exact huge = *parse_exact("1e100");
  if (!value || *value > huge || (*value != 0 && *value * huge < 1)) {
    refuse(start, "this number is out of range; keep it between 1e-100 and 1e100, or write 0");
  }
  return value;
}

std::optional<std::string> Scanner::quoted() {
  const std::size_t start = position();
  if (!accept("\"") && !accept("'")) return {};
  const char mark = text_[start];
  std::string content;
  for (; at_ < text_.size(); ++at_) {
    const bool is_mark = text_[at_] == mark;
    at_ += static_cast<std::size_t>(is_mark);
    if (is_mark && (at_ == text_.size() || text_[at_] != mark)) return content;
    content += text_[at_];
  }
  refuse(start, "this quote is not closed");
}

std::optional<std::size_t> Scanner::keyword(const std::vector<std::string>& names) {
  const std::size_t start = position();
  const std::string word = name();
  if (!word.empty() && accept("=")) return at(start, [&] { return choose("argument", word, names); });
  rewind(start);
  return {};
}

void Scanner::refuse(std::size_t position, std::string_view message) const {
  constexpr std::size_t context = 60;
  const std::size_t start = position > context ? position - context : 0;
  const std::string shown = quote(text_.substr(start, 2 * context));
  fail("{}\n  in {}, at position {}:\n  {}\n  {}^", message, what_, position + 1, shown,
       std::string(position - start + 1, ' '));
}

}  // namespace scatkern::detail
