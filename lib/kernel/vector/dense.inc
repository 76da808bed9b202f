// Products of small dense matrices, whose rows have no padding.

/// A block of `rows` by `vectors` registers of the product.
template <std::size_t rows, std::size_t vectors>
HWY_INLINE void dense_block(const DenseProduct& p, std::size_t top, std::size_t left) {
  const std::size_t lanes = hn::Lanes(Tag());
  std::array<std::array<Lanes, vectors>, rows> sums;
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t j = 0; j < vectors; ++j) {
      const std::size_t at = ((top + i) * p.columns) + left + (j * lanes);
      Vec start = p.z == nullptr ? all(0) : load(p.z + at);
      if (p.z_scale != nullptr) start = hn::Mul(start, load(p.z_scale + left + (j * lanes)));
      sums[i][j].v =
          p.diagonal == nullptr ? start : hn::MulAdd(all(p.diagonal[top + i]), load(p.b + at), start);
    }
  }
  const double* const a = p.a + (top * p.a_stride);
  const double* b = p.b + left;
  for (std::size_t k = 0; k < p.depth; ++k, b += p.columns) {
    std::array<Lanes, vectors> row;
    for (std::size_t j = 0; j < vectors; ++j) row[j].v = load(b + (j * lanes));
    for (std::size_t i = 0; i < rows; ++i) {
      const Vec factor = all(a[(i * p.a_stride) + k]);
      for (std::size_t j = 0; j < vectors; ++j) sums[i][j].v = hn::MulAdd(factor, row[j].v, sums[i][j].v);
    }
  }
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t j = 0; j < vectors; ++j) {
      store(sums[i][j].v, p.out + ((top + i) * p.columns) + left + (j * lanes));
    }
  }
}

/// The last block of a column or a row is moved back to fit, and computes some entries again.
template <std::size_t vectors>
HWY_INLINE void dense_columns(const DenseProduct& p, std::size_t left) {
  const std::size_t start = std::min(left, p.columns - (vectors * hn::Lanes(Tag())));
  for (std::size_t top = 0; top < p.rows; top += dense_rows) {
    dense_block<dense_rows, vectors>(p, std::min(top, p.rows - dense_rows), start);
  }
}

void dense_lanes(const DenseProduct& product) {
  const DenseProduct p = product;
  const std::size_t lanes = hn::Lanes(Tag());
  for (std::size_t left = 0; left < p.columns; left += 3 * lanes) {
    const std::size_t vectors =
        std::min({std::size_t{3}, (p.columns - left + lanes - 1) / lanes, p.columns / lanes});
    if (vectors == 3) dense_columns<3>(p, left);
    if (vectors == 2) dense_columns<2>(p, left);
    if (vectors == 1) dense_columns<1>(p, left);
    if (vectors < 3 && left + (vectors * lanes) < p.columns) dense_columns<1>(p, p.columns);
  }
}
