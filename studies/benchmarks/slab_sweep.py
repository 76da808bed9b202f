"""Holds the errors that scatkern states for slabs against other methods, on seeded random slabs.

    slab_sweep.py COUNT SEED [FIRST]
"""

import sys
import warnings
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import scatkern
from slab_judge import Floats, Layer, by_doubling, on_the_axis

KINDS = ["broad", "peak", "side peak", "kink", "sphere", "forward needle", "backward needle", "axis"]


@dataclass(frozen=True)
class Case:
    kind: str
    arguments: dict[str, Any]
    truth: dict[str, Floats]
    doubt: dict[str, Floats]  # the judge's own errors


class Dice:
    def __init__(self, seed: int, index: int) -> None:
        self.random = np.random.default_rng([seed, index])

    def between(self, low: float, high: float) -> float:
        return float(f"{self.random.uniform(low, high):.4g}")

    def decades(self, low: float, high: float) -> float:
        return float(f"{10 ** self.random.uniform(low, high):.4g}")

    def one_of(self, *choices: Any) -> Any:
        return choices[self.random.integers(len(choices))]


def draw_function(dice: Dice, kind: str, terms: int) -> tuple[str, int]:
    """A spec, and the degree at which its moments have died away, which is at most `terms`."""
    terms = int(terms * dice.between(0.3, 1))
    if kind == "peak":
        hg = f"hg({dice.one_of(1, 1, -1) * np.exp(-20 / terms):.4f})"
        vmf = f"vmf({dice.one_of(1, -1) * terms**2 // 40})"
        return dice.one_of(hg, f"0.9*{hg} + 0.1*rayleigh", f"0.8*{vmf} + 0.2*hg(0.5)"), terms
    if kind == "side peak":
        return f"formula(exp(-((t - ({dice.between(-0.8, 0.8)}))/{10 / terms:.4f})^2) + {dice.decades(-3, -1)})", terms
    if kind == "kink":
        at = dice.between(-0.9, 0.95)
        return dice.one_of(f"formula(0.05 + abs(t - ({at})))", f"formula(exp(-{dice.between(2, 9)}*theta) + 0.002)",
                           f"formula(0.02 + max(0, t - ({at})))"), terms
    if kind == "sphere":
        return f"mie({terms / 2.5:.1f}, {dice.between(1.2, 1.6)}, {dice.one_of(0, 0.003)})", terms
    return dice.one_of("isotropic", "rayleigh", f"hg({dice.between(-0.5, 0.6)})", f"vmf({dice.between(1, 8)})"), 48


def draw_axis(dice: Dice) -> Case:
    tau, omega, kappa = dice.decades(-2, 1), dice.one_of(1, dice.between(0.5, 1)), dice.decades(4.5, 7)
    is_backward = dice.one_of(True, False)
    spec = f"vmf({-kappa if is_backward else kappa})"
    degrees = np.arange(int(10 * kappa**0.5))
    up, down = on_the_axis(tau, omega, np.exp(-degrees * (degrees + 1) / (2 * kappa)), is_backward)
    truth = np.array([[[up], [0]], [[0], [down]]])
    arguments = {"layers": [(tau, omega, spec)], "mu0": 1, "mu": [-1, 1], "tol": dice.decades(-4, -2)}
    # Light strays from the axis by the angle sqrt(tau / kappa), and its path grows with the square of that.
    return Case("axis", arguments, {"radiance": truth}, {"radiance": truth * 4 * (1 + tau) ** 2 / kappa})


def draw_case(dice: Dice, fineness: float = 1) -> Case:
    kind = dice.one_of(*KINDS)
    if kind == "axis":
        return draw_axis(dice)
    is_needle, has_modes = "needle" in kind, dice.one_of(True, False, False) and kind != "kink"
    mu0 = dice.one_of(dice.between(0.3, 1), dice.decades(-1.5, 0), dice.between(0.3, 1) if has_modes else 1)
    mu = np.array([-dice.between(0.3, 1), -dice.decades(-1.5, 0), dice.between(0.3, 1), dice.decades(-1.5, 0)])
    # The aureole and the glory.
    mu = np.r_[mu, [] if is_needle else [mu0, -mu0]]
    phi = np.array([0, dice.between(1, 15), dice.between(15, 175), 180]) if has_modes else None
    pieces, layers, terms, kappa = [], [], 48, dice.decades(7, 9)
    for k in range(dice.one_of(1, 1, 2) if has_modes else dice.one_of(1, 2, 3)):
        spec, own = draw_function(dice, kind if k == 0 else dice.one_of(kind, "broad"), 130 if has_modes else 400)
        share = dice.one_of(dice.between(0.05, 0.95), dice.decades(-3, -1)) if is_needle else 0
        layer = Layer(dice.decades(-2.5, 1.5), dice.one_of(1, dice.between(0.3, 1), 1 - dice.decades(-4, -1)), spec)
        is_backward = kind == "backward needle"
        if is_needle:
            layer = replace(layer, backward=share) if is_backward else replace(layer, forward=share)
            spec = f"{share}*vmf({-kappa if is_backward else kappa}) + {1 - share:.12g}*{spec}"
        cuts = dice.one_of(1, 1, 2)
        pieces += [replace(layer, tau=layer.tau / cuts)] * cuts
        layers.append((layer.tau, layer.omega, spec))
        terms = max(terms, own)
    albedo, nodes = dice.one_of(0, dice.between(0, 1)), fineness * max(40, int(terms / 2.2))
    # With a kink the judge converges erratically, and needs more opinions.
    *coarse, fine = (by_doubling(pieces, albedo, mu0, mu, phi, int(share * nodes), terms + 24 if has_modes else 1)
                     for share in ((0.7, 0.85, 1, 1.3) if kind == "kink" else (1, 1.3)))
    depth = np.cumsum([0] + [piece.tau for piece in pieces])
    doubt = {}
    for name, values in fine.items():
        # Two solutions may agree by chance at one place, but not at all.
        size = np.abs(values) + 1e-9 * np.abs(values).max()
        of_needle = 10 * (1 + depth[-1]) / (kappa * min(mu0, *np.abs(mu)) ** 2) if is_needle else 0
        of_nodes = 2 * max(np.max(np.abs(values - own[name]) / size) for own in coarse)
        doubt[name] = size * (of_nodes + of_needle + 1e-9) + 1e-13
    arguments = {"layers": layers, "mu0": mu0, "albedo": albedo, "depth": depth, "mu": mu,
                 "phi": "mean" if phi is None else phi, "tol": dice.decades(-6, -2)}
    return Case(kind, arguments, fine, doubt)


@dataclass
class Tally:
    slabs: int = 0
    values: int = 0
    marked: int = 0
    outside: int = 0

    def __post_init__(self) -> None:
        self.ratios: list[float] = []  # stated over true, where the judge can tell the true error

    def add(self, case: Case, found: Any) -> bool:
        """Returns whether each error holds."""
        self.slabs += 1
        before = self.outside
        for name, truth in case.truth.items():
            value, stated = getattr(found, name), getattr(found.error, name)
            true = np.abs(value - truth)
            self.values += true.size
            self.marked += np.sum(stated > found.tol * np.abs(value) + 1e-300)
            self.outside += np.sum(~(true <= stated + case.doubt[name]))
            is_told = true > 2 * case.doubt[name]
            self.ratios += list(stated[is_told] / true[is_told])
        return self.outside == before


def solved(case: Case) -> Any:
    # Little work keeps the sweep short, and tries the errors of marked values too.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", scatkern.ToleranceWarning)
        return scatkern.slab(**case.arguments, threads=1, work=0.003)


def sweep(count: int, seed: int, first: int = 0) -> dict[str, Tally]:
    tallies: dict[str, Tally] = defaultdict(Tally)
    for index in range(first, first + count):
        case = draw_case(Dice(seed, index))
        found = solved(case)
        if not Tally().add(case, found):
            # The judge's own solutions may have agreed by chance, so it looks again with more nodes.
            case = draw_case(Dice(seed, index), 1.6)
        tallies[case.kind].add(case, found)
        if not tallies["all"].add(case, found):
            print(f"slab {index} is outside its error: {case.arguments}", flush=True)
    return tallies


def main() -> int:
    tallies = sweep(*map(int, sys.argv[1:]))
    print("| kind | slabs | values | marked | outside | stated over true: least | median |\n|---|" + "--:|" * 6)
    for kind in (*KINDS, "all"):
        own = tallies[kind]
        least, median = np.percentile(own.ratios or [np.nan], [0, 50], method="nearest")
        print(f"| {kind} | {own.slabs} | {own.values} | {own.marked / max(1, own.values):.1%} | {own.outside} "
              f"| {least:.2g} | {median:.3g} |")
    return int(tallies["all"].outside > 0)


if __name__ == "__main__":
    sys.exit(main())
