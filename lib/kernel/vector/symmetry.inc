// The copies by which P(x,y) = P(y,x) = P(-x,-y) complete a matrix. They take as long as a third of the
// series if they go an entry at a time.

void reverse_lanes(const double* from, std::size_t count, double* to) {
  const std::size_t lanes = hn::Lanes(Tag());
  std::size_t j = 0;
  for (; j + lanes <= count; j += lanes) store(hn::Reverse(Tag(), load(from + j)), to + (count - lanes - j));
  for (; j < count; ++j) to[count - 1 - j] = from[j];
}

void parity_lanes(const double* even, const double* odd, std::size_t count, double* sums,
                  double* last_difference) {
  const std::size_t lanes = hn::Lanes(Tag());
  const std::size_t whole = count / lanes * lanes;
  if (last_difference != nullptr) {
    for (std::size_t j = 0; j < whole; j += lanes) {
      store(hn::Reverse(Tag(), hn::Sub(load(even + j), load(odd + j))), last_difference - (j + lanes - 1));
    }
    for (std::size_t j = whole; j < count; ++j) *(last_difference - j) = even[j] - odd[j];
  }
  for (std::size_t j = 0; j < whole; j += lanes) store(hn::Add(load(even + j), load(odd + j)), sums + j);
  for (std::size_t j = whole; j < count; ++j) sums[j] = even[j] + odd[j];
}

/// to[i * to_stride + j] = from[j * from_stride + i], for i and j below 4.
HWY_INLINE void transpose_block(const double* from, std::ptrdiff_t from_stride, double* to,
                                std::ptrdiff_t to_stride) {
#if HWY_MAX_BYTES >= 32
  const hn::FixedTag<double, 4> tag;
  const auto a = hn::LoadU(tag, from);
  const auto b = hn::LoadU(tag, from + from_stride);
  const auto c = hn::LoadU(tag, from + (2 * from_stride));
  const auto d = hn::LoadU(tag, from + (3 * from_stride));
  const auto even_ab = hn::InterleaveLower(tag, a, b);
  const auto odd_ab = hn::InterleaveUpper(tag, a, b);
  const auto even_cd = hn::InterleaveLower(tag, c, d);
  const auto odd_cd = hn::InterleaveUpper(tag, c, d);
  hn::StoreU(hn::ConcatLowerLower(tag, even_cd, even_ab), tag, to);
  hn::StoreU(hn::ConcatLowerLower(tag, odd_cd, odd_ab), tag, to + to_stride);
  hn::StoreU(hn::ConcatUpperUpper(tag, even_cd, even_ab), tag, to + (2 * to_stride));
  hn::StoreU(hn::ConcatUpperUpper(tag, odd_cd, odd_ab), tag, to + (3 * to_stride));
#else
  for (std::ptrdiff_t i = 0; i < 4; ++i) {
    for (std::ptrdiff_t j = 0; j < 4; ++j) to[(i * to_stride) + j] = from[(j * from_stride) + i];
  }
#endif
}

void transpose_lanes(const Transposition& t) {
  const auto n = static_cast<std::ptrdiff_t>(t.size);
  const auto top = static_cast<std::ptrdiff_t>(t.top);
  const auto bottom = static_cast<std::ptrdiff_t>(t.bottom);
  // A strip of columns is read from so few rows that they stay in the cache.
  constexpr std::ptrdiff_t strip = 16;
  for (std::ptrdiff_t left = 0; left < bottom; left += strip) {
    for (std::ptrdiff_t i = std::max(top, left); i < bottom; i += 4) {
      for (std::ptrdiff_t j = left; j < std::min(left + strip, i); j += 4) {
        transpose_block(t.plane + (j * n) + i, n, t.plane + (i * n) + j, n);
        if (!t.mirrored) continue;
        // P[i][n-1-j] = P[j][n-1-i]: the same with the rows of both blocks taken upward.
        transpose_block(t.plane + ((j + 3) * n) + (n - 4 - i), -n, t.plane + ((i + 3) * n) + (n - 4 - j), -n);
      }
    }
  }
}

void transpose_tile_lanes(const double* from, std::size_t count, std::size_t stride, double* to) {
  const auto step = static_cast<std::ptrdiff_t>(stride);
  for (std::size_t i = 0; i < count; i += 4) {
    for (std::size_t j = 0; j < count; j += 4) {
      transpose_block(from + (j * stride) + i, step, to + (i * stride) + j, step);
    }
  }
}
