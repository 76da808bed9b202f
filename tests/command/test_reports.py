import json
import os
import pty
import re
import select
import subprocess
from pathlib import Path

import pytest

VERDICTS = {1: "misprint", 2: "misprint", 5: "misprint"} | dict.fromkeys([6, 7, 12, 14, 16], "holds in part")


def summary(folder="report"):
    return json.loads(Path(folder, "summary.json").read_text())


def data(command, folder="report"):
    return command.parse(Path(folder, "data.csv").read_text())


def test_the_paper(command):
    command("paper", "-o", "it's `here`")
    report = Path("it's `here`")
    claims = command.parse((report / "claims.csv").read_text())
    assert {int(row["claim"]): row["verdict"] for row in claims} == dict.fromkeys(range(1, 18), "holds") | VERDICTS
    # Cross-checks computed with NumPy.
    for number, figures in [(8, ["0.894", "-0.213", "3.71"]), (10, ["0.459", "4.3"]), (16, ["0.00053", "29%"])]:
        assert all(figure in claims[number - 1]["measured"] for figure in figures)
    for k in range(1, 7):
        assert {path.suffix for path in report.glob(f"figure{k}.*")} == {".png", ".svg", ".pdf", ".csv", ".gp"}
    page = (report / "index.html").read_text()
    assert re.findall(r'src="(.{5})', page) == ["data:"] * 15
    links = set(re.findall(r'href="(.*?)"', page))
    assert {"#claim16", "#figure6_converged"} <= links <= {"#" + name for name in re.findall(r'id="(.*?)"', page)}
    prose = re.sub(r"<style>.*?</style>|<i>Files.*?</i>|<[^>]*>", " ", page, flags=re.S).replace("&pi;", "")
    assert re.findall(r"\w[_^]\w|\b(?:alpha|pi|epsilon|delta)\b|\de-\d", prose) == []
    (report / "figure2.png").unlink()
    redrawn = subprocess.run(["gnuplot", "figure2.gp"], cwd=report, capture_output=True, text=True)
    assert redrawn.stderr == "" and (report / "figure2.png").exists()


@pytest.mark.parametrize("precision", ["quad", "50"])
def test_the_paper_in_higher_precision_and_without_gnuplot(command, precision):
    done = command("paper", "-o", "report", "--precision", precision, env={"PATH": "/nowhere"})
    assert "apt install gnuplot" in done.stderr and "0 do not hold" in done.stdout
    assert "6.95778830577500759871691656564" in Path("report/claims.csv").read_text()
    assert Path("report/figure6.csv").exists() and not list(Path("report").glob("*.png"))


@pytest.mark.parametrize(
    "phase, rate", [("hg(0.95)", 0.126602), ("f1(0.2,0.01,3)", 0.0114857), ("f2(0.6,0.02)", 0.0429609)]
)
def test_fitted_rates_and_bounds(command, phase, rate):
    command("study", "convergence", "--phase", phase, "--x", 0.3, "--y", 0.4, "--precision", 50, "-o", "report")
    assert summary()["predicted_rate"] == pytest.approx(rate, rel=1e-5, abs=0)
    assert summary()["fitted_rate"] == pytest.approx(rate, rel=0.03)
    bounded = [row for row in data(command) if row["bound"] and float(row["error"]) > 1e-47]
    assert len(bounded) > 100 and all(float(row["error"]) <= float(row["bound"]) for row in bounded)
    aliased = [row for row in bounded if row["aliasing"] and float(row["error"]) > 1e-44]
    assert bool(aliased) == phase.startswith("hg")
    assert all(float(row["aliasing"]) == pytest.approx(float(row["error"]), rel=1e-4, abs=0) for row in aliased)


def test_a_kink_is_algebraic_of_order_2(command):
    done = command("study", "convergence", "--phase", "formula(abs(t-0.2))", "--method", "trapezoid", "-o", "report")
    assert "algebraic, order 2 " in done.stdout
    assert (summary()["convergence"], summary()["fitted_rate"]) == ("algebraic", None)


def test_a_grid_study_reruns_from_its_config(command):
    words = ["--phase", "hg(0.8) + rayleigh", "--grid", "gauss:6", "--m", "1,4", "--n", "4:64:4"]
    done = command("study", "convergence", *words, "--method", "trapezoid,delta-m,legendre", "-o", "report")
    assert "truncated p goes negative" in done.stdout
    assert {row["norm"] for row in data(command)} == {"entrywise", "largest", "frobenius"}
    command("study", "convergence", "--config", "report/study.ini", "-o", "again")
    assert data(command, "again") == data(command)
    Path("typo.ini").write_text("phase = hg(0.5)\nprecison = quad\n")
    assert "line 2" in command("study", "convergence", "--config", "typo.ini", status=2).stderr


def test_domain_precision_and_cost(command):
    command("study", "domain", "--phase", "hg(0.5)", "--grid", "uniform:9", "-o", "report")
    # At x = y = 0, alpha is -log g.
    assert summary()["least_alpha"] == pytest.approx(0.6931471805599453)
    assert len(data(command)) == 81
    command("study", "precision", "--phase", "hg(0.5)", "--sweep", "1-g=1e-2:1e-10:3:log", "-o", "report")
    fewest = summary()["fewest_digits"]
    assert fewest["printed"]["double"] < 1 and fewest["auto"]["double"] > 14.7 and fewest["auto"]["50"] > 48
    command("study", "cost", "--phase", "f2(0.6,0.2)", "--grid", "gauss:8", "-o", "report")
    assert all(winner["method"] for winner in summary()["winners"])
    assert {row["site"] for row in data(command)} == {"point", "8 by 8 matrix"}


def test_cost_shows_the_set_up_apart(command):
    words = ["--phase", "mie(20,1.33)", "--grid", "gauss:4", "--method", "legendre", "-o", "report"]
    assert "Setting up the phase function" in command("study", "cost", *words).stdout
    assert all(0 < float(row["reuse_seconds"]) <= float(row["seconds"]) for row in data(command))
    assert summary()["setup_seconds"]["double"] > 0


def test_an_infinite_diagonal_is_masked(command):
    words = ["--phase", "fournier_forand(1.1,3.6)", "--grid", "gauss:6", "-o", "report"]
    assert "Those 6 points are left out" in command("study", "domain", *words).stdout
    assert all((row["x"] == row["y"]) == (row["n_needed"] == row["relative_error"] == "") for row in data(command))
    assert summary()["least_alpha"] == pytest.approx(min(float(row["alpha"] or "inf") for row in data(command)), 1e-5)
    command("study", "convergence", *words, "--method", "trapezoid")
    assert summary()["fitted_rate"] == pytest.approx(summary()["predicted_rate"], rel=0.03)


def test_a_long_step_shows_progress(command):
    # The truth on this grid takes minutes, and reports nothing meanwhile.
    words = ["study", "domain", "--phase", "formula(2+sin(40*t))", "--grid", "uniform:400", "--precision", "200"]
    reader, writer = pty.openpty()
    child = subprocess.Popen([command.path, *words], stderr=writer)
    shown = os.read(reader, 100) if select.select([reader], [], [], 600)[0] else b""
    child.kill()
    child.wait()
    assert b"working after" in shown


@pytest.mark.parametrize("kind", ["domain", "precision", "cost"])
@pytest.mark.parametrize("phase", ["isotropic", "vmf(20)", "fournier_forand(1.1,4.2)", 'table("<b>`x`.txt")'])
def test_every_study_takes_every_kind_of_phase_function(command, kind, phase):
    Path("<b>`x`.txt").write_text("0 9\n30 4\n90 1\n180 2\n")
    small = ["--precision", "double"] if kind == "precision" else ["--grid", "gauss:4"]
    done = command("study", kind, "--phase", phase, *small, "-o", "report", env={"PATH": "/nowhere"})
    assert not re.search(r"WARNING|\b(nan|inf)\b", done.stdout) and data(command)
    assert "<b>`x`" not in Path("report/index.html").read_text()


def test_the_size_for_a_grid_holds_at_all_larger_ones(command):
    words = ["--phase", "formula(0.01+step(t-0.237))", "--tol", 0.01, "--grid", "gauss:4", "-o", "report"]
    command("study", "domain", *words, env={"PATH": "/nowhere"})
    # By NumPy, against the kernel in terms of an arc cosine.
    assert summary()["n_for_all"] == 250


def test_a_singular_point_gets_the_methods_that_work_there(command):
    words = ["--phase", "fournier_forand(1.1,4.5)", "--x", 0.3, "--y", 0.3, "-o", "report"]
    assert "graded (double" in command("study", "convergence", *words, env={"PATH": "/nowhere"}).stdout


def test_sigma_g_is_swept_as_itself(command):
    words = ["--phase", "mie_lognormal(1,1.5,0.1,0.02,0.1)", "--sweep", "sigma_g=0.4,2", "--precision", "double"]
    assert "sigma_g = 0.4 must be above 1" in command("study", "precision", *words, status=2).stderr


def test_a_matrix_is_no_polynomial_just_since_its_first_element_is_one(command):
    said = command("study", "convergence", "--phase=white(0,0.5)", "--stokes=4", "-o", "report").stdout
    assert " polynomial" not in said and "W22): predicted rate 0.9825; exponential" in said


@pytest.mark.parametrize("methods", ["trapezoid,graded", "graded,trapezoid"])
def test_a_method_that_judges_itself_says_so(command, methods):
    command("study", "convergence", "--phase=formula(abs(t))", "--method", methods, "--n=4,8", "-o", "report")
    assert {source.split(",")[0]: "no other is known" in source for source in summary()["truth"]} == {
        "for graded": True, "for trapezoid": False}


def test_the_cost_of_a_narrow_peak_is_studied_at_the_given_x(command):
    command("study", "cost", "--phase=vmf(1e4)", "--x=-0.5", "--grid=gauss:2", "--method=auto", "-o", "report")
    assert summary()["settings"]["y"] == "-0.5"
