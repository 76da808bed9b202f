#include "studies/convergence/slab_errors.hpp"

#include "entry/numbers.hpp"

namespace scatkern::detail {
namespace {

/// `error` is given the list and the index of a value. Values that are 0 by a boundary condition do not
/// count.
template <class Error>
SlabErrors largest_relative(const SlabResult<double>& truth, const Error& error) {
  using Result = SlabResult<double>;
  SlabErrors largest = {0, 0, std::numeric_limits<double>::quiet_NaN()};
  for (const auto list : {&Result::flux_up, &Result::flux_down_diffuse, &Result::radiance}) {
    double& own = largest[list == &Result::radiance ? 1 : 0];
    for (std::size_t k = 0; k < (truth.*list).size(); ++k) {
      const double size = abs((truth.*list)[k].value);
      if (size == 0 || isinf(size)) continue;
      const double relative = error(list, k) / size;
      own = isnan(relative) ? infinity : max(own, relative);
    }
  }
  return largest;
}

}  // namespace

std::string SlabLine::label() const {
  return std::string(options.streams ? name(options.method) : name(options.form));
}

std::optional<int> SlabLine::size_for(std::size_t quantity, double tolerance) const {
  std::optional<int> least;
  for (std::size_t k = sizes.size(); k > 0 && errors[k - 1][quantity] <= tolerance; --k) least = sizes[k - 1];
  return least;
}

SlabErrors errors_against(const SlabResult<double>& found, const SlabResult<double>& truth) {
  return largest_relative(
      truth, [&](auto list, std::size_t k) { return abs((found.*list)[k].value - (truth.*list)[k].value); });
}

SlabErrors stated_errors(const SlabResult<double>& result) {
  return largest_relative(result, [&](auto list, std::size_t k) { return (result.*list)[k].error; });
}

void measure_line(const SlabTruth& truth, const SlabTruth* sky, SlabLine& line,
                  const std::function<void(double)>& progress) {
  for (const int size : line.sizes) {
    SlabOptions options = line.options;
    (options.streams ? options.n : options.streams) = size;
    SlabErrors& errors =
        line.errors.emplace_back(errors_against(solve_slab(truth.slab, options), truth.result));
    if (sky != nullptr) {
      // The directions that were asked for are part of the sky.
      errors[of_sky] = max(errors[of_radiances],
                           errors_against(solve_slab(sky->slab, options), sky->result)[of_radiances]);
    }
    if (progress) progress(static_cast<double>(line.errors.size()) / static_cast<double>(line.sizes.size()));
  }
}

}  // namespace scatkern::detail
