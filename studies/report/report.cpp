#include "studies/report/report.hpp"

#include <fmt/ranges.h>

#include <atomic>
#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <fstream>

#include "entry/files.hpp"
#include "entry/numbers.hpp"
#include "studies/report/assets.hpp"
#include "studies/report/figure_files.hpp"

namespace scatkern::detail {
namespace {

std::string base64(const std::string& bytes) {
  namespace iterators = boost::archive::iterators;
  using Encoder =
      iterators::base64_from_binary<iterators::transform_width<std::string::const_iterator, 6, 8>>;
  return std::string(Encoder(bytes.begin()), Encoder(bytes.end())) +
         std::string((3 - (bytes.size() % 3)) % 3, '=');
}

}  // namespace

Report::Report(const std::string& folder, std::string title) : folder_(folder), title_(std::move(title)) {
  std::error_code error;
  created_folder_ = std::filesystem::create_directories(folder_, error);
  if (error) fail("cannot make the folder {}: {}; choose another", quote(folder), error.message());
  staging_ = std::make_unique<ScratchFolder>(folder_);
}

Report::~Report() {
  staging_.reset();
  std::error_code not_empty;
  if (created_folder_) std::filesystem::remove(folder_, not_empty);
}

void Report::heading(std::string_view text) {
  const std::string id = fmt::format("{}", fmt::join(words_of(text), "-"));
  entries_.push_back({id, std::string(text), true});
  items_.emplace_back(fmt::format("<h2 id=\"{}\">{}</h2>\n", id, typeset(text)));
}

void Report::paragraph(std::string_view text) { items_.emplace_back("<p>" + typeset(text) + "</p>\n"); }

void Report::quotation(std::string_view text) { items_.emplace_back("<p>" + html_text(text) + "</p>\n"); }

void Report::formula(std::string_view mathml) {
  items_.emplace_back(fmt::format("<math display=\"block\">{}</math>\n", mathml));
}

void Report::table(const Cells& header, const std::vector<Cells>& rows, const TableStyle& style) {
  std::string html = "<div class=\"scroll\"><table>\n<tr>";
  for (const std::string& cell : header) html += fmt::format("<th>{}</th>", typeset(cell));
  for (const Cells& row : rows) {
    const std::string first = html_text(row.front());
    html +=
        style.anchor.empty() ? "</tr>\n<tr>" : fmt::format("</tr>\n<tr id=\"{}{}\">", style.anchor, first);
    for (const std::string& cell : row) {
      const bool is_link = !style.link.empty() && &cell == row.data();
      html += is_link ? fmt::format("<td><a href=\"#{0}{1}\">{1}</a></td>", style.link, first)
                      : fmt::format("<td>{}</td>", style.is_verbatim ? html_text(cell) : typeset(cell));
    }
  }
  items_.emplace_back(html + "</tr>\n</table></div>\n");
}

void Report::contents() { contents_at_ = items_.size(); }

std::string Report::contents_html() const {
  std::string html = "<nav><h2>Contents</h2>\n<ul>";
  for (std::size_t k = 0; k < entries_.size(); ++k) {
    const Entry& entry = entries_[k];
    const bool follows_heading = k > 0 && entries_[k - 1].is_heading;
    html += entry.is_heading ? "\n<li>" : (follows_heading ? ": " : " \u00b7 ");
    html += fmt::format("<a href=\"#{}\">{}</a>", entry.id, typeset(entry.text));
  }
  return html + "\n</ul></nav>\n";
}

void Report::figure(Figure figure, std::string label) {
  // As for a polarised mode whose entries are all 0.
  if (figure.plots.empty()) return;
  if (!label.empty()) entries_.push_back({figure.name, label, false});
  items_.emplace_back(LabelledFigure{std::move(figure), std::move(label)});
}

void Report::file(const std::string& name, std::string_view content) {
  write_file(staging_->path() / name, content);
}

void Report::csv(const std::string& name, const std::string& kind, const Cells& header,
                 const std::vector<Cells>& rows) {
  RowFormat format{Format::csv, kind, {{"convention", "mean"}}, {}};
  for (const std::string& column : header) format.columns.push_back({column});
  std::string text = format.header();
  for (const Cells& row : rows) text += csv_line(row);
  file(name, text);
}

std::string Report::figure_html(const LabelledFigure& item, bool drawn) const {
  const Figure& figure = item.figure;
  std::string html = fmt::format("<figure id=\"{}\">", figure.name);
  if (drawn) {
    html +=
        fmt::format(R"(<img width="{:.0f}" alt="{}" src="data:image/png;base64,{}">)", 100 * item.width,
                    html_text(figure.name), base64(read_bytes(staging_->path() / (figure.name + ".png"))));
  }
  return html + fmt::format("\n<figcaption><b>{}</b> {} <i>Files: {}.csv, .gp{}.</i></figcaption></figure>\n",
                            item.label.empty() ? "" : typeset(item.label) + ".", typeset(figure.caption),
                            figure.name, drawn ? ", .png, .svg, .pdf" : "");
}

bool Report::finish(Settings settings, int threads) {
  settings.emplace_back("versions", fmt::format("scatkern {}, Boost {}.{}, MPFR {}, compiler {}",
                                                SCATKERN_VERSION, BOOST_VERSION / 100000,
                                                BOOST_VERSION / 100 % 1000, mpfr_get_version(), __VERSION__));
  settings.emplace_back("machine", machine_description());
  heading("Settings and versions");
  std::vector<Cells> rows;
  for (const auto& [key, value] : settings) rows.push_back({key, value});
  table({"setting", "value"}, rows, {.is_verbatim = true});
  if (contents_at_) {
    items_.emplace(items_.begin() + static_cast<std::ptrdiff_t>(*contents_at_), contents_html());
  }

  std::atomic<bool> drawn = true;
  parallel_for(items_.size(), threads, [&](std::size_t k) {
    auto* const item = std::get_if<LabelledFigure>(&items_[k]);
    if (item == nullptr) return;
    const FigureFiles files = figure_files(item->figure);
    item->width = files.width;
    file(item->figure.name + ".csv", files.csv);
    file(item->figure.name + ".gp", files.script);
    if (!run_gnuplot(staging_->path(), item->figure.name, "png svg pdf")) drawn = false;
  });
  std::string html = fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" "
      "content=\"width=device-width, initial-scale=1\">\n"
      "<title>{0}</title>\n<style>\n{1}</style></head><body>\n<h1>{0}</h1>\n",
      html_text(title_), assets::page_style());
  if (!drawn) html += fmt::format("<p><b>{}.</b></p>\n", gnuplot_missing);
  for (const auto& item : items_) {
    html += std::holds_alternative<std::string>(item) ? std::get<std::string>(item)
                                                      : figure_html(std::get<LabelledFigure>(item), drawn);
  }
  file("index.html", html + "</body></html>\n");
  const std::vector<std::filesystem::path> staged(std::filesystem::directory_iterator(staging_->path()), {});
  for (const std::filesystem::path& path : staged) move_file(path, folder_ / path.filename());
  return drawn;
}

std::string machine_description() {
  std::string processor = "an unnamed processor";
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line);) {
    if (line.starts_with("model name")) processor = trim(std::string_view(line).substr(line.find(':') + 1));
  }
  return fmt::format("{}, {} cores", processor, thread_count(0));
}

}  // namespace scatkern::detail
