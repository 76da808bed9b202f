#pragma once

#include <cstdint>
#include <vector>

#include "numeric/error_model.hpp"
#include "numeric/gauss.hpp"
#include "numeric/in_place.hpp"
#include "numeric/parallel.hpp"

/// Gauss-Legendre panels for several integrals at once, bisected until two orders agree.
namespace scatkern::detail {

/// Integrals here have two halves, each measured from its own end, so that both ends keep relative accuracy.
template <class Real>
struct Panel {
  bool backward = false;
  Real from;
  Real to;
};

/// Appends the panels between `cuts`, which come in any order.
template <class Real>
void append_panels(std::vector<Panel<Real>>& panels, bool backward, std::vector<Real> cuts) {
  std::sort(cuts.begin(), cuts.end());
  for (std::size_t k = 1; k < cuts.size(); ++k) {
    if (cuts[k] > cuts[k - 1]) panels.push_back({backward, cuts[k - 1], cuts[k]});
  }
}

/// What an integrand adds its weighted samples to.
template <class Real>
struct Sums {
  explicit Sums(std::size_t count) : values(count, Real(0)) {}

  Sums& operator+=(const Sums& other) {
    for (std::size_t k = 0; k < values.size(); ++k) values[k] += other.values[k];
    noise += other.noise;
    mass += other.mass;
    return *this;
  }

  void scale(const Real& factor) {
    for (Real& value : values) value *= factor;
    noise *= factor;
    mass *= factor;
  }

  std::vector<Real> values;
  Real noise = 0;  ///< the rounding error of each value, in units of epsilon
  Real mass = 0;   ///< the integral of the integrand's absolute value
};

/// Adds in a binary tree, so that rounding grows like the logarithm of the number of parts.
template <class Real>
Sums<Real> pairwise_total(std::vector<Sums<Real>> parts) {
  for (std::size_t stride = 1; stride < parts.size(); stride *= 2) {
    for (std::size_t k = 0; k + stride < parts.size(); k += 2 * stride) parts[k] += parts[k + stride];
  }
  return std::move(parts.front());
}

/// Sums any number of samples in blocks that are added in a binary tree, in logarithmic memory.
template <class Real>
class Cascade {
 public:
  explicit Cascade(std::size_t count) : block_(count) {}

  /// Where the next sample goes.
  Sums<Real>& next() {
    constexpr int samples_a_block = 32;
    if (filled_++ == samples_a_block) {
      poll_interrupt();
      const std::size_t count = block_.values.size();
      for (std::size_t carry = blocks_++; carry % 2 == 1; carry /= 2) fold();
      stack_.push_back(std::exchange(block_, Sums<Real>(count)));
      filled_ = 1;
    }
    return block_;
  }

  Sums<Real> total() && {
    while (!stack_.empty()) fold();
    return std::move(block_);
  }

 private:
  void fold() {
    block_ += stack_.back();
    stack_.pop_back();
  }

  Sums<Real> block_;
  std::vector<Sums<Real>> stack_;
  std::size_t blocks_ = 0;
  int filled_ = 0;
};

/// `integrand(backward, s, weight, sums)` adds one sample.
template <class Real, class Integrand>
Sums<Real> gauss_panel(const Quadrature<Real>& rule, const Panel<Real>& panel, std::size_t count,
                       Integrand& integrand) {
  poll_interrupt();
  Sums<Real> sums(count);
  const Real half = (panel.to - panel.from) / 2;
  const Real middle = panel.from + half;
  Real s;
  Real weight;
  for (std::size_t k = 0; k < rule.nodes.size(); ++k) {
    set_product(s, half, rule.nodes[k]);
    s += middle;
    set_product(weight, half, rule.weights[k]);
    integrand(panel.backward, s, weight, sums);
  }
  return sums;
}

/// The two orders for a tolerance. The lower suffices on a panel that is its own length from a singularity.
struct PanelOrders {
  explicit PanelOrders(double log_tolerance)
      : lower(max(8, 4 + static_cast<int>(-log_tolerance / 3))), higher(lower + 1 + (2 * (lower / 8)) + 2) {}
  int lower;
  int higher;
};

template <class Real>
struct AdaptiveIntegral {
  Sums<Real> sums;
  Real truncation;
  std::int64_t evaluations = 0;
  bool hit_limit = false;
  std::vector<Panel<Real>> panels;
};

/// Refines `panels` until the truncation error is within the tolerance, relative to the mass, or lost in
/// noise.
template <class Real, class Integrand>
AdaptiveIntegral<Real> integrate_adaptively(std::vector<Panel<Real>> panels, std::size_t count,
                                            double log_tolerance, Integrand& integrand) {
  const PanelOrders orders(log_tolerance);
  const auto lower = gauss_rule<Real>(orders.lower);
  const auto higher = gauss_rule<Real>(orders.higher);
  const Real tolerance = exp(Real(log_tolerance));
  const Real eps = epsilon<Real>();
  const Real underflow = tiny<Real>();
  const std::size_t most_panels = panels.size() + 4000 + (40 * static_cast<std::size_t>(digits<Real>()));
  std::vector<Sums<Real>> parts(panels.size(), Sums<Real>(0));
  std::vector<Real> errors(panels.size());
  std::int64_t evaluations = 0;

  const auto measure = [&](std::size_t k) {
    const Sums<Real> coarse = gauss_panel(*lower, panels[k], count, integrand);
    parts[k] = gauss_panel(*higher, panels[k], count, integrand);
    evaluations += orders.lower + orders.higher;
    Real gap = 0;
    for (std::size_t i = 0; i < count; ++i) gap = max<Real>(gap, abs(coarse.values[i] - parts[k].values[i]));
    // At a root singularity the higher order is barely better, and its error exceeds the gap.
    errors[k] = order_gap_factor * gap;
  };
  for (std::size_t k = 0; k < panels.size(); ++k) measure(k);

  Real truncation = 0;
  for (std::size_t before = 0; before < panels.size();) {
    before = panels.size();
    Real mass = 0;
    truncation = 0;
    for (std::size_t k = 0; k < before; ++k) {
      mass += parts[k].mass;
      truncation += errors[k];
    }
    const Real allowed = tolerance * mass + underflow;
    if (truncation <= allowed || before >= most_panels) break;
    for (std::size_t k = 0; k < before; ++k) {
      if (errors[k] * static_cast<double>(before) <= allowed || errors[k] <= eps * parts[k].noise) continue;
      const Real middle = (panels[k].from + panels[k].to) / 2;
      if (middle <= panels[k].from || middle >= panels[k].to) continue;
      panels.push_back({panels[k].backward, middle, panels[k].to});
      panels[k].to = middle;
      parts.emplace_back(0);
      errors.emplace_back();
      measure(k);
      measure(panels.size() - 1);
    }
  }
  const bool hit_limit = panels.size() >= most_panels;
  return {pairwise_total(std::move(parts)), truncation, evaluations, hit_limit, std::move(panels)};
}

}  // namespace scatkern::detail
