#pragma once

#include <functional>
#include <memory>
#include <string_view>

#include "scatkern/spec.hpp"

namespace scatkern {

namespace detail {
template <class Real>
class Mixture;
}  // namespace detail

/// A phase function p(t), normalised so that its integral over [-1, 1] is 1.
/// Real is double, Quad or Mpfr. A Phase<Mpfr> keeps the digits in force when it was made.
/// It is immutable, cheap to copy, and safe to share among threads.
template <class Real = double>
class Phase {
 public:
  using Scalar = Real;

  explicit Phase(const Spec& spec);
  explicit Phase(std::string_view spec) : Phase(Spec(spec)) {}

  /// Any finite, non-negative function of t. It is normalised here, and may be called from several threads.
  static Phase from_function(std::function<Real(const Real&)> function);

  Real operator()(const Real& t) const;

 private:
  friend struct detail::Access;
  Phase() = default;
  std::shared_ptr<const detail::Mixture<Real>> mixture_;
};

}  // namespace scatkern
