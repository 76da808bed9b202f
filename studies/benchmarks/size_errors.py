"""Holds the stated errors of seeded size distributions against a rule with 16 times the sizes.

    PYTHONPATH=build/python /usr/bin/python3 studies/benchmarks/size_errors.py [COUNT [TOLERANCE]]
"""

import re
import sys
import warnings
from typing import Any

import numpy as np
import scatkern
from numpy.typing import NDArray

Found = list[tuple[NDArray[Any], NDArray[Any]]]
KINDS = "coefficients", "the matrix by angle", "kernels", "the albedo and g"
COSINES = np.cos(np.radians([0, 0.5, 1, 2, 3, *range(5, 176, 5), 177, 178, 179, 179.5, 180]))


def draw(seed: int) -> tuple[str, bool]:
    """A spec without its last bracket, and whether it has its own ends. Most are clear, and many are narrow."""
    dice = np.random.default_rng(seed)
    indices = [1.33, dice.uniform(1.05, 1.7), dice.uniform(1.7, 4), dice.uniform(0.6, 0.95)]
    n = dice.choice(indices, p=[0.3, 0.4, 0.25, 0.05])
    head = f"1, {n:.3f}, {dice.choice([0, 0, 10 ** dice.uniform(-7, -1)]):.2g}"
    r = 10 ** dice.uniform(0, 2) / (2 * np.pi)
    specs = [
        f"mie_gamma({head}, {r:.3g}, {10 ** dice.uniform(-4, -0.7):.2g}",
        f"mie_lognormal({head}, {r / 2:.3g}, {10 ** dice.uniform(-2, -0.4):.2g}",
        f"mie_modified_gamma({head}, {dice.uniform(1, 8):.2g}, {r / 3:.3g}, {dice.uniform(0.9, 3):.2g}",
        f"mie_power_law({head}, {dice.uniform(0, 4):.2g}, {r * dice.uniform(0.05, 0.9):.3g}, {r:.3g}",
    ]
    return specs[seed % 4], seed % 4 == 3


def measure(spec: str) -> tuple[Found, list[float]]:
    """Values and errors of each kind; and the number of sizes, with the ends."""
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        particle = scatkern.particle(spec)
        found = [
            scatkern.moments(spec, 400, stokes=4, return_error=True),
            scatkern.kernel(spec, 1, COSINES, [[0], [2]], stokes=4, return_error=True),
            scatkern.matrix(spec, [-0.7, 0.2, 0.9], m=[0, 1, 5], stokes=4, return_error=True),
            tuple(np.array([own.albedo, own.g]) for own in (particle, particle.error)),
        ]
    rule = re.findall(r"(\d+) sizes from r = (\S+) to (\S+)", str(notes[0].message))[0]
    return found, [float(number) for number in rule]


def shares(seed: int, tolerance: str | None) -> list[float]:
    """Of each kind, the largest difference from the finer rule over the stated error."""
    spec, has_ends = draw(seed)
    found, (sizes, least, most) = measure(f"{spec}, tol={tolerance})" if tolerance else f"{spec})")
    # The finer rule has other nodes, and goes further into the tails.
    margin = 0 if has_ends else (most - least) / 4
    panels = int(np.ceil(16 * sizes / 40 * (1 if has_ends else 1.5)))
    ends = "" if has_ends else f", rmin={max(0, least - margin)}, rmax={most + margin}"
    finer, _ = measure(f"{spec}{ends}, panels={panels}, nodes=40)")
    return [float(np.max(abs(own - right) / (error + 1e-300))) for (own, error), (right, _) in zip(found, finer)]


def main() -> None:
    count, tolerance = int(sys.argv[1]) if len(sys.argv) > 1 else 50, sys.argv[2] if len(sys.argv) > 2 else None
    table = []
    for seed in range(count):
        table.append(shares(seed, tolerance))
        print(f"{draw(seed)[0] + ')':60}", *(f"{share:6.3f}" for share in table[-1]), flush=True)
    for kind, column in zip(KINDS, np.transpose(table)):
        print(f"{kind}: at most {column.max():.2f} of the stated error, and {np.median(column):.2f} in the median")
    if np.max(table) > 1:
        raise SystemExit("an error was above the stated one")


if __name__ == "__main__":
    main()
