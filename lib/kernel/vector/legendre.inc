// Legendre tables by a compensated recurrence: a second word follows the rounding errors of the first, so
// each entry is right to its last bit or two, however high its degree.

HWY_INLINE std::size_t row_of(const LegendreTables& t, std::size_t k) {
  return ((k % 2) * t.odd_offset) + ((k / 2) * t.stride);
}

/// The recurrence for one vector of nodes.
class LegendreLanes {
 public:
  HWY_INLINE LegendreLanes(const LegendreTables& t, std::size_t first)
      : first_(first), twice_x_(hn::Mul(load(t.nodes.cosine + first), all(2))) {
    const Vec sine = load(t.nodes.sine + first);
    for (int k = 0; k < t.m; ++k) {
      const Vec product = hn::Mul(high_, sine);
      low_ = hn::MulAdd(
          low_, sine, hn::MulAdd(high_, load(t.nodes.sine_low + first), product_error(high_, sine, product)));
      high_ = product;
    }
  }

  /// Writes the degree m + k, and moves on to the next.
  template <bool two_words>
  HWY_INLINE void step(const LegendreTables& t, std::size_t k) {
    const std::size_t at = row_of(t, k) + first_;
    const Vec whole = hn::Add(high_, low_);
    store(whole, t.plain + at);
    if constexpr (two_words) store(difference_error(high_, hn::Neg(low_), whole), t.plain_low + at);

    // Q_(l+1) = 2x Q_l - b_l Q_(l-1)
    const Vec b = all(t.b_high[k]);
    const Vec rise = hn::Mul(twice_x_, high_);
    const Vec next = hn::Sub(rise, hn::Mul(b, high_before_));
    // Knuth's sum: next = kept - taken exactly, so what is lost is what each product differs from its part.
    const Vec taken = hn::Sub(rise, next);
    const Vec kept = hn::Add(next, taken);
    Vec lost = hn::Sub(product_minus(twice_x_, high_, kept), product_minus(b, high_before_, taken));
    lost = hn::NegMulAdd(all(t.b_low[k]), high_before_, lost);
    const Vec next_low = hn::MulAdd(twice_x_, low_, hn::NegMulAdd(b, low_before_, lost));
    high_before_ = high_;
    low_before_ = low_;
    high_ = next;
    low_ = next_low;
  }

 private:
  std::size_t first_;
  Vec twice_x_;
  Vec high_ = all(1);
  Vec low_ = all(0);
  Vec high_before_ = all(0);
  Vec low_before_ = all(0);
};

/// Weights one vector of the plain table, and returns `noise` with its term added.
template <bool two_words>
HWY_INLINE Vec weigh(const LegendreTables& t, std::size_t k, std::size_t first, Vec noise) {
  const std::size_t at = row_of(t, k) + first;
  const Vec whole = load(t.plain + at);
  const Vec entry = hn::IfThenZeroElse(hn::Lt(hn::Abs(whole), all(least_entry)), whole);
  const Vec weight = all(t.weights[k]);
  const Vec noise_weight = all(t.noise_weights[k]);
  store(entry, t.plain + at);
  store(hn::Mul(entry, weight), t.weighted + at);
  if constexpr (two_words) {
    const Vec rest = hn::IfThenZeroElse(hn::Eq(entry, all(0)), load(t.plain_low + at));
    const Vec lost = product_error(entry, weight, hn::Mul(entry, weight));
    store(rest, t.plain_low + at);
    store(hn::MulAdd(rest, weight, hn::MulAdd(entry, all(t.weights_low[k]), lost)), t.weighted_low + at);
  }
  return hn::MulAdd(hn::Mul(entry, noise_weight), entry, noise);
}

/// Two vectors go side by side, since each step waits for the last. An odd one out is done twice. The weights
/// have a loop of their own, so that the recurrence fits in 16 registers.
template <bool two_words>
void legendre_columns(const LegendreTables& tables) {
  const LegendreTables t = tables;
  const std::size_t lanes = hn::Lanes(Tag());
  for (std::size_t j = 0; j < t.nodes.count; j += 2 * lanes) {
    const std::size_t next = j + lanes < t.nodes.count ? j + lanes : j;
    LegendreLanes first(t, j);
    LegendreLanes second(t, next);
    for (std::size_t k = 0; k < t.degrees; ++k) {
      first.step<two_words>(t, k);
      second.step<two_words>(t, k);
    }
    Vec first_noise = all(0);
    Vec second_noise = all(0);
    for (std::size_t k = 0; k < t.degrees; ++k) {
      first_noise = weigh<two_words>(t, k, j, first_noise);
      second_noise = weigh<two_words>(t, k, next, second_noise);
    }
    store(first_noise, t.noise + j);
    store(second_noise, t.noise + next);
  }
}

void legendre_lanes(const LegendreTables& tables) {
  if (tables.plain_low == nullptr) {
    legendre_columns<false>(tables);
  } else {
    legendre_columns<true>(tables);
  }
}
