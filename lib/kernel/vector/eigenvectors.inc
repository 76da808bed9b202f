// The symmetric eigenproblem, by Householder's reduction and the implicit QR iteration with Wilkinson's
// shift. Both start from the first row, so a matrix whose entries fall from there keeps its small
// eigenvalues.

/// Square matrices whose rows are padded with zeros to whole vectors.
struct PaddedRows {
  double* data;
  std::size_t size;
  std::size_t step;

  [[nodiscard]] double* operator[](std::size_t row) const { return data + (row * step); }
};

/// sums = factor times the sum over i >= first of v_i a[i], from the vector that holds the column `first`.
HWY_INLINE void combine_rows(const PaddedRows& a, const double* v, std::size_t first, double factor,
                             double* sums) {
  for (std::size_t j = first / padding * padding; j < a.step; j += hn::Lanes(Tag())) {
    Vec even = all(0);
    Vec odd = all(0);
    std::size_t i = first;
    for (; i + 1 < a.size; i += 2) {
      even = hn::MulAdd(all(v[i]), load(a[i] + j), even);
      odd = hn::MulAdd(all(v[i + 1]), load(a[i + 1] + j), odd);
    }
    if (i < a.size) even = hn::MulAdd(all(v[i]), load(a[i] + j), even);
    store(hn::Mul(hn::Add(even, odd), all(factor)), sums + j);
  }
}

HWY_INLINE double dot_from(const double* a, const double* b, std::size_t from, std::size_t end) {
  Vec sum = all(0);
  for (std::size_t j = from; j < end; j += hn::Lanes(Tag())) sum = hn::MulAdd(load(a + j), load(b + j), sum);
  return sum_of(sum);
}

/// Row k becomes the v of the reflection 1 - beta v v^T, and beta goes to `betas`.
HWY_INLINE void tridiagonalise(const PaddedRows& a, double* diagonal, double* beside, double* betas,
                               double* w) {
  const std::size_t lanes = hn::Lanes(Tag());
  for (std::size_t k = 0; k < a.size; ++k) {
    double* const v = a[k];
    diagonal[k] = v[k];
    betas[k] = 0;
    if (k + 1 == a.size) break;
    const std::size_t from = (k + 1) / padding * padding;
    const double first = beside[k] = v[k + 1];
    const auto keep_from = [&](std::size_t column, double own) {
      for (std::size_t j = from; j < from + padding; j += lanes) {
        const Vec index = hn::Iota(Tag(), static_cast<double>(j));
        const Vec at = all(static_cast<double>(column));
        store(hn::IfThenElse(hn::Eq(index, at), all(own), hn::IfThenZeroElse(hn::Lt(index, at), load(v + j))),
              v + j);
      }
    };
    keep_from(k + 1, 0);
    const double rest = dot_from(v, v, from, a.step);
    if (rest < least_entry * least_entry) continue;
    beside[k] = -std::copysign(std::sqrt((first * first) + rest), first);
    keep_from(k + 1, first - beside[k]);
    betas[k] = 1 / (beside[k] * (beside[k] - first));
    // w = beta A v - (beta^2 v^T A v / 2) v, and A becomes A - v w^T - w v^T.
    combine_rows(a, v, k + 1, betas[k], w);
    const Vec half = all(betas[k] * dot_from(v, w, from, a.step) / 2);
    for (std::size_t j = from; j < a.step; j += lanes) {
      store(hn::NegMulAdd(half, load(v + j), load(w + j)), w + j);
    }
    for (std::size_t i = k + 1; i < a.size; ++i) {
      const Vec v_i = all(v[i]);
      const Vec w_i = all(w[i]);
      for (std::size_t j = from; j < a.step; j += lanes) {
        store(hn::NegMulAdd(v_i, load(w + j), hn::NegMulAdd(w_i, load(v + j), load(a[i] + j))), a[i] + j);
      }
    }
  }
}

/// The product of the reflections, into a matrix of zeros.
HWY_INLINE void multiply_reflections(const PaddedRows& reflections, const double* betas, const PaddedRows& q,
                                     double* w) {
  for (std::size_t k = 0; k < q.size; ++k) q[k][k] = 1;
  for (std::size_t k = q.size; k-- > 0;) {
    if (betas[k] == 0) continue;
    const double* const v = reflections[k];
    combine_rows(q, v, k + 1, betas[k], w);
    for (std::size_t i = k + 1; i < q.size; ++i) {
      const Vec v_i = all(v[i]);
      for (std::size_t j = (k + 1) / padding * padding; j < q.step; j += hn::Lanes(Tag())) {
        store(hn::NegMulAdd(v_i, load(w + j), load(q[i] + j)), q[i] + j);
      }
    }
  }
}

/// One QR step on the rows first..last of the tridiagonal matrix (d, e). It turns the rows of z too.
HWY_INLINE void chase_bulge(double* d, double* e, std::size_t first, std::size_t last, const PaddedRows& z) {
  const double half_gap = (d[last - 1] - d[last]) / 2;
  const double square = e[last - 1] * e[last - 1];
  const double shift =
      d[last] - (square / (half_gap + std::copysign(std::sqrt((half_gap * half_gap) + square), half_gap)));
  double x = d[first] - shift;
  double bulge = e[first];
  for (std::size_t k = first; k < last; ++k) {
    const double length_squared = (x * x) + (bulge * bulge);
    if (length_squared == 0) break;
    // The root and the quotient do not wait for each other.
    const double length = std::sqrt(length_squared);
    const double reciprocal = 1 / length_squared;
    const double c = x * reciprocal * length;
    const double s = bulge * reciprocal * length;
    if (k > first) e[k - 1] = length;
    const double turned = (s * (d[k + 1] - d[k])) + (2 * c * e[k]);
    d[k] += s * turned;
    d[k + 1] -= s * turned;
    x = e[k] = (c * turned) - e[k];
    if (k + 1 < last) {
      bulge = s * e[k + 1];
      e[k + 1] *= c;
    }
    for (std::size_t j = 0; j < z.step; j += hn::Lanes(Tag())) {
      const Vec upper = load(z[k] + j);
      const Vec lower = load(z[k + 1] + j);
      store(hn::MulAdd(all(c), upper, hn::Mul(all(s), lower)), z[k] + j);
      store(hn::NegMulAdd(all(s), upper, hn::Mul(all(c), lower)), z[k + 1] + j);
    }
  }
}

bool eigenvector_lanes(const SymmetricProblem& job) {
  const std::size_t n = job.size;
  const std::size_t step = (n + padding - 1) / padding * padding;
  const PaddedRows a{job.scratch, n, step};
  const PaddedRows q{a[n], n, step};
  double* const beside = q[n];
  double* const betas = q[n + 1];
  double* const w = q[n + 2];
  std::fill_n(job.scratch, ((2 * n) + 3) * step, 0.0);
  for (std::size_t i = 0; i < n; ++i) std::copy_n(job.matrix + (i * n), n, a[i]);
  tridiagonalise(a, job.values, beside, betas, w);
  multiply_reflections(a, betas, q, w);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) a[i][j] = q[j][i];
  }
  // Relative to the two neighbours on the diagonal, and not to the largest entry.
  const auto is_negligible = [&](std::size_t k) {
    return beside[k] * beside[k] <= (0x1p-106 * std::abs(job.values[k] * job.values[k + 1])) + 1e-280;
  };
  // An eigenvalue takes two steps on average.
  std::size_t steps_left = 30 * n;
  for (std::size_t last = n - 1; last > 0;) {
    std::size_t first = last;
    while (first > 0 && !is_negligible(first - 1)) --first;
    if (first == last) {
      --last;
      continue;
    }
    if (steps_left-- == 0) return false;
    if (first > 0) beside[first - 1] = 0;
    chase_bulge(job.values, beside, first, last, a);
  }
  for (std::size_t i = 0; i < n; ++i) std::copy_n(a[i], n, job.matrix + (i * n));
  return true;
}
