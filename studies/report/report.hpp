#pragma once

#include <memory>
#include <variant>

#include "entry/files.hpp"
#include "studies/report/gnuplot.hpp"
#include "studies/report/typeset.hpp"

namespace scatkern::detail {

struct TableStyle {
  /// Before a row's first cell, these make the row's own id, and the id that the cell links to.
  std::string anchor = {};
  std::string link = {};
  bool is_verbatim = false;  ///< it holds users' text
};

/// A folder of data and figures, and one page that shows them all. Its files appear together, on finish().
/// Sentences go through typeset(); users' text goes in the title, quotations and settings alone.
class Report {
 public:
  /// Refuses a folder that cannot be written, before any work is done.
  Report(const std::string& folder, std::string title);
  ~Report();
  Report(const Report&) = delete;
  Report& operator=(const Report&) = delete;

  void heading(std::string_view text);
  void paragraph(std::string_view text);
  void quotation(std::string_view text);
  void formula(std::string_view mathml);
  void table(const Cells& header, const std::vector<Cells>& rows, const TableStyle& style = {});
  /// A list of the headings and the labelled figures will stand here.
  void contents();
  void figure(Figure figure, std::string label = {});
  void file(const std::string& name, std::string_view content);
  /// A versioned CSV file.
  void csv(const std::string& name, const std::string& kind, const Cells& header,
           const std::vector<Cells>& rows);

  /// Ends the page with the settings and versions. Returns whether the figures could be drawn.
  bool finish(Settings settings, int threads);

 private:
  struct LabelledFigure {
    Figure figure;
    std::string label;
    double width = 0;
  };

  struct Entry {
    std::string id;
    std::string text;
    bool is_heading;
  };

  [[nodiscard]] std::string contents_html() const;
  [[nodiscard]] std::string figure_html(const LabelledFigure& item, bool drawn) const;

  std::filesystem::path folder_;
  bool created_folder_ = false;
  std::unique_ptr<ScratchFolder> staging_;
  std::string title_;
  std::vector<std::variant<std::string, LabelledFigure>> items_;
  std::vector<Entry> entries_;
  std::optional<std::size_t> contents_at_;
};

/// The processor's name and the number of cores, for timings.
std::string machine_description();

}  // namespace scatkern::detail
