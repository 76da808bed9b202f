// The doubling method on several layers at once, one in each lane. Its steps are those of Doubler.

/// A matrix for each lane.
struct LaneMatrix {
  double* data;
  std::size_t columns;

  [[nodiscard]] double* operator()(std::size_t i, std::size_t j) const {
    return data + (((i * columns) + j) * padding);
  }
};

/// out = z diag(z_scale) + diag(diagonal) b + a b, over the columns of a that are nodes. Null is 1 for
/// z_scale, and else 0.
struct LaneProduct {
  LaneMatrix out, a, b;
  const double* z;
  const double* z_scale;
  const double* diagonal;
};

template <std::size_t rows, std::size_t columns>
HWY_INLINE void lane_block(const LaneProduct& p, std::size_t nodes, std::size_t top, std::size_t left) {
  std::array<std::array<Lanes, columns>, rows> sums;
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t j = 0; j < columns; ++j) {
      Vec start = p.z == nullptr ? all(0) : load(p.z + (p.out(top + i, left + j) - p.out.data));
      if (p.z_scale != nullptr) start = hn::Mul(start, load(p.z_scale + ((left + j) * padding)));
      if (p.diagonal != nullptr) {
        start = hn::MulAdd(load(p.diagonal + ((top + i) * padding)), load(p.b(top + i, left + j)), start);
      }
      sums[i][j].v = start;
    }
  }
  for (std::size_t k = 0; k < nodes; ++k) {
    std::array<Lanes, columns> row;
    for (std::size_t j = 0; j < columns; ++j) row[j].v = load(p.b(k, left + j));
    for (std::size_t i = 0; i < rows; ++i) {
      const Vec factor = load(p.a(top + i, k));
      for (std::size_t j = 0; j < columns; ++j) sums[i][j].v = hn::MulAdd(factor, row[j].v, sums[i][j].v);
    }
  }
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t j = 0; j < columns; ++j) store(sums[i][j].v, p.out(top + i, left + j));
  }
}

class LaneDoubler {
 public:
  /// For the lanes from `first` on.
  LaneDoubler(const ThinLayers& job, std::size_t first)
      : job_(job),
        first_(first),
        size_(job.rows * job.columns * padding),
        r_{job.r + first, job.columns},
        t_{job.t + first, job.columns},
        row_rates_(job.row_rates + first),
        column_rates_(job.column_rates + first),
        row_direct_(job.direct + first),
        column_direct_(spare(6).data),
        powers_(column_direct_ + (job.columns * padding)) {}

  void run() const {
    thin_layer();
    for (int step = 1; step <= job_.doublings; ++step) {
      double_layer();
      set_direct(std::ldexp(1, step));
    }
  }

 private:
  [[nodiscard]] LaneMatrix spare(std::size_t k) const {
    return {job_.scratch + (k * size_) + first_, job_.columns};
  }

  HWY_NOINLINE void multiply(const LaneProduct& given) const {
    const LaneProduct p = given;
    std::size_t left = 0;
    for (; left + 3 <= job_.columns; left += 3) {
      std::size_t top = 0;
      for (; top + 4 <= job_.rows; top += 4) lane_block<4, 3>(p, job_.nodes, top, left);
      for (; top < job_.rows; ++top) lane_block<1, 3>(p, job_.nodes, top, left);
    }
    for (; left < job_.columns; ++left) {
      std::size_t top = 0;
      for (; top + 4 <= job_.rows; top += 4) lane_block<4, 1>(p, job_.nodes, top, left);
      for (; top < job_.rows; ++top) lane_block<1, 1>(p, job_.nodes, top, left);
    }
  }

  /// Replaces x by (1 - q)^-1 x. A thin layer's q is small, so this needs no pivoting.
  HWY_NOINLINE void solve(const LaneMatrix q, const LaneMatrix x) const {
    for (std::size_t k = 0; k < job_.nodes; ++k) {
      const Vec reciprocal = hn::Div(all(1), hn::Sub(all(1), load(q(k, k))));
      const auto eliminate = [&](const LaneMatrix& m, std::size_t j) HWY_ATTR {
        const Vec own = hn::Mul(reciprocal, load(m(k, j)));
        for (std::size_t i = 0; i < job_.rows; ++i) {
          store(hn::MulAdd(load(q(i, k)), own, load(m(i, j))), m(i, j));
        }
        store(own, m(k, j));
      };
      for (std::size_t j = k + 1; j < job_.nodes; ++j) eliminate(q, j);
      for (std::size_t j = 0; j < job_.columns; ++j) eliminate(x, j);
    }
  }

  void set_direct(double multiple) const {
    for (std::size_t at = 0; at < job_.rows * padding; at += padding) {
      store(hn::Exp(Tag(), hn::Mul(all(-multiple), load(row_rates_ + at))), row_direct_ + at);
    }
    for (std::size_t at = 0; at < job_.columns * padding; at += padding) {
      const bool is_node = at < job_.nodes * padding;
      store(is_node ? load(row_direct_ + at)
                    : hn::Exp(Tag(), hn::Mul(all(-multiple), load(column_rates_ + at))),
            column_direct_ + at);
    }
  }

  /// -h (A + B) or -h (A - B)
  void set_scattering(std::size_t parity, const LaneMatrix& out) const {
    const ThinLayers::Series& series = job_.series[parity];
    const LaneMatrix weighted{spare(2).data, 1};
    for (std::size_t i = 0; i < job_.rows; ++i) {
      for (std::size_t l = 0; l < series.terms; ++l) {
        store(
            hn::Mul(all(-series.at_rows[(l * job_.rows) + i]), load(series.weights + (l * padding) + first_)),
            weighted(l, 0));
      }
      for (std::size_t j = 0; j < job_.columns; ++j) {
        const bool is_left_out = job_.leaves_first_order && i >= job_.nodes && j >= job_.nodes;
        Vec sum = all(0);
        for (std::size_t l = 0; l < series.terms && !is_left_out; ++l) {
          sum = hn::MulAdd(all(series.at_columns[(l * job_.columns) + j]), load(weighted(l, 0)), sum);
        }
        store(sum, out(i, j));
      }
    }
  }

  /// The series of Doubler::thin_layer(), with S summed in r and D in t.
  void thin_layer() const {
    const LaneMatrix d_first = spare(0);
    const LaneMatrix s_first = spare(1);
    set_scattering(0, d_first);
    set_scattering(1, s_first);
    for (std::size_t at = 0; at < job_.columns * padding; at += padding) store(all(1), powers_ + at);
    LaneMatrix s_term = s_first;
    LaneMatrix d_term = d_first;
    for (std::size_t at = 0; at < size_; at += padding) {
      store(load(s_first.data + at), r_.data + at);
      store(load(d_first.data + at), t_.data + at);
    }
    double inverse_factorial = 1;
    for (std::size_t k = 2; k <= job_.terms; ++k) {
      for (std::size_t at = 0; at < job_.columns * padding; at += padding) {
        store(hn::Mul(load(powers_ + at), load(column_rates_ + at)), powers_ + at);
      }
      const LaneMatrix s_next = spare(2 + (2 * (k % 2)));
      const LaneMatrix d_next = spare(3 + (2 * (k % 2)));
      multiply({s_next, s_first, d_term, s_first.data, powers_, row_rates_});
      multiply({d_next, d_first, s_term, d_first.data, powers_, row_rates_});
      s_term = s_next;
      d_term = d_next;
      inverse_factorial /= static_cast<double>(k);
      for (std::size_t at = 0; at < size_; at += padding) {
        store(hn::MulAdd(all(inverse_factorial), load(s_term.data + at), load(r_.data + at)), r_.data + at);
        store(hn::MulAdd(all(inverse_factorial), load(d_term.data + at), load(t_.data + at)), t_.data + at);
      }
    }
    set_direct(1);
    const LaneMatrix q = spare(0);
    const LaneMatrix v = spare(1);
    for (std::size_t i = 0; i < job_.rows; ++i) {
      const Vec factor = hn::Mul(all(-0.5), load(row_direct_ + (i * padding)));
      for (std::size_t j = 0; j < job_.columns; ++j) {
        store(hn::Mul(all(0.5), hn::Sub(load(r_(i, j)), load(t_(i, j)))), v(i, j));
        store(hn::Mul(factor, hn::Add(load(r_(i, j)), load(t_(i, j)))), q(i, j));
        store(hn::Mul(load(q(i, j)), load(column_direct_ + (j * padding))), t_(i, j));
      }
    }
    solve(q, t_);
    multiply({r_, v, t_, v.data, column_direct_, nullptr});
  }

  void double_layer() const {
    const LaneMatrix q = spare(0);
    const LaneMatrix down = spare(1);
    const LaneMatrix up = spare(2);
    multiply({q, r_, r_, nullptr, nullptr, nullptr});
    for (std::size_t i = 0; i < job_.rows; ++i) {
      for (std::size_t j = 0; j < job_.columns; ++j) {
        store(hn::MulAdd(load(q(i, j)), load(column_direct_ + (j * padding)), load(t_(i, j))), down(i, j));
      }
    }
    solve(q, down);
    multiply({up, r_, down, r_.data, column_direct_, nullptr});
    multiply({r_, t_, up, r_.data, nullptr, row_direct_});
    multiply({q, t_, down, t_.data, column_direct_, row_direct_});
    for (std::size_t at = 0; at < size_; at += padding) store(load(q.data + at), t_.data + at);
  }

  const ThinLayers& job_;
  std::size_t first_;
  std::size_t size_;  ///< of a matrix
  LaneMatrix r_, t_;
  const double* row_rates_;
  const double* column_rates_;
  double* row_direct_;
  double* column_direct_;
  double* powers_;
};

void thin_layer_lanes(const ThinLayers& job) {
  for (std::size_t first = 0; first < padding; first += hn::Lanes(Tag())) LaneDoubler(job, first).run();
}
