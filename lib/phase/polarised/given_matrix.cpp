#include "phase/polarised/given_matrix.hpp"

#include <fmt/ranges.h>

#include "numeric/limits.hpp"
#include "phase/files/matrix_layout.hpp"

namespace scatkern::detail {
namespace {

/// Finds each element among the columns of a file.
class ColumnReader {
 public:
  ColumnReader(const Component& component, Notes& notes)
      : source_(source_of(component)), is_table_(component.table != nullptr) {
    for (const MatrixElement& column : source_.columns) {
      headings_.push_back(ElementHeading::parse(column.name));
    }
    layout_ = layout_of_source();
    find_places();
    check_headings();
    check_twins(notes);
    if (!source_.is_array) note_columns(notes);
    if (!has(element::b2) || has(element::a2) != has(element::a4)) {
      warn(notes, "{}: the matrix lacks some elements, so it is given{}{}{}. Results for V rest on that",
           source_.name, has(element::a2) ? "" : " a2 = a1,", has(element::a4) ? "" : " a4 = a3,",
           has(element::b2) ? " as for spheres" : " b2 = 0");
    }
  }

  [[nodiscard]] const MatrixSource& source() const { return source_; }
  [[nodiscard]] bool is_plain() const { return layout_.is_plain; }

  /// All six, given a1.
  [[nodiscard]] MatrixSeries<Exact> elements(const std::vector<Exact>& first) const {
    MatrixSeries<Exact> all = {first};
    for (std::size_t e = element::a2; e < all.size(); ++e) {
      if (!has(e)) continue;
      all[e] = numbers_in(places_[e], sign_of(e));
      const int unit = headings_[places_[e]].ratio_unit;
      for (std::size_t k = 0; unit > 0 && k < first.size(); ++k) all[e][k] *= first[k] / unit;
    }
    if (!has(element::a2)) all[element::a2] = first;
    if (!has(element::a4)) all[element::a4] = all[element::a3];
    if (!has(element::b2)) all[element::b2].resize(first.size());
    return all;
  }

  [[nodiscard]] std::vector<Exact> numbers_in(std::size_t column, int sign) const {
    std::vector<Exact> numbers;
    for (const std::string& text : source_.columns[column].values) {
      std::optional<Exact> number = parse_exact(text);
      if (!number) {
        fail("{}: column {} of the matrix has {} in its row {}; give a number there", source_.name,
             column + 1, quote(text), numbers.size() + 1);
      }
      numbers.push_back(sign < 0 ? Exact(-*number) : std::move(*number));
    }
    return numbers;
  }

 private:
  static const MatrixSource& source_of(const Component& component) {
    if (!component.matrix) {
      fail(
          "this set of {} has no other elements of a scattering matrix; give a polarised file, with layout= "
          "and without column=, or leave polarisation out",
          component.table ? "values" : "moments");
    }
    if (!component.matrix->obstacle.empty()) {
      fail("{}: {}", component.matrix->name, component.matrix->obstacle);
    }
    return *component.matrix;
  }

  [[nodiscard]] MatrixLayout layout_of_source() const {
    // Codes agree on the signs of the other elements of a table.
    const auto is_named_and_not_b2 = [](const ElementHeading& own) { return own.element < element::b2; };
    if (source_.layout.empty() && is_table_ && std::ranges::all_of(headings_, is_named_and_not_b2)) {
      return MatrixLayout::parse("de_rooij");
    }
    if (source_.layout.empty()) {
      fail(
          "{} does not say which order and signs its {} columns have. Codes differ in the sign of {}, which "
          "no test of the numbers can tell; add layout={}, or spell the columns out, as in layout=\"{}\"",
          source_.name, source_.columns.size(), is_table_ ? "b2" : "beta2",
          is_table_ ? "de_rooij, mishchenko, vlidort, rt3 or radmc"
                    : "de_rooij, mishchenko, siewert, vsmartmom, vlidort, greekmat or rt3",
          is_table_ ? "a1,b1,a3,-b2" : "a1,a2,a3,a4,b1,-b2");
    }
    MatrixLayout layout = MatrixLayout::parse(source_.layout);
    if (layout.name == "vlidort" && source_.columns.size() == 7 && !is_table_) {
      return MatrixLayout::parse("greekmat");
    }
    // VLIDORT's tables of angles hold -b2, though its files of coefficients hold +beta2.
    if (layout.name == "vlidort" && is_table_) layout.slots[layout.place_of(element::b2)].sign = -1;
    if (is_table_ ? !layout.has_tables : layout.headings.empty()) {
      fail("{}: the layout {} is not one of {}; choose another, or spell the columns out", source_.name,
           layout.name, is_table_ ? "a table of angles" : "coefficients");
    }
    return layout;
  }

  [[nodiscard]] bool has(std::size_t e) const { return places_[e] < source_.columns.size(); }

  void note_columns(Notes& notes) const {
    std::vector<std::string> columns;
    for (std::size_t k = 0; k < source_.columns.size(); ++k) {
      const auto e = static_cast<std::size_t>(std::ranges::find(places_, k) - places_.begin());
      if (e == places_.size()) continue;
      const int unit = headings_[k].ratio_unit;
      columns.push_back(fmt::format("{}{}{}{}", sign_of(e) < 0 ? "-" : "", unit > 1 ? "100 " : "", name_of(e),
                                    unit > 0 ? "/a1" : ""));
    }
    notes.push_back(fmt::format(
        "{}: the {} are read as {} ({}){}", source_.name,
        is_table_ ? "elements" : (layout_.is_plain ? "plain Legendre series" : "coefficients"),
        fmt::join(columns, ", "), source_.layout.empty() ? "by their headings" : "layout " + layout_.name,
        has(element::a2) || has(element::a4) ? "" : ", with a2 = a1 and a4 = a3 as for spheres"));
  }

  [[nodiscard]] std::string name_of(std::size_t e) const {
    const bool is_greek = !is_table_ && !layout_.is_plain;
    return e < element::b1 ? fmt::format("{}{}", is_greek ? "alpha" : "a", e + 1)
                           : fmt::format("{}{}", is_greek ? "beta" : "b", e - 3);
  }

  [[nodiscard]] int sign_of(std::size_t e) const {
    const std::size_t place = layout_.place_of(static_cast<element::Index>(e));
    const int of_layout = place < layout_.slots.size() ? layout_.slots[place].sign : 1;
    // A layout that is spelt out has the signs of the columns as they stand.
    return layout_.is_spelt_out ? of_layout : of_layout * headings_[places_[e]].sign;
  }

  [[nodiscard]] bool has_enough() const {
    // Where every column of a table has a name, what is missing is known to be missing.
    const auto is_named = [](const ElementHeading& own) { return own.element <= element::b2; };
    if (is_table_ && has(element::a3) && has(element::b1) && std::ranges::all_of(headings_, is_named)) {
      return true;
    }
    return has(element::a3) && has(element::b1) && has(element::b2) && has(element::a2) == has(element::a4) &&
           (has(element::a2) || is_table_ || layout_.is_plain);
  }

  /// The signs are the layout's. The order is that of the headings, where they name the elements.
  void find_places() {
    const std::size_t count = source_.columns.size();
    places_.fill(count);
    for (std::size_t k = count; k-- > 0 && !layout_.is_spelt_out;) {
      if (const std::size_t e = headings_[k].element; e < places_.size()) places_[e] = k;
    }
    if (has_enough()) return;
    for (std::size_t e = 0; e < places_.size(); ++e) {
      const std::size_t place = layout_.place_of(static_cast<element::Index>(e));
      places_[e] = place < layout_.slots.size() ? place : count;
    }
    if (is_table_ && !layout_.is_spelt_out && count == block_size) {
      places_ = {0, 5, 10, 15, 1, 11};
    } else if (is_table_ && !layout_.is_spelt_out && count == 4) {
      // In the forward direction a3 is a1, and the other two are 0.
      const auto forward = [&](std::size_t k) { return abs(numbers_in(k, 1).front()); };
      places_ = forward(1) > forward(2) ? Six<std::size_t>{0, count, 1, count, 2, 3}
                                        : Six<std::size_t>{0, count, 2, count, 1, 3};
    } else if (!has_enough() || (count != layout_.slots.size() && !layout_.is_spelt_out &&
                                 !(layout_.is_plain && count == 4))) {
      fail(
          "{} has {} columns of its matrix, which the layout {} does not fit; choose another. It needs all "
          "six, or for spheres a1, b1, a3 and b2 as a table or as plain series",
          source_.name, count, layout_.name);
    }
  }

  /// A heading that names another element leaves the reading in doubt.
  void check_headings() const {
    for (std::size_t e = element::a2; e < places_.size(); ++e) {
      if (!has(e)) continue;
      const ElementHeading& heading = headings_[places_[e]];
      const std::string name = quote(source_.columns[places_[e]].name);
      if (heading.ratio_unit > 0 && !is_table_) {
        fail("{}: the column {} is a ratio, which coefficients cannot be; give the coefficients themselves",
             source_.name, name);
      }
      if (heading.element < places_.size() && heading.element != e && !layout_.is_spelt_out) {
        fail(
            "{}: the layout {} has {} in the column that is headed {}; spell the columns out with their "
            "signs, as in layout=\"a1,-b1,a3,b2\"",
            source_.name, layout_.name, name_of(e), name);
      }
    }
  }

  /// Some layouts hold an element twice.
  void check_twins(Notes& notes) const {
    const auto check = [&](std::size_t e, std::size_t column, int sign) {
      const std::vector<Exact> own = numbers_in(places_[e], sign_of(e));
      const std::vector<Exact> twin = numbers_in(column, sign);
      Exact size = 0;
      Exact gap = 0;
      for (std::size_t k = 0; k < min(own.size(), twin.size()); ++k) {
        size = max<Exact>(size, abs(own[k]));
        gap = max<Exact>(gap, abs(own[k] - twin[k]));
      }
      if (10 * gap > size && gap > Exact(1, 1'000'000)) {
        warn(notes,
             "{}: the columns {} and {} of the matrix should both give {}, but do not agree; the first is "
             "used",
             source_.name, places_[e] + 1, column + 1, name_of(e));
      }
    };
    if (source_.columns.size() == block_size && places_[element::b2] == 11) {
      check(element::b1, 4, sign_of(element::b1));
      check(element::b2, 14, -sign_of(element::b2));
    }
    for (std::size_t k = 0; layout_.slots.size() == source_.columns.size() && k < layout_.slots.size(); ++k) {
      const auto [e, sign] = layout_.slots[k];
      if (layout_.place_of(e) < k && e != element::a1) check(e, k, sign);
    }
  }

  const MatrixSource& source_;
  bool is_table_;
  std::vector<ElementHeading> headings_;
  MatrixLayout layout_;
  Six<std::size_t> places_{};
};

/// Whether the last coefficients of the other elements are far above those of a1 and a4.
bool falls_too_slowly(const MatrixSeries<Exact>& series) {
  const std::size_t count = series[0].size();
  const auto last = [&](element::Index e) {
    double largest = 0;
    for (std::size_t l = count - 4; l < count; ++l) {
      largest = max(largest, abs(round_to<double>(series[e][l])));
    }
    return largest;
  };
  // Files print three decimals or more.
  return count > 8 &&
         max(last(element::a2), last(element::a3)) > 0.002 + (10 * max(last(element::a1), last(element::a4)));
}

void clear_low_degrees(MatrixSeries<Exact>& series, const std::string& name, Notes& notes) {
  bool has_any = false;
  for (const element::Index e : {element::a2, element::a3, element::b1, element::b2}) {
    for (const std::size_t l : {0U, 1U}) {
      has_any = abs(std::exchange(series[e][l], 0)) > Exact(1, 1'000'000) || has_any;
    }
  }
  if (has_any) {
    warn(notes,
         "{}: alpha2, alpha3, beta1 and beta2 begin at l = 2, but the file has them below it, where they are "
         "left out. The layout is probably another; that of plain Legendre series is rt3",
         name);
  }
}

/// A matrix of 16 elements has six for particles in random orientation, with their mirror images.
void check_other_entries(const ColumnReader& reader, const std::vector<Exact>& first, Notes& notes) {
  if (reader.source().columns.size() != block_size) return;
  Exact largest = 0;
  for (std::size_t entry = 1; entry < block_size; ++entry) {
    if (!is_odd_entry(entry)) continue;
    const std::vector<Exact> values = reader.numbers_in(entry, 1);
    for (std::size_t k = 0; k < first.size(); ++k) {
      largest = first[k] > 0 ? max<Exact>(largest, abs(values[k]) / first[k]) : largest;
    }
  }
  if (largest > Exact(1, 100)) {
    warn(notes,
         "{}: the elements that join I or Q with U or V reach {:.2g} of a1, and are left out. They vanish "
         "only when the particles are in random orientation, with their mirror images",
         reader.source().name, round_to<double>(largest));
  }
}

/// Gives a ratio a row at one end, with the value 0 if it must vanish there. Returns what that changed in a
/// row that was given.
Exact close_end(AngleTable& ratio, bool backward, bool vanishes) {
  const bool is_cosine = ratio.unit == AngleUnit::cosine;
  // In radians any angle past pi stands for pi.
  const Exact last = ratio.unit == AngleUnit::degrees ? Exact(180) : Exact(315, 100);
  const Exact end = is_cosine ? Exact(backward ? -1 : 1) : (backward ? last : Exact(0));
  const std::size_t row = backward ? ratio.angles.size() - 1 : 0;
  const Exact given = ratio.values[row];
  if (ratio.angles[row] == end || (backward && !is_cosine && half_turns(ratio, row) == 1)) {
    if (vanishes) ratio.values[row] = 0;
    return abs(given - ratio.values[row]);
  }
  ratio.angles.insert(backward ? ratio.angles.end() : ratio.angles.begin(), end);
  ratio.values.insert(backward ? ratio.values.end() : ratio.values.begin(), vanishes ? Exact(0) : given);
  return 0;
}

}  // namespace

ExactSeries given_series(const Component& component, Notes& notes) {
  const ColumnReader reader(component, notes);
  const MatrixSource& source = reader.source();
  // chi_l, on the scale of the file's other columns.
  std::vector<Exact> first = component.parameters;
  for (std::size_t l = 0; l < first.size(); ++l) {
    first[l] *= source.zeroth * (source.has_factor ? (2 * l) + 1 : 1);
  }
  MatrixSeries<Exact> series = reader.elements(first);
  std::size_t count = 3;
  for (const std::vector<Exact>& one : series) count = max(count, one.size());
  if (count > limits::polarised_terms) {
    fail("{} has {} terms, past the limit of {} with polarisation; cut it", source.name, count,
         limits::polarised_terms);
  }
  for (std::vector<Exact>& one : series) {
    one.resize(count);
    for (std::size_t l = 0; l < count && (source.zeroth != 1 || !source.has_factor); ++l) {
      one[l] *= Exact(source.has_factor ? 1 : (2 * l) + 1) / source.zeroth;
    }
  }
  if (!reader.is_plain()) clear_low_degrees(series, source.name, notes);
  ExactSeries exact =
      reader.is_plain() ? ExactSeries::from_plain(std::move(series)) : ExactSeries{std::move(series)};
  if (falls_too_slowly(exact.coefficients)) {
    warn(notes,
         "{}: alpha2 and alpha3 fall far more slowly than alpha1, so the matrix that they were taken from is "
         "not regular: it lacks a2 = a3 at 0 degrees, or a2 = -a3 at 180. The series is used as it stands",
         source.name);
  }
  return exact;
}

RatioTables given_ratios(const Component& component, Notes& notes) {
  const ColumnReader reader(component, notes);
  const AngleTable& table = *component.table;
  if (table.angles.size() < 3) {
    fail("{} has {} angles; a matrix needs at least 3", reader.source().name, table.angles.size());
  }
  const auto [a1, a2, a3, a4, b1, b2] = reader.elements(table.values);
  check_other_entries(reader, a1, notes);
  RatioTables result;
  result.ratios.fill({table.unit, table.angles, {}});
  for (std::size_t k = 0; k < a1.size(); ++k) {
    const std::array<Exact, 5> values = {a2[k] + a3[k], a2[k] - a3[k], a4[k], b1[k], b2[k]};
    for (std::size_t r = 0; r < values.size(); ++r) {
      result.ratios[r].values.push_back(a1[k] == 0 ? Exact(0) : Exact(values[r] / a1[k]));
    }
  }
  for (const bool backward : {false, true}) {
    Exact change = 0;
    for (std::size_t r = 0; r < result.ratios.size(); ++r) {
      const bool vanishes = r >= RatioTables::b1 || RatioTables::shape(r).is_flat[backward ? 1 : 0];
      change = max(change, close_end(result.ratios[r], backward, vanishes));
    }
    // Tables print four digits or more.
    if (change > Exact(1, 1000)) {
      warn(notes,
           "{}: the matrix is not regular: at {} degrees b1, b2 and {} must be 0, and one is {:.2g} of a1. "
           "They are set to 0 there; check the layout",
           reader.source().name, backward ? 180 : 0, backward ? "a2 + a3" : "a2 - a3",
           round_to<double>(change));
    }
  }
  return result;
}

}  // namespace scatkern::detail
