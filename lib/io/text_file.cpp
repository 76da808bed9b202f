#include "io/text_file.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <system_error>

#include "numeric/fail.hpp"
#include "numeric/limits.hpp"

namespace scatkern::detail {
namespace {

using namespace std::string_view_literals;

struct Encoding {
  std::size_t unit = 1;  ///< bytes a code unit
  bool big_endian = false;
  std::size_t mark = 0;
};

Encoding detect_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return {4, false, 4};
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return {4, true, 4};
  if (bytes.starts_with("\xFF\xFE")) return {2, false, 2};
  if (bytes.starts_with("\xFE\xFF")) return {2, true, 2};
  if (bytes.size() >= 4 && bytes[0] != 0 && bytes[1] == 0 && bytes[3] == 0) return {2, false, 0};
  if (bytes.size() >= 4 && bytes[1] != 0 && bytes[0] == 0 && bytes[2] == 0) return {2, true, 0};
  return {};
}

char32_t unit_at(std::string_view bytes, std::size_t at, const Encoding& encoding) {
  char32_t unit = 0;
  for (std::size_t k = 0; k < encoding.unit; ++k) {
    unit = (unit << 8U) |
           static_cast<unsigned char>(bytes[at + (encoding.big_endian ? k : encoding.unit - 1 - k)]);
  }
  return unit;
}

char32_t next_wide(std::string_view bytes, std::size_t& at, const Encoding& encoding) {
  const char32_t unit = unit_at(bytes, at, encoding);
  at += encoding.unit;
  if (unit < 0xD800 || unit >= 0xDC00 || at + encoding.unit > bytes.size()) return unit;
  const char32_t low = unit_at(bytes, at, encoding);
  at += encoding.unit;
  return 0x10000 + ((unit & 0x3FFU) << 10U) + (low & 0x3FFU);
}

/// A byte that starts no UTF-8 sequence is read as Windows-1252, whose letters matter only in titles.
char32_t next_narrow(std::string_view bytes, std::size_t& at) {
  const auto lead = static_cast<unsigned char>(bytes[at++]);
  if (lead < 0x80) return lead;
  const std::size_t more = static_cast<std::size_t>(lead >= 0xC2) + static_cast<std::size_t>(lead >= 0xE0) +
                           static_cast<std::size_t>(lead >= 0xF0);
  const std::string_view tail = bytes.substr(at, more);
  const auto continues = [](unsigned char byte) { return (byte & 0xC0U) == 0x80; };
  if (more == 0 || tail.size() < more || !std::ranges::all_of(tail, continues)) {
    return lead == 0x96 ? U'-' : lead;
  }
  char32_t code = lead & (0x3FU >> more);
  for (const char byte : tail) code = (code << 6U) | (static_cast<unsigned char>(byte) & 0x3FU);
  at += more;
  return code;
}

/// For a code of 0x80 or more.
void append_utf8(std::string& text, char32_t code) {
  const unsigned more = 1U + static_cast<unsigned>(code >= 0x800) + static_cast<unsigned>(code >= 0x10000);
  text += static_cast<char>((0xFF80U >> more) | (code >> (6 * more)));
  for (unsigned k = more; k-- > 0;) text += static_cast<char>(0x80U | ((code >> (6 * k)) & 0x3FU));
}

void append_plain(std::string& text, char32_t code) {
  if (code < 0x80) {
    if (code != 0x1A) text += code == '\f' ? ' ' : static_cast<char>(code);
  } else if (code == 0x2212 || (code >= 0x2010 && code <= 0x2013)) {
    text += '-';
  } else if (code == 0xA0 || code == 0x202F || code == 0x3000 || (code >= 0x2000 && code <= 0x200A)) {
    text += ' ';
  } else if (code > 0xFF00 && code < 0xFF5F) {
    text += static_cast<char>(code - 0xFEE0);  // full-width digits and signs
  } else if (code == 0x201C || code == 0x201D) {
    text += '"';
  } else if (code != 0xFEFF && (code < 0x200B || code > 0x200F)) {
    append_utf8(text, code);
  }
}

}  // namespace

std::string read_bytes(const std::string& path) {
  const auto refuse = [&] {
    fail("cannot read {}: {}; check the path", quote(path), std::generic_category().message(errno));
  };
  const auto close = [](std::FILE* file) { static_cast<void>(std::fclose(file)); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rb"), close);
  if (!file) refuse();
  const auto check_size = [&](std::uintmax_t size) {
    if (size > limits::file_bytes) {
      fail("{} is larger than the limit of {} MB; split it", quote(path), limits::file_bytes >> 20U);
    }
  };
  // A pipe has no size to ask for.
  std::error_code unknown;
  if (const std::uintmax_t size = std::filesystem::file_size(path, unknown); !unknown) check_size(size);
  std::string bytes;
  std::array<char, 1U << 16U> block{};
  while (const std::size_t got = std::fread(block.data(), 1, block.size(), file.get())) {
    bytes.append(block.data(), got);
    check_size(bytes.size());
  }
  if (std::ferror(file.get()) != 0) refuse();
  return bytes;
}

bool is_wide_text(std::string_view bytes) { return detect_encoding(bytes).unit > 1; }

std::string decode_text(std::string_view bytes, const std::string& name, std::size_t offset) {
  const Encoding encoding = offset == 0 ? detect_encoding(bytes) : Encoding{};
  std::string text;
  text.reserve(bytes.size() / encoding.unit);
  bool after_return = false;
  for (std::size_t at = encoding.mark; at + encoding.unit <= bytes.size();) {
    const char32_t code = encoding.unit == 1 ? next_narrow(bytes, at) : next_wide(bytes, at, encoding);
    if (code == 0) {
      fail("{} is not a text file (byte {} is zero); save it as CSV or plain text", quote(name), offset + at);
    }
    if (code != '\n' || !after_return) append_plain(text, code == '\r' ? U'\n' : code);
    after_return = code == '\r';
  }
  return text;
}

std::string as_utf8(std::string_view bytes) {
  std::string text;
  for (std::size_t at = 0; at < bytes.size();) {
    const char32_t code = next_narrow(bytes, at);
    if (code < 0x80) {
      text += static_cast<char>(code);
    } else {
      append_utf8(text, (code >= 0xD800 && code < 0xE000) || code > 0x10FFFF ? 0xFFFD : code);
    }
  }
  return text;
}

std::string_view trim(std::string_view text, std::string_view blanks) {
  const auto is_blank = [&](char c) { return std::ranges::find(blanks, c) != blanks.end(); };
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

std::string lowercase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find(separator, start), text.size());
    parts.push_back(text.substr(start, end - start));
    start = end + 1;
  }
  return parts;
}

std::vector<std::string> words_of(std::string_view text) {
  std::vector<std::string> words(1);
  for (const char c : lowercase(text)) {
    if ((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || static_cast<unsigned char>(c) >= 0x80) {
      words.back() += c;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  if (words.back().empty()) words.pop_back();
  return words;
}

}  // namespace scatkern::detail
