"""The values here come from NumPy, as a user's own solver would give them."""

from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

G = 0.6
PHASE = ["--phase", f"hg({G})"]
NODES = np.polynomial.legendre.leggauss(6)[0]
MODES = np.arange(3)[:, None, None]


def solve(p=None, x=NODES, y=NODES, g=G):
    s = np.linspace(0, 2 * np.pi, 256, endpoint=False)
    t = np.multiply.outer(x, y)[..., None] + np.sqrt(np.outer(1 - x * x, 1 - y * y))[..., None] * np.cos(s)
    values = p(t) if p else (1 - g * g) / 2 * (1 + g * g - 2 * g * t) ** -1.5
    return (values * np.cos(MODES[..., None] * s)).mean(axis=-1)


def cut_series(terms, f=0.0):
    degrees = np.arange(terms)
    return solve(np.polynomial.Legendre((degrees + 0.5) * (G**degrees - f) / (1 - f)))


def write_rows(values, number="%.17g", cosine="%.17g", nodes=NODES):
    rows = [(nodes[i], nodes[j], m, value) for (m, i, j), value in np.ndenumerate(values)]
    np.savetxt("mine.txt", rows, fmt=[cosine, cosine, "%d", number])


@pytest.mark.parametrize("number, cosine", [("%.17g", "%.17g"), ("%.5e", "%.17g"), ("%.6f", "%.6f"), ("%g", "%g")])
def test_right_values_pass_however_they_were_printed(command, number, cosine):
    write_rows(solve(), number, cosine)
    assert "PASS: 108 of 108" in command("check", "mine.txt", *PHASE).stdout


@pytest.mark.parametrize("number, unit", [("%.9f", 1e-9), ("%.4f", 1e-4), ("%.17g", 1e-11)])
def test_one_wrong_digit_fails_and_is_located(command, number, unit):
    nodes = np.array([-0.5, 0.3, 0.9])
    values = solve(x=nodes, y=nodes)
    values[1, 1, 2] += unit * (1 if unit < 1e-10 else 2)
    write_rows(values, number, "%g", nodes)
    report = command("check", "mine.txt", *PHASE, "--plot", "errors.png", status=1).stdout
    assert "26 of 27" in report and ["0.3", "0.9", "1"] in [line.split()[:3] for line in report.splitlines()]
    assert "No known cause" in report and Path("errors.png").exists()
    command("check", "mine.txt", *PHASE, "--tol", 0.01)


@pytest.mark.parametrize(
    "values, cause",
    [
        (2 * solve(), "--convention disort"),
        (solve() * np.where(MODES > 0, 2, 1), "--convention cosine"),
        (solve() * np.where(MODES > 0, 2, 1) / (2 * np.pi), "--convention steradian"),
        (solve() * np.where(MODES > 0, 1, 2), "--convention printed"),
        (solve() * 2 * np.pi, "2 pi times too large"),
        (solve() / (4 * np.pi), "4 pi times too small"),
        (solve() * (-1.0) ** MODES, "(-1)^m"),
        (solve(g=-G), "sign of g"),
        (solve()[:, :, ::-1], "grid is reversed"),
        (cut_series(8), "L = 8 terms (l = 0..7), without delta-M"),
        (2 * cut_series(12, G**12), "L = 12 terms (l = 0..11), with delta-M"),
    ],
)
def test_a_known_mistake_is_named(command, values, cause):
    np.save("mine.npy", values)
    report = command("check", "mine.npy", *PHASE, "--grid", "gauss:6", status=1).stdout
    assert cause in report.split("Likely cause:")[1].splitlines()[0]
    write_rows(values, "%.7e")
    assert cause in command("check", "mine.txt", *PHASE, status=1).stdout


def test_matrices_in_every_layout(command):
    grid = ["--grid", "gauss:6"]
    np.savetxt("mine.csv", 2 * solve()[2], delimiter=",")
    command("check", "mine.csv", *PHASE, *grid, "--m", 2, "--convention", "disort")
    for array in (np.asfortranarray(solve()), solve().astype(">f8"), solve().astype(np.float32), solve()[0]):
        np.save("mine.npy", array)
        command("check", "mine.npy", *PHASE, *grid)
    assert "check --grid" in command("check", "mine.npy", *PHASE, "--grid", "gauss:5", status=2).stderr
    write_rows(solve(), cosine="%.4f")
    command("check", "mine.txt", *PHASE, *grid)


def test_a_nan_is_a_failure(command):
    values = solve()
    values[2, 0, 0] = np.nan
    write_rows(values)
    assert "107 of 108" in command("check", "mine.txt", *PHASE, status=1).stdout


def test_a_value_near_the_tolerance_is_judged_with_more_digits(command):
    # P_0 = 1/2 + (3 x^2 - 1)(3 y^2 - 1)/16 for Rayleigh's function, which is 9/16 at x = y = 0.
    for excess, status in [(0.9999e-12, 0), (1.0009e-12, 1)]:
        Path("mine.txt").write_text(f"0 0 0 {Decimal(0.5625) * (1 + Decimal(excess)):.17f}\n")
        report = command("check", "mine.txt", "--phase", "rayleigh", "--tol", 1e-12, status=status).stdout
        assert "at precision quad" in report
