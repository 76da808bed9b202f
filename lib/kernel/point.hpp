#pragma once

#include <string>

#include "kernel/estimate.hpp"
#include "scatkern/kernel.hpp"

namespace scatkern::detail {

class MethodSet {
 public:
  void add(Method method) { bits_ |= 1U << static_cast<unsigned>(method); }
  void add(const MethodSet& other) { bits_ |= other.bits_; }
  /// Such as "closed-form+graded".
  [[nodiscard]] std::string text() const;

 private:
  unsigned bits_ = 0;
};

/// The modes of a whole mixture at one point.
template <class Real>
struct PointValues : Estimate<Real> {
  MethodSet methods;
};

/// Holds errors against the tolerance of a request.
template <class Real>
class Acceptance {
 public:
  Acceptance(const Mixture<Real>& mixture, const Request& request)
      : tolerance_(exp(Real(request.log_tolerance))),
        // A finite series may pass through 0, and its digits are absolute: there the default stays 4096
        // epsilon.
        least_scale_(request.is_polarised ? Real(1)
                                          : (request.tolerance_given ? Real(0) : mixture.series_weight())),
        underflow_(4 * tiny<Real>()),
        fixed_size_(request.n.has_value()),
        checks_(!request.n || request.tolerance_given) {}

  [[nodiscard]] bool accepts(const Real& error, const Real& p0) const {
    return !checks_ || error <= tolerance_ * max<Real>(abs(p0), least_scale_) + underflow_;
  }

  [[nodiscard]] Status status(const Real& error, const Real& p0, bool hit_limit) const {
    if (isinf(error) && isinf(p0)) return Status::infinite;
    if (!checks_) return Status::fixed_size;
    if (accepts(error, p0)) return Status::ok;
    return hit_limit || fixed_size_ ? Status::work_limit : Status::rounding;
  }

 private:
  Real tolerance_;
  Real least_scale_;
  Real underflow_;
  bool fixed_size_;
  bool checks_;
};

/// Whether the tolerance leaves room for rounding a perfect value.
template <class Real>
bool is_reachable(const Request& request) {
  return request.log_tolerance >= log_epsilon<Real>() + std::numbers::ln2 / 2;
}

/// The tolerance at which a method stops refining: past the precision there is nothing to gain.
template <class Real>
double log_working_tolerance(const Request& request) {
  return max(request.log_truncation(), log_epsilon<Real>() - 1);
}

template <class Real>
PointValues<Real> evaluate_point(const Mixture<Real>& mixture, const Geometry<Real>& geometry,
                                 const Request& request);

/// Gives a fixed-size result its errors, by comparison with a converged one.
template <class Real>
void judge_fixed_size(const Mixture<Real>& mixture, const Geometry<Real>& geometry, const Request& request,
                      Estimate<Real>& estimate);

/// The modes at one point as [mode][row][column], for 1, 3 or 4 Stokes parameters. The entries of a block
/// share the worst of their statuses.
template <class Real>
std::vector<Result<Real>> entry_results(const Phase<Real>& phase, const Real& x, const Real& y,
                                        const std::vector<int>& modes, int stokes, const Options& options);

}  // namespace scatkern::detail
