#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "io/table_reader.hpp"
#include "phase/spec/description.hpp"

/// A user's file as a list of sets, each of which is one phase function. A reader finds the sets, one is
/// chosen, and its numbers are tested before they are used.
namespace scatkern::detail {

enum class DataKind { moments, table };

/// The arguments of moments("file", ...) and table("file", ...).
struct FileRequest {
  DataKind kind;
  std::string path;
  std::optional<int> block = {};  ///< from 1
  std::optional<double> wavelength = {};
  std::optional<std::string> column = {};  ///< a number from 1, or a heading
  std::optional<std::string> layout = {};  ///< of a scattering matrix

  // For moments.
  MomentForm form = MomentForm::detect;
  std::optional<int> start = {};  ///< the l of the first value
  std::optional<int> skip = {};   ///< the cells before the moments of a row, or before a list of values
  // For tables.
  AngleUnit unit = AngleUnit::detect;
  std::optional<std::string> angle_column = {};
  std::optional<bool> from_backward = {};
  std::optional<bool> is_cumulative = {};
  /// The first and the last angle of a list of values at even steps.
  std::optional<std::array<Exact, 2>> span = {};

  // For both.
  std::vector<LineRange> lines = {};      ///< if there are any, no other line is read
  std::optional<std::string> value = {};  ///< a formula in the columns c1, c2, ...
};

/// The numbers of one set, and what its file says of them.
struct SetNumbers {
  std::vector<Exact> values;
  std::vector<Exact> angles = {};
  std::vector<std::size_t> lines = {};           ///< of the values, in a file of text
  std::optional<std::size_t> first_column = {};  ///< of a set that is a row
  std::vector<MatrixElement> other_elements = {};
  std::size_t elements_before = 0;  ///< how many of them stand before a1
  std::string layout = {};          ///< if the format fixes it
  std::string obstacle = {};        ///< as in MatrixSource
  MomentForm form = MomentForm::detect;
  std::string form_reason = {};
  bool starts_at_zeroth = false;  ///< for certain
  AngleUnit unit = AngleUnit::detect;
  bool says_phase_angle = false;
  bool says_cumulative = false;
  bool says_logarithm = false;
  bool says_sine = false;         ///< p sin(theta)
  std::string value_advice = {};  ///< how to get p from such values
  bool says_angle = false;
  /// The heading of the angles, if it names something else, such as a height.
  std::string foreign_heading = {};
  bool is_unnormalised = false;  ///< by the design of its format
};

struct DataSet {
  std::string label;
  std::optional<double> wavelength;
  /// A set is read only when it is wanted. It adds to the notes.
  std::function<SetNumbers(Notes&)> load;
  /// Where a set is a column: the table of the file that it is in, and the column, both from 1.
  std::size_t table = 0;
  std::size_t column = 0;
};

/// It refers to the FileContent that it was read from.
struct PhaseFile {
  std::string format;
  DataKind kind;
  std::vector<DataSet> sets = {};
  Notes notes = {};
  /// Whether its shape leaves little doubt of its kind.
  bool is_convincing = true;
  /// Whether the reader has applied FileRequest::column, and its `value`.
  bool has_applied_column = false;
  /// Whether the first column of a table stands for it, if none is chosen.
  bool has_default_column = false;
};

class FileContent {
 public:
  FileContent(std::string bytes, std::string name);

  /// With all other lines left empty, so that each keeps its number.
  [[nodiscard]] FileContent only(const std::vector<LineRange>& lines) const;

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] bool is_text() const { return is_text_; }
  /// Decoded, if it is text.
  [[nodiscard]] std::string_view content() const { return content_; }
  /// The first lines in lower case, where a format's signature stands.
  [[nodiscard]] const std::string& head() const { return head_; }
  [[nodiscard]] bool mentions(std::string_view words) const { return head_.find(words) != std::string::npos; }

 private:
  std::string name_;
  bool is_text_;
  std::string content_;
  std::string head_;
};

/// By its signature if its format is known, and otherwise by its structure. A known format may give the other
/// kind.
PhaseFile read_phase_file(const FileContent& content, const FileRequest& request);

/// Tests the numbers of a set. `source` names it in the notes.
Component component_of(const DataSet& set, const FileRequest& request, const std::string& source,
                       Notes& notes);

/// All three steps. A refusal names the lines of the file that can be read, if some can.
Component component_from_file(const FileContent& whole, const FileRequest& request, Notes& notes);

}  // namespace scatkern::detail
