"""The checker on polarised kernels, which NumPy makes."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

from scattered_field import DELTA, NODES, block, blocks, write_particle


@pytest.fixture
def particle(command):
    return write_particle()


def flipped(*signs):
    return lambda w: w * np.outer(signs, signs)


WEIGHTS = np.polynomial.legendre.leggauss(4)[1]
BASIS = np.array([[0.5, 0.5, 0, 0], [0.5, -0.5, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])


@pytest.mark.parametrize(
    "change, cause",
    [(flipped(1, -1, 1, 1), "sign of Q"), (flipped(1, 1, -1, 1), "sign of U"), (flipped(1, 1, 1, -1), "sign of V"),
     (flipped(1, -1, -1, -1), "sign of beta1"), (flipped(1, 1, -1, -1), "azimuth has the other sense"),
     (lambda w: w.swapaxes(3, 4), "cause: each block is transposed."), (lambda w: w.swapaxes(1, 2), "x and y are"),
     (lambda w: 2 * BASIS @ w @ np.linalg.inv(BASIS), "(I, Q); and the values are in the convention 'disort'"),
     (lambda w: w * (1 + 1e-4 * np.cos(1e6 * w)), "own accuracy, pass --tol"),
     (lambda w: w * [[[[[1]]]], [[[[-1]]]], [[[[1]]]]], "(-1)^m"),
     (lambda w: flipped(1, 1, 1, -1)(w) * (1 + 1e-3 * np.cos(1e6 * w)), "beta2. Errors of about"),
     (lambda w: w @ DELTA, "cause: each block is W Delta"), (lambda w: DELTA @ w, "cause: each block is Delta W"),
     (lambda w: w[:, :, ::-1], "reflection block: the values are those at (x, -y).\n"),
     (lambda w: w[:, ::-1], "reflection block: the values are those at (-x, y).\n"),
     (lambda w: w @ DELTA * [[[[[1]]]], [[[[-1]]]], [[[[1]]]]], "cause: each block is W Delta"),
     (lambda w: 0.9 * w[:, ::-1] @ DELTA, "0.9 times the right ones"),
     (lambda w: w * WEIGHTS[:, None, None], "the quadrature weight of y (gauss:4)"),
     (lambda w: w.astype(np.float32).astype(float), "single precision"),
     (lambda w: np.where(w == w.max(), np.nan, w), "NaN"),
     (lambda w: w + np.diag([0, 0.1, 0, 0]), "The failures are in W22.")],
)
def test_check_names_the_convention(command, particle, change, cause):
    np.save("w.npy", change(blocks()))
    assert cause in command("check", "w.npy", "--phase", particle, "--grid=gauss:4", "--stokes=4", status=1).stdout


def test_check_reads_other_shapes(command, particle):
    w = blocks()
    np.save("large.npy", w.transpose(0, 1, 3, 2, 4).reshape(3, 16, 16))
    np.save("fortran.npy", np.asfortranarray(w.transpose(3, 4, 1, 2, 0).astype(np.float32)))
    np.savetxt("large.txt", w.transpose(0, 3, 1, 4, 2).reshape(-1, 16))
    np.savetxt("rows.txt", [[NODES[i], NODES[j], m, r, c, w[m, i, j, r, c]] for m, i, j, r, c in np.ndindex(w.shape)])
    np.savetxt("wide.txt", [[NODES[i], NODES[j], m, *w[m, i, j].ravel()] for m, i, j in np.ndindex(3, 4, 4)])
    for name in ("large.npy", "fortran.npy", "large.txt"):
        command("check", name, "--phase", particle, "--grid=gauss:4", "--stokes=4")
    for name in ("rows.txt", "wide.txt"):
        command("check", name, "--phase", particle, "--stokes=4")


def white(g, p, points=200):
    """white(g, p) mixes Rayleigh's amplitudes and the same two exchanged, under the peak of hg(g)."""
    def of_sign(sign):
        def amplitudes(t):
            return np.sqrt((1 - g * g) / (1 + g * g - 2 * g * t) ** 1.5 / (2 + 2 * t * t)) * np.array([1, t][::sign])
        return np.array([[[block(x, y, m, amplitudes, 1, points) for y in NODES] for x in NODES] for m in range(2)])

    return (1 + p) / 2 * of_sign(1) + (1 - p) / 2 * of_sign(-1)


def cause_of(command, values, spec="white(0.6,0.5)"):
    np.save("w.npy", values)
    return command("check", "w.npy", "--phase", spec, "--grid=gauss:4", "--stokes=4", status=1).stdout.splitlines()[-1]


@pytest.mark.parametrize(
    "g, p, points, cause",
    [(0.55, 0.5, 200, "g = 0.55, not 0.6"), (0.6, 0.4, 200, "p = 0.4, not 0.5"),
     (0.6, 0.5, 24, "midpoint rule with N = 24")],
)
def test_a_scalar_cause_is_found_under_any_signs(command, g, p, points, cause):
    values = white(g, p, points)
    assert cause in cause_of(command, values) and "; and" not in cause_of(command, values)
    if p == 0.5:
        both = cause_of(command, flipped(1, -1, 1, 1)(values))
        assert cause in both and "the sign of Q" in both


@pytest.mark.parametrize("f, cause", [(0, "without delta-M"), (0.6**12, "with delta-M (f = 0.00217678)")])
def test_a_cut_series_is_named(command, f, cause):
    rows = command.rows("moments", "--phase=white(0.6,0.5)", "--count=12", "--stokes=4")
    table = np.array([list(row.values()) for row in rows], float)
    degrees = table[:, :1]
    table[:, 1:5] -= f * (2 * degrees + 1) * (degrees >= [0, 2, 2, 0])
    np.savetxt("cut.txt", table[:, 1:] / (1 - f))
    spec = 'moments("cut.txt", layout=de_rooij)'
    command("matrix", "--phase", spec, "--grid=gauss:4", "--m=0:2", "--stokes=4", "-o", "c.npy")
    assert f"L = 12 terms (l = 0..11), {cause}." in cause_of(command, np.load("c.npy"))


def test_the_tolerance_follows_the_printed_digits(command, particle):
    w = blocks((1,))
    rows = [[NODES[i], NODES[j], 1, *w[0, i, j].ravel()] for i, j in np.ndindex(4, 4)]
    words = ["check", "w.txt", "--phase", particle, "--grid=gauss:4", "--stokes=4"]
    np.savetxt("w.txt", rows, fmt=["%.17g", "%.17g", "%d"] + 16 * ["%.29e"])
    assert "rounding in double precision" in command(*words, status=1).stdout
    np.savetxt("w.txt", rows, fmt=["%.5f", "%.5f", "%d"] + 16 * ["%.5e"])
    assert "PASS" in command(*words).stdout


def test_one_hemisphere_passes_with_a_note(command, particle):
    np.save("r.npy", blocks()[:, 2:, 1::-1])
    said = command("check", "r.npy", "--phase", particle, "--grid=gauss:4", "--stokes=4").stderr
    assert "the reflection block" in said


def test_a_large_file_is_checked_in_parts(command):
    words = ["--phase=mie(2,1.5)", "--grid=gauss:256", "--stokes=4"]
    command("matrix", *words, "--m=0:15", "-o", "w.npy")
    child = subprocess.Popen([command.path, "check", "w.npy", *words], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = status
    # The file has 128 MB, and the checker would take 256 MB more to hold all the right values and their errors.
    assert status == 0 and usage.ru_maxrss < 300_000


@pytest.mark.parametrize("size", [1e-11, 1e-9, 1e-8, 1e-5])
def test_one_wrong_value_has_no_cause(command, size):
    for words in (["--stokes=4"], []):
        words += ["--phase=mie(2,1.5)", "--grid=gauss:6"]
        command("matrix", *words, "--m=0:2", "-o", "w.npy")
        values = np.load("w.npy")
        values.flat[values.size // 2 + 6] += size
        np.save("w.npy", values)
        assert "No known cause" in command("check", "w.npy", *words, status=1).stdout


def test_a_reversed_g_is_one_fault(command):
    cause = cause_of(command, white(-0.6, 0.5))
    assert cause.endswith("cause: the sign of g is reversed: the values are those of p(-t).")


def test_a_parameter_at_the_end_of_its_range_is_found_exactly(command):
    rayleigh = [[[block(x, y, m, lambda t: (1, t), 8 / 3) for y in NODES] for x in NODES] for m in range(3)]
    assert cause_of(command, rayleigh, "rayleigh(0.03)").endswith("rho = 0, not 0.03.")


def test_headings_and_indices_say_which_entry_a_value_is(command, particle):
    w = blocks((1,))[0]
    points = [(NODES[i], NODES[j], 1, w[i, j]) for i, j in np.ndindex(4, 4)]
    names = ",".join(f"W{r + 1}{c + 1}" for c, r in np.ndindex(4, 4))
    rows = [[*point, *own.T.ravel()] for *point, own in points]
    np.savetxt("by_columns.csv", rows, "%.17g", ",", header="x,y,m," + names)
    np.savetxt("from_zero.txt", [[*point, r, c, own[r, c]] for *point, own in points for r in (1, 2) for c in (1, 2)])
    command("check", "by_columns.csv", "--phase", particle, "--stokes=4")
    assert "count from 0" in command("check", "from_zero.txt", "--phase", particle, "--stokes=4").stderr
    lines = Path("by_columns.csv").read_text().splitlines()
    cells = lines[9].split(",")
    lines[9] = ",".join(cells[:4] + [""] + cells[5:])
    Path("gap.csv").write_text("\n".join(lines))
    assert "W21 is NaN" in command("check", "gap.csv", "--phase", particle, "--stokes=4", status=1).stdout


@pytest.mark.parametrize("axes", [(1, 2, 0, 3, 4), (1, 3, 2, 4, 0), (0, 3, 1, 4, 2), (3, 1, 0, 4, 2)])
def test_the_axes_of_an_array_may_have_any_order(command, particle, axes):
    np.save("w.npy", blocks(range(4)).transpose(axes))
    names = ", ".join(["mode", "i", "j", "row", "column"][k] for k in axes)
    assert names in command("check", "w.npy", "--phase", particle, "--grid=gauss:4", "--stokes=4").stderr
