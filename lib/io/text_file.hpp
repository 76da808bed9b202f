#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace scatkern::detail {

/// A whole file, up to the size limit.
std::string read_bytes(const std::string& path);

/// UTF-8 with "\n" line ends and ASCII minus signs and spaces, from UTF-8, UTF-16, UTF-32 or a code page.
/// `offset` is that of the bytes in their file.
std::string decode_text(std::string_view bytes, const std::string& name, std::size_t offset = 0);

/// Whether these bytes are UTF-16 or UTF-32.
bool is_wide_text(std::string_view bytes);

/// The same text, with each byte that is not part of valid UTF-8 read as Latin-1.
std::string as_utf8(std::string_view bytes);

std::string_view trim(std::string_view text, std::string_view blanks = " \t");
std::string lowercase(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);

/// The lower-case runs of letters and digits in `text`.
std::vector<std::string> words_of(std::string_view text);

}  // namespace scatkern::detail
