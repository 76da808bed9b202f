"""Sunlight on a cloud under clear air: its radiances, and what a solver's few streams would make of them."""

from functools import partial

import numpy as np
import scatkern

air, drops = scatkern.Phase("rayleigh"), scatkern.Phase("0.98*hg(0.85) + 0.02*rayleigh")
layers = [(0.1, 1.0, air), (8.0, 1.0, drops)]  # optical thickness, single-scattering albedo, phase function
sun, ground = 0.6, 0.2  # the cosine of the solar zenith angle, and the albedo of the surface
views, azimuths = [-0.9, -0.5, -0.2], [0, 60, 120, 180]  # mu < 0 is light that goes up

settled = scatkern.slab(layers, sun, ground, mu=views, phi=azimuths, tol=1e-7)
reflected = settled.radiance[0]
print(f"reflected radiance from {settled.streams} streams, by cosine (rows) and azimuth (columns):")
print(np.array2string(reflected, precision=6))

solve = partial(scatkern.slab, mu0=sun, albedo=ground, mu=views, phi=azimuths, streams=16)
print("largest relative error at 16 streams:")
for form, coarse in {
    "points": solve(layers, kernel="points"),
    "conservative": solve(layers, kernel="conservative"),
    "delta-m": solve(layers, kernel="delta-m"),
    "galerkin": solve(layers, kernel="galerkin"),
}.items():
    print(f"  {form:13}{np.max(np.abs(coarse.radiance[0] / reflected - 1)):.1e}")

# Only the ground absorbs, so what it takes and what is reflected add up to the beam.
balance = settled.flux_up[0] + (1 - ground) * settled.flux_down_total[1]
print(f"energy that is unaccounted for: {abs(balance - 1):.1e}")
