"""Spheres and size distributions, against published tables and against mpmath's Bessel functions."""

import json
import re
from decimal import Decimal
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest

SMALL = "mie_gamma(0.951,1.44,0,0.2,0.07)"
# Clear drops with resonances, on a rule that leaves an error of about 1e-3.
DROPS = "mie_gamma(1,1.33,0,3,0.05,tol=0.01)"
FINE_DROPS = "mie_gamma(1,1.33,0,3,0.05,tol=1e-4)"
AEROSOL = "mie_lognormal(0.412,1.385,0,0.3,0.92,rmax=30,panels=100,nodes=100)"
NAMES = "extinction efficiency", "scattering efficiency", "g"


def header(text):
    return dict(re.findall(r"^# ([^:]+): (.*)$", text, flags=re.M))


def quantity(text, name):
    return tuple(map(mp.mpf, header(text)[name].split(" +- ")))


@pytest.mark.parametrize(
    "spec, published, within",
    [
        # Garcia and Siewert's L = 13; de Rooij's model C; the tests of Mishchenko's and the Meerhoff program;
        # Garcia and Siewert's C.1; and Kokhanovsky's (2010) aerosol.
        (SMALL, [1.45529318, 1.05402631, 0.7552492, 0.0420727], [5e-9, 5e-9, 5e-8, 5e-8]),
        ("haze_l(moment_tol=1e-8)", [2.4126032, 3.2304690, 0.0286585, -0.0120141], 6e-8),
        ("mie_power_law(0.63,1.53+0.008i,3,0.2458298445,1.1941701555)", [2.11107, 2.80371, -0.11397, -0.04016], 5e-6),
        ("mie_gamma(1.1,1.44,0,1.05,0.07,0.0616236,3.3845421,moment_tol=1e-7)",
         [2.177702, 2.979529, -0.101546, -0.085461], 7e-7),
        ("cloud_c1(moment_tol=1e-4)", [2.544, 3.883], 1.1e-3),
        (AEROSOL, [2.37825, 3.52552, -0.03316, -0.05803], 5e-6),
    ],
)
def test_published_coefficients(command, spec, published, within):
    rows = command.rows("moments", "--phase", spec, "--count", 3, "--stokes", 4)
    found = [float(rows[1]["alpha1"]), *(float(rows[2][name]) for name in ("alpha1", "beta1", "beta2"))]
    assert np.all(abs(np.subtract(found[:len(published)], published)) <= within)


@pytest.mark.parametrize(
    "model, published",
    [("0.55,1.45,0,0.23,0.18", 0.7210023), ("0.55,1.44,0,1.05,0.07", 0.7179972), ("0.7,1.33,0,2.2,0.07", 0.8018825)],
)
def test_de_rooijs_models_a_b_and_d(command, model, published):
    rows = command.rows("moments", "--phase", f"mie_gamma({model},moment_tol=1e-8)", "--count", 2)
    assert abs(float(rows[1]["chi"]) - published) <= 5e-8


def test_kokhanovskys_cloud_on_its_own_rule(command):
    spec = "mie_lognormal(0.412,1.339,0,5,0.4,rmax=100,panels=100,nodes=100)"
    Path("ends.csv").write_text("x,y\n1,1\n1,-1\n")
    rows = command.rows("eval", "--phase", spec, "--points", "ends.csv")
    assert [2 * float(row["value"]) for row in rows] == pytest.approx([7830.7026, 0.64887672], rel=8e-6, abs=0)


# The test cases of finite index of Wiscombe's MIEV0: the size, n, k, Q_ext, Q_sca and g Q_sca.
WISCOMBE = """
0.099 0.75 0 7.417859e-06 7.417859e-06 1.074279e-08
0.101 0.75 0 8.033542e-06 8.033542e-06 1.211000e-08
10 0.75 0 2.232265 2.232265 2.001164
1000 0.75 0 1.997908 1.997908 1.688121
1 1.33 1e-5 9.395198e-02 9.392330e-02 1.733048e-02
100 1.33 1e-5 2.101321 2.096594 1.821854
10000 1.33 1e-5 2.004089 1.723857 1.564987
0.055 1.5 1 1.014910e-01 1.131687e-05 5.558541e-09
0.056 1.5 1 1.033467e-01 1.216311e-05 6.193255e-09
1 1.5 1 2.336321 6.634538e-01 1.274736e-01
100 1.5 1 2.097502 1.283697 1.091466
10000 1.5 1 2.004368 1.236574 1.046525
1 10 10 2.532993 2.049405 -2.267961e-01
100 10 10 2.071124 1.836785 1.021648
10000 10 10 2.005914 1.795393 9.842238e-01
"""


@pytest.mark.parametrize("case", WISCOMBE.strip().splitlines())
def test_wiscombes_spheres(command, case):
    size, n, k, *published = case.split()
    text = command("moments", "--phase", f"mie({size},{n},{k})", "--count", 2).stdout
    extinction, scattering, g = (float(quantity(text, name)[0]) for name in NAMES)
    for ours, printed in zip([extinction, scattering, g * scattering], published):
        # His values hold to 1.5e-6, and are then rounded to the digits that he prints.
        rounding = 0.5 * 10.0 ** Decimal(printed).as_tuple().exponent
        assert ours == pytest.approx(float(printed), abs=1.5e-6 * abs(float(printed)) + rounding)
    assert float(command.parse(text)[1]["chi"]) == pytest.approx(g, abs=1e-15)


def test_the_largest_sphere_keeps_the_optical_theorem(command):
    # S(0) has the real part x^2 Q_ext / 4, and an imaginary one that is x^(-2/3) of that.
    text = command("moments", "--phase", "mie(20000,1.5,1)", "--count", 1).stdout
    extinction, scattering, _ = (float(quantity(text, name)[0]) for name in NAMES)
    rows = command.rows("eval", "--phase", "mie(20000,1.5,1)", "--x", 1, "--y", 1, "--m", "0,2", "--stokes", 4)
    # Straight ahead the matrix is a1 times the identity, of which Q and U have a half in the mode 2.
    peaks = [float(rows[k]["value"]) * factor for k, factor in [(0, 1), (15, 1), (21, 2), (26, 2)]]
    assert peaks == pytest.approx([20000**2 * extinction**2 / (8 * scattering)] * 4, rel=2e-5, abs=0)


def sphere(x, m):
    """x^2 Q_ext, x^2 Q_sca, and |S1|^2 + |S2|^2 at 180 degrees, by Bohren and Huffman's (4.53)."""
    def psi(n, z):
        return mp.sqrt(mp.pi * z / 2) * mp.besselj(n + 0.5, z)

    def xi(n, z):
        return psi(n, z) + 1j * mp.sqrt(mp.pi * z / 2) * mp.bessely(n + 0.5, z)

    def both(f, n, z):
        return f(n, z), f(n - 1, z) - n / z * f(n, z)

    extinction = scattering = back = 0
    for n in range(1, 24):
        (p, dp), (q, dq), (h, dh) = both(psi, n, m * x), both(psi, n, x), both(xi, n, x)
        a, b = (m * p * dq - q * dp) / (m * p * dh - h * dp), (p * dq - m * q * dp) / (p * dh - m * h * dp)
        extinction += 2 * (2 * n + 1) * (a + b).real
        scattering += 2 * (2 * n + 1) * (abs(a) ** 2 + abs(b) ** 2)
        back += (2 * n + 1) * (-1) ** n * (a - b) / 2
    return np.array([extinction, scattering, 2 * abs(back) ** 2])


@pytest.mark.parametrize(
    "law, density",
    [
        ("mie_gamma(2,1.5,0.1,0.5,0.2", lambda r: r**2 * mp.exp(-10 * r)),
        ("mie_modified_gamma(2,1.5,0.1,3,0.25,0.5", lambda r: r**3 * mp.exp(-12 * mp.sqrt(r))),
        ("mie_lognormal(2,1.5,0.1,0.5,0.25", lambda r: mp.exp(-8 * mp.log(2 * r) ** 2) / r),
        ("mie_power_law(2,1.5,0.1,2.5", lambda r: r**-2.5),
    ],
)
def test_a_fixed_rule_in_every_precision_and_with_proof(command, law, density):
    spec = law + ",rmin=0.25,rmax=0.75,panels=2,nodes=2)"
    with mp.workdps(45):
        radii = [centre + sign / mp.sqrt(192) for centre in (0.375, 0.625) for sign in (-1, 1)]
        extinction, scattering, back = sum(density(r) / 8 * sphere(mp.pi * r, mp.mpc("1.5", "0.1")) for r in radii)
        number, area, volume = (mp.quad(lambda r: density(r) * r**k, [0.25, 0.75]) for k in (0, 2, 3))
        point = ["--phase", spec, "--x", 1, "--y", -1]
        for precision, within in [("double", 1e-13), ("quad", 1e-32), (40, 1e-38)]:
            value = command.rows("eval", *point, "--precision", precision)[0]["value"]
            assert abs(mp.mpf(value) * scattering / back - 1) < within
            text = command("moments", "--phase", spec, "--count", 1, "--precision", precision).stdout
            for name, right in [("extinction cross-section", extinction / mp.pi / number),
                                ("scattering efficiency", scattering / mp.pi**2 / area),
                                ("albedo", scattering / extinction), ("effective radius", volume / area)]:
                assert abs(quantity(text, name)[0] / right - 1) < within, name
        proven = command("reference", *point, "--digits", 30, "--stokes", 4)
        assert abs(mp.mpf(command.parse(proven.stdout)[0]["value"]) * scattering / back - 1) < 1e-29
    assert "finite rule rmin=0.25, rmax=0.75, panels=2, nodes=2" in header(proven.stdout)["certified for"]
    assert "not for the integral" in proven.stderr


def test_reference_states_the_rule_that_it_chose(command):
    point = ["--x", 0.3, "--y", 0.4, "--digits", 12]
    chosen = command("reference", "--phase", "mie_gamma(6,1.44,0,0.2,0.07)", *point)
    rule = re.search(r"the finite rule (.*) of mie_gamma", chosen.stderr)[1]
    again = command.rows("reference", "--phase", f"mie_gamma(6,1.44,0,0.2,0.07,{rule})", *point)
    assert again[0]["value"] == command.parse(chosen.stdout)[0]["value"]


@pytest.mark.parametrize("radius, variance", [("0.1", "0.499"), ("0.2", "1e-10"), ("0.15", "0.25")])
def test_the_gamma_law_has_its_radius_variance_and_area(command, radius, variance):
    text = command("moments", "--phase", f"mie_gamma(3,1.5,0.01,{radius},{variance})", "--count", 1).stdout
    a, b = float(radius), float(variance)
    area = quantity(text, "extinction cross-section")[0] / quantity(text, "extinction efficiency")[0]
    found = [quantity(text, "effective radius")[0], quantity(text, "effective variance")[0], area]
    assert list(map(float, found)) == pytest.approx([a, b, np.pi * a * a * (1 - b) * (1 - 2 * b)], rel=1e-12, abs=0)


def test_quad_carries_a_smooth_integral_to_its_own_digits(command):
    law = "mie_power_law(3,1.5,0.05,3,0.2,0.4"
    found, judge = (
        command("moments", "--phase", law + rule, "--count", 1, "--precision", precision).stdout
        for rule, precision in [(")", "quad"), (",panels=2,nodes=50)", 45)]
    )
    with mp.workdps(50):
        value, error = quantity(found, "g")
        assert abs(value - quantity(judge, "g")[0]) <= error < 1e-30


@pytest.mark.parametrize(
    "words",
    [
        "eval --x 0.3 --y -0.4 --m 0,2", "eval --x 1 --y -1 --m 0,2 --stokes 4 --precision quad",
        "eval --x 0.3 --y 0.3 --method trapezoid --n 300 --convention disort",
        "matrix --grid gauss:4 --m 1,2", "matrix --grid uniform:3 --m 2 --stokes 3",
        *(f"matrix --grid double-gauss:4 --m 0,1 --kernel {form}" for form in ["conservative", "delta-m", "galerkin"]),
    ],
)
def test_each_kernel_carries_the_error_of_the_sizes(command, words):
    rough, fine = (command.rows(*words.split(), "--phase", f"0.1*rayleigh + 0.9*{spec}")
                   for spec in (DROPS, FINE_DROPS))
    gaps = [abs(float(own["value"]) - float(better["value"])) for own, better in zip(rough, fine)]
    assert max(gaps) > 1e-7
    assert all(gap <= float(own["error"]) for gap, own in zip(gaps, rough))


def test_a_slab_carries_it_and_takes_the_albedo(command):
    dusty = DROPS.replace(",0,", ",1e-4,")
    omega = quantity(command("moments", "--phase", dusty, "--count", 1).stdout, "albedo")[0]
    own, given, rough, fine = (
        command.rows("slab", "--layer", layer, "--mu0", 1, "--depth", 0, "--mu=-1", "--tol", 0.05)[-1]
        for layer in (f"1:auto:{dusty}", f"1:{float(omega)}:{dusty}", f"1:1:{DROPS}", f"1:1:{FINE_DROPS}")
    )
    assert float(own["value"]) == pytest.approx(float(given["value"]), rel=1e-12, abs=0)
    assert 1e-6 < abs(float(rough["value"]) - float(fine["value"])) < float(rough["error"])
    assert "give omega as a number" in command("slab", "--layer", "1:auto:hg(0.5)", "--mu0", 1, status=2).stderr


def test_a_tolerance_refines_the_integral_or_is_marked(command):
    point = ["eval", "--x", 0.3, "--y", -0.4, "--tol", 1e-4, "--phase"]
    row = command.rows(*point, DROPS.replace(",tol=0.01", ""))[0]
    assert row["status"] == "ok" and 1e-7 < float(row["error"]) / float(row["value"]) <= 1e-4
    assert command.rows(*point, DROPS)[0]["value"] == row["value"]
    fixed = command(*point, DROPS.replace("tol=0.01", "panels=4,nodes=16"), status=1)
    assert command.parse(fixed.stdout)[0]["status"] == "work-limit" and "a fixed rule is not refined" in fixed.stderr
    missed = command("moments", "--phase", SMALL, "--count", 2, "--tol", 1e-18, status=1).stderr
    assert "below its rounding" in missed and "raise the precision" in missed


def test_threads_and_units_change_nothing(command):
    one, two = (command("moments", "--phase", DROPS, "--count", 40, "--threads", count).stdout for count in (1, 2))
    metres = command.rows("moments", "--phase", "mie_gamma(1e-6,1.33,0,3e-6,0.05,tol=0.01)", "--count", 40)
    assert one == two and metres == command.parse(one)


@pytest.mark.parametrize("words", ["moments --count 9", "moments --count 9 --stokes 4", "matrix --grid gauss:4 --m 0:2",
                                   "matrix --grid gauss:2 --m 2 --stokes 4", "eval --x 0.1 --y 0.2 --precision quad"])
def test_its_own_tables_pass_the_check_and_a_wrong_one_fails(command, words):
    command(*words.split(), "--phase", DROPS.replace("0.01", "1e-3"), "-o", "own.csv")
    assert "error of its size integral" in command("check", "own.csv").stderr
    Path("wrong.csv").write_text(Path("own.csv").read_text().replace("1.33,0,3,", "1.4,0,3,"))
    command("check", "wrong.csv", status=1)


def test_the_check_allows_each_value_its_own_error_and_no_more(command):
    # The glory is far less certain than these entries are.
    words = ["--phase", "mie_gamma(1,1.33,0,12,0.05,tol=0.2)", "--grid", "gauss:4"]
    for stokes in (1, 4):
        command("matrix", *words, "--stokes", stokes, "-o", "own.npy")
        command("check", "own.npy", *words, "--stokes", stokes)
        np.save("high.npy", 1.02 * np.load("own.npy"))
        command("check", "high.npy", *words, "--stokes", stokes, status=1)


def test_a_coarse_truth_names_no_cause(command):
    command("matrix", "--phase", "hg(0.65)", "--grid", "gauss:4", "-o", "other.npy")
    words = ["--phase", "mie_gamma(0.55,1.333,0,100,0.1)", "--grid", "gauss:4"]
    assert "too coarse to tell a cause" in command("check", "other.npy", *words, status=1).stdout


def test_reference_is_as_near_to_the_integral_as_it_says(command):
    point = ["--phase", "mie_gamma(3,1.5,0.05,0.3,0.1)", "--x", 1, "--y", 1]
    proven = command("reference", *point, "--digits", 16)
    share = float(command.parse(proven.stdout)[0]["value"]) / float(command.rows("eval", *point)[0]["value"]) - 1
    assert 1e-13 < abs(share) <= float(re.search(r"may be (\S+) of P_0", proven.stderr)[1])


@pytest.mark.parametrize("law", ["mie_lognormal(1,30,0.001,0.01,0.2", "mie_lognormal(1,9,0.0001,0.088,0.024"])
@pytest.mark.parametrize("goal", ["moment_tol=1e-5", "tol=1e-4", "tol=1e-2"])
def test_a_resonance_shows_against_a_faint_background(command, law, goal):
    rough, fine = (command("moments", "--phase", f"{law},{rule})", "--count", 1).stdout
                   for rule in (goal, "panels=5000,nodes=20"))
    (value, error), (better, _) = (quantity(text, "scattering efficiency") for text in (rough, fine))
    assert abs(value - better) <= error


def test_a_large_sphere_is_redone_in_two_words(command):
    # Away from the peak, its sum in long double misses the tolerance.
    point = ["eval", "--phase", "mie(1200,1.31,1e-7)", "--x", 1, "--y", 0.5, "--m", "0,2", "--stokes", 4]
    for own, better in zip(command.rows(*point, "--tol", 1e-14), command.rows(*point, "--precision", "quad")):
        assert abs(mp.mpf(own["value"]) - mp.mpf(better["value"])) <= float(own["error"]) < 1e-14


def test_moments_read_back(command):
    command("moments", "--phase", SMALL, "--count", 40, "--stokes", 4, "-o", "haze.csv")
    first, again = (command.rows("eval", "--phase", spec, "--x", 0.3, "--y", 0.4, "--m", 2, "--stokes", 4)
                    for spec in (SMALL, 'moments("haze.csv")'))
    assert [float(row["value"]) for row in again] == pytest.approx([float(row["value"]) for row in first], abs=1e-14)


def test_the_study_of_sizes_is_true_of_its_data(command):
    spec = "mie_power_law(0.63,1.53,0.008,3,0.25,1.2)"
    printed = command("study", "convergence", "--phase", spec, "-o", "report", env={"PATH": "/nowhere"}).stdout
    rows = command.parse(Path("report/sizes.csv").read_text())
    needed = json.loads(Path("report/summary.json").read_text())["sizes"][0]["sizes_needed"]
    assert f"within 1e-10 at every number tried from {needed:.0f}" in printed and "WARNING" not in printed
    assert all((float(row["chi_error"]) <= 1e-10) == (int(row["sizes"]) >= needed) for row in rows)
    assert all(float(row["chi_error"]) <= float(row["stated_error"]) + float(row["truth_error"]) for row in rows)


@pytest.mark.parametrize(
    "spec, cause",
    [
        ("mie_gamma(0.5,1.33,0,10,0.5)", "veff = 0.5"), ("mie_lognormal(0.5,1.33,0,1,0)", "sigma = 0"),
        ("mie_power_law(0.5,1.33,0,3,2,1)", "rmin = 2 is not below"),
        ("mie_power_law(0.5,1.33,0,3,1)", "rmax is missing"),
        ("mie_gamma(0.5,1.33,0,1e4,0.1)", "past the limit of 10000"), ("haze_l(rmax=2000)", "past the limit of 10000"),
        ("mie_lognormal(0.5,1.5,0,1,1.5)", "end the distribution with rmax="), ("mie(20001,1.5)", "20000"),
        ("mie_gamma(500,1.33,0,1e-6,0.1)", "below the limit of 1e-6"),
        ("cloud_c1(rmin=300,rmax=400)", "next to nothing"),
        ("mie_lognormal(0.5,1.4,0.01,1,0.001,rmax=30,panels=10,nodes=20)", "miss the distribution"),
        ("mie_lognormal(0.5,1.4,0.01,1,0.01,rmax=30,panels=10,nodes=20)", "miss the distribution"),
        ("haze_l(n=1)", "does not scatter"), ("haze_l(panels=10)", "both panels= and nodes="),
        ("haze_l(panels=2.5,nodes=8)", "whole number"), ("haze_l(panels=2,nodes=8,tol=0.1)", "give one of them"),
        ("cloud_c1(panels=1e6,nodes=1000)", "hours of one core"), ("mie_gamma(0,1.33,0,1,0.1)", "wavelength = 0"),
    ],
)
def test_impossible_parameters_are_refused(command, spec, cause):
    assert cause in command("moments", "--phase", spec, "--count", 2, status=2).stderr
