
#include "phase/families/common/bump.hpp"
#include "phase/families/common/power_law.hpp"

// The paper's f1: p is proportional to (1 + u^2)^-gamma, with u = (t - x0) / delta.
namespace scatkern::detail {
namespace {

/// Half the incomplete beta function B_x(a, b), by DLMF 8.17.8: x^a (1-x)^b / (2a) F(a+b, 1; a+1; x).
/// With x = u^2/(1 + u^2), a = 1/2 and b = gamma - 1/2, it is the integral of (1 + u^2)^-gamma from 0.
Mpfr beta_series(const Mpfr& x, const Mpfr& a, const Mpfr& b) {
  Mpfr sum = 0;
  Mpfr term = 1;
  const Mpfr eps = epsilon<Mpfr>();
  for (int k = 0; abs(term) > eps * abs(sum); ++k) {
    sum += term;
    term *= x * (a + b + k) / (a + (k + 1));
  }
  return sum * pow(x, a) * pow(1 - x, b) / (2 * a);
}

/// The integral of (1 + u^2)^-gamma between 1 <= from <= to. In x = 1/(1 + u^2) <= 1/2 it is half that of
/// x^(gamma - 3/2) (1-x)^(-1/2), and the binomial series of the root is integrated term by term.
Mpfr flank_area(const Mpfr& from, const Mpfr& to, const Exact& gamma) {
  const Mpfr near = 1 / (1 + from * from);
  const Mpfr log_ratio = -log1p((to - from) * (to + from) * near);
  const Mpfr ratio = exp(log_ratio);
  const Mpfr first = round_to<Mpfr>(gamma - Exact(1, 2));
  const Mpfr eps = epsilon<Mpfr>();
  Mpfr factor = pow(near, first) / 2;
  Mpfr shortfall = -expm1(first * log_ratio);  // 1 - ratio^(first + k)
  Mpfr sum = 0;
  for (int k = 0;; ++k) {
    const Mpfr term = factor * (first + k == 0 ? Mpfr(-log_ratio) : Mpfr(shortfall / (first + k)));
    sum += term;
    if (term <= eps * sum) return sum;
    factor *= near * ((2 * k) + 1) / ((2 * k) + 2);
    shortfall = k == 0 ? Mpfr(-expm1((first + 1) * log_ratio)) : Mpfr(1 - ratio + ratio * shortfall);
  }
}

/// The integral of (1 + u^2)^-gamma between 0 <= from <= to.
Mpfr lorentzian_area(const Exact& from, const Exact& to, const Exact& gamma) {
  const auto core = [&](const Exact& u) {
    const Exact square = min<Exact>(u * u, 1);
    return beta_series(round_to<Mpfr>(square / (1 + square)), Mpfr(0.5), round_to<Mpfr>(gamma - Exact(1, 2)));
  };
  Mpfr area = from < 1 ? Mpfr(core(to) - core(from)) : Mpfr(0);
  if (to > 1) area += flank_area(round_to<Mpfr>(max<Exact>(from, 1)), round_to<Mpfr>(to), gamma);
  return area;
}

template <class Real>
class F1Term final : public BumpTerm<Real> {
 public:
  explicit F1Term(const Component& component)
      : BumpTerm<Real>(component.parameters[0], component.parameters[1], 1),
        half_powers_(half_powers_of(component.parameters[2])),
        exponent_(round_to<Real>(-component.parameters[2])),
        gamma_(-to_double(exponent_)) {
    this->peak_ = with_guard_digits<Real>([&] {
      // The core's two areas differ by as little as 2^-gamma of their size.
      const ScopedDigits scope(digits<Mpfr>() + static_cast<int>(gamma_ / 3));
      const Exact zero = 0;
      const Exact& gamma = component.parameters[2];
      const Mpfr area = lorentzian_area(max(this->from_, zero), max(this->to_, zero), gamma) +
                        lorentzian_area(max<Exact>(-this->to_, zero), max<Exact>(-this->from_, zero), gamma);
      return Mpfr(1 / (area * round_to<Mpfr>(component.parameters[1])));
    });
    if (half_powers_ > 0) this->describe_for_vectors(VectorForm::Kind::lorentzian, half_powers_);
  }

  void evaluate(const Cosine<Real>& cosine, Sample<Real>& out) const override {
    const double shift = this->offset_.evaluate(cosine, out.scratch);
    const double u = abs(to_double(out.scratch));
    double ulps = 2 + (2 * gamma_ * (1 + (shift * u / (1 + (u * u)))));
    // p = peak (1 + u^2)^-gamma
    out.scratch *= out.scratch;
    out.scratch += 1;
    if (half_powers_ > 0) {
      set_inverse_power(out.value, out.scratch, half_powers_, this->peak_);
    } else {
      // In two halves, since the power alone may underflow where p does not.
      out.value = pow(out.scratch, exponent_ / 2);
      out.value *= out.value * this->peak_;
      ulps += 2 + (gamma_ * log1p(u * u));
    }
    out.set_relative_error(ulps);
  }

  [[nodiscard]] bool has_strip_bound() const override { return true; }

  [[nodiscard]] double log_bound(const Ellipse& ellipse) const override {
    // 1 + u^2 is the product of the distances to the two branch points, which are 2 apart.
    const double near = ellipse.distance_to(this->pole()) / this->width_;
    return log(to_double(this->peak_)) - (gamma_ * log(near * max(near, 2 - near)));
  }

 private:
  int half_powers_;
  Real exponent_;
  double gamma_;
};

void check_f1(const Component& component) {
  const std::vector<Exact>& parameters = component.parameters;
  const double outside = max(0.0, round_to<double>((abs(parameters[0]) - 1) / parameters[1]));
  check_bump_is_near(round_to<double>(parameters[2]) * log1p(outside * outside));
}

}  // namespace

Family f1_family() {
  return {
      .name = "f1",
      .parameters =
          {bump_centre(),
           bump_width(),
           {"gamma", "1e-12", "100", "gamma > 0 (1e-12 to 100)", {UsualValues::Scale::logarithmic, 0.1, 6}}},
      .examples = {"f1(0.2,0.3,1.7)"},
      .makers = makers_of<F1Term>(),
      .check = check_f1};
}

}  // namespace scatkern::detail
