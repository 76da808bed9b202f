#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "numeric/exact.hpp"
#include "numeric/fail.hpp"
#include "numeric/note.hpp"
#include "scatkern/phase.hpp"

namespace scatkern::detail {

struct Formula;
struct SizeAverage;

constexpr std::array<Named<MomentForm>, 2> moment_forms = {
    {{"chi", MomentForm::chi}, {"beta", MomentForm::beta}}};
constexpr std::array<Named<AngleUnit>, 3> angle_units = {
    {{"degrees", AngleUnit::degrees}, {"radians", AngleUnit::radians}, {"cosine", AngleUnit::cosine}}};

/// Values against angle, ordered from t = 1 to t = -1.
struct AngleTable {
  AngleUnit unit;
  std::vector<Exact> angles;
  std::vector<Exact> values;
  /// While a file is read: the row that each angle came from.
  std::vector<std::size_t> origins = {};
};

/// An element of a scattering matrix, with the name, signs and digits of its file.
struct MatrixElement {
  std::string name;
  std::vector<std::string> values;
};

/// A scattering matrix as its file has it. It is interpreted only if polarisation is asked for.
struct MatrixSource {
  std::string name;  ///< for messages
  /// In the file's order, by l or by the angles of the AngleTable. That of a1 is left empty.
  std::vector<MatrixElement> columns;
  std::string layout = {};    ///< empty if it is not known
  std::string obstacle = {};  ///< why it cannot be used, if so
  // For moments: what the numbers are divided by, and whether they carry 2l+1.
  Exact zeroth = 1;
  bool has_factor = true;
  bool is_array = false;  ///< then its caller has named its layout, and nothing is assumed
};

/// One term of a spec. Its family says which of the fields are set.
struct Component {
  Exact weight = 1;
  std::string family;
  std::vector<Exact> parameters;  ///< for "moments", chi_0 = 1, chi_1, ...
  std::shared_ptr<const Formula> formula;
  std::shared_ptr<const AngleTable> table;
  std::shared_ptr<const MatrixSource> matrix = {};
  /// If it is set, a distribution stands for this finite series.
  std::shared_ptr<const SizeAverage> pinned = {};
  /// Whether its values will be rounded to double, so that a costly term may stop a few digits past that.
  bool is_for_double = false;
  /// Whether a parameter is a constant such as pi, of which only limits::constant_digits are kept.
  bool has_rounded_parameter = false;
  /// If it is not 0, a slab has set the moment_tol of this distribution, and allows it so many nominal
  /// seconds.
  double size_work = 0;
};

/// Refuses work in more digits than a parameter such as pi is kept for.
void require_parameter_digits(const Description& description, int digit_count);

struct Description {
  std::string text;
  std::vector<Component> components;  ///< their weights are positive and sum to 1
  Notes notes;
  /// False if some term came from an array, so that `text` only names it.
  bool is_text_a_spec = true;
  /// The notes as Spec::notes() gives them. A Spec fills this in.
  std::vector<std::string> note_lines = {};
};

/// The notes on reading a spec; with 3 or 4 Stokes parameters, those on its scattering matrix too.
Notes notes_of(const Spec& spec, int stokes = 1);

/// The library's way into its public handles.
struct Access {
  static const Description& description(const Spec& spec) { return *spec.description_; }
  static Spec make_spec(Description description) {
    description.note_lines = lines_of(description.notes);
    return Spec(std::make_shared<const Description>(std::move(description)));
  }
  template <class Real>
  static const Mixture<Real>& mixture(const Phase<Real>& phase) {
    return *phase.mixture_;
  }
  template <class Real>
  static Phase<Real> make_phase(std::shared_ptr<const Mixture<Real>> mixture) {
    Phase<Real> phase;
    phase.mixture_ = std::move(mixture);
    return phase;
  }
  /// Phase::from_function() for a function that replaces many cosines at a time by its values.
  template <class Real>
  static Phase<Real> from_batch_function(std::function<void(std::vector<Real>&)> function);
};

}  // namespace scatkern::detail
