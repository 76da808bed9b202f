"""Times certified values beside mpmath, which proves nothing, on a table of modes 0..7 and on one core.

    PYTHONPATH=build/python /usr/bin/python3 studies/benchmarks/against_mpmath.py
"""

import time
from typing import Any, Callable

import mpmath as mp
import scatkern

# Away from the diagonal, which favours mpmath: beside it, hyp2f1 takes seconds.
POINTS = [("0.3", "-0.4"), ("-0.7", "0.2"), ("0.15", "0.55"), ("0.9", "-0.1")]
MODES = range(8)


def geometry(x: str, y: str) -> tuple[Any, Any]:
    a, b = mp.mpf(x), mp.mpf(y)
    return a * b, mp.sqrt((1 - a * a) * (1 - b * b))


def hg_modes(x: str, y: str) -> list[Any]:
    g, q = mp.mpf("0.95"), mp.mpf(1.5)
    product, span = geometry(x, y)
    high, low = (mp.sqrt(1 + g * g - 2 * g * (product + sign * span)) for sign in (-1, 1))
    r = (high - low) / (high + low)
    scale = 4 * (1 - g * g) / (high + low) ** 3
    return [scale * mp.rf(q, m) / mp.factorial(m) * r**m * mp.hyp2f1(q, m + q, m + 1, r * r) for m in MODES]


def multimodal_modes(x: str, y: str) -> list[Any]:
    f = mp.mpf
    forward, backward, first, second = f("0.9"), f("-0.6"), f("0.2"), f("0.6")
    bump_area = sum(u * mp.hyp2f1(0.5, 3, 1.5, -u * u) for u in (f(80), f(120))) / 100
    sech_area = (mp.atan(mp.tanh(10)) + mp.atan(mp.tanh(40))) / 25

    def hg(g: Any, t: Any) -> Any:
        base = 1 + g * g - 2 * g * t
        return (1 - g * g) / (2 * base * mp.sqrt(base))

    def p(t: Any) -> Any:
        bumps = 4 / bump_area / (1 + (100 * (t - first)) ** 2) ** 3 + 6 / sech_area / mp.cosh(50 * (t - second))
        return (80 * hg(forward, t) + 10 * hg(backward, t) + bumps) / 100

    product, span = geometry(x, y)
    cuts = [0, *(mp.acos((peak - product) / span) for peak in (second, first) if abs(peak - product) < span), mp.pi]
    return [mp.quad(lambda s: p(product + span * mp.cos(s)) * mp.cos(m * s), cuts) / mp.pi for m in MODES]


def timed(work: Callable[[str, str], list[Any]]) -> tuple[float, list[Any]]:
    """Milliseconds a value: the best of three, so that both sides have their nodes and constants at hand."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        values = [value for x, y in POINTS for value in work(x, y)]
        times.append(time.perf_counter() - start)
    return 1e3 * min(times) / len(values), values


def compare(spec: str, digits: int, baseline: Callable[[str, str], list[Any]]) -> None:
    mp.mp.dps = digits
    ours, certified = timed(lambda x, y: scatkern.reference(spec, x, y, MODES, digits))
    theirs, plain = timed(baseline)
    worst = max(abs(mp.mpf(str(a)) / b - 1) for a, b in zip(certified, plain))
    print(
        f"{spec:11} {digits:5} digits: scatkern {ours:7.3f} ms a value, mpmath {theirs:7.2f} ms,"
        f" {theirs / ours:5.1f}x; largest relative difference {mp.nstr(worst, 2)}"
    )


if __name__ == "__main__":
    print(f"mpmath {mp.__version__} on {mp.libmp.BACKEND}")
    compare("hg(0.95)", 1000, hg_modes)
    compare("multimodal", 50, multimodal_modes)
