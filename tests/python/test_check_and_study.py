from decimal import Decimal

import mpmath
import numpy as np
import pytest
import scatkern
from scatkern.testing import assert_kernel

MU = np.array([0.2, 0.9, -0.2, -0.9, 0.55])
SQUARES = np.outer(MU, MU) ** 2 + np.outer(1 - MU**2, 1 - MU**2) / 2
# Rayleigh's modes 0 and 1.
RAYLEIGH = np.array([3 / 8 * (1 + SQUARES), 3 / 8 * np.outer(MU * np.sqrt(1 - MU**2), MU * np.sqrt(1 - MU**2))])


@pytest.mark.parametrize("phase", ["rayleigh", lambda t: 1 + t * t])
def test_right_arrays_pass_and_wrong_ones_get_their_cause(phase):
    for values in (RAYLEIGH, RAYLEIGH.transpose(1, 2, 0), RAYLEIGH[0].tolist(), *map(RAYLEIGH.astype, ["<f4", ">f4"])):
        assert scatkern.check(values, phase, MU).passed
    assert scatkern.check(RAYLEIGH[1, :2], phase, MU[:2], MU, m=1).digits > 12
    assert scatkern.check(RAYLEIGH[1, 0], phase, 0.2, MU, 1)
    result = scatkern.check(2 * RAYLEIGH, phase, MU)
    assert not result and result.digits == 0 and 'convention="disort"' in result.cause and "--" not in str(result)
    assert "NaN" in scatkern.check([np.nan], phase, 0.2, 0.3).cause


def test_decimals_keep_their_digits():
    # (3/8) (1 + x^2 y^2 + (1 - x^2) (1 - y^2) / 2) at x = y = 0.1, and then with an error in the 25th digit.
    for excess, passes in [("0", True), ("1e-25", False)]:
        value = f"{Decimal('0.55880625') + Decimal(excess):.32f}"
        assert scatkern.check([[value]], "rayleigh", ["0.1"]).passed == passes
        assert scatkern.check(Decimal(value), "rayleigh", "0.1", "0.1").passed == passes


def test_the_assertion_carries_the_diagnosis():
    assert_kernel(RAYLEIGH, "rayleigh", MU)
    with pytest.raises(AssertionError, match="0.8 times.*albedo"):
        assert_kernel(0.8 * RAYLEIGH, "rayleigh", MU)
    with pytest.raises(ValueError, match="shape 2 x 5 x 5.*check x"):
        assert_kernel(RAYLEIGH, "rayleigh", "gauss:4")


def test_a_study_leaves_no_folder_unless_asked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = scatkern.study.convergence("hg(0.5)", 0, 0, m=[0, 2], method=["trapezoid"], n=range(4, 44, 4))
    # At x = y = 0 the rate is -log g.
    assert study.summary["fitted_rate"] == pytest.approx(np.log(2), rel=0.05) and not list(tmp_path.iterdir())
    assert study.data["n"].tolist() == list(range(4, 44, 4)) * 2 and set(study.data["method"]) == {"trapezoid"}
    assert study.figures["error_by_n"].startswith(b"\x89PNG") and "data:image/png" in study._repr_html_()
    kept = scatkern.study.domain("hg(0.5)", grid=[-0.5, 0, 0.5], folder=tmp_path / "report")
    assert (kept.folder / "index.html").exists() and kept.data["alpha"][4] == pytest.approx(np.log(2), rel=1e-5, abs=0)


@pytest.mark.parametrize("kind", ["convergence", "domain", "precision", "cost"])
def test_a_callable_is_studied_in_double(kind, monkeypatch):
    monkeypatch.setenv("PATH", "/nowhere")
    small = {"convergence": {"x": 0, "y": 0}, "precision": {"sweep": {"x": [0.1, 0.2]}}}.get(kind, {"grid": "gauss:4"})
    study = getattr(scatkern.study, kind)(lambda t: 1 / (1.25 - t), **small)
    assert "truth is good only to" in study.conclusions[-1] and "WARNING" not in str(study)
    if kind == "convergence":
        # cosh(alpha) = 1.25
        assert study.summary["fitted_rate"] == pytest.approx(np.log(2), rel=0.01)
    with pytest.raises(ValueError, match="double alone"):
        getattr(scatkern.study, kind)(np.exp, precision="quad")


def test_the_order_of_the_cosines_that_are_given_counts():
    mu = np.sort(MU)
    values = scatkern.matrix("hg(0.7)", mu, m=0)
    assert "ascending order" in scatkern.check(values, "hg(0.7)", mu, mu[::-1]).cause
    assert "transposed" in scatkern.check(scatkern.matrix("hg(0.7)", mu / 2, mu, m=0), "hg(0.7)", mu, mu / 2).cause


@pytest.mark.parametrize("error", ["1e-20", "1e-14"])
def test_an_error_below_what_the_suspects_resolve_gets_no_false_cause(error):
    value = scatkern.kernel("hg(0.7)", "0.3", "0.4", precision=50) + Decimal(error)
    result = scatkern.check([value], "hg(0.7)", "0.3", "0.4")
    assert not result.passed and (result.cause is None or "rounding" in result.cause)


def test_a_pass_by_the_rounding_of_the_cosines_says_so():
    mu = scatkern.grid("gauss:4")[0]
    result = scatkern.check(scatkern.matrix("hg(0.7)", mu, m=0, precision=50) + Decimal("1e-20"), "hg(0.7)", mu)
    assert result.passed and any("taken as rounded" in note for note in result.notes)


def test_the_study_of_an_array_says_that_the_command_cannot_repeat_it(tmp_path):
    scatkern.study.domain(scatkern.Phase.from_moments([1, 0.2], "chi"), grid="gauss:4", folder=tmp_path)
    assert "was not a spec" in (tmp_path / "study.ini").read_text()


@pytest.mark.filterwarnings("ignore")
def test_nothing_passes_against_a_truth_that_is_not_known():
    with pytest.raises(ValueError, match="too uncertain"):
        scatkern.check(np.zeros((2, 2)), lambda t: (1e-16 + 2 * (1 - t)) ** -1.5, [0.1, 0.5])


def test_half_precision_needs_a_tolerance():
    values = np.full((2, 2), 0.5, np.float16)
    with pytest.raises(ValueError, match="float16.*tol=1e-3"):
        scatkern.check(values, "isotropic", [0.1, 0.5])
    assert scatkern.check(values, "isotropic", [0.1, 0.5], tol=1e-3)


@pytest.mark.parametrize("kappa", [60, 100, 200])
def test_single_precision_may_underflow(kappa):
    mu = scatkern.grid("double-gauss:8")[0]
    sines = np.sqrt(np.outer(1 - mu**2, 1 - mu**2))
    values = (kappa * np.exp(kappa * (np.outer(mu, mu) - 1)) * np.i0(kappa * sines)).astype(np.float32)
    assert scatkern.check(values, f"vmf({kappa})", mu)
    assert not scatkern.check(values * np.float32(1.0001), f"vmf({kappa})", mu)
    assert "below 1e-38 are lost" in scatkern.check(values.astype(float), f"vmf({kappa})", mu).cause


def test_short_numbers_pass_only_with_a_warning_and_exact_ones_not_at_all():
    # Rayleigh's P_0(1, y) is 3 (1 + y^2)/8.
    with pytest.warns(scatkern.ReadingWarning, match="few digits"):
        scatkern.testing.assert_kernel(["0.38", "0.47"], "rayleigh", 1, [0, 0.5], tol=1e-12)
    result = scatkern.check([[mpmath.mpf(0.5)] * 2] * 2, "hg(1e-7)", "gauss:2", tol=1e-12)
    assert not result and "single" not in str(result)


def test_a_study_on_an_array_runs_again_from_its_folder(command):
    scatkern.study.convergence("rayleigh", grid=[0.5, 0.1], method="trapezoid", folder="report")
    command("study", "convergence", "--config", "study.ini", cwd="report")


def test_the_digits_of_a_callable_are_a_lower_bound():
    study = scatkern.study.precision(lambda t: (1.81 - 1.8 * t) ** -1.5, sweep={"x": [0.1, 0.4]}, method="auto")
    assert "at least" in str(study) and "covers the true one" not in str(study)
