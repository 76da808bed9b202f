// Legendre tables by a compensated recurrence: a second word follows the rounding errors of the first, so
// each entry is right to its last bit or two, however high its degree.

/// a * b minus its rounded value `product`, exactly.
HWY_INLINE Vec product_error(Vec a, Vec b, Vec product) {
#if HWY_NATIVE_FMA
  return hn::MulSub(a, b, product);
#else
  const Vec scaled_a = hn::Mul(a, all(0x1p27 + 1));
  const Vec scaled_b = hn::Mul(b, all(0x1p27 + 1));
  const Vec high_a = hn::Sub(scaled_a, hn::Sub(scaled_a, a));
  const Vec high_b = hn::Sub(scaled_b, hn::Sub(scaled_b, b));
  const Vec low_a = hn::Sub(a, high_a);
  const Vec low_b = hn::Sub(b, high_b);
  const Vec cross = hn::MulAdd(low_a, high_b, hn::MulAdd(high_a, low_b, hn::MulSub(high_a, high_b, product)));
  return hn::MulAdd(low_a, low_b, cross);
#endif
}

/// a - b minus its rounded value `difference`, exactly (Knuth's sum).
HWY_INLINE Vec difference_error(Vec a, Vec b, Vec difference) {
  const Vec taken = hn::Sub(a, difference);
  return hn::Add(hn::Sub(a, hn::Add(difference, taken)), hn::Sub(taken, b));
}

void legendre_lanes(const LegendreTables& tables) {
  const LegendreTables t = tables;
  for (std::size_t j = 0; j < t.nodes.count; j += hn::Lanes(Tag())) {
    const Vec twice_x = hn::Mul(load(t.nodes.cosine + j), all(2));
    const Vec sine = load(t.nodes.sine + j);
    Vec high = all(1);
    Vec low = all(0);
    for (int k = 0; k < t.m; ++k) {
      const Vec product = hn::Mul(high, sine);
      low = hn::MulAdd(low, sine,
                       hn::MulAdd(high, load(t.nodes.sine_low + j), product_error(high, sine, product)));
      high = product;
    }
    Vec high_before = all(0);
    Vec low_before = all(0);
    Vec noise = all(0);
    for (std::size_t k = 0; k < t.degrees; ++k) {
      // Tiny entries become 0, since their products would be subnormal and slow.
      const Vec whole = hn::Add(high, low);
      const Vec entry = hn::IfThenZeroElse(hn::Lt(hn::Abs(whole), all(1e-140)), whole);
      const std::size_t at = ((k % 2) * t.odd_offset) + ((k / 2) * t.stride) + j;
      store(entry, t.plain + at);
      store(hn::Mul(entry, all(t.weights[k])), t.weighted + at);
      noise = hn::MulAdd(hn::Mul(entry, all(t.noise_weights[k])), entry, noise);

      const Vec b = all(t.b_high[k]);
      const Vec rise = hn::Mul(twice_x, high);
      const Vec fall = hn::Mul(b, high_before);
      const Vec next = hn::Sub(rise, fall);
      Vec lost = hn::Sub(product_error(twice_x, high, rise), product_error(b, high_before, fall));
      lost = hn::NegMulAdd(all(t.b_low[k]), high_before, hn::Add(lost, difference_error(rise, fall, next)));
      const Vec next_low = hn::MulAdd(twice_x, low, hn::NegMulAdd(b, low_before, lost));
      high_before = high;
      low_before = low;
      high = next;
      low = next_low;
    }
    store(noise, t.noise + j);
  }
}
