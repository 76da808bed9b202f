#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "scatkern/solver_kernel.hpp"

/// Plane-parallel layers over a Lambert surface, lit by a beam. Depth grows downward, and mu > 0 is light
/// that travels down. With the flux F across the beam, radiances are pi I / (mu0 F), and fluxes are over mu0
/// F.
namespace scatkern {

template <class Real = double>
struct Layer {
  Real tau;  ///< the optical thickness; the last layer's may be infinite
  Real omega;
  Phase<Real> phase;
};

template <class Real = double>
struct Slab {
  std::vector<Layer<Real>> layers;  ///< from the top
  Real mu0;
  Real albedo = 0;
  std::vector<Real> depths = {};  ///< none means the top and the bottom
  std::vector<Real> mu = {};      ///< none means fluxes alone
  /// Azimuths of travel in degrees, from the beam's. None means the mean over the azimuth.
  std::vector<Real> phi = {};
  /// 4 gives I, Q, U and V of an unpolarised beam, and 3 leaves V out. The surface depolarises.
  int stokes = 1;
};

struct SlabOptions {
  /// Relative to each value. Streams and modes are raised until the answer has settled. The default is 1e-6,
  /// or as much as an integral over sizes allows.
  std::optional<Tolerance> tolerance = {};
  /// In place of a tolerance: this many, in both hemispheres together.
  std::optional<int> streams = {};
  /// With a tolerance, `conservative` leaves the choice to the solver, unless `keeps_form` is set.
  KernelForm form = KernelForm::conservative;
  /// The nodes are u^grading, for Gauss nodes u on (0, 1). The default is 1 for fixed streams, and 1 to 4 for
  /// a tolerance.
  std::optional<int> grading = {};
  /// For the kernel, as in Options.
  Method method = Method::automatic;
  std::optional<int> n = {};
  /// With `streams` or `n`, an error costs a further solution. Without one, the errors are NaN.
  bool estimate_error = true;
  int threads = 0;
  std::function<void(double)> progress = {};
  bool keeps_form = false;
  /// A multiple of the usual limit of work, which is about a minute of one core in double.
  double work = 1;
};

template <class Real>
struct SlabValue {
  Real value{};
  Real error{};  ///< absolute; an estimate from solutions with other streams, and no bound
  Status status = Status::ok;
};

template <class Real>
struct SlabResult {
  std::vector<Real> depths;
  std::vector<SlabValue<Real>> flux_up;  ///< by depth, as are the next two
  std::vector<SlabValue<Real>> flux_down_diffuse;
  std::vector<SlabValue<Real>> flux_down_total;
  /// Of diffuse light: [depth][mu][phi][stokes], with one phi for the mean. The tolerance of Q, U and V is
  /// relative to I.
  std::vector<SlabValue<Real>> radiance;
  int streams = 0;
  int grading = 1;  ///< 0 for the nodes of the form tapered, which are evenly spaced in angle
  int modes = 0;
  Status status = Status::ok;  ///< the worst of any value
  KernelForm form = KernelForm::conservative;
  /// What the status `ok` means. There is none for fixed streams.
  std::optional<Tolerance> tolerance = {};
};

template <class Real>
SlabResult<Real> solve_slab(const Slab<Real>& slab, const SlabOptions& options = {});

}  // namespace scatkern
