"""Polarised kernels, files, studies and radiances."""

import json
from pathlib import Path

import numpy as np
import pytest

from look_alikes import columns, row
from scattered_field import DELTA, block, blocks, elements, write_particle


@pytest.fixture
def particle(command):
    return write_particle()


def matrix(command, spec, *words):
    done = command("matrix", "--phase", spec, "--grid=gauss:4", "--m=0:2", "--stokes=4", "-o", "w.npy", *words)
    return np.load("w.npy"), done.stderr


@pytest.mark.parametrize("method", ["auto", "trapezoid", "graded"])
def test_the_modes_are_those_of_the_scattered_field(command, particle, method):
    values, said = matrix(command, particle, "--method", method)
    assert values == pytest.approx(blocks(), abs=1e-13)
    assert "warning" not in said


def test_three_parameters_are_a_corner_at_a_pole_too(command, particle):
    rows = command.rows("eval", "--phase", particle, "--x=1", "--y=-0.3", "--m=2", "--stokes=3")
    assert [(row["row"], row["column"]) for row in rows] == [(r, c) for r in "123" for c in "123"]
    assert [float(row["value"]) for row in rows] == pytest.approx(block(1, -0.3, 2)[:3, :3].ravel(), abs=1e-14)


# The places of alpha1, alpha2, alpha3, alpha4, beta1 and beta2, from 1, with their signs.
LAYOUTS = {"de_rooij": [1, 2, 3, 4, 5, 6], "mishchenko": [1, 2, 3, 4, 5, -6], "siewert": [2, 1, -5, 4, 6, 3],
           "vsmartmom": [2, 1, -5, 4, -6, 3], "vlidort": [1, 5, 2, 3, 6, 4], "greekmat": [1, -5, 2, 3, -6, 6, 4],
           "b2,a4,a3,-b1,a2,a1": [6, 4, 3, -5, 2, 1]}


def coefficients(command, spec, *words):
    rows = command.rows("moments", "--phase", spec, "--count=5", "--stokes=4", *words)
    return np.array([[float(cell) for cell in row.values()][1:] for row in rows])


@pytest.mark.parametrize("layout", [*LAYOUTS, "rt3"])
def test_each_layout_is_written_and_read(command, particle, layout):
    ours, theirs = coefficients(command, particle), coefficients(command, particle, "--layout", layout)
    places = np.array(LAYOUTS.get(layout, []))
    if len(places):
        expected = ours[:, abs(places) - 1] * np.sign(places)
    else:
        expected = np.loadtxt("particle.sca", skiprows=4)[:, 1:]
    assert theirs == pytest.approx(expected, abs=1e-14)
    command("moments", "--phase", particle, "--count=5", "--stokes=4", "--layout", layout, "-o", "own.csv")
    assert "PASS" in command("check", "own.csv").stdout
    np.savetxt("with_l.txt", np.c_[np.arange(5), 2 * theirs])
    np.savetxt("bare.txt", theirs)
    for spec in ('"own.csv"', f'"with_l.txt", layout="{layout}"', f'"bare.txt", layout="{layout}"'):
        assert coefficients(command, f"moments({spec})") == pytest.approx(ours, abs=1e-14), spec


@pytest.mark.parametrize(
    "header, layout, places",
    [("l beta2 alpha2 alpha1 alpha4 beta1 alpha3", "de_rooij", [6, 2, 1, 4, 5, 3]),
     ("l ALF1 ALF2 ALF3 ALF4 BET2 BET1", "mishchenko", [1, 2, 3, 4, -6, 5]),
     ("l beta alpha zeta delta gamma epsilon", "siewert", [1, 2, 3, 4, -5, 6])],
)
def test_headings_give_the_order(command, particle, header, layout, places):
    ours = coefficients(command, particle)
    np.savetxt("c.txt", np.c_[np.arange(5), ours[:, np.abs(places) - 1] * np.sign(places)], header=header)
    assert coefficients(command, f'moments("c.txt", layout={layout})') == pytest.approx(ours, abs=1e-14)


def test_headings_that_leave_a_doubt_are_refused(command):
    write_table("a1 b1 a3 b2", np.arange(0.0, 181, 10), "angle F11 F34 F33 other")
    words = ['--phase=table("t.txt", layout=de_rooij)', "--count=3", "--stokes=4"]
    assert "has b1 in the column that is headed 'F34'" in command("moments", *words, status=2).stderr


@pytest.mark.parametrize(
    "names, header, unit",
    [("a1 -b1 a3 b2", "F11 -F12 F33 F34", None), ("a1 b1 a3 -b2", "F11 F21 F33 F43", None),
     ("a1 -b1 a2 a3 b2 a4", "F11 -F12/F11 F22/F11 F33/F11 F34/F11 F44/F11", 1),
     ("a1 b1 a3 b2", "S11 S12_over_S11_pct S33/S11(%) S34[%]", 100)],
)
def test_headings_give_signs_and_ratios(command, names, header, unit):
    def as_ratios(found):
        return {name: value if name == "a1" else unit * value / found["a1"] / 7 for name, value in found.items()}

    write_table(names, np.arange(181.0), f"angle {header}", as_ratios if unit else dict)
    values, said = matrix(command, 'table("t.txt", layout=de_rooij)')
    assert values == pytest.approx(blocks(), abs=2e-5) and "warning" not in said


def test_a_table_without_b2_needs_no_layout(command):
    write_table("a1 b1 a2 a3", np.arange(181.0), "angle F11 F12 F22 F33")
    values, said = matrix(command, 'table("t.txt")')
    assert values[..., :2, :2] == pytest.approx(blocks()[..., :2, :2], abs=2e-5) and "a4 = a3, b2 = 0" in said


def test_formats_that_fix_their_signs(command, particle):
    ours = coefficients(command, particle)
    plain = np.loadtxt("particle.sca", skiprows=4)[:, 1:].T
    degrees = np.arange(181.0)
    found = elements(np.cos(np.radians(degrees)))
    z = np.transpose([found["a1"], found["b1"], found["a2"], found["a3"], -found["b2"], found["a4"]])
    files = {
        'moments("libradtran")': "1 2 0.9 4 6 Reff Ext Alb Nleg Nphamat\n" + "".join(map(row, plain)),
        'moments("shdom")': "1 2 0.9 4 Reff Ext Alb Nrank\n" + "".join(row(k + 1, ours[:, k]) for k in range(6)),
        'moments("vlidort")': "Expansion coefficient output (a1,a2,a3,a4,b1,b2)\n"
        + columns(np.arange(5), *(ours * [1, 1, 1, 1, 1, -1]).T),
        'table("radmc")': "1\n1\n181\n\n0.5 1 2 0.3\n\n" + columns(degrees) + columns(*z.T),
    }
    for spec, content in files.items():
        Path(spec.split('"')[1]).write_text(content)
        assert matrix(command, spec)[0] == pytest.approx(blocks(), abs=2e-5), spec


def test_columns_that_contradict_each_other_get_a_warning(command, particle):
    np.savetxt("c.txt", coefficients(command, particle)[:, [0, 4, 1, 2, 5, 5, 3]])
    assert "do not agree" in matrix(command, 'moments("c.txt", layout=greekmat)')[1]


def test_json_is_not_taken_for_moments(command):
    command("moments", "--phase=rayleigh", "--count=9", "--stokes=4", "-o", "c.json")
    assert "as CSV" in command("moments", '--phase=moments("c.json")', "--count=3", status=2).stderr


def test_a_sign_is_never_guessed(command, particle):
    np.savetxt("c.txt", np.c_[np.arange(5), coefficients(command, particle)], header="l a1 a2 a3 a4 b1 b2")
    words = ["eval", "--phase", 'moments("c.txt")', "--x=0", "--y=0"]
    assert "layout=" in command(*words, "--stokes=4", status=2).stderr
    assert "layout" not in command(*words).stderr


def write_table(names, degrees, header="", change=lambda found: found):
    found = change(elements(np.cos(np.radians(degrees))))
    columns = [7 * found[name.lstrip("-")] * (-1 if "-" in name else 1) for name in names.split()]
    np.savetxt("t.txt", np.c_[degrees, np.transpose(columns)], header=header)


@pytest.mark.parametrize(
    "names, layout, header, degrees",
    [("a1 a3 b1 -b2", "mishchenko", "", np.arange(181.0)), ("a1 b1 a3 -b2", "mishchenko", "", np.arange(180.0, -1, -1)),
     ("a1 a3 b1 -b2", "vlidort", "", np.arange(181.0)),
     ("a1 b1 a2 a3 -b2 a4", "radmc", "", np.arange(0.5, 180)),
     ("b2 a1 a4 b1 a3 a2", "de_rooij", "angle F34 F11 F44 F21 F33 F22", np.arange(181.0))],
)
def test_a_table_gives_the_same_modes(command, names, layout, header, degrees):
    write_table(names, degrees, header)
    values, said = matrix(command, f'table("t.txt", layout={layout})')
    assert values == pytest.approx(blocks(), abs=2e-5)
    assert "warning" not in said


@pytest.mark.parametrize("degrees", [np.arange(0.0, 181, 30), np.arange(15.0, 180, 30)])
def test_a_table_is_regular_and_proven(command, degrees):
    write_table("a1 b1 a3 b2", degrees)
    spec = 'table("t.txt", layout=rt3)'
    # The proof is held against the library, and is finite on the diagonals only if the zeros at the ends are exact.
    for x, y in ((0.3, 0.3), (0.3, -0.3), (1, 0.2)):
        command("reference", "--phase", spec, f"--x={x}", f"--y={y}", "--m=2", "--stokes=4", "--digits=12")
    rough, fine = (command.rows("moments", "--phase", spec, "--count=8", "--stokes=4", "--precision", precision)
                   for precision in ("double", "quad"))
    assert float(rough[7]["alpha2"]) == pytest.approx(float(fine[7]["alpha2"]), abs=1e-12)


@pytest.mark.parametrize(
    "change, warning",
    [(lambda f: {**f, "a3": f["a1"]}, "not regular"), (lambda f: {**f, "b1": 3 * f["b1"]}, "not physical")],
)
def test_a_doubtful_matrix_gets_a_warning(command, change, warning):
    write_table("a1 b1 a3 b2", np.arange(0.0, 181, 10), change=change)
    assert warning in matrix(command, 'table("t.txt", layout=rt3)')[1]


@pytest.mark.parametrize(
    "words",
    ["eval --x 0.1 --y 0.7 --stokes 3 --precision 40", "eval --x 1 --y 0.7 --stokes 4 --n 5",
     "matrix --grid gauss:3 --stokes 4 --convention steradian --precision quad", "matrix --grid uniform:3 --stokes 3",
     "reference --grid gauss:2 --stokes 4 --digits 20", "reference --x 0.1 --y 0.7 --stokes 3 --digits 20"],
)
def test_our_own_tables_pass(command, words):
    for name in ("table.csv", "table.json"):
        command(*words.split(), "--phase=mie(1,1.5)", "--m=0,2", "-o", name)
        assert "PASS" in command("check", name).stdout


def test_a_polarised_reference_table_resumes_and_merges(command):
    words = ["reference", "--phase=mie(1,1.5)", "--grid=gauss:2", "--m=1", "--stokes=4", "--digits=15"]
    whole = command(*words).stdout
    Path("t.csv.partial").write_text(whole[:-700])
    command(*words, "--resume", "-o", "t.csv")
    assert Path("t.csv").read_text() == whole
    for k in (1, 2):
        command(*words, f"--shard={k}/2", "-o", f"{k}.csv")
    assert command("merge", "2.csv", "1.csv").stdout == whole


def test_the_standard_set_is_proven_again(command, source):
    command("check", source / "reference" / "standard" / "polarised.csv")


def test_the_rule_converges_in_the_strip_of_all_elements(command):
    command("study", "convergence", "--phase=white(0.2,0.5)", "--stokes=4", "-o", "study")
    entries = json.loads(Path("study/summary.json").read_text())["entries"]
    assert len(entries) == 10
    for entry in entries:
        pole = 2.6 if entry["row"] == entry["column"] == 1 else 1j
        alpha = abs(np.arccos(complex(pole - 0.12) / np.sqrt(0.91 * 0.84)).imag)
        assert entry["predicted_rate"] == pytest.approx(alpha) == pytest.approx(entry["fitted_rate"], rel=0.03)


def test_a_mode_that_vanishes_is_studied_without_a_figure(command):
    said = command("study", "convergence", "--phase=rayleigh", "--stokes=4", "--x=1", "--m=1,2", "-o", "study").stdout
    assert "For m = 1 all 16 entries are 0." in said
    assert [path.name for path in Path("study").glob("*.gp")] == ["error_m2.gp"]


def radiances(command, *words):
    rows = command.rows("slab", "--stokes=4", *words)
    return np.array([float(row["value"]) for row in rows if row["mu"]]).reshape(-1, 4), rows


def test_a_thin_slab_scatters_once(command, particle):
    found, _ = radiances(command, f"--layer=1e-9:1:{particle}", "--mu0=0.6", "--mu=-0.3", "--phi=50,-50", "--depth=0")
    waves = [np.array([np.cos(a), np.cos(a), np.sin(a), np.sin(a)]) for a in np.radians(50) * np.arange(5)]
    once = sum((2 - (m == 0)) * block(-0.3, 0.6, m)[:, 0] * waves[m] for m in range(5)) * 1e-9 / (2 * 0.3 * 0.6)
    assert found == pytest.approx(np.array([once, DELTA @ once]), rel=1e-6, abs=1e-16)


def test_rayleigh_has_the_published_polarisation(command):
    # Natraj, Li and Yung (2009), over mu0 and with our sign of Q.
    found, _ = radiances(command, "--layer=0.5:1:rayleigh", "--mu0=0.2", "--mu=-0.02", "--depth=0", "--tol=1e-8")
    assert found[0, :2] == pytest.approx([2.2064901, 0.08765705], abs=5e-8)


@pytest.mark.parametrize("layer", ["inf:1:rayleigh", "1e6:1:white(0.8,1)"])
def test_polarised_light_is_conserved(command, layer):
    _, rows = radiances(command, f"--layer={layer}", "--mu0=0.4", "--albedo=1", "--streams=8")
    assert float(rows[0]["value"]) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize(
    "words, cause",
    [("eval --x 0 --y 0 --stokes 2", "--stokes is '2'"), ("matrix --grid gauss:4001 --stokes 4", "limit of 4000"),
     ("matrix --grid gauss:4 --stokes 4 --kernel galerkin", "is scalar"),
     ("moments --count 3 --layout rt3", "--stokes"),
     ("moments --count 3 --stokes 4 --layout adda", "no coefficients"), ("study cost --stokes 4", "no --stokes")],
)
def test_bad_input_is_refused(command, words, cause):
    assert cause in command(*words.split(), "--phase=rayleigh", "-o", "out.npy" if "matrix" in words else "out",
                            status=2).stderr
    assert not list(Path().iterdir())
