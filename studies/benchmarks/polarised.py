"""Times polarised matrices beside the scalar job, and beside a NumPy recurrence with matrix products, on one thread.

    OPENBLAS_NUM_THREADS=1 PYTHONPATH=build/python /usr/bin/python3 studies/benchmarks/polarised.py
"""

import math
import timeit
import warnings
from typing import Any, Callable

import numpy as np
import scatkern
from numpy.typing import NDArray

TERMS, MODES, NODES = 300, 64, 64


def wigner(n: int, t: NDArray[Any]) -> NDArray[Any]:
    """d^l_mn(t) as [m, l, node], by the three-term recurrence, for all modes at once."""
    m = np.arange(MODES)[:, None]
    d = np.zeros((TERMS + 1, MODES, len(t)))
    for k in range(MODES):
        first, low, high = max(k, abs(n)), abs(k - n), abs(k + n)
        size = (-1) ** max(k - n, 0) * math.sqrt(math.comb(2 * first, low))
        d[first, k] = size * ((1 - t) / 2) ** (low / 2) * ((1 + t) / 2) ** (high / 2)
    d[1, 0] = t * (n == 0)
    for degree in range(max(1, abs(n)), TERMS - 1):
        own = m[:degree + 1]
        before, after = (np.sqrt((k * k - own**2) * (k * k - n * n)) / k for k in (degree, degree + 1))
        rise = (2 * degree + 1) * (t - own * n / (degree * (degree + 1)))
        d[degree + 1, :len(own)] = (rise * d[degree, :len(own)] - before * d[degree - 1, :len(own)]) / after
    return d[:TERMS].transpose(1, 0, 2)


def by_numpy(coefficients: NDArray[Any], x: NDArray[Any]) -> NDArray[Any]:
    """Half the sum of Pi(x) S_l Pi(y), with the transposed entries copied."""
    p, u, v = (wigner(n, x) for n in (0, 2, -2))
    alpha1, alpha2, alpha3, alpha4, beta1, beta2 = coefficients.T[:, :, None] / 2
    w = np.zeros((MODES, NODES, NODES, 4, 4))
    for m in range(MODES):
        first, r, t = p[m, m:], -(u[m, m:] + v[m, m:]) / 2, (u[m, m:] - v[m, m:]) / 2
        r2, t2, r3, t3 = r * alpha2[m:], t * alpha2[m:], r * alpha3[m:], t * alpha3[m:]
        p1, p2 = first * beta1[m:], first * beta2[m:]
        upper = {
            (0, 0): (first * alpha1[m:]).T @ first, (0, 1): p1.T @ r, (0, 2): p1.T @ t,
            (1, 1): r2.T @ r + t3.T @ t, (1, 2): r2.T @ t + t3.T @ r, (1, 3): t.T @ p2,
            (2, 2): t2.T @ t + r3.T @ r, (2, 3): r.T @ p2, (3, 3): (first * alpha4[m:]).T @ first,
        }
        for (row, column), entries in upper.items():
            w[m, :, :, row, column] = entries
            if row < column:
                w[m, :, :, column, row] = -entries.T if column == 3 else entries.T
    return w


def milliseconds(work: Callable[[], object]) -> float:
    return 1e3 * min(timeit.repeat(work, number=1, repeat=15))


def main() -> None:
    warnings.simplefilter("ignore")
    # A water drop whose series is as long as that of a cloud.
    coefficients = scatkern.moments("mie(130, 1.33, 0.001)", TERMS, stokes=4)
    x = scatkern.grid(f"gauss:{NODES}")[0]
    phase = scatkern.Phase.from_coefficients(coefficients, "de_rooij")

    def ours(stokes: int) -> NDArray[Any]:
        return scatkern.matrix(phase, x, m=range(MODES), stokes=stokes, threads=1)

    difference = np.abs(ours(4) - by_numpy(coefficients, x)).max()
    if difference > 1e-8:
        raise SystemExit(f"the two sides differ by {difference:.1e}")
    polarised, scalar = milliseconds(lambda: ours(4)), milliseconds(lambda: ours(1))
    baseline = milliseconds(lambda: by_numpy(coefficients, x))
    print(f"polarised {polarised:.1f} ms, which is {polarised / scalar:.1f} times the scalar job's {scalar:.2f} ms")
    print(f"NumPy {baseline:.0f} ms, which is {baseline / polarised:.1f} times as long; it differs by {difference:.0e}")
    print(f"merely filling a new array: {milliseconds(lambda: np.full((MODES, NODES, NODES, 4, 4), 1.0)):.1f} ms")


if __name__ == "__main__":
    main()
