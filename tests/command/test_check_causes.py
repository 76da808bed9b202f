"""Mistakes that solvers make, applied to kernels from NumPy. `check` must name each, and invent none."""

import numpy as np
import pytest
from numpy.polynomial.legendre import leggauss

G = 0.7
HALF, HALF_WEIGHTS = (leggauss(4)[0] + 1) / 2, leggauss(4)[1] / 2
MU, WEIGHTS = np.r_[-HALF[::-1], HALF], np.r_[HALF_WEIGHTS[::-1], HALF_WEIGHTS]
GIVEN = ["--phase", f"hg({G})", "--grid", "double-gauss:8"]


def solve(g=G, mu=MU, terms=None, delta_m=False, points=512, modes=4, real=float):
    s = np.linspace(0, 2 * np.pi, points, endpoint=False, dtype=real)
    mu, g = mu.astype(real), real(g)
    sines = np.sqrt(1 - mu * mu)
    t = np.outer(mu, mu)[..., None] + np.outer(sines, sines)[..., None] * np.cos(s)
    if terms:
        f, degrees = g**terms * delta_m, np.arange(terms)
        p = np.polynomial.Legendre((degrees + 0.5) * (g**degrees - f) / (1 - f))(t)
    else:
        p = (1 - g * g) / 2 * (1 + g * g - 2 * g * t) ** real(-1.5)
    return np.array([(p * np.cos(m * s)).mean(axis=-1) for m in range(modes)], dtype=float)


def rows_rescaled(kernel):
    return kernel / (kernel[0] @ WEIGHTS)[:, None]


def diagonal_corrected(kernel):
    return kernel + np.diag((1 - kernel[0] @ WEIGHTS) / WEIGHTS)


def symmetrically_scaled(kernel):
    d = (kernel[0] @ WEIGHTS) ** -0.5
    return kernel * np.outer(d, d)


def with_nan(kernel):
    kernel[1, 2, 3] = np.nan
    return kernel


def cause_of(command, values, *given):
    np.save("mine.npy", values)
    report = command("check", "mine.npy", *(given or GIVEN), status=1).stdout
    return report[report.index("\n", report.rindex("\n  ") + 1):]


CUT = "cut at L = 8 terms"


@pytest.mark.parametrize(
    "values, phrases",
    [
        (0.93 * solve(), ["0.93 times", "albedo"]),
        (2 * 0.85 * solve(), ["1.7 times", "albedo of 0.85"]),
        (solve() * WEIGHTS, ["weight of y (double-gauss:8)"]),
        (0.45 * solve() * WEIGHTS / abs(MU)[:, None], ["weight of y, over |x|", "0.45 times"]),
        (rows_rescaled(solve()), ["each row", "normalised"]),
        (np.r_[rows_rescaled(solve())[:1], solve()[1:]], ["in the mode 0, each row"]),
        (rows_rescaled(solve()).transpose(0, 2, 1), ["each column"]),
        (0.9 * rows_rescaled(solve()), ["each row (one x) is normalised", "0.9 times"]),
        (rows_rescaled(solve()) * WEIGHTS, ["each row (one x) is normalised", "weight of y (double-gauss:8)."]),
        (solve(mu=np.r_[HALF, -HALF]) * np.r_[HALF_WEIGHTS, HALF_WEIGHTS], ["+mu and then -mu", "weight of y"]),
        (solve(mu=leggauss(8)[0], terms=8) * leggauss(8)[1], [CUT, "--grid gauss:8", "weight of y (gauss:8)"]),
        (0.9 * solve()[:, :, ::-1], ["cause: the grid is reversed along one axis", "0.9 times"]),
        (0.9 * solve()[:, 4:, 3::-1], ["cause: the values are 0.9 times", "albedo in the kernel.\n"]),
        (symmetrically_scaled(solve()), ["each row and each column"]),
        (diagonal_corrected(solve()), ["diagonal x = y is corrected"]),
        (0.9 * diagonal_corrected(solve()), ["0.9 times", "diagonal x = y is corrected"]),
        (diagonal_corrected(0.9 * solve()), ["0.9 times", "diagonal x = y is corrected"]),
        (solve().round(6), ["rounded to 6 decimals. To accept"]),
        (np.trunc(1000 * solve()) / 1000, ["chopped after 3 decimals"]),
        (solve(real=np.float32), ["single precision", "--tol"]),
        (solve(real=np.float32) * (1 + 1e-10), ["size of rounding in single precision"]),
        ((0.8 * solve(real=np.float32)).astype(np.float32).astype(float), ["0.8 times", "single precision"]),
        (solve(g=0.85), ["g = 0.85, not 0.7"]),
        (solve(g=-0.2), ["g = -0.2, not 0.7"]),
        (0.5 * solve(g=0.7001), ["g = 0.7001, not 0.7", "half the size"]),
        (solve(mu=leggauss(8)[0]), ["--grid gauss:8"]),
        (solve(mu=np.r_[HALF, -HALF]), ["+mu and then -mu"]),
        (solve(mu=MU.round(6)), ["rounded to 6 decimals"]),
        (solve(mu=MU.astype(np.float32).astype(float)), ["nodes were rounded to single precision"]),
        (solve(points=24), ["trapezoidal rule with N = 24"]),
        (solve(modes=5)[1:], ["taken as m = 0 are those of m = 1"]),
        (solve()[3], ["those of m = 3"]),
        (solve() / np.pi, ["pi times too small"]),
        (solve() * WEIGHTS / MU[:, None], ["weight of y, over x"]),
        (with_nan(solve()), ["m = 1 is NaN"]),
        (with_nan(0.9 * solve()), ["0.9 times", "NaN"]),
        (0.9 * solve(terms=8), [CUT, "without delta-M", "0.9 times"]),
        (solve(terms=8, delta_m=True) * WEIGHTS, [CUT, "with delta-M", "weight of y"]),
        (rows_rescaled(solve(terms=20)), ["cut at L = 20 terms", "each row"]),
        (diagonal_corrected(solve(terms=20)), ["cut at L = 20 terms", "diagonal"]),
        (solve(terms=8).astype(np.float32).astype(float), [CUT, "single precision"]),
        (solve(g=0.75, terms=8), [CUT, "g = 0.75"]),
        (solve(mu=leggauss(8)[0], terms=8), [CUT, "--grid gauss:8"]),
        (solve(mu=MU.round(5), terms=8), [CUT, "rounded to 5 decimals"]),
        (with_nan(solve(terms=8)), [CUT, "NaN"]),
    ],
    ids=lambda value: "+".join(value) if isinstance(value, list) else "",
)
def test_the_cause_is_named(command, values, phrases):
    cause = cause_of(command, values)
    assert cause.startswith("\nLikely cause:") and all(phrase in cause for phrase in phrases)


@pytest.mark.parametrize("g, decimals", [(0.7, 6), (0.9, 4), (0.3, 9)])
def test_fixed_decimals_may_drop_their_zeros(command, g, decimals):
    kernel = solve(g=g, points=2048, modes=12).round(decimals).reshape(-1, 8)
    for error, status in [(0, 0), (2 * 10.0**-decimals, 1)]:
        kernel[-2, 0] = round(kernel[-2, 0] + error, decimals)
        np.savetxt("mine.csv", kernel, "%s", ",")
        command("check", "mine.csv", "--phase", f"hg({g})", *GIVEN[2:], status=status)


@pytest.mark.parametrize("plain, small, below", [("%.6f", "%.3e", 1e-3), ("%.4f", "%.4e", 0.1), ("%.9f", "%.5E", 1e-3)])
def test_small_values_may_have_a_format_of_their_own(command, plain, small, below):
    kernel = solve(modes=8).reshape(-1, 8)
    for status in [0, 1]:
        np.savetxt("mine.txt", [[(small if abs(v) < below else plain) % v for v in row] for row in kernel], "%s")
        command("check", "mine.txt", *GIVEN, status=status)
        kernel[-1, 1] *= 1.002


@pytest.mark.parametrize("g, terms, delta_m, form", [(0.5, 16, False, "%.4f"), (0.3, 13, True, "%.6f")])
def test_an_error_in_the_last_place_is_given_no_false_cause(command, g, terms, delta_m, form):
    np.savetxt("mine.txt", solve(g=g, terms=terms, delta_m=delta_m).reshape(-1, 8), form)
    report = command("check", "mine.txt", "--phase", f"hg({g})", *GIVEN[2:], status=1).stdout
    assert "single precision" not in report and "rescaled" not in report


def test_rounded_nodes_of_an_unknown_rule(command):
    mu = np.cos(np.arange(0.3, 3, 0.4))
    np.savetxt("mu.txt", mu, "%.6f")
    assert "rounded to 6 digits" in cause_of(command, solve(mu=mu), *GIVEN[:3], "mu.txt")
    np.savetxt("mine.txt", solve(mu=mu)[0], "%.7f")
    assert "rounded to 6 digits" in command("check", "mine.txt", *GIVEN[:3], "mu.txt").stderr


def test_another_weight_of_a_mixture(command):
    cause = cause_of(command, 0.8 * solve() + 0.2 * solve(g=-0.4), "--phase", "0.9*hg(0.7)+0.1*hg(-0.4)", *GIVEN[2:])
    assert "weight of term 1 (hg) = 0.8, not 0.9" in cause


@pytest.mark.parametrize(
    "where, phrase",
    [
        (np.s_[:, [0, -1], :], "all lie near the poles"),
        (np.s_[2:], "high modes alone, from m = 2"),
        (np.s_[1, [2, 3], [2, 3]], "all lie on the diagonal"),
        (np.s_[:], "neither to the diagonal nor to the poles"),
    ],
)
def test_noise_gets_no_cause_but_a_place(command, where, phrase):
    mu = np.cos(np.linspace(0.1, np.pi - 0.1, 8))
    np.savetxt("mu.txt", mu)
    values = solve(mu=mu)
    values[where] += 1e-3 * values[0].min() * np.random.default_rng(5).uniform(-1, 1, values[where].shape)
    cause = cause_of(command, values, *GIVEN[:3], "mu.txt")
    assert "No known cause" in cause and phrase in cause


def test_only_a_true_correction_is_said_to_conserve_energy(command):
    for values in (solve() * (1 + 1e-3 * np.eye(8)), solve() * (1 + 0.01 * np.sin(9 * MU))[:, None]):
        assert "conserve" not in cause_of(command, values)


@pytest.mark.parametrize("number", ["%.4f", "%.3g", "%.5g"])
def test_causes_show_through_few_digits(command, number):
    for values, phrase in [(0.9 * solve(g=0.85), "values are 0.9 times"), (solve(g=0.85, terms=16), "L = 16 terms")]:
        rows = [(MU[i], MU[j], m, value) for (m, i, j), value in np.ndenumerate(values)]
        np.savetxt("mine.txt", rows, ["%.5g", "%.5g", "%d", number])
        cause = command("check", "mine.txt", "--phase", "hg(0.85)", status=1).stdout.partition("Likely cause")[2]
        assert phrase in cause and ("series" in cause) == ("L =" in phrase)


@pytest.mark.parametrize("other, phrase", [("mie(20,1.33)", "size = 20,"), ("mie(10,1.39)", "n = 1.39,")])
def test_another_sphere(command, other, phrase):
    command("matrix", "--phase", other, *GIVEN[2:], "-o", "other.npy")
    assert phrase in cause_of(command, np.load("other.npy"), "--phase", "mie(10,1.33)", *GIVEN[2:])


@pytest.mark.parametrize(
    "stated, other, phrase",
    [
        ("mie_gamma(1,1.4,0.01,0.5,0.1)", "mie_gamma(1,1.4,0.01,0.6,0.1)", "reff = 0.6,"),
        ("mie_lognormal(0.55,1.5,0.02,0.1,0.4)", "mie_lognormal(0.55,1.5,0.02,0.1,0.4567891)", "sigma = 0.4567891,"),
        ("mie_power_law(1,1.33,0,3,0.1,1)", "mie_power_law(1,1.36,0,3,0.1,1)", "n = 1.36,"),
    ],
)
def test_another_distribution_of_sizes(command, stated, other, phrase):
    command("matrix", "--phase", other, *GIVEN[2:], "-o", "other.npy")
    assert phrase in cause_of(command, np.load("other.npy"), "--phase", stated, *GIVEN[2:])


def test_a_few_small_misses_do_not_name_a_size_or_a_parameter(command):
    for g, points in [(0.9, 256), (0.9, 512), (0.92, 256), (0.94, 256)]:
        values = solve(g=g, points=points, modes=1, real=np.float32).astype(np.float32)
        assert "cause: the values are in single precision" in cause_of(command, values, f"--phase=hg({g})", *GIVEN[2:])
    # In double, the same few misses are known to many digits.
    assert "trapezoidal rule with N = 48" in cause_of(command, solve(points=48))


def test_delta_m_that_is_normalised_is_no_fault_of_normalisation(command):
    for factor, phrase in [(1, "divided by 1 - f = 0.94235199,"), (2, "--convention disort")]:
        cause = cause_of(command, factor * solve(terms=8, delta_m=True), *GIVEN, "--kernel", "delta-m")
        assert phrase in cause and "divided by 1 - f" in cause and "normalisation" not in cause


def test_a_short_number_is_no_excuse(command):
    np.savetxt("mine.txt", np.full((8, 8), 0.5), "%g")
    command("check", "mine.txt", "--phase", "isotropic", *GIVEN[2:])
    command("check", "mine.txt", "--phase", "hg(0.01)", *GIVEN[2:], status=1)


@pytest.mark.parametrize("as_text", [False, True])
@pytest.mark.parametrize(
    "fault, phrase", [({"terms": 40}, "cut at L = 40 terms"), ({"points": 24}, "trapezoidal rule with N = 24")]
)
def test_a_cast_to_single_precision_hides_no_cause(command, as_text, fault, phrase):
    values = solve(**fault).astype(np.float32)
    np.save("mine.npy", values)
    np.savetxt("mine.txt", values.reshape(-1, 8), "%.8e")
    assert phrase in command("check", "mine.txt" if as_text else "mine.npy", *GIVEN, status=1).stdout


@pytest.mark.parametrize("number, phrase", [("%.5f", "g = 0.96, not 0.97"), ("%.4f", "No known cause")])
def test_several_faults_do_not_stand_in_for_one(command, number, phrase):
    np.savetxt("mine.txt", solve(g=0.96, mu=leggauss(4)[0], points=4096, modes=3).reshape(-1, 4), number)
    assert phrase in command("check", "mine.txt", "--phase", "hg(0.97)", "--grid", "gauss:4", status=1).stdout
