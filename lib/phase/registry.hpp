#pragma once

#include <memory>
#include <string>
#include <tuple>
#include <vector>

#include "phase/polarised/elements.hpp"
#include "phase/spec/description.hpp"

/// The families of phase functions. The parser, the help, the tests and the accuracy sweep all read them
/// here.
namespace scatkern::detail {

/// The values of a parameter that are in ordinary use. The accuracy sweep draws from them.
struct UsualValues {
  enum class Scale {
    linear,
    logarithmic,
    either_sign,  ///< logarithmic in |value|
    near_one,     ///< logarithmic in 1 - |value|
  };
  Scale scale;
  double from;
  double to;
  /// Whether the work grows with it, so that a proof at the top of its range would take minutes.
  bool sets_cost = false;
};

struct Parameter {
  std::string name;
  /// The range, as decimals. Open ends, such as |g| < 1, stop just short.
  std::string least;
  std::string most;
  std::string range_in_words;
  UsualValues usual;
  std::string default_value = {};
  /// Whether it may be written as a complex number, whose imaginary part is then the next parameter.
  bool may_be_complex = false;
  /// Whether it is usually left out, or given by name.
  bool is_option = false;
  /// For a parameter that is a logarithm: the name under which the number itself may be given.
  std::string exponential_name = {};
};

template <class Real>
class Term;

template <class Real>
using TermPointer = std::shared_ptr<const Term<Real>>;

template <class Real>
using TermMaker = TermPointer<Real> (*)(const Component&);

template <class Real>
class MatrixTerm;

/// From a component, and the term that is its first element.
template <class Real>
using MatrixMaker = std::shared_ptr<const MatrixTerm<Real>> (*)(const Component&, TermPointer<Real>);

struct ExactSeries;
struct ParticleBasics;
struct SizeLaw;

struct Family {
  /// What stands in a spec's brackets.
  enum class Input { numbers, formula, moments_file, table_file };

  std::string name;
  std::vector<Parameter> parameters = {};
  /// Specs with broad peaks, on which the tests hold every method and the proof to each other.
  std::vector<std::string> examples = {};
  std::tuple<TermMaker<double>, TermMaker<Quad>, TermMaker<Mpfr>> makers = {};
  /// In place of makers, for a special case of another family. It needs no proof of its own.
  Component (*as_other_family)(const Component&) = nullptr;
  /// Refuses parameters that are each in range but do not go together.
  void (*check)(const Component&) = nullptr;
  Input input = Input::numbers;
  /// For a distribution of spheres: its law, from the parameters that follow the index.
  SizeLaw (*size_law)(const std::vector<Exact>&) = nullptr;

  // A family that has a scattering matrix sets one of these three.
  /// Its coefficients as exact numbers. What is assumed on the way is added to the notes.
  ExactSeries (*exact_matrix)(const Component&, Notes&) = nullptr;
  /// The plain Legendre series of its six elements, to the digits of Mpfr in force.
  MatrixSeries<Mpfr> (*plain_matrix)(const Component&) = nullptr;
  /// A matrix that is no finite series.
  std::tuple<MatrixMaker<double>, MatrixMaker<Quad>, MatrixMaker<Mpfr>> matrix_makers = {};

  /// For a family of particles: what their cross-sections follow from, to so many digits.
  ParticleBasics (*particle)(const Component&, int digit_count) = nullptr;
  /// The unit of those, unless it is that of the family's own lengths.
  std::string unit_of_length = {};
  /// Whether its albedo is 1, though it has no cross-section here.
  bool never_absorbs = false;

  /// Such as "draine(g, alpha)".
  [[nodiscard]] std::string usage() const;
};

/// One for each source file of phase/families, in the order of their names.
const std::vector<Family>& all_families();

/// Refuses an unknown name.
const Family& find_family(std::string_view name);

/// The component itself, or the one that it is a special case of.
Component general_form(const Component& component);

/// Its family, with its place if there are several terms.
std::string term_name(const Description& description, std::size_t term);

/// Refuses a value outside a parameter's range.
void check_parameter(const Family& family, const Parameter& parameter, const Exact& value);

/// sigma for a value of sigma_g, rounded to limits::constant_digits.
Exact parameter_from_exponential(const Parameter& parameter, const Exact& value);

/// The name of the paper's mixture, which a spec may use as it does a family's.
constexpr std::string_view multimodal_name = "multimodal";

}  // namespace scatkern::detail
