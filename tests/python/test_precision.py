"""More digits than double, against mpmath."""

import doctest
import importlib
import decimal
from decimal import Decimal

import mpmath as mp
import numpy as np
import pytest
import scatkern


@pytest.fixture(autouse=True)
def digits():
    with mp.workdps(60):
        yield


def hg_mode(x, y, m, g="0.6"):
    x, y, g = (mp.mpf(str(number)) for number in (x, y, g))
    span = mp.sqrt((1 - x * x) * (1 - y * y))
    angles = [2 * mp.pi * k / 300 for k in range(300)]
    terms = [(1 + g * g - 2 * g * (x * y + span * mp.cos(s))) ** -1.5 * mp.cos(m * s) for s in angles]
    return (1 - g * g) / 2 * sum(terms) / len(terms)


def distance(value, truth):
    return abs(mp.mpf(str(value)) - truth)


@pytest.mark.parametrize("precision, size", [("quad", 1e-31), (45, 1e-41)])
def test_kernels_and_matrices(precision, size):
    x, y = ["0.25", Decimal("-0.5")], [0.75, "0.125", 0]
    values, errors = scatkern.matrix("hg(0.6)", x, y, m=[3, 0], precision=precision, return_error=True)
    points = scatkern.kernel("hg(0.6)", np.reshape(x, (2, 1)), y, [[[3]], [[0]]], precision=precision)
    for (k, i, j), value in np.ndenumerate(values):
        truth = hg_mode(x[i], y[j], [3, 0][k])
        assert distance(value, truth) <= mp.mpf(str(errors[k, i, j])) < size and distance(points[k, i, j], truth) < size
    one = scatkern.kernel("hg(0.6)", 0.1, "0.3", precision=precision)
    assert isinstance(one, Decimal) and distance(one, hg_mode("0.1", "0.3", 0)) < size


@pytest.mark.parametrize("precision, size", [("double", 1e-11), ("quad", 1e-29), (40, 1e-35)])
def test_moments_and_their_errors(precision, size):
    beta, errors = scatkern.moments("formula(exp(2*t))", 2, "beta", precision=precision, return_error=True)
    assert distance(Decimal(beta[1]), 3 * (mp.coth(2) - 0.5)) <= mp.mpf(str(errors[1])) < size


def test_reference_broadcasts():
    values = scatkern.reference("hg(0.6)", [["0.1"], [0.2]], "0.3", [0, 2, 5], digits=30)
    assert values.shape == (2, 3) and distance(values[1, 2], hg_mode("0.2", "0.3", 5)) < 1e-30
    assert scatkern.reference("hg(0.6)", 0.2, 0.3, [5], digits=30) == [values[1, 2]]


@pytest.mark.parametrize("name, degree", [("gauss:5", 8), ("double-gauss:8", 7), ("uniform:5", 1)])
def test_a_grid_integrates_its_polynomials(name, degree):
    for precision, size in [("double", 1e-15), (40, 1e-38)]:
        mu, weights = scatkern.grid(name, precision=precision)
        total = sum(mp.mpf(str(w)) * abs(mp.mpf(str(x))) ** degree for x, w in zip(mu, weights))
        assert abs(total - mp.mpf(2) / (degree + 1)) < size and list(mu) == sorted(mu)


def test_matrix_takes_m_as_kernel_does():
    ways = {"m": 1}, {"m": [1]}, {"modes": 1}, {}
    shapes = [scatkern.matrix("rayleigh", [0.1, 0.2], **given).shape for given in ways]
    assert shapes == [(2, 2), (1, 2, 2), (1, 2, 2), (1, 2, 2)]


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: scatkern.kernel(np.exp, 0, 0, precision=30), "formula"),
        (lambda: scatkern.kernel("hg(0.5)", "a third", 0, precision=30), "a third"),
        (lambda: scatkern.kernel("hg(0.5)", 0, 0, precision="single"), "single"),
        (lambda: scatkern.matrix("hg(0.5)", np.zeros(9000), precision=30), "past the limit"),
        (lambda: scatkern.matrix("hg(0.5)", [0], m=1, modes=1), "keep one"),
        (lambda: scatkern.grid("double-gauss:7"), "even"),
        (lambda: scatkern.grid("lobatto:7"), "gauss:N"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("name", ["_api", "_check", "study", "testing"])
def test_the_docstrings_examples(name):
    outcome = doctest.testmod(importlib.import_module(f"scatkern.{name}"))
    assert outcome.attempted > 0 and outcome.failed == 0


def test_moments_as_text_are_said_to_be_rounded():
    for make in (scatkern.Phase, scatkern.Phase.from_moments):
        with pytest.warns(scatkern.ReadingNote) as notes:
            make([Decimal(1), Decimal("0.3")])
        assert any("rounded to double" in str(note.message) for note in notes)


def test_the_callers_decimal_context_does_not_matter():
    with decimal.localcontext(prec=3, traps=[decimal.Inexact]):
        chi = scatkern.moments("hg(0.5)", 2, precision=20)
    assert chi[1] == Decimal("0.5")
