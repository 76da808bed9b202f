"""Times Kokhanovsky's aerosol on its 10,000 sizes, beside NumPy with the amplitudes as matrix products.

    OPENBLAS_NUM_THREADS=1 PYTHONPATH=build/python /usr/bin/python3 studies/benchmarks/sizes.py
"""

import time
import warnings
from typing import Any, Callable

import numpy as np
import scatkern
from numpy.typing import NDArray

WAVELENGTH, INDEX, RADIUS, SIGMA, LARGEST, PANELS, NODES = 0.412, 1.385, 0.3, 0.92, 30, 100, 100
Array = NDArray[Any]


def wave_count(size: Any) -> Any:
    """Wiscombe's rule, which is good to about 1e-8."""
    return np.floor(size + 4.05 * np.cbrt(size) + 2).astype(int)


def waves(x: Array, index: complex) -> tuple[Array, Array]:
    """a_n and b_n as [n - 1, size], by Bohren and Huffman's recurrences."""
    count = wave_count(x[-1])
    z, derivative = index * x, np.zeros((count + 1, len(x)), complex)
    running = derivative[0]
    for n in range(wave_count(abs(z[-1])) + 40, 0, -1):
        if n <= count:
            derivative[n] = running
        running = n / z - 1 / (running + n / z)
    xi = np.empty((count + 2, len(x)), complex)
    xi[0], xi[1] = np.exp(1j * x), -1j * np.exp(1j * x)
    order = np.arange(1, count + 1)[:, None]
    with np.errstate(all="ignore"):
        for n in range(1, count + 1):
            xi[n + 1] = (2 * n - 1) / x * xi[n] - xi[n - 1]
        factors = derivative[1:] / index + order / x, derivative[1:] * index + order / x
        a, b = ((f * xi[2:].real - xi[1:-1].real) / (f * xi[2:] - xi[1:-1]) for f in factors)
    return np.where(order <= wave_count(x), a, 0), np.where(order <= wave_count(x), b, 0)


def wigner(m: int, n: int, t: Array, count: int) -> Array:
    """d^l_mn(t) as [l, node], for m >= 0, up to its sign."""
    first = max(m, abs(n))
    d = np.zeros((count, len(t)))
    size = 6**0.5 if (m, n) == (0, 2) else 1
    d[first] = size * ((1 - t) / 2) ** (abs(m - n) / 2) * ((1 + t) / 2) ** (abs(m + n) / 2)
    if first == 0:
        d[1] = t
    for k in range(max(first, 1), count - 1):
        before, after = (((j * j - m * m) * (j * j - n * n)) ** 0.5 / j for j in (k, k + 1))
        d[k + 1] = ((2 * k + 1) * (t - m * n / (k * (k + 1))) * d[k] - before * d[k - 1]) / after
    return d


def by_numpy(wavelength: float, t: Array, weights: Array) -> Array:
    """The six coefficients as [l, column]. S1 +- S2 is the sum of (2n+1)(a_n +- b_n) d^n_(1,+-1)."""
    nodes, of_nodes = scatkern.grid(f"gauss:{NODES}")
    tables = [wigner(1, sign, t, len(t) // 2 + 1)[1:] for sign in (1, -1)]
    plus, minus, cross = np.zeros(len(t)), np.zeros(len(t)), np.zeros(len(t), complex)
    # Five panels at a time are the fastest.
    for first in range(0, PANELS, 5):
        r = LARGEST / PANELS * (np.arange(first, first + 5)[:, None] + (1 + nodes) / 2).ravel()
        w = np.tile(of_nodes, 5) * np.exp(-np.log(r / RADIUS) ** 2 / (2 * SIGMA**2)) / r
        a, b = waves(2 * np.pi * r / wavelength, INDEX)
        order = 2 * np.arange(1, len(a) + 1)[:, None] + 1
        # Real products, with the real and imaginary parts side by side.
        p, q = ((d[:len(a)].T @ (order * c).view(float)).view(complex) for d, c in zip(tables, (a + b, a - b)))
        plus += p.view(float) ** 2 @ np.repeat(w, 2)
        minus += q.view(float) ** 2 @ np.repeat(w, 2)
        cross += (p * q.conj()) @ w
    d00, d22, d2m, d02 = (wigner(m, n, t, len(t)) * weights for m, n in [(0, 0), (2, 2), (2, -2), (0, 2)])
    total, difference = d22 @ plus, d2m @ minus
    columns = [d00 @ (plus + minus) / 2, (total + difference) / 2, (total - difference) / 2, d00 @ (plus - minus) / 2]
    found = np.array([*columns, d02 @ cross.real, d02 @ cross.imag]).T
    coefficients: Array = found * (2 * np.arange(len(t))[:, None] + 1) / found[0, 0]
    return coefficients


def seconds(work: Callable[[float], Array]) -> float:
    """The best of five. Each has a wavelength of its own, since scatkern remembers an integral."""
    times = []
    for _ in range(5):
        wavelength, start = WAVELENGTH * (1 + 1e-9 * np.random.default_rng().random()), time.perf_counter()
        work(wavelength)
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    warnings.simplefilter("ignore")
    # The baseline is given its angles.
    t, weights = scatkern.grid(f"gauss:{2 * wave_count(2 * np.pi * LARGEST / WAVELENGTH) + 1}")

    def ours(wavelength: float, threads: int = 1) -> Array:
        rule = f"rmax={LARGEST}, panels={PANELS}, nodes={NODES}"
        spec = f"mie_lognormal({wavelength}, {INDEX}, 0, {RADIUS}, {SIGMA}, {rule})"
        return scatkern.moments(spec, len(t), stokes=4, threads=threads)

    difference = np.abs(ours(WAVELENGTH) - by_numpy(WAVELENGTH, t, weights)).max()
    if difference > 1e-6:
        raise SystemExit(f"the two sides differ by {difference:.1e}")
    one, every = seconds(ours), seconds(lambda wavelength: ours(wavelength, 0))
    baseline = seconds(lambda wavelength: by_numpy(wavelength, t, weights))
    print(f"scatkern {one:.3f} s on one thread, and {every:.3f} s on all cores")
    print(f"NumPy {baseline:.3f} s, which is {baseline / one:.1f} times as long; it differs by {difference:.0e}")


if __name__ == "__main__":
    main()
