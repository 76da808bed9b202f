#include "studies/benchmarks/accuracy/ledger.hpp"

namespace scatkern::detail::accuracy {

void record(const Case& found, const Mpfr& eps, const Mpfr& least, SweepResult& result) {
  const Options& options = found.options;
  const auto fault = [&](const std::string& what) {
    result.faults.push_back(
        fmt::format("{} {}: {} {}{}{}", found.method, what, found.kind, found.inputs,
                    options.n ? fmt::format(" --n {}", *options.n) : "",
                    options.tolerance ? fmt::format(" --tol {:.3g}", exp(options.tolerance->log())) : ""));
  };
  const Mpfr underflow = 4 * least;
  const Mpfr error = max<Mpfr>(0, abs(found.value - found.right.value) - found.right.doubt);
  const bool is_default = !options.tolerance && !options.n;
  const bool is_ok = found.status == Status::ok;
  const Mpfr tolerance =
      options.tolerance ? exp(Mpfr(options.tolerance->log())) : Mpfr(default_tolerance_ulps * eps);

  if (isnan(found.value) || isnan(found.stated) || error > found.stated) {
    fault(fmt::format("error {} above the stated {}", error_text(error), error_text(found.stated)));
  }
  if (is_ok && found.scale && found.stated > 1.6 * tolerance * *found.scale + underflow) {
    fault("is marked ok above its tolerance");
  }
  if (is_default && !is_ok && found.must_meet_default) fault("misses the default tolerance");
  if (found.entry_ulps && error > *found.entry_ulps * eps * abs(found.right.value) + underflow) {
    fault("is not accurate relative to its entry");
  }
  Tally& tally = result.by_method[found.method];
  ++tally.cases;
  ++result.by_kind[found.kind];
  if (!options.n && found.stated > 1e10 * underflow) {
    tally.tightest = max(tally.tightest, to_double(error / found.stated));
  }
  if (!is_default || !found.scale || *found.scale * eps < underflow) return;
  tally.missed_default += static_cast<std::size_t>(!is_ok);
  if (!is_ok) return;
  const double ulps = to_double(error / (eps * *found.scale));
  ++tally.at_default;
  tally.largest = max(tally.largest, ulps);
  tally.sum += ulps;
}

}  // namespace scatkern::detail::accuracy
