"""Every number of a file is accounted for, and each refusal names an option that works."""

import re
from pathlib import Path

import numpy as np
import pytest

from look_alikes import DEGREES, beta, chi, columns, cumulative, row, values, wrapped

L = np.arange(40)
TABLE = columns(DEGREES, values(0.3))
FROM_ONE = columns(np.arange(1, 181), values(0.3, np.arange(1, 181)))
SPLIT = values(0.3) * np.sin(np.radians(DEGREES)) ** 2 / 2
EVEN_COSINES = np.degrees(np.arccos(np.linspace(-1, 1, 201)))
TWO_PEAKS = 0.75 * values(0.6, EVEN_COSINES) + 0.25 * values(-0.6, EVEN_COSINES)
# The first option that a refusal gives with its value, or a whole spec.
OPTION = re.compile(r'\b(lines=[\d:,]*[\d:](?:, block=\d+)?|value="[^"]*"|\w+=\w+)|write (table\(.*?\))')


def read(command, spec, status=(0, 2)):
    done = command("moments", "--count", 2, "--phase", spec, status=status)
    return done, done.returncode or float(command.parse(done.stdout)[1]["chi"])


# The kind, the file, and what its refusal must say. Each holds a function with g = 0.3.
REFUSED = {
    "a series above": ("moments", row(0.2, beta(0.6)[2:]) + columns(L, chi(0.3)), "line 1"),
    "a matrix above": ("table", columns(L + 200, 2, 3, 4) + "\n" + TABLE, "lines 1 to 40 hold 160 numbers"),
    "a matrix below": ("table", TABLE + "\n" + columns(L + 200, 2, 3, 4), "lines 63 to 102 hold"),
    "counts between titles": (
        "table", "# sets\n2\n# lambda g\n0.44 0.3\n0.55 0.3\n# first\n7\n# angle p\n" + TABLE, "line"
    ),
    "settings in the column": ("moments", "0.55\n1.33\n" + columns(chi(0.3)), "number 3 is 1"),
    "an albedo of 1 in the column": ("moments", "1.0 albedo\n" + columns(chi(0.3)), "number 2 is 1"),
    "an albedo in the row": ("moments", row(0.995, chi(0.3)), "number 2 is 1"),
    "settings above the header": ("table", "0.55 10\nangle p\n" + FROM_ONE, "lines=2:"),
    "amplitudes": ("table", "theta |S1| |S2|\n" + columns(DEGREES, *np.sqrt(values(0.3) + [SPLIT, -SPLIT])), "S1"),
    "a row named C": ("moments", row("C", chi(0.3)) + row("H", chi(0.6)), "holds 2 sets"),
    "a damaged first row": ("table", "0 2.6S\n" + FROM_ONE, "line 1"),
    "a damaged row": ("table", TABLE.replace("\n90 ", "\n9O "), "line 31"),
    "marks of missing values": (
        "table", columns(DEGREES, np.where(DEGREES % 60 == 30, -999, values(0.3))), "line 11: the value -999"
    ),
    "a NaN": ("table", columns(DEGREES, np.where(DEGREES == 90, np.nan, values(0.3))), "line 31"),
    "a damaged moment": ("moments", columns(L, chi(0.3)).replace("\n30 ", "\n3O "), "line 31"),
    "a missing moment": ("moments", columns(np.delete(L, 30), np.delete(chi(0.3), 30)), "l = 30 should follow"),
    "two polarisations": ("table", columns(DEGREES, values(0.3) + SPLIT, values(0.3) - SPLIT), "perpendicular"),
    "the same by their headings": (
        "table",
        "angle Perp Par\n" + columns(*np.array([DEGREES, values(0.3) + SPLIT, values(0.3) - SPLIT])[:, :-1]),
        "perpendicular",
    ),
    "elements one after another": ("moments", wrapped(np.r_[chi(0.3), -0.1 * chi(0.3)], 8), "holds 2 sets"),
    "the same in a column": ("moments", columns(np.r_[chi(0.3), 0, 0, 4, 3, 1]), "holds 2 sets"),
    "titled rows": ("moments", "".join(f"# P{k}\n" + row(chi(0.3, 6) / k) for k in (1, 2, 3)), "block=2: P2"),
    "the moments in the second column": ("moments", columns(0.5 * chi(0.3) - 0.5, chi(0.3), 0), "does not count"),
    "values with a backward peak": ("moments", columns(TWO_PEAKS), "look like values"),
    "a column with no angles": ("table", columns(TWO_PEAKS), "has no angles"),
    "a row with no angles": ("table", row(TWO_PEAKS[::-1]), "has no angles"),
    "angles under another name": ("table", "depth p\n" + TABLE, "headed 'depth'"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_following_the_advice_gives_the_right_function(command, name):
    kind, content, cause = REFUSED[name]
    Path("f").write_text(content)
    refusal = read(command, f'{kind}("f")', status=2)[0].stderr
    assert cause in refusal
    option, spec = OPTION.search(refusal).groups()
    assert read(command, spec or f'{kind}("f", {option})', status=0)[1] == pytest.approx(0.3, abs=1e-3)


@pytest.mark.parametrize("heights", [np.arange(30, -1, -2), np.linspace(0, 3, 16)])
def test_a_profile_is_no_phase_function(command, heights):
    for header in ["# z [km]  tau\n", "altitude extinction\n"] + [""] * int(heights[0] > 0):
        Path("f").write_text(header + columns(heights, np.exp(-heights / 8)))
        assert "such as a profile" in read(command, 'table("f")', status=2)[0].stderr


@pytest.mark.parametrize(
    "options, cause",
    [("lines=9:3", "as in lines=12:40"), ("lines=99:", "no line 99"), ("lines=0", "from 1 to"),
     ("value=c2", "in quotes"), ('value="c3"', "c1 to c2"), ('value="c2 c1"', "expected an operator"),
     ('value="c2*t"', "in the columns"), ('value="log(c1-9)"', "line 1"), ('value="c2", column=2', "leave out"),
     ("span=1:1", "as in span=-1:1"), ("span=0:180", "column=")],
)
def test_a_wrong_option_is_named(command, options, cause):
    Path("f").write_text(TABLE)
    assert cause in read(command, f'table("f", {options})', status=2)[0].stderr


def damaged(lines, random):
    """One line spoilt, or numbers that belong to nothing, at the first row, at the last, or anywhere."""
    k = random.choice([0, len(lines) - 1, random.integers(len(lines))])
    cells = lines[k].split()
    place = random.integers(len(cells))
    cells[place] = random.choice([cells[place] + "O", "n/a", "-nan(ind)", "******", ""])
    strays = wrapped(random.uniform(0, 2, random.integers(20, 60)), random.choice([9, 30, 60]))
    return lines[:k] + ([row(*cells)] if random.random() < 0.6 else [strays, lines[k]]) + lines[k + 1:]


@pytest.mark.parametrize(
    "kind, header, content",
    [("table", "", TABLE), ("table", "angle p\n", TABLE), ("moments", "l beta\n", columns(L[:9], beta(0.3, 9))),
     ("moments", "", columns(L[:9], chi(0.3, 9)))],
    ids=range(4),
)
def test_no_damage_passes_in_silence(command, kind, header, content):
    random = np.random.default_rng(len(header + content))
    for _ in range(60):
        text = header + "".join(damaged(content.splitlines(True), random))
        Path("f").write_text(text)
        assert read(command, f'{kind}("f")')[0].returncode == 2, text


@pytest.mark.parametrize("place", [0, 1, 2])
@pytest.mark.parametrize("cell", ["-nan(ind)", "1.#QNAN0", "-1.#IND", "0.5O", "abc", "O.5"])
def test_the_first_and_the_last_row_count_like_any_other(command, cell, place):
    cells = ["0.5", "0.5", "0.5"]
    cells[place] = cell
    Path("f").write_text("x,y,m,value\n" + "".join(f"0.{k + 1},0.2,0,{value}\n" for k, value in enumerate(cells)))
    is_nan = cell[0] in "-1"
    done = command("check", "f", "--phase", "isotropic", status=1 if is_nan else 2)
    assert "is NaN" in done.stdout if is_nan else f"line {place + 2}" in done.stderr
    Path("f").write_text("x,y\n" + "".join(f"{value},0.2\n" for value in cells))
    assert f"line {place + 2}" in command("eval", "--points", "f", "--phase", "isotropic", status=2).stderr
    assert f"line {place + 2}" in command("matrix", "--grid", "f", "--phase", "isotropic", status=2).stderr


NODES, WEIGHTS = np.polynomial.legendre.leggauss(8)
HALF = (np.polynomial.legendre.leggauss(4)[0] + 1) / 2


@pytest.mark.parametrize(
    "content, nodes, has_weights",
    [(wrapped(NODES, 4), NODES, False), (wrapped(NODES, 5), NODES, False), ("8\n" + columns(NODES), NODES, False),
     (row(-HALF[::-1]) + row(HALF), np.r_[-HALF[::-1], HALF], False), (row(NODES) + row(WEIGHTS), NODES, True),
     (wrapped(np.r_[NODES, WEIGHTS], 4), NODES, True), (columns(WEIGHTS, NODES), NODES, True),
     ("# nodes\n" + columns(NODES) + "# weights\n" + columns(WEIGHTS), NODES, True),
     (columns(L[1:9], NODES, WEIGHTS), NODES, True), (columns(NODES, np.degrees(np.arccos(NODES))), NODES, False)],
    ids=range(10),
)
def test_a_grid_file_gives_all_its_nodes_and_no_others(command, content, nodes, has_weights):
    Path("f").write_text(content)
    words = ["matrix", "--grid", "f", "--phase", "isotropic"]
    assert sorted({float(entry["x"]) for entry in command.rows(*words)}) == pytest.approx(nodes, abs=1e-9)
    command(*words, "--kernel", "conservative", status=0 if has_weights else 2)


@pytest.mark.parametrize(
    "content, option, cause",
    [(columns(NODES[:4], WEIGHTS[:4], NODES[4:], WEIGHTS[4:]), "--grid", "add a header line"),
     ("0\n" + columns(NODES), "--grid", "pandas"), ("0,1\n0.1,0.2\n0.3,0.4\n", "--points", "pandas")],
)
def test_numbers_that_may_be_no_cosines_are_refused(command, content, option, cause):
    Path("f").write_text(content)
    done = command("matrix" if option == "--grid" else "eval", option, "f", "--phase=isotropic", status=2)
    assert cause in done.stderr


@pytest.mark.parametrize(
    "content, remedy",
    [("0.55\n" + columns(values(0.3)), "skip=1"), (row(550, values(0.3)), "skip=1"),
     (columns(values(0.6)) + "\n" + columns(values(0.3)), "skip=61"),
     (columns(values(0.3)) + "# next\n" + columns(values(0.3)[::-1]), "lines=1:61")],
    ids=range(4),
)
def test_a_list_of_values_holds_nothing_else(command, content, remedy):
    Path("f").write_text(content)
    assert remedy in read(command, 'table("f", span=0:180)', status=2)[0].stderr
    assert read(command, f'table("f", span=0:180, {remedy})', status=0)[1] == pytest.approx(0.3, abs=1e-3)


@pytest.mark.parametrize("g", [0.5, 0.9])
def test_a_heavy_step_of_a_distribution_leaves_no_hole_beside_it(command, g):
    # A twentieth of the light is inside the first angle, and the rest is Henyey-Greenstein's.
    degrees = np.r_[0.05, np.geomspace(0.11, 180, 33)]
    Path("f").write_text(columns(degrees, 0.05 + 0.95 * cumulative(g, degrees)))
    for angle in (0.06, 0.08, 0.1, 0.13):
        words = ["--x=1", f"--y={np.cos(np.radians(angle)):.17g}", '--phase=table("f", values=cumulative)']
        assert float(command.rows("eval", *words)[0]["value"]) == pytest.approx(0.95 * values(g, angle) / 2, rel=0.02)
