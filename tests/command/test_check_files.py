"""The files that solvers write, with right values from NumPy; and the tables that scatkern writes."""

import itertools
import random
from pathlib import Path

import numpy as np
import pytest
from test_check_causes import GIVEN, HALF, MU, solve

PHASE = GIVEN[:2]


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def wrapped(records, width):
    parts = [record[k:k + width] for record in records for k in range(0, len(record), width)]
    return lines([[f"{value:25.16E}" for value in part] for part in parts], "")


LONG = [(MU[i], MU[j], m, value) for (m, i, j), value in np.ndenumerate(solve())]
MATRICES = {
    "pandas": lines([["", *range(8)], *[[k, *row] for k, row in enumerate(solve()[0])]]),
    "pandas without its index": lines([range(8), *solve()[0]]),
    "R": lines([['""', *(f'"V{k}"' for k in range(8))], *[[f'"{k + 1}"', *row] for k, row in enumerate(solve()[0])]]),
    "cosines in front": lines(np.c_[MU, solve()[0]], " "),
    "records of five": wrapped(solve().reshape(-1, 8), 5),
    "records of four": wrapped(solve().reshape(-1, 8), 4),
    "one record in threes": wrapped([solve().ravel()], 3),
    "titled modes": "".join(f" Fourier mode m = {m}\n" + wrapped(solve()[m], 6) for m in (1, 3)),
    "sizes first": "8 8\n" + lines(solve()[0], " "),
    "a column a mode": lines(solve().reshape(4, -1).T),
    "transmission": lines(solve()[0, 4:, 4:]),
    "reflection, descending": lines(solve()[0, :3:-1, :4]),
}
ROWS = {
    "pandas": lines([["", "mu_out", "mu_in", "m", "P_m"], *[[k, *row] for k, row in enumerate(LONG)]]),
    "pandas, any name": lines([["", "mu", "mu'", "m", "mine"], *[[k, *row] for k, row in enumerate(LONG)]]),
    "labelled matrix": lines([["mu", *MU], *np.c_[MU, solve()[0]]]),
    "shuffled": lines(random.Random(1).sample(LONG, len(LONG)), " "),
    "wide": lines([["x", "y", "P0", "P2"], *[[MU[i], MU[j], *solve()[::2, i, j]] for i, j in np.ndindex(3, 3)]]),
}


@pytest.mark.parametrize("text, options", [(t, GIVEN) for t in MATRICES.values()] + [(t, PHASE) for t in ROWS.values()],
                         ids=[*MATRICES, *ROWS])
def test_a_layout_passes_and_a_wrong_digit_in_it_fails(command, text, options):
    Path("mine.txt").write_text(text)
    command("check", "mine.txt", *options)
    point = text.rindex(".")
    Path("mine.txt").write_text(text[:point + 3] + str((int(text[point + 3]) + 5) % 10) + text[point + 4:])
    counts = command("check", "mine.txt", *options, status=1).stdout.split()
    assert int(counts[1]) == int(counts[3]) - 1


@pytest.mark.parametrize("name", ["pandas", "pandas without its index"])
def test_an_empty_cell_is_a_nan(command, name):
    for text, options in [(MATRICES[name], GIVEN), (ROWS["pandas"], PHASE)]:
        Path("mine.csv").write_text(text[:text.rindex(",") + 1] + "\n")
        assert "is NaN" in command("check", "mine.csv", *options, status=1).stdout


@pytest.mark.parametrize("axes", [(1, 2, 0), (1, 0, 2)])
@pytest.mark.parametrize("modes", [3, 8])
def test_the_mode_on_any_axis(command, axes, modes):
    for order in "CF":
        np.save("mine.npy", np.array(solve(modes=modes).transpose(axes), order=order))
        assert "axis is taken as the mode" in command("check", "mine.npy", *GIVEN).stderr


def test_the_order_of_a_grid_file(command):
    mu = np.r_[HALF, -HALF]
    np.savetxt("mu.txt", mu)
    given = [*PHASE, "--grid", "mu.txt"]
    np.save("mine.npy", solve(mu=mu))
    assert "ascending" not in command("check", "mine.npy", *given).stderr
    command("matrix", *given, "--m", "0:3", "--keep-order", "-o", "kept.npy", "--plot", "kept.png")
    assert np.load("kept.npy") == pytest.approx(solve(mu=mu), abs=1e-13)
    command("matrix", *given, "--m", "0:3", "-o", "sorted.npy")
    assert np.load("sorted.npy") == pytest.approx(solve(), abs=1e-13)
    assert "ascending" in command("check", "sorted.npy", *given).stderr


def test_a_matrix_of_another_size_is_refused(command):
    np.savetxt("mine.txt", solve()[0])
    assert "check --grid" in command("check", "mine.txt", *PHASE, "--grid", "uniform:4", status=2).stderr


def test_a_long_file_is_read_to_its_end(command):
    text = lines(LONG) * 1200
    Path("mine.csv").write_text(text + "0.5,0.5,0,7\nThe end\n", newline="\r\n")
    assert "307200 of 307201" in command("check", "mine.csv", *PHASE, status=1).stdout
    Path("mine.csv").write_text(text + "0.5,O.5,0,7\n" + lines(LONG))
    assert "line 307201" in command("check", "mine.csv", *PHASE, status=2).stderr


def test_points_in_many_parts(command):
    points = [(f"{k / 40000}", 1, "rayleigh" if k % 2 else "isotropic") for k in range(40000)]
    Path("points.csv").write_text(lines([("x", "y", "phase"), *points]))
    values = np.array([float(row["value"]) for row in command.rows("eval", "--points", "points.csv")])
    assert values[1::2] == pytest.approx(3 / 8 * (1 + (np.arange(1, 40000, 2) / 40000) ** 2), rel=1e-14, abs=0)
    assert set(values[::2]) == {0.5}
    Path("points.csv").write_text(lines([("x", "y", "phase"), *points, (2, 1, "rayleigh")]))
    refused = command("eval", "--points", "points.csv", status=2)
    assert "line 40002" in refused.stderr and refused.stdout == ""


PHASES = ["hg(0.999999)", "mie(100,1.33)", "multimodal", "fournier_forand(1.1,3.6)", "vmf(3000)", "isotropic",
          "formula(step(t-0.3)+0.1*abs(t))", 'table("p.txt")', 'moments("chi.txt")']
WAYS = [[], ["--precision", "quad"], ["--precision", 12], ["--precision", 20], ["--tol", 1e-4], ["--n", 6],
        ["--method", "legendre", "--n", 9], ["--method", "graded", "--tol", 1e-18], ["--convention", "steradian"]]


@pytest.mark.parametrize("phase, way", random.Random(3).sample(list(itertools.product(PHASES, WAYS)), 24), ids=str)
def test_every_table_that_scatkern_writes_passes(command, phase, way):
    Path("p.txt").write_text("0 90\n30 4\n90 1\n180 2\n")
    Path("chi.txt").write_text(lines([[0.9**k] for k in range(40)]))
    dice = random.Random(phase + str(way))
    name = "table." + dice.choice(["csv", "json"])
    jobs = [["matrix", "--grid", dice.choice(["gauss:4", "uniform:4"])], ["eval", "--x", 0.3, "--y", 0.30001]]
    for job in jobs:
        command(*job, "--phase", phase, "--m", "0,1,9", *way, "-o", name, status=(0, 1))
        command("check", name)
    command("moments", "--phase", phase, "--count", 12, *(way if "--precision" in way else []), "-o", name)
    command("check", name)


@pytest.mark.parametrize("phase", PHASES[:7])
def test_every_npy_that_scatkern_writes_passes(command, phase):
    given = ["--phase", phase, "--grid", "gauss:32"]
    command("matrix", *given, "--m", "0:3", "-o", "table.npy", status=(0, 1))
    command("check", "table.npy", *given)


@pytest.mark.parametrize("job", [["matrix", "--grid", "gauss:4", "--n", 64], ["moments", "--count", 5]])
def test_an_edited_table_of_ours_fails(command, job):
    command(*job, "--phase", "hg(0.5)", "-o", "table.csv")
    rows = [line.split(",") for line in Path("table.csv").read_text().splitlines()]
    column = 3 if job[0] == "matrix" else 1
    rows[-1][column] = float(rows[-1][column]) + 1e-9
    Path("table.csv").write_text(lines(rows))
    command("check", "table.csv", status=1)
