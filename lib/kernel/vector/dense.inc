// Products, inverses and eigenvectors of dense matrices of a few to a few hundred rows.

template <std::size_t width>
struct Register {
  hn::Vec<hn::CappedTag<double, width>> v;
};

/// A block of the product, in `rows` by `vectors` registers of up to `width` numbers.
template <std::size_t width, std::size_t rows, std::size_t vectors>
HWY_INLINE void dense_block(const DenseProduct& p, std::size_t top, std::size_t left) {
  const hn::CappedTag<double, width> tag;
  const std::size_t lanes = hn::Lanes(tag);
  std::array<std::array<Register<width>, vectors>, rows> sums;
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t j = 0; j < vectors; ++j) {
      const std::size_t column = left + (j * lanes);
      auto start = p.z == nullptr ? hn::Zero(tag) : hn::LoadU(tag, p.z + ((top + i) * p.out_step) + column);
      if (p.z_scale != nullptr) start = hn::Mul(start, hn::LoadU(tag, p.z_scale + column));
      if (p.diagonal != nullptr) {
        start = hn::MulAdd(hn::Set(tag, p.diagonal[top + i]),
                           hn::LoadU(tag, p.b + ((top + i) * p.b_step) + column), start);
      }
      sums[i][j].v = start;
    }
  }
  const double* a = p.a + (top * p.a_row_step);
  const double* b = p.b + left;
  for (std::size_t k = 0; k < p.depth; ++k, a += p.a_column_step, b += p.b_step) {
    std::array<Register<width>, vectors> row;
    for (std::size_t j = 0; j < vectors; ++j) row[j].v = hn::LoadU(tag, b + (j * lanes));
    for (std::size_t i = 0; i < rows; ++i) {
      const auto factor = hn::Set(tag, a[i * p.a_row_step]);
      for (std::size_t j = 0; j < vectors; ++j) sums[i][j].v = hn::MulAdd(factor, row[j].v, sums[i][j].v);
    }
  }
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t j = 0; j < vectors; ++j) {
      hn::StoreU(sums[i][j].v, tag, p.out + ((top + i) * p.out_step) + left + (j * lanes));
    }
  }
}

/// Does as many columns from `left` on as such blocks cover, and returns the first that is left.
template <std::size_t width, std::size_t vectors>
HWY_INLINE std::size_t dense_columns(const DenseProduct& p, std::size_t left) {
  const std::size_t step = vectors * hn::Lanes(hn::CappedTag<double, width>());
  for (; left + step <= p.columns; left += step) {
    std::size_t top = 0;
    for (; top + 4 <= p.rows; top += 4) dense_block<width, 4, vectors>(p, top, left);
    for (; top < p.rows; ++top) dense_block<width, 1, vectors>(p, top, left);
  }
  return left;
}

void dense_lanes(const DenseProduct& product) {
  const DenseProduct p = product;
  std::size_t left = dense_columns<8, 3>(p, 0);
  left = dense_columns<8, 2>(p, left);
  left = dense_columns<8, 1>(p, left);
  left = dense_columns<4, 1>(p, left);
  left = dense_columns<2, 1>(p, left);
  dense_columns<1, 1>(p, left);
}

/// One step of Gauss and Jordan, on n rows of `padding` numbers. The pivot's column becomes one of the
/// inverse.
HWY_INLINE void eliminate_in_panel(double* panel, std::size_t n, std::size_t row, std::size_t column) {
  const double reciprocal = 1 / panel[(row * padding) + column];
  const std::size_t lanes = hn::Lanes(Tag());
  // The vector that holds the column goes last, since the others read it.
  for (std::size_t turn = 1; turn <= padding / lanes; ++turn) {
    const std::size_t j = ((column / lanes) + turn) * lanes % padding;
    const auto is_column = hn::Eq(hn::Iota(Tag(), static_cast<double>(j)), all(static_cast<double>(column)));
    const Vec pivots =
        hn::Mul(hn::IfThenElse(is_column, all(1), load(panel + (row * padding) + j)), all(reciprocal));
    for (double* own = panel; own < panel + (n * padding); own += padding) {
      store(hn::NegMulAdd(all(own[column]), pivots, hn::IfThenZeroElse(is_column, load(own + j))), own + j);
    }
    store(pivots, panel + (row * padding) + j);
  }
}

/// Swaps the row k with the one at or below it that is the largest in this column of the panel.
HWY_INLINE void bring_up_pivot(const Inversion& job, std::size_t k, std::size_t column) {
  const std::size_t n = job.size;
  double* const panel = job.scratch;
  std::size_t pivot = k;
  for (std::size_t i = k + 1; i < n; ++i) {
    if (std::abs(panel[(i * padding) + column]) > std::abs(panel[(pivot * padding) + column])) pivot = i;
  }
  job.pivots[k] = pivot;
  if (pivot == k) return;
  std::swap_ranges(job.matrix + (k * n), job.matrix + ((k + 1) * n), job.matrix + (pivot * n));
  std::swap_ranges(panel + (k * padding), panel + ((k + 1) * padding), panel + (pivot * padding));
}

/// Gauss-Jordan elimination with row pivoting, a panel of columns at a time. The other columns then follow by
/// one product.
void inverse_lanes(const Inversion& job) {
  const std::size_t n = job.size;
  double* const a = job.matrix;
  double* const panel = job.scratch;
  double* const pivot_rows = panel + (n * padding);
  for (std::size_t first = 0; first < n; first += padding) {
    const std::size_t width = std::min(padding, n - first);
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < padding; ++j) {
        panel[(i * padding) + j] = j < width ? a[(i * n) + first + j] : 0;
      }
    }
    for (std::size_t j = 0; j < width; ++j) {
      bring_up_pivot(job, first + j, j);
      eliminate_in_panel(panel, n, first + j, j);
    }
    if (n > width) {
      std::copy_n(a + (first * n), width * n, pivot_rows);
      std::fill_n(a + (first * n), width * n, 0.0);
      dense_lanes({panel, padding, 1, pivot_rows, n, a, nullptr, nullptr, n, n, width, a, n});
    }
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < width; ++j) a[(i * n) + first + j] = panel[(i * padding) + j];
    }
  }
  for (std::size_t k = n; k-- > 0;) {
    for (std::size_t i = 0; i < n && job.pivots[k] != k; ++i) {
      std::swap(a[(i * n) + k], a[(i * n) + job.pivots[k]]);
    }
  }
}
