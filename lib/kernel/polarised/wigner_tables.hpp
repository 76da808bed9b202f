#pragma once

#include "kernel/matrix/mode_tables.hpp"
#include "kernel/polarised/wigner_series.hpp"

namespace scatkern::detail::wigner {

/// A number with guard digits in the working precision. In double a second word keeps them.
template <class Real>
std::array<Real, 2> words_of(const Wide<Real>& number) {
  const Real high = convert<Real>(number);
  if constexpr (std::is_same_v<Real, double>) return {high, static_cast<double>(number - high)};
  return {high, Real(0)};
}

/// The series of a whole mixture, as the tables need it.
template <class Real>
struct TableSeries {
  Six<std::array<std::vector<Real>, 2>> weights;  ///< [Weight][word][l]
  std::vector<double> sizes;                      ///< as Coefficients::sizes
  double guard;                                   ///< epsilon of Wide over that of Real
  Real tail;

  [[nodiscard]] int count() const { return static_cast<int>(sizes.size()); }
};

/// P, U and V of one mode at cosines that are not negative, and their products with the weights. Each table
/// is [parity of l - m][degree][node]. It is reused from mode to mode, to keep its memory.
template <class Real>
class Tables {
  using W = Wide<Real>;
  static constexpr bool is_double = std::is_same_v<Real, double>;

 public:
  void compute(const TableSeries<Real>& series, int m, const std::vector<Real>& nodes) {
    m_ = static_cast<std::size_t>(m);
    degrees_ = static_cast<std::size_t>(max(0, series.count() - m));
    // The product reads two vectors past the last node.
    stride_ = padded(nodes.size());
    const std::size_t size = (degrees_ * stride_) + (2 * vector::padding);

    for (const Function function : {p, u, v}) {
      for (std::size_t word = 0; word < (is_double ? 2U : 1U); ++word) {
        plain_[function][word].resize(max(plain_[function][word].size(), size));
      }
    }
    const int working_digits = digits<Real>();
    const WideScope<Real> scope(working_digits);
    const auto recurrences = recurrences_of<W>(m, series.count());
    for (const Function function : {p, u, v}) fill(recurrences[function], nodes, plain_[function]);
  }

  /// For each node, the root of the sum over l of size ulps max(P^2, (U^2 + V^2)/2). By Cauchy and Schwarz,
  /// the product of two bounds an entry's error.
  [[nodiscard]] std::vector<double> noise(const TableSeries<Real>& series, bool has_two_words) const {
    std::vector<double> sums(stride_);
    const double of_product = has_two_words ? 0 : wigner_product_ulps(static_cast<double>(depth(0)));
    for (std::size_t k = 0; k < degrees_; ++k) {
      // An oscillation's square is on average half that of its envelope.
      const double factor = series.sizes[m_ + k] *
                            (of_product + (2 * series.guard *
                                           wigner_term_ulps(static_cast<int>(m_ + k), static_cast<int>(m_))));
      const std::array rows = {&plain_[p][0][row_of(k)], &plain_[u][0][row_of(k)], &plain_[v][0][row_of(k)]};
      if constexpr (is_double) {
        vector::add_squares(rows, factor, stride_, sums.data());
      } else {
        for (std::size_t i = 0; i < stride_; ++i) {
          const auto square = [&](Function function) { return pow(to_double(rows[function][i]), 2); };
          sums[i] += factor * max(square(p), (square(u) + square(v)) / 2);
        }
      }
    }
    // What the tables flush to 0 is far below this.
    for (double& sum : sums) sum = sqrt(sum) + 1e-5;
    return sums;
  }

  [[nodiscard]] std::size_t depth(std::size_t parity) const { return (degrees_ + 1 - parity) / 2; }

  /// `count` nodes from `first` on.
  [[nodiscard]] TableView<Real> view(Function function, bool has_two_words, std::size_t parity,
                                     std::size_t first, std::size_t count) const {
    const std::size_t at = (parity * depth(0) * stride_) + first;
    return {plain_[function][0].data() + at, has_two_words ? plain_[function][1].data() + at : nullptr,
            stride_, count};
  }

  /// A view of one parity, times its weights. It lasts until the next.
  TableView<Real> weighted(const TableView<Real>& from, const std::array<std::vector<Real>, 2>& weights,
                           std::size_t parity) {
    const std::size_t width = padded(from.columns);
    const std::size_t size = (depth(0) * width) + (2 * vector::padding);
    weighted_[0].resize(max(weighted_[0].size(), size));
    weighted_[1].resize(max(weighted_[1].size(), from.low == nullptr ? 0 : size));
    const std::size_t first = min(m_ + parity, weights[0].size());
    if constexpr (std::is_same_v<Real, double>) {
      vector::weigh_rows({{from.data, from.low, from.stride, width},
                          {weights[0].data() + first, weights[1].data() + first},
                          depth(parity),
                          {weighted_[0].data(), weighted_[1].data()}});
    } else {
      for (std::size_t at = 0; at < depth(parity) * width; ++at) {
        set_product(weighted_[0][at], weights[0][first + (2 * (at / width))],
                    from.data[(at / width * from.stride) + (at % width)]);
      }
    }
    return {weighted_[0].data(), from.low == nullptr ? nullptr : weighted_[1].data(), width, from.columns};
  }

 private:
  using Table = std::array<vector::Aligned<Real>, 2>;  ///< by word

  static std::size_t padded(std::size_t count) {
    return vector::padding * ((count + vector::padding - 1) / vector::padding);
  }

  [[nodiscard]] std::size_t row_of(std::size_t k) const { return ((k % 2 * depth(0)) + (k / 2)) * stride_; }

  void fill(const WignerRecurrence<W>& recurrence, const std::vector<Real>& nodes, Table& table) const {
    // For m < 2, U and V begin late.
    for (std::size_t k = 0; k < min(degrees_, static_cast<std::size_t>(recurrence.first_degree()) - m_);
         ++k) {
      for (auto& word : table) {
        std::fill_n(word.data() + (word.empty() ? 0 : row_of(k)), word.empty() ? 0 : stride_, Real(0));
      }
    }
    if constexpr (is_double) {
      if (fill_in_vectors(recurrence, nodes, table)) return;
    }
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      poll_interrupt();
      recurrence.run(1 - convert<W>(nodes[i]), [&](std::size_t l, const W& value, const W& /*difference*/) {
        const std::size_t at = row_of(l - m_) + i;
        if constexpr (is_double) {
          const auto [high, low] = words_of<double>(abs(value) < vector::least_entry ? 0 : value);
          table[0][at] = high;
          table[1][at] = low;
        } else {
          set_rounded(table[0][at], value);
        }
      });
    }
  }

  /// Over l degrees a function grows by exp(l/2) at most. So within 1,000 degrees, one that starts near the
  /// underflow of double never matters; past that this gives up.
  bool fill_in_vectors(const WignerRecurrence<W>& recurrence, const std::vector<double>& nodes,
                       Table& table) const {
    constexpr double least_start = 1e-250;
    std::vector<double> starts(4 * stride_);
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      const W w = 1 - W(nodes[i]);
      const W start = recurrence.first_value(w);
      const bool is_lost = abs(start) < least_start;
      if (is_lost && w != 0 && m_ + degrees_ > 1000) return false;
      for (const std::size_t word : {0U, 1U}) {
        starts[(word * stride_) + i] = words_of<double>(w)[word];
        starts[((2 + word) * stride_) + i] = words_of<double>(is_lost ? 0 : start)[word];
      }
    }
    std::vector<std::array<double, 2>> steps(3 * recurrence.steps().size());
    auto next = steps.begin();
    for (const auto& [of_difference, of_distance, of_value] : recurrence.steps()) {
      *next++ = words_of<double>(of_difference);
      *next++ = words_of<double>(of_distance);
      *next++ = words_of<double>(of_value);
    }
    vector::wigner_table({starts.data(),
                          steps.data(),
                          degrees_ - recurrence.steps().size(),
                          degrees_,
                          stride_,
                          depth(0) * stride_,
                          {table[0].data(), table[1].data()}});
    return true;
  }

  std::size_t m_ = 0;
  std::size_t degrees_ = 0;
  std::size_t stride_ = 0;

  std::array<Table, 3> plain_;
  Table weighted_;
};

}  // namespace scatkern::detail::wigner
