// The samples and sums of the trapezoidal rule. The error terms are those of the families in phase/families.

/// base^(n/2)
HWY_INLINE Vec half_power(Vec base, int half_powers) {
  Vec power = half_powers % 2 == 1 ? hn::Sqrt(base) : base;
  for (int done = 2 - (half_powers % 2); done < half_powers; done += 2) power = hn::Mul(power, base);
  return power;
}

/// exp(-u), and 0 where that would be slow or subnormal.
HWY_INLINE Vec decay(Vec u) {
  return hn::IfThenElseZero(hn::Lt(u, all(flush_exponent)),
                            hn::Exp(Tag(), hn::Neg(hn::Min(u, all(flush_exponent)))));
}

/// p / scale. `shift` is the absolute error of u, and `ulps` gets the relative error of p.
template <Form::Kind kind>
HWY_INLINE Vec form_value(Vec u, Vec shift, int half_powers, Vec& ulps) {
  const Vec one = all(1);
  if constexpr (kind == Form::Kind::power) {
    ulps = all(vector_power_ulps(half_powers));
    return half_power(hn::Div(one, u), half_powers);
  } else if constexpr (kind == Form::Kind::exponential) {
    ulps = hn::Add(shift, all(vector_exponential_ulps));
    return decay(u);
  } else if constexpr (kind == Form::Kind::lorentzian) {
    const Vec inverse = hn::Div(one, hn::MulAdd(u, u, one));
    ulps = hn::MulAdd(hn::Mul(shift, hn::Abs(u)), hn::Mul(inverse, all(half_powers)),
                      all(vector_lorentzian_ulps(half_powers)));
    return half_power(inverse, half_powers);
  } else {
    const Vec fall = decay(hn::Abs(u));
    const Vec tame = hn::Max(fall, all(1e-100));
    ulps = hn::MulAdd(shift, hn::Min(hn::Abs(u), one), all(sech_ulps));
    return hn::Div(hn::Add(fall, fall), hn::MulAdd(tame, tame, one));
  }
}

template <Form::Kind kind>
HWY_INLINE double sample_form(const RuleSamples& s) {
  const Form form = s.form;
  const Vec first = all(form.slope * s.gap);
  const Vec full_rise = all(form.slope * s.twice_span);
  const double* const haversines = s.haversines;
  double* const values = s.scratch;
  Vec noise = all(0);
  for (std::size_t k = 0, count = s.count; k < count; k += hn::Lanes(Tag())) {
    const Vec distance = hn::MulAdd(full_rise, load(haversines + k), first);
    const Vec u = hn::Add(distance, all(form.offset));
    Vec ulps = all(0);
    const Vec value = form_value<kind>(u, hn::MulAdd(distance, all(distance_error + 1), hn::Abs(u)),
                                       form.half_powers, ulps);
    store(value, values + k);
    noise = hn::MulAdd(value, ulps, noise);
  }
  return sum_of(noise);
}

HWY_INLINE double dot(const double* a, const double* b, std::size_t count) {
  const std::size_t lanes = hn::Lanes(Tag());
  Vec s0 = all(0);
  Vec s1 = s0;
  Vec s2 = s0;
  Vec s3 = s0;
  for (std::size_t k = 0; k < count; k += 4 * lanes) {
    s0 = hn::MulAdd(load(a + k), load(b + k), s0);
    s1 = hn::MulAdd(load(a + k + lanes), load(b + k + lanes), s1);
    s2 = hn::MulAdd(load(a + k + (2 * lanes)), load(b + k + (2 * lanes)), s2);
    s3 = hn::MulAdd(load(a + k + (3 * lanes)), load(b + k + (3 * lanes)), s3);
  }
  return sum_of(hn::Add(hn::Add(s0, s1), hn::Add(s2, s3)));
}

HWY_INLINE double sample_any_form(const RuleSamples& s) {
  switch (s.form.kind) {
    case Form::Kind::power:
      return sample_form<Form::Kind::power>(s);
    case Form::Kind::exponential:
      return sample_form<Form::Kind::exponential>(s);
    case Form::Kind::lorentzian:
      return sample_form<Form::Kind::lorentzian>(s);
    default:
      return sample_form<Form::Kind::sech>(s);
  }
}

double rule_lanes(const RuleSamples& s) {
  const double noise = sample_any_form(s);
  for (std::size_t k = 0; k < s.mode_count; ++k) {
    s.sums[k] = s.form.scale * dot(s.scratch, s.cosines + (k * s.count), s.count);
  }
  return s.form.scale * noise;
}
