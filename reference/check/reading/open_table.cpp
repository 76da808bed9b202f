#include "reference/check/reading/open_table.hpp"

#include <nlohmann/json.hpp>

#include "io/lists.hpp"
#include "io/row_format.hpp"
#include "io/text_file.hpp"
#include "numeric/fail.hpp"
#include "numeric/limits.hpp"

namespace scatkern::detail::check {
namespace {

TextTable table_from_json(const std::string& text, const std::string& name) {
  using Json = nlohmann::ordered_json;

  const Json json = Json::parse(text, nullptr, false);
  if (!json.is_object() || !json.contains("rows") || !json["rows"].is_array() || json["rows"].empty()) {
    fail("{} is not a whole JSON table of scatkern's; write it again, or give CSV", quote(name));
  }
  const auto plain = [](const Json& item) {
    if (item.is_string()) return item.get<std::string>();
    return item.is_primitive() ? item.dump() : std::string();
  };
  TextTable table;
  table.name = name;
  for (const auto& item : json.items()) table.titles.push_back(item.key() + ": " + plain(item.value()));
  std::vector<std::string>& header = table.headers.emplace_back();
  for (const auto& item : json["rows"].front().items()) header.push_back(item.key());
  table.width = header.size();
  for (const Json& entry : json["rows"]) {
    TableRow& row = table.rows.emplace_back(TableRow{table.titles.size() + table.rows.size() + 2, {}});
    for (const std::string& key : header) row.cells.push_back(entry.contains(key) ? plain(entry[key]) : "");
  }
  return table;
}

}  // namespace

TableStream open_table(const std::shared_ptr<const MappedFile>& file) {
  bool is_json = false;
  file->for_each_line([&](std::string_view line, std::size_t /*number*/, double /*done*/) {
    is_json = trim(line).starts_with('{');
    return trim(line).empty();
  });
  if (!is_json) return TableStream(file);
  if (file->bytes().size() > limits::file_bytes) {
    fail("{} is larger than the limit of {} MB for JSON; write it as CSV", quote(file->name()),
         limits::file_bytes >> 20U);
  }
  return TableStream(table_from_json(decode_text(file->bytes(), file->name()), file->name()));
}

std::string table_kind(const TextTable& table) {
  const std::string format = table.setting("format").value_or("");
  const std::vector<std::string_view> words = split(format, ' ');
  if (words.size() != 2 || !words[0].starts_with("scatkern-")) return {};
  if (parse_whole(words[1], "the format version", 1, 1'000'000) > table_format_version) {
    fail("{} has format version {}, and this program reads up to {}; update scatkern", quote(table.name),
         words[1], table_format_version);
  }
  return std::string(words[0]);
}

}  // namespace scatkern::detail::check
