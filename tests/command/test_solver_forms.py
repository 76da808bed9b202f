from pathlib import Path

import mpmath
import numpy as np
import pytest
from numpy.polynomial import legendre

MU, W = legendre.leggauss(8)
G = 0.8
PHASE = ["--phase", f"hg({G})"]


def series(chi, table):
    return table * ((np.arange(len(chi)) + 0.5) * chi) @ table.T


def expected(form):
    """P_0 on gauss:8, from NumPy's Legendre polynomials."""
    chi = G ** np.arange(200)
    if form == "delta-m":
        return series(chi[:8] - chi[8], legendre.legvander(MU, 7))
    if form == "galerkin":
        fine, weights = legendre.leggauss(120)
        lagrange = legendre.legvander(fine, 7) @ np.linalg.inv(legendre.legvander(MU, 7))
        return series(chi, (lagrange * weights[:, None] / W).T @ legendre.legvander(fine, 199))
    points = series(chi, legendre.legvander(MU, 199))
    return points + np.diag((1 - points @ W) / W) * (form == "conservative")


@pytest.mark.parametrize("form", ["points", "conservative", "delta-m", "galerkin"])
def test_each_form_is_written_and_checked(command, form):
    command("matrix", *PHASE, "--grid", "gauss:8", "--kernel", form, "-o", "ours.npy", "--plot", "ours.png")
    assert np.load("ours.npy")[0] == pytest.approx(expected(form), abs=1e-11)
    np.save("theirs.npy", expected(form))
    command("check", "theirs.npy", *PHASE, "--grid", "gauss:8", "--kernel", form, "--tol", "1e-10")
    other = "conservative" if form == "galerkin" else "galerkin"
    said = command("check", "theirs.npy", *PHASE, "--grid", "gauss:8", "--kernel", other, status=1).stdout
    assert f"in the form {form}" in said
    for precision in ("double", "quad"):
        command("matrix", *PHASE, "--grid", "double-gauss:6", "--m", "0,3", "--kernel", form, "--convention", "disort",
                "--precision", precision, "-o", "table.csv")
        assert "PASS" in command("check", "table.csv").stdout


@pytest.mark.parametrize("precision", ["double", "quad", "25"])
@pytest.mark.parametrize("nodes, nines", [(2, 7), (2, 14), (4, 3), (16, 5), (16, 11), (6, 40)])
def test_delta_m_is_within_its_error_where_the_moments_cancel(command, nodes, nines, precision):
    g = "0." + "9" * nines
    rows = command.rows("matrix", "--phase", f"hg({g})", "--grid", f"gauss:{nodes}", "--kernel=delta-m", "--precision",
                        precision)
    with mpmath.workdps(90):
        chi = [mpmath.mpf(g) ** k - mpmath.mpf(g) ** nodes for k in range(nodes)]
        for row in rows[::nodes + 1]:
            x = mpmath.mpf(float(row["x"]) if precision == "double" else row["x"])
            terms = [(k + 0.5) * chi[k] * mpmath.legendre(k, x) ** 2 for k in range(nodes)]
            # The printed node is rounded outside double, and that moves the kernel.
            moved = 0 if precision == "double" else nodes**2 * sum(terms) * 10.0 ** -len(row["x"][3:])
            assert abs(mpmath.mpf(row["value"]) - sum(terms)) <= float(row["error"]) + moved
            assert float(row["error"]) < 1e-13 * sum(terms) or nines > 20


def test_galerkin_is_named_without_being_asked_for(command):
    # On gauss:N its mode 0 is the series of N terms, and is named so.
    grid = ["--grid", "double-gauss:8"]
    command("matrix", *PHASE, *grid, "--kernel", "galerkin", "-o", "theirs.npy")
    assert "--kernel galerkin" in command("check", "theirs.npy", *PHASE, *grid, status=1).stdout


def test_the_energy_defect_is_reported(command):
    done = command("matrix", *PHASE, "--grid", "gauss:8", "--m", "2", "--convention", "disort")
    stated = float(done.stdout.split("# energy defect: ")[1].split()[0])
    assert stated == pytest.approx(np.abs(expected("points") @ W - 1).max(), rel=0.01)
    assert "warning: the energy defect" in done.stderr
    assert not command("matrix", "--phase", "rayleigh", "--grid", "gauss:8").stderr
    assert "# forward fraction: 0.16777216" in command("matrix", *PHASE, "--grid=gauss:8", "--kernel=delta-m").stdout


@pytest.mark.parametrize("header", ["", "weight mu"])
def test_a_grid_file_has_weights(command, header):
    order = [4, 5, 6, 7, 3, 2, 1, 0]
    np.savetxt("grid.txt", (np.c_[W, MU] if header else np.c_[MU, W])[order], header=header, comments="")
    words = ["matrix", *PHASE, "--grid", "grid.txt", "--kernel", "conservative", "-o", "kernel.npy"]
    command(*words)
    assert np.load("kernel.npy")[0] == pytest.approx(expected("conservative"), abs=1e-11)
    command(*words, "--keep-order")
    assert np.load("kernel.npy")[0] == pytest.approx(expected("conservative")[order][:, order], abs=1e-11)


@pytest.mark.parametrize(
    "words, cause",
    [("--grid=uniform:5", "no weights"), ("--grid=half.txt", "sum to 1;"), ("--grid=gauss:5000", "limit of 4000"),
     ("--grid=gauss:4 --grid-y=gauss:6", "leave out --grid-y")],
)
def test_a_form_needs_a_whole_rule(command, words, cause):
    Path("half.txt").write_text("mu w\n0.2 0.5\n0.8 0.5\n")
    assert cause in command("matrix", *PHASE, *words.split(), "--kernel", "conservative", status=2).stderr
