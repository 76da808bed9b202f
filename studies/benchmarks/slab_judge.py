"""Slabs by methods that share nothing with scatkern's solver, for the sweep in slab_sweep.py.

The doubling here is on Gauss nodes in the polar angle, which resolve the phase function. A peak that is too narrow for
any nodes is a delta. Only the kernel matrices are scatkern's, and those have a sweep of their own.
"""

from dataclasses import dataclass
from typing import Any, Sequence

import numpy as np
from numpy.typing import NDArray

import scatkern

Floats = NDArray[np.float64]

# The sun and the views are nodes too, with a weight that counts for nothing.
NO_WEIGHT = 1e-14


@dataclass(frozen=True)
class Layer:
    tau: float
    omega: float
    smooth: str
    forward: float = 0  # the shares of a forward and of a backward delta
    backward: float = 0


def doubled(tau: float, onward: Floats, back: Floats) -> tuple[Floats, Floats]:
    """R and T, where d' = onward d + back u. The first layer is by Pade's approximant of order 4."""
    steps = max(0, int(np.ceil(np.log2(4 * tau * np.abs(np.diagonal(onward, axis1=1, axis2=2)).max() + 1e-300))), 8)
    h, one = tau / 2**steps, np.eye(onward.shape[-1])
    plus, minus = h * (onward + back), h * (onward - back)
    even, odd = (np.linalg.solve(one - a / 2 + a @ b / 12, a) for a, b in ((plus, minus), (minus, plus)))
    # T is kept less 1, or a thin layer would lose its digits.
    r, change = (even - odd) / 2, (even + odd) / 2
    for _ in range(steps):
        bounce = r @ r
        gain = np.linalg.solve(one - bounce, change + bounce)
        r, change = r + (one + change) @ (r + r @ gain), change + gain + change @ gain
    return r, one + change


def hemisphere(nodes: int) -> tuple[Floats, Floats]:
    """Cosines and weights: Gauss's rule in the elevation, and a quarter as many more below 0.05, graded."""
    rules = (np.polynomial.legendre.leggauss(n) for n in (nodes, nodes // 4))  # type: ignore[no-untyped-call]
    (u, w), (low_u, low_w) = (((points + 1) / 2, weights / 2) for points, weights in rules)
    elevations = np.r_[0.05 + (np.pi / 2 - 0.05) * u, 0.05 * low_u**2]
    return np.sin(elevations), np.r_[(np.pi / 2 - 0.05) * w, 0.1 * low_u * low_w] * np.cos(elevations)


def light_at_interfaces(layers: Sequence[tuple[Floats, Floats]], surface: Floats, beam: Floats) -> list[Floats]:
    """The light that goes up and down at each interface, as [direction, mode, node]."""
    below, passes = [surface], []
    for r, t in reversed(layers):
        passes.append(np.linalg.solve(np.eye(r.shape[-1]) - r @ below[-1], t))
        below.append(r + t @ below[-1] @ passes[-1])
    down = [beam]
    for through in reversed(passes):
        down.append(through @ down[-1])
    return [np.array([g @ d, d])[..., 0] for g, d in zip(reversed(below), down)]


def by_doubling(
    layers: Sequence[Layer], albedo: float, mu0: float, mu: Floats, phi: Floats | None, nodes: int, modes: int
) -> dict[str, Floats]:
    """The fluxes and the radiances at each interface. A view along the beam misses what the deltas send there."""
    points, weights = hemisphere(nodes)
    cosines, weights = np.r_[points, np.abs(mu), mu0], np.r_[weights, np.full(len(mu) + 1, NO_WEIGHT)]
    m, one = np.arange(modes), np.eye(len(cosines))
    responses = {}
    for layer in dict.fromkeys(layers):
        kernel = scatkern.matrix(layer.smooth, cosines, np.r_[cosines, -cosines], m=m, threads=1)
        same, opposite = np.split((1 - layer.forward - layer.backward) * kernel * np.r_[weights, weights], 2, axis=2)
        # What the nodes miss of a row's energy goes straight on.
        same = same + np.diag(1 - layer.backward - (same[0] + opposite[0]).sum(axis=1))
        opposite = opposite + layer.backward * (-1.0) ** m[:, None, None] * one
        rates = (layer.omega * same - one, layer.omega * opposite)
        responses[layer] = doubled(layer.tau, *(rate / cosines[:, None] for rate in rates))
    flux = 2 * cosines * weights
    surface = albedo * (m == 0)[:, None, None] * np.ones_like(one) * flux
    beam = np.broadcast_to(one[:, -1:] / flux[-1], (modes, len(cosines), 1))
    light = np.array(light_at_interfaces([responses[layer] for layer in layers], surface, beam))
    views = light[:, (mu > 0).astype(int), :, len(points) + np.arange(len(mu))].transpose(1, 0, 2)
    waves = np.ones((1, 1)) if phi is None else (2 - (m == 0))[:, None] * np.cos(np.outer(m, np.radians(phi)))
    return {"flux_up": light[:, 0, 0] @ flux, "flux_down_total": light[:, 1, 0] @ flux, "radiance": views @ waves}


def on_the_axis(tau: float, omega: float, chi: Floats, is_backward: bool) -> tuple[Any, Any]:
    """The radiances straight back and straight on, of a layer of a very narrow peak under a vertical beam.

    All light stays near the axis, so each degree l is the problem of a rod, with the albedo omega |chi_l|.
    """
    c, degrees = omega * np.abs(chi), 2 * np.arange(len(chi)) + 1
    if not is_backward:
        return 0, degrees @ (np.exp((c - 1) * tau) * -np.expm1(-c * tau)) / 4
    k = np.sqrt(np.maximum(1 - c * c, 1e-30))
    span = np.tanh(k * tau) / k
    return degrees @ (c * span / (1 + span)) / 4, degrees @ (1 / np.cosh(k * tau) / (1 + span) - np.exp(-tau)) / 4
