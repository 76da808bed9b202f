// Tables of Wigner's d, by the recurrence of numeric/wigner.hpp in two words.

struct TwoWordLanes {
  Vec high;
  Vec low;
};

HWY_INLINE TwoWordLanes two_word_product(Vec a, Vec a_low, const TwoWordLanes& b) {
  const Vec high = hn::Mul(a, b.high);
  return {high, hn::MulAdd(a, b.low, hn::MulAdd(a_low, b.high, product_error(a, b.high, high)))};
}

/// The recurrence for one vector of nodes.
class WignerLanes {
 public:
  HWY_INLINE WignerLanes(const WignerTable& t, std::size_t first)
      : first_(first),
        w_{load(t.starts + first), load(t.starts + t.stride + first)},
        value_{load(t.starts + (2 * t.stride) + first), load(t.starts + (3 * t.stride) + first)} {}

  /// Writes the row k, and moves on to the next.
  HWY_INLINE void step(const WignerTable& t, std::size_t k) {
    const std::size_t at = ((k % 2) * t.odd_offset) + ((k / 2) * t.stride) + first_;
    const Vec whole = hn::Add(value_.high, value_.low);
    const auto is_tiny = hn::Lt(hn::Abs(whole), all(least_entry));
    store(hn::IfThenZeroElse(is_tiny, whole), t.words[0] + at);
    store(hn::IfThenZeroElse(is_tiny, difference_error(value_.high, hn::Neg(value_.low), whole)),
          t.words[1] + at);
    const std::array<double, 2>* const c = t.steps + (3 * (k - t.first));
    // D = of_difference D + of_distance w d, and then d = of_value d + D
    const TwoWordLanes pull = two_word_product(all(c[1][0]), all(c[1][1]), w_);
    difference_ = two_word_product(all(c[0][0]), all(c[0][1]), difference_);
    add_two_word_product(pull.high, pull.low, value_.high, value_.low, difference_.high, difference_.low);
    TwoWordLanes next = difference_;
    add_two_word_product(all(c[2][0]), all(c[2][1]), value_.high, value_.low, next.high, next.low);
    value_ = next;
  }

 private:
  std::size_t first_;
  TwoWordLanes w_;
  TwoWordLanes value_;
  TwoWordLanes difference_{all(0), all(0)};
};

/// Two vectors go side by side, as in legendre_columns().
void wigner_lanes(const WignerTable& table) {
  const WignerTable t = table;
  const std::size_t lanes = hn::Lanes(Tag());
  for (std::size_t j = 0; j < t.stride; j += 2 * lanes) {
    WignerLanes first(t, j);
    WignerLanes second(t, j + lanes < t.stride ? j + lanes : j);
    for (std::size_t k = t.first; k < t.degrees; ++k) {
      first.step(t, k);
      second.step(t, k);
    }
  }
}

void weigh_lanes(const WeightedRows& rows) {
  const WeightedRows r = rows;
  for (std::size_t k = 0; k < r.rows; ++k) {
    const Vec weight = all(r.weights[0][2 * k]);
    for (std::size_t j = 0; j < r.from.columns; j += hn::Lanes(Tag())) {
      const Vec entry = load(r.from.high + (k * r.from.stride) + j);
      store(hn::Mul(weight, entry), r.to[0] + (k * r.from.columns) + j);
      if (r.from.low == nullptr) continue;
      store(two_word_product(weight, all(r.weights[1][2 * k]),
                             {entry, load(r.from.low + (k * r.from.stride) + j)})
                .low,
            r.to[1] + (k * r.from.columns) + j);
    }
  }
}

void square_lanes(std::array<const double*, 3> rows, double factor, std::size_t count, double* sums) {
  for (std::size_t j = 0; j < count; j += hn::Lanes(Tag())) {
    const Vec p = load(rows[0] + j);
    const Vec u = load(rows[1] + j);
    const Vec v = load(rows[2] + j);
    const Vec square = hn::Max(hn::Mul(p, p), hn::Mul(hn::MulAdd(u, u, hn::Mul(v, v)), all(0.5)));
    store(hn::MulAdd(all(factor), square, load(sums + j)), sums + j);
  }
}

void butterfly_lanes(std::array<double*, 2> even, std::array<double*, 2> odd, std::size_t count) {
  for (std::size_t j = 0; j < count; j += hn::Lanes(Tag())) {
    Vec sum = hn::Add(load(even[0] + j), load(odd[0] + j));
    Vec difference = hn::Sub(load(even[0] + j), load(odd[0] + j));
    if (even[1] != nullptr) {
      sum = hn::Add(sum, hn::Add(load(even[1] + j), load(odd[1] + j)));
      difference = hn::Add(difference, hn::Sub(load(even[1] + j), load(odd[1] + j)));
    }
    store(sum, even[0] + j);
    store(difference, odd[0] + j);
  }
}
