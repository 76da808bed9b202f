#include "phase/families/common/squared_series.hpp"

#include <array>

#include "numeric/in_place.hpp"
#include "numeric/parallel.hpp"
#include "numeric/two_words.hpp"

// A square is a convolution of Fourier coefficients in the angle, so it needs no quadrature. The way there
// and back is L_n(cos theta) = the sum over k of c_k c_(n-k) exp(i (n-2k) theta), with c_k = (1/2)_k / k!.
// The work is in sums of products, which an Array holds the terms of.
namespace scatkern::detail {
namespace {

class MpfrArray {
 public:
  explicit MpfrArray(std::size_t size) : values_(size, Mpfr(0)) {}
  void set(std::size_t k, const Mpfr& value) { values_[k] = value; }
  [[nodiscard]] const Mpfr* from(std::size_t k) const { return values_.data() + k; }

  static Mpfr dot(const Mpfr* a, const Mpfr* b, std::size_t count) {
    Mpfr sum = 0;
    Mpfr scratch;
    for (std::size_t k = 0; k < count; ++k) add_product(sum, a[k], b[k], scratch);
    return sum;
  }

  static Mpfr dot(const Mpfr* a, const Mpfr* b, const Mpfr* c, std::size_t count) {
    Mpfr sum = 0;
    Mpfr scratch;
    for (std::size_t k = 0; k < count; ++k) {
      set_product(scratch, a[k], b[k]);
      add_product(sum, scratch, c[k], scratch);
    }
    return sum;
  }

 private:
  std::vector<Mpfr> values_;
};

class TwoWordArray {
 public:
  explicit TwoWordArray(std::size_t size) : high_(size), low_(size) {}

  void set(std::size_t k, const Mpfr& value) {
    high_[k] = to_double(value);
    low_[k] = to_double(value - high_[k]);
  }

  [[nodiscard]] TwoWordSpan from(std::size_t k) const { return {high_.data() + k, low_.data() + k}; }

  template <class... Arguments>
  static Mpfr dot(const Arguments&... arguments) {
    const TwoWords sum = two_word_dot(arguments...);
    return Mpfr(sum.high) + sum.low;
  }

 private:
  std::vector<double> high_;
  std::vector<double> low_;
};

template <class Array>
class SeriesSquarer {
 public:
  /// It adds to these 2n - 1 Fourier coefficients the squares of series of n terms.
  explicit SeriesSquarer(std::vector<Mpfr> fourier)
      : length_((fourier.size() + 1) / 2), fourier_(std::move(fourier)), c_(fourier_.size()) {
    c_values_.emplace_back(1);
    for (std::size_t k = 1; k < fourier_.size(); ++k) {
      c_values_.push_back(c_values_.back() * (2 * k - 1) / (2 * k));
    }
    for (std::size_t k = 0; k < fourier_.size(); ++k) c_.set(k, c_values_[k]);
  }

  void add_square(const std::vector<Mpfr>& legendre) {
    ByParity terms = by_parity(length_);
    for (std::size_t l = 0; l < length_; ++l) terms[l % 2].set(l / 2, legendre[l]);
    // The coefficients f_j of an even function, for j from 1 - length to length - 1.
    const std::size_t zero = length_ - 1;
    Array f(fourier_.size());
    std::vector<Mpfr> values;
    for (std::size_t j = 0; j < length_; ++j) {
      values.push_back(share(terms, length_, j, 0));
      f.set(zero + j, values.back());
      f.set(zero - j, values.back());
    }
    // The square has the sum over i of f_i f_(i-j), whose terms pair off about i = j/2.
    for (std::size_t j = 0; j < fourier_.size(); ++j) {
      poll_interrupt();
      const std::size_t first = (j / 2) + 1;
      fourier_[j] += 2 * Array::dot(f.from(zero + first), f.from(zero + first - j), length_ - first);
      if (j % 2 == 0) fourier_[j] += values[j / 2] * values[j / 2];
    }
  }

  /// By back substitution, from the highest degree down.
  [[nodiscard]] std::vector<Mpfr> legendre() const {
    std::vector<Mpfr> result(fourier_.size());
    ByParity terms = by_parity(result.size());
    for (std::size_t j = result.size(); j-- > 0;) {
      result[j] = (fourier_[j] - share(terms, result.size(), j, 1)) / c_values_[j];
      terms[j % 2].set(j / 2, result[j]);
    }
    return result;
  }

 private:
  /// The Legendre coefficients of even degree, and those of odd degree.
  using ByParity = std::array<Array, 2>;

  static ByParity by_parity(std::size_t count) { return {Array((count / 2) + 1), Array((count / 2) + 1)}; }

  /// What the degrees j + 2k < count, k >= first, give to the frequency j.
  [[nodiscard]] Mpfr share(const ByParity& terms, std::size_t count, std::size_t j, std::size_t first) const {
    poll_interrupt();
    return Array::dot(c_.from(first), c_.from(j + first), terms[j % 2].from((j / 2) + first),
                      ((count - j + 1) / 2) - first);
  }

  std::size_t length_;
  std::vector<Mpfr> fourier_;
  std::vector<Mpfr> c_values_;
  Array c_;
};

template <class Array>
std::vector<Mpfr> sum_of_squares_in(const std::vector<std::vector<Mpfr>>& series) {
  SeriesSquarer<Array> squarer(std::vector<Mpfr>((2 * series.front().size()) - 1, Mpfr(0)));
  for (const std::vector<Mpfr>& one : series) squarer.add_square(one);
  return squarer.legendre();
}

/// A short series is quick in MPFR, which keeps tiny terms too.
bool suits_two_words(std::size_t terms, int digit_count) {
  return digit_count <= two_word_digits && terms > 64;
}

}  // namespace

std::vector<Mpfr> sum_of_squares(const std::vector<std::vector<Mpfr>>& series, int digit_count) {
  return suits_two_words(series.front().size(), digit_count) ? sum_of_squares_in<TwoWordArray>(series)
                                                             : sum_of_squares_in<MpfrArray>(series);
}

std::vector<Mpfr> legendre_from_fourier(const std::vector<Mpfr>& fourier, int digit_count) {
  return suits_two_words(fourier.size(), digit_count) ? SeriesSquarer<TwoWordArray>(fourier).legendre()
                                                      : SeriesSquarer<MpfrArray>(fourier).legendre();
}

}  // namespace scatkern::detail
