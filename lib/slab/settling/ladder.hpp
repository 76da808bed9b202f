#pragma once

#include <deque>

#include "slab/solution.hpp"

namespace scatkern::detail::slab {

/// The last few solutions of a stack at rising streams, and the errors that their differences show.
template <class Real>
class Ladder {
 public:
  explicit Ladder(const Stack<Real>& stack);

  void add(Solution<Real> solution, const Discretisation& how);

  [[nodiscard]] bool is_empty() const { return rungs_.empty(); }
  [[nodiscard]] const Solution<Real>& solution() const { return rungs_.back().solution; }
  [[nodiscard]] const Discretisation& how() const { return rungs_.back().how; }

  /// Of the last solution. They are infinite until there are enough solutions to judge by.
  [[nodiscard]] const std::vector<Real>& errors() const { return errors_; }

  /// The log of the largest relative change at the last step, and at most 0.
  [[nodiscard]] double log_change() const { return log_change_; }

 private:
  struct Rung {
    Solution<Real> solution;
    Discretisation how;
    double first_node;
  };

  [[nodiscard]] Real distance(std::size_t back, std::size_t at) const;
  [[nodiscard]] double log_relative_distance(std::size_t back, std::size_t at) const;
  [[nodiscard]] double observed_order(std::size_t from, std::size_t end) const;
  [[nodiscard]] std::vector<double> factors_at(double order) const;
  [[nodiscard]] bool is_unresolved(std::size_t at) const;
  void set_errors(std::size_t from, std::size_t end);

  const Stack<Real>& stack_;
  std::deque<Rung> rungs_;
  std::vector<Real> errors_;
  double log_change_ = 0;
  double thinnest_peak_ = infinity;  ///< the least thickness of a layer that may have a peak
};

}  // namespace scatkern::detail::slab
