#include "numeric/limits.hpp"
#include "phase/formula/constant.hpp"
#include "phase/spec/arguments.hpp"

// The parameters of a family. Each is a constant formula, such as 0.85, 2/3 or ln(1.95).
namespace scatkern::detail {
namespace {

constexpr std::string_view typographic_minus = "\u2212";

class ParameterParser {
 public:
  ParameterParser(Scanner& scanner, const Family& family, Notes& notes)
      : scanner_(scanner), family_(family), notes_(notes), given_(family.parameters.size()) {}

  Component parse(std::size_t family_start) && {
    if (scanner_.accept("(") && !scanner_.accept(")")) {
      for (std::size_t next = 0; next == 0 || scanner_.accept(",");) next = argument(next);
      if (!scanner_.accept(")")) refuse(scanner_.position(), "expected ',' or ')'");
    }
    Component result{1, family_.name, {}, {}, {}};
    result.has_rounded_parameter = is_rounded_;
    for (std::size_t k = 0; k < given_.size(); ++k) {
      const Parameter& parameter = family_.parameters[k];
      const std::optional<Exact> value = given_[k] ? given_[k] : parse_exact(parameter.default_value);
      if (!value) refuse(family_start, parameter.name + " is missing");
      result.parameters.push_back(*value);
    }
    try {
      if (family_.check != nullptr) family_.check(result);
    } catch (const InputError& error) {
      scanner_.refuse(family_start, error.what() + (doubt_.empty() ? "" : ". Also, " + doubt_));
    }
    if (!doubt_.empty()) warn(notes_, "{}: {}", family_.name, doubt_);
    return result;
  }

 private:
  [[noreturn]] void refuse(std::size_t position, const std::string& fault) const {
    scanner_.refuse(position, fmt::format("{}; write {}", fault, family_.usage()));
  }

  /// Reads the argument that is at `position` unless it has a name, and returns the position of the next.
  std::size_t argument(std::size_t position) {
    const std::size_t start = scanner_.position();
    std::vector<std::string> names;
    std::vector<std::size_t> places;
    for (std::size_t k = 0; k < given_.size(); ++k) {
      for (const std::string& name : {family_.parameters[k].name, family_.parameters[k].exponential_name}) {
        if (name.empty()) continue;
        names.push_back(name);
        places.push_back(k);
      }
    }
    const std::optional<std::size_t> named = scanner_.keyword(names);
    const std::size_t k = named ? places[*named] : position;
    if (k >= given_.size()) refuse(start, "too many arguments");
    const Parameter& parameter = family_.parameters[k];
    if (parameter.may_be_complex) {
      // A complex index takes the place of two parameters.
      take_complex(k);
      return position + (given_[k + 1] && k == position && k + 2 < given_.size() ? 2 : 1);
    }
    const std::size_t value_start = scanner_.position();
    const Constant found = constant(parameter, true);
    if (named && names[*named] != parameter.name) {
      take(k, logarithm(parameter, found.value, value_start), value_start);
    } else {
      take(k, found.value, value_start);
      doubt_logarithm(parameter, found);
    }
    return position + 1;
  }

  void take(std::size_t k, const Exact& value, std::size_t start) {
    const Parameter& parameter = family_.parameters[k];
    if (given_[k]) refuse(start, parameter.name + " is given twice");
    scanner_.at(start, [&] { check_parameter(family_, parameter, value); });
    given_[k] = value;
  }

  Constant constant(const Parameter& parameter, bool may_be_sum) {
    const std::size_t start = scanner_.position();
    // The typographic minus is no part of a formula, and applies to a single number.
    const bool is_negative = scanner_.accept(typographic_minus);
    const std::size_t first = scanner_.position();
    const std::string name = scanner_.name();
    if (name.empty() ? scanner_.at_end() || scanner_.accept(",") || scanner_.accept(")")
                     : !is_formula_name(name)) {
      refuse(start, fmt::format("expected a finite number for {}, such as 0.5, 2/3 or pi/4", parameter.name));
    }
    scanner_.rewind(first);
    const Formula formula = may_be_sum && !is_negative ? parse_formula(scanner_) : parse_product(scanner_);
    Constant found = scanner_.at(start, [&] { return constant_of(formula, limits::constant_digits); });
    if (is_negative) found.value = -found.value;
    const double size = abs(round_to<double>(found.value));
    if (size > 1e100 || (found.value != 0 && size < 1e-100)) {
      scanner_.refuse(start, "this number is out of range; keep it between 1e-100 and 1e100, or write 0");
    }
    // A kernel may depend on 1 - |g|, which must keep enough of the digits too.
    if (const Exact gap = abs(abs(found.value) - 1);
        found.is_rounded && gap != 0 && round_to<double>(gap) < 1e-100) {
      scanner_.refuse(start, "this constant is within 1e-100 of 1 or -1; type it as a decimal");
    }
    is_rounded_ = is_rounded_ || found.is_rounded;
    return found;
  }

  Exact logarithm(const Parameter& parameter, const Exact& value, std::size_t start) {
    is_rounded_ = true;
    return scanner_.at(start, [&] { return parameter_from_exponential(parameter, value); });
  }

  /// A logarithm above 1 is rare, and the number itself always is above 1. Who writes ln(3) knows which is
  /// meant.
  void doubt_logarithm(const Parameter& parameter, const Constant& found) {
    if (parameter.exponential_name.empty() || found.value <= 1 || found.is_rounded) return;
    const double value = round_to<double>(found.value);
    doubt_ = fmt::format(
        "{0} = {2:.6g} is the logarithm of {1}, which is then {3:.3g}. If {2:.6g} is {1} itself, as in most "
        "papers, "
        "write {1}={2:.6g}; if not, write {1}=exp({2:.6g})",
        parameter.name, parameter.exponential_name, value, exp(value));
  }

  /// 1.5, 1.5-0.1j or (1.5+0.1i). Books differ in the sign that absorbs, and nobody means a medium with gain.
  void take_complex(std::size_t k) {
    const bool is_bracketed = scanner_.accept("(");
    const std::size_t real_start = scanner_.position();
    take(k, constant(family_.parameters[k], false).value, real_start);
    const std::size_t start = scanner_.position();
    if (scanner_.accept("+") || scanner_.accept("-") || scanner_.accept(typographic_minus)) {
      const Parameter& imaginary = family_.parameters[k + 1];
      const Exact value = constant(imaginary, false).value;
      if (const std::string unit = scanner_.name(); unit != "j" && unit != "i") {
        scanner_.refuse(start, "write a complex index as in 1.5-0.1j");
      }
      take(k + 1, value, start);
      if (value != 0) {
        notes_.push_back(fmt::format("the complex index is taken as absorbing, whatever its sign: {} = {}",
                                     imaginary.name, exact_text(value)));
      }
    }
    if (is_bracketed) scanner_.expect(")");
  }

  Scanner& scanner_;
  const Family& family_;
  Notes& notes_;
  std::vector<std::optional<Exact>> given_;
  bool is_rounded_ = false;
  std::string doubt_;  ///< of a parameter that is probably not what was meant
};

}  // namespace

Exact parameter_from_exponential(const Parameter& parameter, const Exact& value) {
  if (value <= 1) {
    fail("{0} = {1:.6g} must be above 1, since it is exp({2}); if it is {2} itself, write {2}=",
         parameter.exponential_name, round_to<double>(value), parameter.name);
  }
  const Formula formula{{{.constant = value}, {.operation = Operation::log}}};
  return constant_of(formula, limits::constant_digits).value;
}

void require_parameter_digits(const Description& description, int digit_count) {
  for (const Component& component : description.components) {
    if (component.has_rounded_parameter && digit_count > limits::digits_with_constants) {
      fail(
          "{}: a parameter such as pi is kept for work in up to {} digits, and this needs {}; ask for fewer "
          "digits, or type the parameter as a decimal",
          component.family, limits::digits_with_constants, digit_count);
    }
  }
}

Component parse_parameters(Scanner& scanner, const Family& family, std::size_t family_start, Notes& notes) {
  return ParameterParser(scanner, family, notes).parse(family_start);
}

}  // namespace scatkern::detail
