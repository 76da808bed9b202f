"""Users' files: read rightly, or stopped with the cause."""

import itertools
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

import look_alikes as made
from look_alikes import DEGREES, beta, chi, columns, cumulative, row, values, wrapped

L = np.arange(40)
COSINES = np.cos(np.radians(DEGREES))
CIRCLE = np.arange(-180, 181, 3.0)
TABLE = columns(DEGREES, values(0.3))
POLARISATIONS = np.outer([1, -1], np.sin(np.radians(DEGREES)) ** 2 / 2) * values(0.3) + values(0.3)
GAUSS = np.polynomial.legendre.leggauss(180)
GAUSS_DEGREES = np.degrees(np.arccos(GAUSS[0]))[::-1]


def read(command, spec, content=None, status=0):
    if content is not None:
        Path("f").write_text(content)
    return command("moments", "--count", 2, "--phase", spec, status=status)


def asymmetry(command, done):
    return float(command.parse(done.stdout)[1]["chi"])


FORMATS = {
    "SHDOM scattering table": [(made.shdom_table(False), "block=1"), (made.shdom_table(True), "block=1")],
    "SHDOM property file": [(made.shdom_properties(kind), "block=1") for kind in "TPS"],
    "libRadtran Mie table": [(made.libradtran_mie(elements), "block=1") for elements in (1, 4)],
    "RADMC-3D": [(made.radmc(), "wavelength=1.5")],
    "RT3": [(made.rt3(), "")],
    "Meerhoff": [(made.meerhoff(), "wavelength=1.1")],
    "VLIDORT": [(made.vlidort(), "")],
    "libRadtran layer": [(made.layer(), "wavelength=500")],
    "6S": [(made.six_s(), "wavelength=0.55"), (made.six_s(), "column=3")],
    "AERONET": [(made.aeronet(), "block=2")],
}


@pytest.mark.parametrize("name", FORMATS)
def test_a_known_format_is_named_and_read(command, name):
    for content, options in FORMATS[name]:
        kind = "table" if name in ("6S", "AERONET", "RADMC-3D") else "moments"
        done = read(command, f'{kind}("f"{options and ", "}{options})', content)
        assert asymmetry(command, done) == pytest.approx(0.3, abs=1e-4) and "warning" not in done.stderr
        assert name in command("inspect", "f").stdout.splitlines()[0]
        other = "moments" if kind == "table" else "table"
        assert f'{kind}("f")' in read(command, f'{other}("f")', status=2).stderr


RIGHT = {
    "a long polarised block": ('moments("f", block=2)', made.shdom_table(True).replace(" 1.8 ", " 0.9 ", 1)),
    "one phase function for all points": ('moments("f")', made.shdom_properties("E").replace(" 1.8 ", " 0.9 ", 1)),
    "a plane of points": ('moments("f", block=2)', "1 1 2\n1 1 0 0.5\n1 1 280 9 1 1 0.3\n1 2 280 9 1 2 0.9 0.45\n"),
    "levels on a further line": ('moments("f")', "Tabulated\n1 1 2\n1 1\n0 0.5\n1\n2 0.9 0.45\n1 1 1 280 9 1 1\n"),
    "ENDF numbers, run together": ('moments("f")', " 1.000000+0 3.000000-1 9.000000-2-1.000000-3-2.0000-10\n"),
    "a list from l = 1": ('moments("f", start=1)', columns(chi(0.3)[1:])),
    "a count first": ('moments("f")', "40\n" + columns(chi(0.3))),
    "settings first": ('moments("f")', "0.55 1.33\n" + columns(L, chi(0.3))),
    "wrapped": ('moments("f")', wrapped(chi(0.3), 5)),
    "wrapped, with a short last line": ('moments("f")', wrapped(beta(0.3), 6).replace("1 0.9", "# beta\n1 0.9", 1)),
    "wrapped, with one number left": ('moments("f")', wrapped(chi(0.3), 13)),
    "rows with names": ('moments("f", block=2)', row("dust", chi(0.6)) + row("soot", chi(0.3))),
    "rows that are counted": ('moments("f", block=3)', "".join(row(k, chi(0.9 / k)) for k in (1, 2, 3))),
    "rows of two lengths": ('moments("f", wavelength=2)', row(0.5, chi(0.6)) + row(2, chi(0.3, 20))),
    "one row after a wavelength": ('moments("f")', row(0.55, chi(0.3))),
    "rows under their degrees": ('moments("f", block=1)', row(L) + row(chi(0.3)) + row(chi(0.6))),
    "leads that are told": ('moments("f", skip=2, start=1)', row(550, 0.9, chi(0.3)[1:])),
    "columns by wavelength": ('moments("f", wavelength=670)', "l 550nm 670nm\n" + columns(L, chi(0.6), chi(0.3))),
    "columns with no l": ('moments("f", block=2)', columns(chi(0.6), chi(0.3))),
    "l after a wavelength": ('moments("f", wavelength=2)', columns(1, L, chi(0.6)) + columns(2, L, chi(0.3))),
    "coefficients before a table": (
        'moments("f")', "s a1 a2 a3 a4 b1 b2\n" + made.coefficients(0.3) + "\n< F11 F22\n" + columns(DEGREES, 2, 3)
    ),
    "a table after coefficients": ('table("f")', made.coefficients(0.6) + "\nangle F11\n" + TABLE),
    "angles across": ('table("f", block=2)', row(DEGREES) + row(values(0.6)) + row(values(0.3))),
    "angles across, with a corner": ('table("f", wavelength=0.7)', row("um", DEGREES) + row(0.7, values(0.3))),
    "angles across, with none": ('table("f", block=1)', row(DEGREES) + row(1, values(0.3)) + row(2, values(0.6))),
    "headings that are numbers": ('table("f", column=0.7)', "deg 0.5 0.7\n" + columns(DEGREES, 1, values(0.3))),
    "the same from pandas": ('table("f", wavelength=7)', ",5,7\n" + columns(DEGREES, 1, values(0.3), separator=",")),
    "the same with a 0": ('table("f", wavelength=7)', "0 5 7\n" + columns(DEGREES, 1, values(0.3))),
    "a count and a setting": ('table("f")', f"{len(DEGREES)} 0.55\n" + TABLE),
    "settings of the same width": ('table("f")', "0.55 1.33\n" + TABLE),
    "settings of another width": ('table("f")', "0.55 1.33 0.01\n" + TABLE),
    "the cosine too": ('table("f")', columns(DEGREES, COSINES, values(0.3))),
    "a counter first": ('table("f")', columns(np.arange(1, 62), DEGREES, values(0.3))),
    "the values first": ('table("f")', columns(values(0.3), DEGREES)),
    "the angle by option": ('table("f", angle=t, column=1)', "p x t\n" + columns(values(0.3), DEGREES, COSINES)),
    "the first element by name": ('table("f")', "theta P12 P11\n" + columns(DEGREES, -0.1, values(0.3))),
    "a long table": ('table("f", wavelength=2)', columns(1, DEGREES, values(0.6)) + columns(2, DEGREES, values(0.3))),
    "sorted by angle": (
        'table("f", wavelength=2)', "".join(row(1, a, values(0.6, a)) + row(2, a, values(0.3, a)) for a in DEGREES)
    ),
    "titled tables": ('table("f", wavelength=670)', "550 nm\n" + columns(DEGREES, 1) + "670 nm\n" + TABLE),
    "tables with no gap": ('table("f", block=2)', columns(DEGREES, 1) + TABLE),
    "from -180": ('table("f")', columns(CIRCLE, values(0.3, CIRCLE))),
    "from -pi": ('table("f")', columns(np.radians(CIRCLE), values(0.3, CIRCLE))),
    "to 360": ('table("f")', columns(CIRCLE + 180, values(0.3, CIRCLE + 180))),
    "a phase angle": ('table("f", from=backward)', columns(np.radians(DEGREES), values(-0.3))),
    "a title of two words": ('table("f")', "# Scattering angle\n" + TABLE),
    "headings of several words": ('table("f")', "# scattering angle, phase function\n" + TABLE),
    "headings two blanks apart": ('table("f")', "cos theta   phase function\n" + columns(COSINES, values(0.3))),
    "a sentence above angles": ('table("f")', "# Mie theta P11 of dust\n" + TABLE),
    "a sentence above moments": ('moments("f")', "# Haze L phase function\n" + columns(L, chi(0.3))),
    "a title that ends in L": ('moments("f")', "Haze L\n" + columns(L, chi(0.3))),
    "a beta that is a setting": ('moments("f")', "# extinction beta: 0.2 1/km\n" + columns(L, chi(0.3))),
    "beta over the factor": ('moments("f")', "l beta/(2l+1)\n" + columns(L, chi(0.3))),
    "chi times the factor": ('moments("f")', "l (2l+1)*chi\n" + columns(L, beta(0.3))),
    "neutron rows": ('moments("f", block=2)', "E a0 a1 a2\n1e6 1 0.1 0\n2e6 1 0.3 0.09\n"),
    "neutron rows from a1": ('moments("f", block=2)', "E a1 a2\n1 0.1 0\n2 0.3 0.09\n3 0.3 0.1\n"),
    "wrapped from l = 1": ('moments("f", start=1)', wrapped(chi(0.3)[1:9], 6)),
    "one line and one number": ('moments("f")', wrapped(chi(0.3)[:7], 6)),
    "two counted rows": ('moments("f", block=2)', row(1, 0.2, 0.9, chi(0.6)) + row(2, 0.1, 0.9, chi(0.3))),
    "pandas' numbers above angles": ('table("f")', "0 1\n" + TABLE),
    "pandas' number above moments": ('moments("f")', "0\n" + columns(chi(0.3))),
    "wavelengths above moments": ('moments("f", wavelength=650)', "550 650\n" + columns(chi(0.6), chi(0.3))),
    "pairs of columns": (
        'table("f", block=2)',
        "angle1 p1 angle2 p2\n" + columns(DEGREES, 1, DEGREES**2 / 180, values(0.3, DEGREES**2 / 180)),
    ),
    "a row number first": ('table("f")', columns(np.arange(1, 181), GAUSS_DEGREES, values(0.3, GAUSS_DEGREES))),
    "weights before p": ('table("f")', columns(*GAUSS, values(0.3, GAUSS_DEGREES[::-1]))),
    "p by its heading": ('table("f")', "theta phi Pol. S_11\n" + columns(DEGREES, 0, 0.5, values(0.3))),
    "a wavelength after the angle": (
        'table("f", wavelength=2)',
        "angle wavelength p\n" + columns(DEGREES, 1, 1) + columns(DEGREES, 2, values(0.3)),
    ),
    "cumulative from -1": ('table("f")', "mu cdf\n" + columns(COSINES[::-1], 1 - cumulative(0.3)[::-1])),
    "p first": ('table("f", wavelength=2)', "p angle wavelength\n" + columns(values(0.3), DEGREES, 2)),
    "rows with remarks": ('moments("f", block=2)', row(chi(0.6), "new") + row(chi(0.3), "old")),
    "a cumulative heading": ('table("f")', "angle CDF\n" + columns(DEGREES, 100 * cumulative(0.3))),
    "a title of as many words": ('table("f")', "Matrix by angle (deg)\n" + columns(DEGREES, values(0.3), -1, -2)),
    "a table of cross-sections first": ('table("f")', "lambda ext sca\n" + columns(L + 1, 2, 3) + "\n" + TABLE),
    "p before its two polarisations": ('table("f")', columns(DEGREES, values(0.3), *POLARISATIONS)),
    "a short row among long ones": ('moments("f", block=2)', row(4, 1, 0, 0.1) + row(5, chi(0.3)) + row(6, chi(0.6))),
    "a second series in a column": ('moments("f", block=2)', columns(chi(0.9, 16)) + columns(chi(0.3))),
    "a second series in a row": ('moments("f", block=2)', row(beta(0.9, 16), chi(0.3))),
    "wrapped series of two lengths": ('moments("f", block=2)', wrapped(chi(0.6, 22), 5) + wrapped(chi(0.3, 13), 5)),
    "a beta that passes through 1": ('moments("f")', columns([1, 0.9, 1.25, 1.1, 1, 0.8, 0.5, 0.2, 0.05])),
    "lines": ('table("f", lines=2, 44:)', "a\ncos p\n" + columns(L, 1, 2) + "b\n" + columns(COSINES, values(0.3))),
    "lines in quotes": ('moments("f", lines="3:42")', "7\n8\n" + columns(chi(0.3)) + "9"),
    "a mean of columns": ('table("f", value="(c2+c3)/2")', columns(DEGREES, *POLARISATIONS)),
    "moments by a formula": ('moments("f", value="c2/(2*c1+1)")', "l beta\n" + columns(L, beta(0.3))),
    "a wrapped list of values": ('table("f", span=0:pi)', wrapped(values(0.3), 6)),
    "a column of values": ('table("f", span=180:0, column=2)', columns(7, values(0.3)[::-1])),
    "a count before a list of values": ('table("f", span=0:180)', "61\n" + columns(values(0.3))),
    "all angles, then all values": ('table("f")', "61\n" + wrapped(DEGREES, 6) + wrapped(values(0.3), 6)),
    "bins": ('table("f")', "ang_min ang_max p\n" + columns(DEGREES[:-1], DEGREES[1:], values(0.3, DEGREES[1:] - 1.5))),
    "p after its error": ('table("f")', "angle std mean\n" + columns(DEGREES, 0.1, values(0.3))),
    "gaps in another column": ('table("f")', "".join(row(a, values(0.3, a), "NA" if a % 9 else 2) for a in DEGREES)),
    "pandas' row numbers": ('table("f")', ",mu,p\n" + columns(np.arange(61), COSINES, values(0.3), separator=",")),
    "pairs side by side": ('moments("f")', "l chi l chi\n" + columns(L[:20], chi(0.3)[:20], L[20:], chi(0.3)[20:])),
    "settings above a wrapped list": ('moments("f")', "1.00 0.95\n" + wrapped(chi(0.3), 6)),
    "another column is headed beta": ('moments("f", column=2)', "l,water,beta_ext\n0,1,1\n1,.3,.2\n2,.09,.04\n"),
    "another column is headed A1": ('moments("f", column=2)', "l water A1\n0 1 1\n1 .3 .2\n2 .09 .04\n"),
    "a cumulative option": ('table("f", values=cumulative)', columns(DEGREES, cumulative(0.3))),
}


@pytest.mark.parametrize("name", RIGHT)
def test_a_table_is_understood_by_its_structure(command, name):
    done = read(command, *RIGHT[name])
    assert asymmetry(command, done) == pytest.approx(0.3, abs=2e-4)
    assert float(re.findall(r"g = ([-\d.]*\d)", done.stderr)[0]) == pytest.approx(asymmetry(command, done), abs=2e-6)
    assert "warning" not in done.stderr or name.startswith(("a long polarised", "one phase function"))


# The spec, the file, what the warning must say, and the option that it names with the g that this gives.
DOUBTFUL = {
    "no zeroth": ("moments", columns(0.5 * chi(0.3)[1:] + 0.5 * chi(0.6)[1:]), "zeroth", "start=1", 0.45),
    "Rayleigh's beta": ("moments", "1\n0\n0.5\n", "negative, down to p = -0.125 at 90", "form=beta", 0),
    "fitted chi": ("moments", columns([1, 1.04, 0.9, 0.7]), "just above 1", "form=chi", 1.04),
    "cut": ("moments", columns(L[:16], beta(0.9, 16)), "cut too soon", None, None),
    "ones": ("moments", "1\n1\n1\n1\n", "chi_1 is 1", None, None),
    "values as moments": ("moments", columns(np.arange(181), values(0.3, np.arange(181))), "table", None, None),
    "moments as values": ("table", columns(L, chi(0.3)), r"moments\(", None, None),
    "cumulative": ("table", columns(DEGREES, cumulative(0.8)), "cumulative", "values=cumulative", 0.8),
    "from behind": ("table", columns(COSINES, 1 - cumulative(0.3)), "cumulative", "values=cumulative", 0.3),
    "part of the sphere": ("table", columns(DEGREES[:20], values(0.3)[:20]), "cover only 0 to 57", None, None),
    "logarithms": ("table", "angle log10(p)\n" + columns(DEGREES, np.log10(9 * values(0.3))), "logarithms",
                   'value="10^c2"', 0.3),
    "decibels": ("table", "angle RCS(dB)\n" + columns(DEGREES, 10 * np.log10(9 * values(0.3))), "logarithms",
                 'value="10^(c2/10)"', 0.3),
    "fill values": ("table", columns(DEGREES, np.where(DEGREES > 170, 9999, values(0.3))), "missing", None, None),
    "rising": ("table", columns(DEGREES, values(-0.3) / values(-0.3)[-1]), "cumulative", "values=density", -0.3),
    "phase angle": ("table", "phase angle,p\n" + TABLE.replace(" ", ","), "phase angle", "from=backward", -0.3),
    "coarse": ("table", columns(DEGREES, values(0.98)), "too coarse", None, None),
    "lopsided": ("table", columns(CIRCLE, values(0.3, CIRCLE - 30)), "halves", None, None),
    "several columns": ("table", "deg 0.5 0.7\n" + columns(DEGREES, 1, values(0.3)), "2 sets", "block=2", 0.3),
}


@pytest.mark.parametrize("name", DOUBTFUL)
def test_a_doubtful_reading_warns_and_its_option_settles_it(command, name):
    kind, content, cause, option, g = DOUBTFUL[name]
    warnings = re.findall("scatkern: warning: (.*)", read(command, f'{kind}("f")', content).stderr)
    assert any(re.search(cause, warning) and (option or "") in warning for warning in warnings)
    if option:
        done = read(command, f'{kind}("f", {option})')
        assert asymmetry(command, done) == pytest.approx(g, abs=2e-4) and not re.search(cause, done.stderr)


@pytest.mark.parametrize(
    "spec, content, cause",
    [
        ('moments("f")', made.layer(), "block=2: wavelength 500"),
        ('moments("f", wavelength=0.5)', made.layer(), "own unit"),
        ('moments("f", block=2)', columns(chi(0.3)), "one set"),
        ('table("f")', "wavelength angle\n" + columns(2, DEGREES), "no column of values"),
        ('moments("f", block=1)', "a 1 n/a 0.2 0.1\nb 1 0.3 0.2 0.1\nc 1 0.4 0.2 0.1\n", "line 1"),
        ('moments("f", column=2)', "a,b,c,l\n1,1,0.7\n", "column 4"),
        ('table("f")', TABLE + "\n" + TABLE, "block=2"),
        ('table("f")', "l beta\n" + columns(L, beta(0.3)), 'moments("f")'),
        ('moments("f")', TABLE, 'table("f")'),
        ('table("f", block=3)', made.aeronet(), "missing value"),
        ('moments("f", block=2)', made.shdom_table(True)[:-900], "cut or damaged"),
        ('moments("f")', made.shdom_properties("T")[:400], "cut or damaged"),
        ('moments("f", block=2)', made.libradtran_mie(4)[:-300], "cut or damaged"),
        ('table("f", block=1)', made.radmc()[:-300], "cut or damaged"),
        ('moments("f")', made.rt3()[:900], "cut"),
        ('table("f", block=1)', made.six_s()[:900].rsplit("\n", 1)[0], "cut"),
        ('table("f")', TABLE.replace("\n90 ", "\n9O "), "line 31"),
        ('table("f")', "0 1.O\n" + columns(DEGREES[1:], 1), "line 1"),
        ('table("f")', columns(DEGREES[:-1], 1) + "180\n", "line 61"),
        ('moments("f")', columns(L, chi(0.3)) + "40\n", "line 41"),
        ('moments("f")', wrapped(chi(0.3), 5).replace(" 0.000729", ""), "line 2"),
    ],
    ids=itertools.count(),
)
def test_what_cannot_be_read_is_stopped_with_its_cause(command, spec, content, cause):
    assert cause in read(command, spec, content, status=2).stderr


@pytest.mark.parametrize(
    "spec, array",
    [
        ('moments("f.npy")', chi(0.3)),
        ('moments("f.npy", block=2)', np.array([chi(0.6), chi(0.3)], dtype=np.float32)),
        ('moments("f.npy", block=2)', np.array([chi(0.6), chi(0.3)]).T),
        ('table("f.npy")', np.array([DEGREES, values(0.3)])),
        ('table("f.npy")', np.array([COSINES, values(0.3)]).T),
    ],
)
def test_numpy_arrays(command, spec, array):
    np.save("f.npy", array)
    assert asymmetry(command, read(command, spec)) == pytest.approx(0.3, abs=1e-4)


def write_netcdf(cdl, kind):
    subprocess.run(["ncgen", "-k", kind, "-o", "f"], input=cdl, text=True, check=True)


@pytest.mark.parametrize("kind", ["classic", "64-bit offset", "cdf5", "netCDF-4"])
def test_netcdf(command, kind):
    write_netcdf(made.libradtran_cdl(), kind)
    for name in ("moments", "table"):
        assert asymmetry(command, read(command, f'{name}("f", block=3)')) == pytest.approx(0.3, abs=1e-4)
    assert "block=4: wavelength 0.55, reff 10" in read(command, 'table("f", wavelength=0.55)', status=2).stderr
    write_netcdf(made.at3d_cdl(), kind)
    assert asymmetry(command, read(command, 'moments("f", wavelength=0.55)')) == pytest.approx(0.3)
    own = 'float pmom(nmom, nlam); pmom:units = "without factor 2*l+1"; data: pmom = 1, 1, 0.1, 0.3;'
    write_netcdf(f"netcdf f {{ dimensions: nmom = 2; nlam = 2; variables: {own} }}", kind)
    assert "as their units say; g = 0.3" in read(command, 'moments("f", block=2)').stderr
    write_netcdf("netcdf f { dimensions: n = 1; variables: int other(n); data: other = 1; }", kind)
    assert "'other'" in read(command, 'moments("f")', status=2).stderr


@pytest.mark.parametrize("kind, text", [("classic", ""), ("netCDF-4", "string ")])
def test_netcdf_attributes_are_honoured(command, kind, text):
    packed = np.round((values(0.3) - 1.5) / 5e-5)
    declared = f"""dimensions: n = {len(DEGREES) + 1}; variables: double theta(n); short phase(n);
        {text}theta:units = "radians"; theta:_FillValue = -1.; phase:_FillValue = 99s;
        phase:scale_factor = 5e-5; phase:add_offset = 1.5;"""
    for status in (0, 2):
        data = f"theta = {made.numbers([*np.radians(DEGREES), -1])}; phase = {made.numbers([*packed, 99])};"
        write_netcdf(f"netcdf f {{ {declared} data: {data} }}", kind)
        done = read(command, 'table("f")', status=status)
        assert "number 8 in" in done.stderr if status else asymmetry(command, done) == pytest.approx(0.3, abs=1e-4)
        packed[7] = 99
    declared = "dimensions: legendre_index = 40; variables: double legendre(legendre_index);"
    write_netcdf(f"netcdf f {{ {declared} data: legendre = {made.numbers(37 * beta(0.3))}; }}", kind)
    assert re.fullmatch("scatkern: note: .* g = 0.3\n", read(command, 'moments("f")').stderr)


@pytest.mark.parametrize("kind", ["classic", "netCDF-4"])
def test_damaged_netcdf_is_refused_and_never_crashes(command, kind):
    write_netcdf(made.at3d_cdl(), kind)
    whole = Path("f").read_bytes()
    for size in (5, 100, len(whole) // 2, len(whole) - 8):
        Path("f").write_bytes(whole[:size])
        assert "damaged or cut" in read(command, 'moments("f", block=2)', status=2).stderr
    random = np.random.default_rng(1)
    for _ in range(15):
        changed = np.frombuffer(whole, dtype=np.uint8).copy()
        changed[random.integers(4, 300, 3)] = random.integers(0, 256, 3)
        Path("f").write_bytes(changed.tobytes())
        assert subprocess.run([command.path, "inspect", "f"], capture_output=True).returncode in (0, 2)


def test_sizes_past_the_limits_are_refused(command):
    for sizes in ("legendre_index = 2000000000; n = 1", "legendre_index = 2; n = 2000000000"):
        write_netcdf(f"netcdf f {{ dimensions: {sizes}; variables: float legcoef(legendre_index, n); }}", "netCDF-4")
        assert "limit" in read(command, 'moments("f")', status=2).stderr
    np.save("f.npy", np.ones(1_000_001, dtype=np.float32))
    assert "limit" in read(command, 'moments("f.npy")', status=2).stderr
    with open("f", "wb") as sparse:
        sparse.truncate(1 << 34)
    assert "limit" in read(command, 'moments("f")', status=2).stderr


@pytest.mark.parametrize(
    "content, all_g",
    [
        (made.shdom_table(True), [0.3, 0.6]),
        (made.six_s(), [0.6, 0.3]),
        (columns(DEGREES, 1, values(0.3)) + "\n" + columns(DEGREES, values(0.2), values(0.6)), [0, 0.3, 0.2, 0.6]),
        (columns(L, chi(0.6), chi(0.3)), [0.6, 0.3]),
        (TABLE, [0.3]),
    ],
    ids=range(5),
)
def test_inspect_gives_each_set_with_a_spec_for_the_shell(command, content, all_g):
    name = "it's a \"file\""
    Path(name).write_text(content)
    listed = command("inspect", name, "--plot", "sets.svg").stdout.splitlines()[2:]
    rows = command.rows("inspect", name, "--format", "csv")
    assert [float(line["g"]) for line in rows] == pytest.approx(all_g, abs=1e-4)
    assert len(listed) == len(all_g) and f"set {len(all_g)}, g" in Path("sets.svg").read_text()
    for line, g in zip(listed, all_g):
        typed = f"{command.path} moments --count 2 --phase " + line[line.index("  '"):]
        done = subprocess.run(typed, shell=True, capture_output=True, text=True)
        assert asymmetry(command, done) == pytest.approx(g, abs=1e-4)
