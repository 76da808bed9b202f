import json
import math
from decimal import Decimal
from pathlib import Path

import mpmath
import numpy as np
import pytest


def slab(command, *layers, status=0, **options):
    words = [f"--layer={layer}" for layer in layers] + [f"--{key}={value}" for key, value in options.items()]
    rows = command.rows("slab", *words, status=status)
    return {tuple(row[key] for key in ("quantity", "depth", "mu", "phi")): row for row in rows}


def h_function(omega, mu):
    """ln H = -(mu/pi) times the integral over t > 0 of ln(1 - omega arctan(t)/t) / (1 + mu^2 t^2)."""
    with mpmath.workdps(30):
        omega, mu = mpmath.mpf(omega), mpmath.mpf(mu)

        def integrand(t):
            with mpmath.workdps(150):
                return mpmath.log(1 - omega * mpmath.atan(t) / t) / (1 + (mu * t) ** 2)

        return mpmath.exp(-mu / mpmath.pi * mpmath.quad(integrand, [0, 1, 10, 100, mpmath.inf]))


@pytest.fixture
def standard(command, source):
    return command.parse((source / "reference" / "standard" / "slabs.csv").read_text())


# H. C. van de Hulst, Multiple Light Scattering (1980), as the test suites of iad and imcrt quote it.
@pytest.mark.parametrize(
    "layer, mu0, reflected, transmitted",
    [("1:0.99:isotropic", 0.5, 0.48652, 0.49163), ("4:0.99:hg(0.5)", 0.5, 0.61996, 0.30605),
     ("2:0.9:hg(0.75)", 1, 0.09739, 0.66096)],
)
def test_the_fluxes_of_van_de_hulst(command, layer, mu0, reflected, transmitted):
    rows = slab(command, layer, mu0=mu0)
    assert float(rows["flux_up", "0", "", ""]["value"]) == pytest.approx(reflected, abs=5e-6)
    assert float(rows["flux_down_total", layer[0], "", ""]["value"]) == pytest.approx(transmitted, abs=5e-6)


def test_the_standard_h_is_its_integral(standard):
    rows = [row for row in standard if row["quantity"] == "H"]
    assert len(rows) == 9
    for row in rows:
        truth = mpmath.nstr(h_function(row["layer"].split(":")[1], row["mu"]), 28)
        assert abs(Decimal(truth) - Decimal(row["value"])) <= Decimal("5e-20"), row


@pytest.mark.parametrize("tol", [1e-3, 1e-7, 1e-11])
def test_errors_cover_the_distance_to_the_standard_slabs(command, standard, tol):
    layers = {row["layer"] for row in standard if row["quantity"] != "H"}
    assert len(layers) == 4
    for layer in layers:
        own = [row for row in standard if row["layer"] == layer]
        lists = {key: ",".join(sorted({row[key] for row in own} - {""})) for key in ("mu", "phi")}
        found = slab(command, layer, mu0=own[0]["mu0"], albedo=own[0]["albedo"], tol=tol, **lists)
        for row in own:
            answer = found[row["quantity"], row["depth"], row["mu"], row["phi"]]
            assert abs(float(answer["value"]) - float(row["value"])) <= float(answer["error"]), row
            assert float(answer["error"]) <= 1.01 * tol * float(row["value"])


@pytest.mark.parametrize("omega, mu, mu0", [("0.3", "0.002", "0.7"), ("0.9999", "0.3", "1"), ("1", "0.03", "0.01")])
def test_a_half_space_reflects_the_product_of_two_h(command, omega, mu, mu0):
    truth = float(omega) * h_function(omega, mu) * h_function(omega, mu0) / (4 * (float(mu) + float(mu0)))
    for options in ({"tol": 1e-9}, {"streams": 12}):
        row = slab(command, f"inf:{omega}:isotropic", mu0=mu0, mu=f"-{mu}", **options)["I", "0", f"-{mu}", "0"]
        assert abs(float(row["value"]) - truth) <= float(row["error"])


@pytest.mark.parametrize("kernel", ["conservative", "delta-m", "galerkin"])
def test_errors_cover_thin_layers_whose_coarse_solutions_agree_by_chance(command, kernel):
    for tau in ("0.0007", "0.0005", "0.00003", "0.006"):
        given = {"mu0": 0.03, "albedo": 0.3, "mu": "-0.1,0.1", "phi": "mean"}
        truth = slab(command, f"{tau}:0.99:isotropic", streams=128, grading=4, **given)
        for key, row in slab(command, f"{tau}:0.99:isotropic", tol=1e-3, kernel=kernel, **given).items():
            assert abs(float(row["value"]) - float(truth[key]["value"])) <= float(row["error"]), (tau, row)


@pytest.mark.parametrize("streams", [4, 16, 20])
def test_points_that_the_nodes_integrate_conserve_energy(command, streams):
    rows = slab(command, "inf:1:rayleigh", mu0=0.6, kernel="points", streams=streams)
    assert float(rows["flux_up", "0", "", ""]["value"]) == pytest.approx(1, abs=1e-13)


def test_a_great_depth_does_not_spoil_a_small_one(command):
    rows = slab(command, "inf:1:isotropic", mu0=1, depth="10,1e12", status=1)
    assert rows["flux_up", "10", "", ""]["status"] == "ok"


def test_quad_and_50_digits_agree_to_30(command):
    options = {"mu0": 0.5, "albedo": 0.3, "mu": "-0.3,0.7", "phi": 40, "depth": 0.4, "streams": 8}
    quad, fine = (slab(command, "1:0.9:hg(0.6)", precision=digits, **options) for digits in ("quad", 50))
    for key, row in quad.items():
        assert abs(Decimal(row["value"]) - Decimal(fine[key]["value"])) < Decimal("1e-30") * Decimal(row["value"])


def test_without_scattering_the_surface_is_seen_through_the_layer(command):
    rows = slab(command, "0.1:0:hg(0.9)", "0.2:0:rayleigh", mu0=0.5, albedo=0.4, depth="0:0.3:0.15", mu=-0.25)
    for depth in ("0", "0.15", "0.3"):
        expected = 0.4 * math.exp(-0.3 / 0.5 - (0.3 - float(depth)) / 0.25)
        assert float(rows["I", depth, "-0.25", "0"]["value"]) == pytest.approx(expected, rel=1e-14, abs=0)


def test_a_coarse_kernel_is_named_as_the_cause(command):
    words = ["--layer=0.3:0.99:hg(0.8)", "--mu0=0.6", "--n=16", "--tol=1e-4"]
    assert "raise n" in command("slab", *words, status=1).stderr


def test_the_threads_do_not_matter(command):
    one, two = (slab(command, "1:0.9:hg(0.7)", mu0=0.5, mu=0.3, phi=20, threads=count) for count in (1, 2))
    assert one == two


def test_a_small_n_is_taken_for_a_refractive_index(command):
    words = ["slab", "--layer=1:0.9:isotropic", "--mu0=1", "--streams=4"]
    assert "not a refractive index" in command(*words, "--n=2").stderr and not command(*words, "--n=8").stderr


def test_no_error_changes_no_value(command):
    words = ["slab", "--layer=1:0.9:hg(0.5)", "--mu0=0.5", "--mu=0.3", "--streams=8"]
    judged, bare = command.rows(*words), command.rows(*words, "--no-error")
    assert [row["value"] for row in judged] == [row["value"] for row in bare]
    assert {row["error"] for row in bare} == {"nan"}


def test_the_methods_of_a_slab_have_no_matrices(command):
    for form in ("tms", "tapered"):
        words = ["matrix", "--phase=hg(0.5)", "--grid=gauss:4", "--kernel", form]
        assert "has no matrices" in command(*words, status=2).stderr


def test_a_thousand_depths_settle_and_keep_the_energy(command):
    rows = slab(command, "2:1:hg(0.5)", mu0=0.6, depth="0.002:2:0.002", mu=-0.5)
    net = [float(rows["flux_down_total", *key[1:]]["value"]) - float(row["value"])
           for key, row in rows.items() if key[0] == "flux_up"]
    assert len(net) == 1000 and max(net) - min(net) < 1e-9


def test_a_tolerance_below_rounding_is_marked(command):
    rows = slab(command, "1:0.5:isotropic", mu0=0.5, tol=1e-17, status=1)
    assert rows["flux_up", "0", "", ""]["status"] == "rounding"


@pytest.mark.parametrize(
    "words, cause",
    [
        ("--layer=1:1.1:isotropic", "omega = 1.1"),
        ("--layer=-1:1:isotropic", "tau = -1"),
        ("--layer=thick:1:isotropic", "tau of layer 1"),
        ("--layer=1:isotropic", "TAU:OMEGA:SPEC"),
        ("--layer=inf:1:isotropic --layer=1:1:isotropic", "below a half-space"),
        ("--layer=1:1:isotropic --mu=0", "mu is 0"),
        ("--layer=1:1:isotropic --depth=1.5", "1.5 is outside"),
        ("--layer=1:1:isotropic --streams=2000", "2000"),
        ("--layer=1:1:isotropic --streams=8 --tol=1e-3", "give one"),
        ("--layer=1:1:isotropic --mu=1 --phi=0:180:1e-9", "longer step"),
        ("--layer=1:1:isotropic --no-error", "add --streams"),
        ("--layer=1:1:isotropic --work=0", "the work 0"),
        ("--layer=1:1:isotropic --n=1.33", "not a refractive index"),
        ("--layer=1:1:isotropic --kernel=tapered --grading=2", "leave out the grading"),
        ("--layer=1:1:isotropic --kernel=tms --n=16", "leave out the method and n"),
        pytest.param("--layer=1:1:isotropic " * 1001, "1001 layers", id="layers"),
    ],
)
def test_bad_input_is_refused_with_its_cause(command, words, cause):
    assert cause in command("slab", "--mu0=1", *words.split(), "-o", "slab.csv", status=2).stderr
    assert not list(Path().iterdir())


def test_the_study_gives_advice_that_holds_and_runs_again(command):
    layers = ["0.2:1:rayleigh", "2:0.9:hg(0.6)"]
    words = ["--streams", "4:32:4", "--n", "8,32,64", "--tol", "1e-4", "--mu=-0.5", "--phi", "30"]
    command("study", "slab", *(f"--layer={layer}" for layer in layers), *words, "-o", "first")
    summary = json.loads(Path("first/summary.json").read_text())
    key = "I", "0", "-0.5", "30"
    truth = float(slab(command, *layers, mu0=0.6, mu=-0.5, phi=30, tol=1e-8)[key]["value"])
    assert len(summary["streams_for_tol"]["radiances"]) == 6
    for form, streams in summary["streams_for_tol"]["radiances"].items():
        found = (slab(command, *layers, mu0=0.6, mu=-0.5, phi=30, kernel=form, streams=count)[key]
                 for count in (streams, streams - 4))
        enough, fewer = (abs(float(row["value"]) / truth - 1) for row in found)
        assert enough <= 1e-4 < fewer
    sky = {"mu0": 0.6, "mu": "-0.9997,-0.5,-0.0262,0.0262,0.5,0.9997", "phi": "0,90,180"}
    truth = slab(command, *layers, tol=1e-7, **sky)
    for form, streams in summary["streams_for_tol"]["sky"].items():
        for key, row in slab(command, *layers, kernel=form, streams=streams, **sky).items() if streams else []:
            assert key[0] != "I" or float(row["value"]) == pytest.approx(float(truth[key]["value"]), rel=1e-4, abs=0)
    assert any(summary["streams_for_tol"]["sky"].values())
    assert all(Path("first", f"{name}.png").exists() for name in ("error_by_streams", "error_by_n", "sky"))
    command("study", "slab", "--config", "first/study.ini", "-o", "second")
    assert Path("first/data.csv").read_text() == Path("second/data.csv").read_text()


def test_layers_from_one_file_share_their_notes(command):
    np.savetxt("layers.txt", [[k, *(0.1 + k / 100) ** np.arange(20)] for k in range(2, 22)])
    layers = [f'--layer=0.1:0.9:moments("layers.txt", block={k})' for k in range(1, 21)]
    said = command("slab", *layers, "--mu0=1", "--streams=4").stderr
    assert said.count("read as chi_l") == said.count("begin in column 2") == 1 and "19 more notes like" in said
