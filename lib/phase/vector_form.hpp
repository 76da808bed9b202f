#pragma once

namespace scatkern::detail {

/// p as one of a few expressions in u = offset + slope * (1 - t, or 1 + t if backward), for the vector code.
struct VectorForm {
  enum class Kind { power, exponential, lorentzian, sech };
  Kind kind;  ///< scale times: u^(-n/2); exp(-u); (1 + u^2)^(-n/2); sech u
  bool backward;
  double offset;
  double slope;
  double scale;
  int half_powers = 0;  ///< n
};

}  // namespace scatkern::detail
