#pragma once

#include "phase/families/common/series_term.hpp"
#include "phase/particles/size_average.hpp"

namespace scatkern::detail {

/// The series that a rule in the size gives. The methods work on that series, and the rule's error is added
/// to theirs afterwards.
template <class Real>
class AverageTerm final : public SeriesTerm<Real> {
 public:
  explicit AverageTerm(const Component& component)
      : AverageTerm(component.pinned ? component.pinned : size_average(component, digits<Real>()),
                    component.pinned != nullptr) {}

  [[nodiscard]] std::shared_ptr<const SizeAverage> sizes() const override { return average_; }
  [[nodiscard]] const SizeError* size_error() const override {
    return is_pinned_ ? nullptr : &average_->error;
  }

 private:
  AverageTerm(std::shared_ptr<const SizeAverage> average, bool is_pinned)
      : SeriesTerm<Real>([&] {
          const ScopedDigits scope(digits<Wide<Real>>() + (is_mpfr<Wide<Real>> ? 0 : 4));
          std::vector<Wide<Real>> chi;
          for (const Mpfr& beta : average->plain[element::a1]) {
            chi.push_back(convert<Wide<Real>>(convert<Mpfr>(beta) / ((2 * chi.size()) + 1)));
          }
          return chi;
        }),
        average_(std::move(average)),
        is_pinned_(is_pinned) {}

  std::shared_ptr<const SizeAverage> average_;
  bool is_pinned_;
};

}  // namespace scatkern::detail
