#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace scatkern {

namespace detail {
struct Description;
struct Access;
}  // namespace detail

/// Whether Legendre moments are chi_l, or beta_l = (2l+1) chi_l.
enum class MomentForm { detect, chi, beta };

enum class AngleUnit { detect, degrees, radians, cosine };

/// A phase function, free of any precision: its numbers are exact.
class Spec {
 public:
  /// Parses text such as "0.9*hg(0.85) + 0.1*rayleigh", and reads the files that it names.
  explicit Spec(std::string_view text);

  static Spec from_moments(const std::vector<double>& moments, MomentForm form = MomentForm::detect);
  static Spec from_table(const std::vector<double>& angles, const std::vector<double>& values,
                         AngleUnit unit = AngleUnit::detect);

  /// The coefficients of a scattering matrix, a row for each l, in a layout such as "de_rooij".
  static Spec from_coefficients(const std::vector<std::vector<double>>& rows, std::string_view layout);

  [[nodiscard]] const std::string& text() const;

  /// What was assumed or changed on reading: rescaled weights, the unit of angles, the factor 2l+1.
  /// One that starts with "warning: " says that the result is probably not what was meant.
  [[nodiscard]] const std::vector<std::string>& notes() const;

 private:
  friend struct detail::Access;
  explicit Spec(std::shared_ptr<const detail::Description> description);
  std::shared_ptr<const detail::Description> description_;
};

}  // namespace scatkern
