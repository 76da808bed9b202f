#pragma once

#include "numeric/cache.hpp"
#include "reference/proof/effort.hpp"
#include "reference/proof/registry.hpp"
#include "scatkern/kernel.hpp"
#include "scatkern/reference.hpp"

namespace scatkern::detail::proof {

/// Certified values of one phase function. Threads may share it.
class Certifier {
 public:
  /// Refuses what the library refuses, and a family with no proof.
  Certifier(Spec spec, int digit_count, Convention convention, int stokes = 1);

  /// Here and below, each mode has a block of `stokes` by `stokes` values, by rows.
  [[nodiscard]] std::vector<CertifiedValue> certify(const Point& point, const std::vector<int>& modes) const;

  /// One attempt, at the working precision, for ascending modes.
  [[nodiscard]] std::vector<Ball> enclose_modes(const Point& point, const std::vector<int>& modes) const;

  /// Throws std::logic_error if the library's values are not those of `balls`.
  void cross_check(const Point& point, const std::vector<int>& modes, const std::vector<Ball>& balls) const;

 private:
  struct Models {
    std::vector<ModelPointer> terms;
    Work work;  ///< that it took to make them
  };

  [[nodiscard]] std::shared_ptr<const Models> models() const;

  [[nodiscard]] std::shared_ptr<const Phase<Mpfr>> library_phase() const;
  [[nodiscard]] bool is_polarised() const { return stokes_ > 1; }

  Spec spec_;
  int digits_;
  Convention convention_;
  int stokes_;
  std::vector<std::size_t> entries_;  ///< of a block of 4 by 4
  mutable Cache<slong, Models> models_{64};
  mutable Cache<int, Phase<Mpfr>> phases_{16};
};

/// Why a value is not certified digits, and what may help; nothing if it is.
std::string reason_for(const CertifiedValue& value);

}  // namespace scatkern::detail::proof
