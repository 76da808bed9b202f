import doctest
import math
import signal
import subprocess
import sys
from decimal import Decimal

import mpmath
import numpy as np
import pytest

import scatkern

NODES = np.polynomial.legendre.leggauss(8)[0]
pytestmark = pytest.mark.filterwarnings("error::scatkern.ToleranceWarning", "ignore::scatkern.ReadingNote")


def test_the_docstring_holds():
    assert doctest.testmod(scatkern) == (0, 2)


def test_kernel_broadcasts_and_matches_matrix():
    values, errors = scatkern.kernel("multimodal", NODES[:, None], NODES[:5], [[[0]], [[7]]], return_error=True)
    matrices, bounds = scatkern.matrix("multimodal", NODES, NODES[:5], modes=[0, 7], return_error=True)
    assert values.shape == matrices.shape == (2, 8, 5)
    assert np.all(np.abs(values - matrices) <= errors + bounds)
    assert matrices.dtype == np.float64 and matrices.flags.owndata and matrices.flags.c_contiguous
    assert isinstance(scatkern.kernel("isotropic", 0, 0), float)
    assert scatkern.kernel("isotropic", [], 0).shape == (0,) and scatkern.matrix("isotropic", []).shape == (1, 0, 0)


def test_each_entry_of_an_array_is_its_own():
    x = np.array([0.1, 7, 0.5, 7, 0.9])[::2]
    s = np.linspace(0, 2 * np.pi, 200, endpoint=False)

    def p(t):
        return 0.375 / (1.25 - t) ** 1.5

    expected = p(0.3 * x[:, None] + np.sqrt(0.91 * (1 - x[:, None] ** 2)) * np.cos(s)).mean(axis=1)
    for phase in ("hg(0.5)", p):
        assert scatkern.kernel(phase, x, 0.3) == pytest.approx(expected, rel=1e-11, abs=0)
        assert scatkern.Phase(phase)(x) == pytest.approx(p(x), rel=1e-11, abs=0)
    assert scatkern.solver_matrix("rayleigh", "gauss:2", kernel="points").values.ravel() == pytest.approx([0.5] * 4)


ANGLES = np.linspace(0, 180, 721)


@pytest.mark.parametrize(
    "phase, tolerance",
    [
        (lambda t: (1.25 - t) ** -1.5, 1e-12),
        (0.5 ** np.arange(60), 1e-12),
        (list((2 * np.arange(60) + 1) * 0.5 ** np.arange(60)), 1e-12),
        ((ANGLES, (1.25 - np.cos(np.radians(ANGLES))) ** -1.5), 1e-7),
        (scatkern.Phase("hg(0.5)"), 0),
    ],
)
def test_every_kind_of_phase(phase, tolerance):
    expected = scatkern.matrix("hg(0.5)", NODES, modes=range(3))
    np.testing.assert_allclose(scatkern.matrix(phase, NODES, modes=range(3)), expected, rtol=0, atol=tolerance)
    np.testing.assert_allclose(scatkern.moments(phase, 3, form="beta"), [1, 1.5, 1.25], rtol=1e-15 + tolerance)


def test_reference_agrees_with_mpmath():
    with mpmath.workdps(70):
        # For vmf, P_m is kappa exp(kappa A) I_m(kappa B) / (2 sinh kappa); here A = B = 0.48.
        argument = 3 * mpmath.mpf("0.48")
        expected = [3 * mpmath.exp(argument) * mpmath.besseli(m, argument) / (2 * mpmath.sinh(3)) for m in (0, 90)]
        rounded = [Decimal(mpmath.nstr(value, 50)) for value in expected]
    assert scatkern.reference("vmf(3)", 0.6, "0.8") == rounded[0]
    assert scatkern.reference("vmf(3)", Decimal("0.6"), 0.8, m=[0, 90]) == rounded


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: scatkern.kernel("hg(1)", 0, 0), "g = 1"),
        (lambda: scatkern.kernel("hg(0.5)", [0, 2], 0), "x = 2"),
        (lambda: scatkern.kernel("hg(0.5)", 1j, 0), "real numbers"),
        (lambda: scatkern.kernel("hg(0.5)", 0, 0, 1.5), "whole number"),
        (lambda: scatkern.kernel("hg(0.5)", 0, 0, 2**40), "whole number"),
        (lambda: scatkern.kernel("hg(0.5)", 0, 0, method="fast"), "unknown method"),
        (lambda: scatkern.kernel(None, 0, 0), "real numbers"),
        (lambda: scatkern.kernel(lambda t: t, 0, 0), "at t = -1"),
        (lambda: scatkern.kernel(lambda t: np.exp(t) / len(t), 0, 0), "depends on the others"),
        (lambda: scatkern.kernel(lambda t: (t, t), 0, 0), "one number"),
        (lambda: scatkern.matrix("hg(0.5)", [[0.0]]), "one dimension"),
        (lambda: scatkern.matrix("hg(0.5)", [0], tol=-1), "tolerance -1"),
        (lambda: scatkern.matrix("hg(0.5)", [0], threads=-1), "threads"),
        (lambda: scatkern.moments([1, math.nan], 2), "finite"),
        (lambda: scatkern.reference(math.exp, 0, 0), "formula"),
        (lambda: scatkern.reference("hg(0.5)", 0, 0, digits=0), "digits"),
    ],
)
def test_bad_input_raises_value_error(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def only_arrays(t):
    values = np.ones(len(t))
    t += 1
    return values * np.exp(3 * t)


@pytest.mark.parametrize(
    "function, wanted",
    [
        (lambda t: np.exp(3 * t), np.ndarray),
        (only_arrays, np.ndarray),
        (lambda t: math.exp(3 * t), float),
        (lambda t: np.exp(3 * t) if t > -2 else 0, float),
        (lambda t: np.exp(3 * np.max([np.sum(t), -2])), float),
        (lambda t: np.exp(3 * t) + (t - np.mean(t)) ** 2, float),
    ],
)
def test_a_callable_gets_arrays_if_it_takes_them(function, wanted):
    seen = []
    values = scatkern.matrix(lambda t: seen.append(type(t)) or function(t), NODES, modes=range(3))
    np.testing.assert_allclose(values, scatkern.matrix("vmf(3)", NODES, modes=range(3)), rtol=0, atol=1e-13)
    assert seen[-1] is wanted and (len(seen) < 50) == (wanted is np.ndarray)


def test_a_proof_says_what_it_is_about():
    with pytest.warns(scatkern.ReadingNote, match="certified for Steffen's monotone cubic"):
        scatkern.reference(([0, 90, 180], [3, 1, 2]), 0.3, 0.4, digits=10)
    with pytest.warns(scatkern.ToleranceWarning, match="rounding tie"):
        scatkern.reference("rayleigh", 1, 0.4, digits=2)


@pytest.mark.parametrize(
    "phase, options, remedy",
    [
        ("hg(0.9)", dict(n=4, tol=1e-9), "raise n or leave it out, or loosen the tolerance"),
        ("f2(0,1e-6)", dict(method="graded"),
         "use the method auto, raise the precision and give a tolerance, or loosen the tolerance"),
        (lambda t: (1.00000001 - t) ** -2, {},
         "give the function as a 'formula(...)', or loosen the tolerance. Where P_0 is 0, or t lies just on a jump of "
         "p, none of this may help; the stated error holds there too"),
    ],
)
def test_a_remedy_fits_the_call(phase, options, remedy):
    with pytest.warns(scatkern.ToleranceWarning) as caught:
        scatkern.kernel(phase, 0.3, 0.3, **options)
    assert str(caught[0].message).endswith("; " + remedy)


def test_a_callables_own_exception_comes_through():
    with pytest.raises(ZeroDivisionError):
        scatkern.kernel(lambda t: 1 / (1 - t), 0, 0)


def test_nothing_doubtful_is_silent():
    with pytest.warns(scatkern.ToleranceWarning, match="tolerance; raise the precision, or loosen the tolerance$"):
        scatkern.matrix("hg(0.5)", NODES, tol=1e-20)
    with pytest.warns(scatkern.ToleranceWarning, match="infinite"):
        assert scatkern.kernel("fournier_forand(1.1,3.6)", 0.5, 0.5) == math.inf
    with pytest.warns(scatkern.ToleranceWarning, match="good only to"):
        scatkern.moments(lambda t: np.exp(np.float32(2) * np.float32(t)), 4)
    with pytest.warns(scatkern.ReadingNote, match='form="beta"'):
        scatkern.Phase([1, 0.5])


@pytest.mark.parametrize(
    "call",
    [
        "matrix('hg(0.99999999)', [k / 99 for k in range(99)], method='trapezoid', n=10**8)",
        "kernel('hg(0.9)', [k / 999 for k in range(999)], 0, n=10**8)",
        "reference('multimodal', 0.3, 0.4, digits=20000)",
    ],
)
def test_an_endless_call_lets_other_threads_run_and_heeds_ctrl_c(call):
    # The timer's thread prints only if the call has released the GIL.
    program = (
        "import scatkern, signal, threading; signal.signal(signal.SIGINT, signal.default_int_handler);"
        f"threading.Timer(0.3, print, ['running'], dict(flush=True)).start(); scatkern.{call}"
    )
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        try:
            assert child.stdout.readline() == b"running\n"
            child.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in child.communicate(timeout=60)[1]
        finally:
            child.kill()


def test_ctrl_c_is_not_lost_while_the_first_call_imports_numpy():
    # Python ignores an exception in a finaliser, as it does in the callback that releases the lock of an import.
    program = """
import scatkern, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
class Interrupt:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)
class Finder:
    def find_spec(self, name, *_):
        if name == "numpy.ma":
            Interrupt()
sys.meta_path.insert(0, Finder())
try:
    scatkern.kernel("hg(0.5)", 0, 0)
except KeyboardInterrupt:
    print("stopped")
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "stopped\n"


def test_arrays_are_tested_as_files_are():
    layers = np.array([[0.3], [0.6], [0.5]]) ** np.arange(40)
    for array, index in [(layers, r"array\[k\]"), (layers[:2], r"array\[k\]"), (layers[:2].T, r"array\[:, k\]")]:
        with pytest.raises(ValueError, match=index):
            scatkern.Phase(array)
    assert scatkern.moments(layers[:1], 2)[1] == 0.3
    cosines = np.linspace(1, -1, 50)
    assert scatkern.moments((cosines, np.exp(cosines - 1)), 2)[1] == pytest.approx(1 / math.tanh(1) - 1)
    degrees = np.linspace(0, 180, 50)
    with pytest.raises(ValueError, match="masked"):
        scatkern.Phase((degrees, np.ma.masked_greater(degrees, 170)))
    for array, cause in [
        ((100 / (1 + degrees), degrees), "angles come first"),
        ([1, 0, 0.5], "negative"),
        (layers[1, 1:], "put a 1 in front"),
        ((degrees, np.sin(np.radians(degrees / 2))), "cumulative"),
        ((np.arange(40), layers[0]), "as l and moments do"),
    ]:
        with pytest.warns(scatkern.ReadingWarning, match=cause):
            scatkern.Phase(array)


@pytest.mark.parametrize("kind", ["any", "arrays", "floats"])
def test_a_callable_may_reuse_its_result(kind):
    store = np.empty(10**6)

    def function(t):
        t = {"any": np.atleast_1d, "arrays": lambda t: t[:], "floats": lambda t: np.array([float(t)])}[kind](t)
        return np.exp(3 * t, out=store[:t.size])

    # chi_1 = coth 3 - 1/3
    assert scatkern.moments(function, 2)[1] == pytest.approx(1 / np.tanh(3) - 1 / 3, rel=1e-13, abs=0)


@pytest.mark.parametrize("phase, message", [(lambda t: None, "is None"), ("exp(3*t)", "inside formula")])
def test_a_slip_in_giving_a_function_is_named(phase, message):
    with pytest.raises(ValueError, match=message):
        scatkern.Phase(phase)
