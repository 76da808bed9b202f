#include "phase/families/common/bump.hpp"

// The paper's f2: p is proportional to sech u, with u = (t - x0) / delta. Its first poles are at u = +-i
// pi/2.
namespace scatkern::detail {
namespace {

template <class Real>
class F2Term final : public BumpTerm<Real> {
 public:
  explicit F2Term(const Component& component)
      : BumpTerm<Real>(component.parameters[0], component.parameters[1], std::numbers::pi / 2) {
    this->peak_ = with_guard_digits<Real>([&] {
      // A primitive is -2 atan(exp(-u)). Mirrored so that its small end is used, it does not cancel.
      const bool mirrored = this->from_ + this->to_ < 0;
      const auto rest = [](const Exact& u) { return 2 * atan(exp(round_to<Mpfr>(-u))); };
      const Mpfr area =
          mirrored ? rest(-this->to_) - rest(-this->from_) : rest(this->from_) - rest(this->to_);
      return Mpfr(1 / (area * round_to<Mpfr>(component.parameters[1])));
    });
    this->features_.steepness = 1 / this->width_;
    this->describe_for_vectors(VectorForm::Kind::sech, 0);
  }

  void evaluate(const Cosine<Real>& cosine, Sample<Real>& out) const override {
    const double shift = this->offset_.evaluate(cosine, out.scratch);
    const double slope = min(1.0, abs(to_double(out.scratch)));
    // 2 r^2 / (1 + r^4) with r = exp(-|u|/2), so that nothing underflows before p does.
    out.scratch /= out.scratch > 0 ? -2 : 2;
    set_exp(out.scratch, out.scratch);
    set_product(out.value, this->peak_, out.scratch);
    out.value *= out.scratch;
    out.scratch *= out.scratch;
    out.scratch *= out.scratch;
    out.scratch += 1;
    out.value /= out.scratch;
    out.value *= 2;
    out.set_relative_error(sech_ulps + (shift * slope));
  }

  [[nodiscard]] bool has_strip_bound() const override { return true; }

  [[nodiscard]] double log_bound(const Ellipse& ellipse) const override {
    // |cosh(a + ib)|^2 = sinh^2 a + cos^2 b, which is at least sin^2 of the distance to the nearest zero.
    const double near = min(ellipse.distance_to(this->pole()) / this->width_, std::numbers::pi / 2);
    const double aside = ellipse.real_distance_to(this->pole()) / this->width_;
    const double log_sinh = aside + log(-expm1(-2 * aside) / 2);
    return log(to_double(this->peak_)) - max(log(sin(near)), log_sinh);
  }
};

void check_f2(const Component& component) {
  const std::vector<Exact>& parameters = component.parameters;
  check_bump_is_near(round_to<double>((abs(parameters[0]) - 1) / parameters[1]));
}

}  // namespace

Family f2_family() {
  return {.name = "f2",
          .parameters = {bump_centre(), bump_width()},
          .examples = {"f2(-0.4,0.2)"},
          .makers = makers_of<F2Term>(),
          .check = check_f2};
}

}  // namespace scatkern::detail
