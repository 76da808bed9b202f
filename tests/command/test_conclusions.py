"""Each sentence of a convergence study, held against the study's own data, for every family and kind of file."""

import json
import math
import re
from pathlib import Path

import numpy as np
import pytest

PHASES = [
    "isotropic", "rayleigh", "hg(0.97)", "hg(-0.5)", "cornette_shanks(0.8)", "draine(0.7,2)", "gegenbauer(0.8,1.5)",
    "vmf(60)", "rutherford(0.01)", "f1(0.2,0.1,3)", "f2(0.6,0.1)", "fournier_forand(1.1,3.6)",
    "fournier_forand(1.1,4.2)", "mie(20,1.33)", "formula(abs(t-0.2))", "formula(exp(-(theta/0.3)^2)+0.01)",
    'moments("cloud.txt")', 'table("angles.txt")', "hg(0.6)+mie(3,1.5,0.1)", "white(0.7,0.5)",
    "mie_gamma(1,1.4,0.01,0.5,0.1)", "mie_modified_gamma(1,1.2,0.1,2,0.3,2)", "mie_lognormal(1,1.5,0.1,0.2,0.3)",
    "mie_power_law(1,1.33,0,3,0.1,1)", "haze_l(8,1.3,0.1)", "cloud_c1(12,1.1,0.2)",
]
SENTENCE = re.compile(r"(\S+) \(double, m = (\d+)\): (.*)\. The N for 1e-10 of P_0 is (.*)\.")


def test_the_list_has_every_family(source):
    assert {path.stem for path in (source / "lib/phase/families").glob("*.cpp")} == {p.split("(")[0] for p in PHASES}


def check_law(words, law, rows):
    stated = re.search(r"within a factor (\S+) from N = (\d+) to (\d+)", words)
    assert bool(stated) == bool(law) == words.startswith(("exponential", "algebraic", "faster than exponential"))
    if not law:
        return
    factor, first, last = map(float, stated.groups())
    ratios = [
        row["error"] / math.exp(law["log_constant"] - law["rate"] * n ** law["exponent"] + law["power"] * math.log(n))
        for n, row in sorted(rows.items()) if first <= n <= last
    ]
    assert factor <= 10 and max(ratios) <= factor
    # The range of an oscillating error begins and ends on a peak. Any other error keeps to the law at every size.
    assert min([ratios[0], ratios[-1]] if "oscillating" in words else ratios) >= 1 / factor


def seeded_phases(count):
    """Peaks, halos, kinks and their sums, which between them converge by every law."""
    random = np.random.default_rng(23)
    kinds = [
        lambda u: f"hg({0.95 * u:.3f})",
        lambda u: f"vmf({300 * u:.1f})",
        lambda u: f"f2({u - 0.5:.2f},0.1)",
        lambda u: f"formula(exp(-theta/{0.1 + u:.2f}))",
        lambda u: f"formula(0.01+exp(-((theta-{0.3 + u:.2f})/0.05)^2))",
        lambda u: f"formula(1+abs(t-{u - 0.4:.2f})^3)",
    ]
    return ["+".join(kinds[k](random.random()) for k in random.permutation(6)[:random.integers(1, 3)])
            for _ in range(count)]


HALO = "formula(0.9*exp(-theta/0.15)+0.002*(1+t^2)+0.02*exp(-((theta-0.384)/0.02)^2))"


def laws_of(command, phase, *words):
    """The words of each method's law, after they are held against the data."""
    printed = command("study", "convergence", "--phase", phase, *words, "-o", "report", env={"PATH": "/nowhere"}).stdout
    data = command.parse(Path("report/data.csv").read_text())
    laws = {}
    for fit in json.loads(Path("report/summary.json").read_text())["fits"]:
        laws[fit["method"]] = re.search(rf"^{fit['method']} \(.*?\): (.*)\. The N", printed, re.M)[1]
        rows = {int(row["n"]): {"error": float(row["error"])} for row in data if row["method"] == fit["method"]}
        check_law(laws[fit["method"]], fit["law"], rows)
    return laws


@pytest.mark.parametrize("phase", seeded_phases(16))
def test_each_printed_factor_holds(command, phase):
    assert set(laws_of(command, phase, "--method", "trapezoid,graded")) == {"trapezoid", "graded"}


def test_a_gaussian_peak_has_a_law_of_its_own(command):
    assert laws_of(command, HALO, "--method", "trapezoid")["trapezoid"].startswith("faster than exponential")
    # At x = y = 0 the azimuth is theta, and the modes of exp(-(theta/w)^2) fall as exp(-(N w/2)^2).
    words = laws_of(command, "formula(exp(-(theta/0.1)^2))", "--method=trapezoid", "--x=0", "--y=0")["trapezoid"]
    assert words.startswith("faster than exponential, like exp(-(N/20)^2), within a factor 1.1")


def test_a_piecewise_function_is_never_called_exponential(command):
    degrees = np.linspace(0, 180, 60)
    np.savetxt("p.txt", np.c_[degrees, (1.25 - np.cos(np.radians(degrees))) ** -1.5])
    laws = laws_of(command, 'table("p.txt")', "--method", "legendre,trapezoid", "--n", "2:24")
    assert not any("exponential" in words for words in laws.values())
    # This kink is outside the range of t at the point.
    assert laws_of(command, "formula(abs(t+0.99)/(1.1-t))", "--method=trapezoid")["trapezoid"].startswith("exponential")


def check_size(words, rows, target):
    if not words[0].isdigit():
        assert rows[max(rows)]["error"] > target / 10
        return math.inf
    least, *_, evaluations = map(int, re.findall(r"\d+", words))
    assert least == 1 or rows[least - 1]["error"] > target
    assert all(row["error"] <= target for n, row in rows.items() if n >= least)
    assert rows[least]["evaluations"] == evaluations
    return evaluations


@pytest.mark.parametrize("site", [[], ["--grid", "double-gauss:4"]], ids=["point", "grid"])
@pytest.mark.parametrize("phase", PHASES)
def test_the_sentences_are_true_of_the_data(command, phase, site):
    # Moments that were rounded and cut, as those of real clouds are.
    Path("cloud.txt").write_text("".join(f"{k} {(2 * k + 1) * 0.9**k:.3f}\n" for k in range(100)))
    Path("angles.txt").write_text("0 90\n10 30\n30 4\n90 1\n180 2\n")
    words = ["--phase", phase, "--m", "0,3"]
    printed = command("study", "convergence", *words, *site, "-o", "report", env={"PATH": "/nowhere"}).stdout
    assert not re.search(r"WARNING|\b(nan|inf)\b", printed)
    data = command.parse(Path("report/data.csv").read_text())
    fits = json.loads(Path("report/summary.json").read_text())["fits"]
    norm = "entrywise" if site else "absolute"
    target = 1e-10 * (1 if site else float(command.rows("eval", *words, "--x", 0.3, "--y", 0.4)[0]["value"]))
    costs = {0: {}, 3: {}}
    for method, m, law_words, size_words in SENTENCE.findall(printed):
        def is_own(row):
            return (row["method"], str(row["m"]), row["norm"]) == (method, m, norm)

        numbers = ["error", "evaluations", "rounding_floor"]
        rows = {int(row["n"]): {key: float(row[key]) for key in numbers} for row in filter(is_own, data)}
        check_law(law_words, next(filter(is_own, fits))["law"], rows)
        costs[int(m)][method] = check_size(size_words, rows, target)
        exact = re.search(r"exact from N = (\d+)", printed)
        if exact and method != "graded":
            first = int(exact[1]) + int(m) * (method == "trapezoid")
            assert all(row["error"] <= row["rounding_floor"] for n, row in rows.items() if n >= first)
    for m, by_method in costs.items():
        assert {"trapezoid", "legendre"} <= set(by_method)
        cheapest = re.search(rf"For m = {m}, (\S+) gets there", printed)
        assert (by_method[cheapest[1]] if cheapest else math.inf) == min(by_method.values())


def test_an_error_that_oscillates_is_not_given_too_small_a_size(command):
    # By NumPy's Legendre series, with moments from Gauss rules on each side of the kink, N = 2975 still misses.
    words = ["--phase", "formula(0.05+max(0,t-0.35)^1.5)", "--x", 0.1, "--y", 0.5, "--method", "legendre"]
    printed = command("study", "convergence", *words, env={"PATH": "/nowhere"}).stdout
    least, most = map(int, re.search(r"is (\d+) or more \(by the law, up to about (\d+)\)", printed).groups())
    assert least <= 2976 <= most < 2 * least


def test_a_curve_ends_on_its_floor_where_the_rate_promises_too_much(command):
    words = ["--phase", "0.7*vmf(60)+0.3*hg(-0.55)", "--x", 0.62, "--y", 0.55, "--m", 5, "--method", "trapezoid"]
    command("study", "convergence", *words, "-o", "report", env={"PATH": "/nowhere"})
    last = command.parse(Path("report/data.csv").read_text())[-1]
    assert float(last["error"]) <= 2 * float(last["rounding_floor"])


def test_negative_series_are_counted_among_the_sizes_given(command):
    words = ["--phase", "hg(0.9)", "--method", "legendre", "--n", "4:120:4"]
    printed = command("study", "convergence", *words, env={"PATH": "/nowhere"}).stdout
    t = np.cos(np.linspace(0, np.pi, 2001))
    terms = (np.arange(120) + 0.5) * 0.9 ** np.arange(120)
    negative = [n for n in range(4, 121, 4) if np.polynomial.legendre.legval(t, terms[:n]).min() < 0]
    assert f"between N = {negative[0]} and {negative[-1]}," in printed
    assert f"at {len(negative)} of 30 sizes" in printed


def test_the_map_of_a_domain_agrees_with_its_sentence(command):
    words = ["--phase", "formula(1/(0.01+(t+0.3)^2))", "--grid", "uniform:15", "--m", 3]
    printed = command("study", "domain", *words, "-o", "report", env={"PATH": "/nowhere"}).stdout
    largest = max(float(row["n_needed"]) for row in command.parse(Path("report/data.csv").read_text()))
    assert f"needs N = {largest:.0f};" in printed


def test_no_size_is_claimed_where_the_kernel_underflows(command):
    words = ["--phase", "vmf(1000)", "-o", "report"]
    assert "below 1e-290" in command("study", "convergence", *words, "--x", 0.9, "--y=-0.9", status=2).stderr
    command("study", "cost", "--phase", "vmf(1e6)", "--grid", "gauss:2", "--method", "auto", env={"PATH": "/nowhere"})
    printed = command("study", "domain", *words, "--grid", "uniform:11", env={"PATH": "/nowhere"}).stdout
    rows = {(row["x"], row["y"]): row for row in command.parse(Path("report/data.csv").read_text())}
    assert "below 1e-290" in printed and rows["0.8", "-0.8"]["n_needed"] == "" != rows["0.8", "0.8"]["n_needed"]


def test_a_size_that_rounding_decides_is_called_so(command):
    words = ["--phase", "hg(0.9)", "--grid", "uniform:11", "--tol", 1e-15]
    printed = command("study", "domain", *words, env={"PATH": "/nowhere"}).stdout
    assert "may be rounding" in printed and "the last point" not in printed
