#pragma once

#include <functional>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "scatkern/multiprecision.hpp"
#include "scatkern/options.hpp"
#include "scatkern/phase.hpp"

/// The studies of the command `scatkern study`. Each writes a folder, whose index.html is its report.
namespace scatkern::study {

/// A phase function that can be made in every precision.
class Subject {
 public:
  explicit Subject(const Spec& spec) : name_(spec.text()), spec_(spec) {}

  /// `function` must be generic, such as [](const auto& t) { using std::exp; return exp(2 * t); }.
  template <class Generic>
  static Subject from_function(const std::string& name, const Generic& function) {
    Subject subject;
    subject.name_ = name;
    subject.functions_ = {function, function, function};
    return subject;
  }

  /// A function that exists in double alone. Its truth is then in double too, and the report says how good
  /// that is.
  static Subject in_double(const std::string& name, std::function<Phase<double>()> make_phase) {
    Subject subject;
    subject.name_ = name;
    subject.make_phase_ = std::move(make_phase);
    return subject;
  }

  [[nodiscard]] bool is_in_double() const { return static_cast<bool>(make_phase_); }
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::optional<Spec>& spec() const { return spec_; }

  template <class Real>
  [[nodiscard]] Phase<Real> phase() const {
    if constexpr (std::is_same_v<Real, double>) {
      if (make_phase_) return make_phase_();
    }
    return spec_ ? Phase<Real>(*spec_) : Phase<Real>::from_function(std::get<Function<Real>>(functions_));
  }

 private:
  template <class Real>
  using Function = std::function<Real(const Real&)>;

  Subject() = default;
  std::string name_;
  std::optional<Spec> spec_;
  std::tuple<Function<double>, Function<Quad>, Function<Mpfr>> functions_;
  std::function<Phase<double>()> make_phase_;
};

/// The command's options of the same names, as text. An empty one takes the study's default.
struct Settings {
  std::string x = {};
  std::string y = {};
  std::string grid = {};
  std::string m = {};
  std::string method = {};
  std::string precision = {};
  std::string n = {};
  std::string tol = {};
  std::string sweep = {};
  int threads = 0;
  std::function<void(double)> progress = {};
  std::string stokes = {};  ///< for convergence
};

struct Outcome {
  std::vector<std::string> conclusions;  ///< in plain words
  bool figures_drawn = false;            ///< false if gnuplot is not installed
};

Outcome convergence(const Subject& subject, const std::string& folder, const Settings& settings = {});
Outcome domain(const Subject& subject, const std::string& folder, const Settings& settings = {});
Outcome precision(const Subject& subject, const std::string& folder, const Settings& settings = {});
Outcome cost(const Subject& subject, const std::string& folder, const Settings& settings = {});

/// tau and omega are decimals; the last tau may be "inf".
struct Layer {
  std::string tau;
  std::string omega;
  Subject subject;
};

/// As Settings.
struct SlabSettings {
  std::string mu0 = {};
  std::string albedo = {};
  std::string mu = {};
  std::string phi = {};
  std::string streams = {};
  std::string kernel = {};
  std::string n = {};
  std::string tol = {};
  int threads = 0;
  std::function<void(double)> progress = {};
};

/// The layers go from the top. It works in double.
Outcome slab(const std::vector<Layer>& layers, const std::string& folder, const SlabSettings& settings = {});

}  // namespace scatkern::study
