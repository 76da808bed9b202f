import json
import os
import resource
import signal
import subprocess
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

POINT = ["--phase", "hg(0.95)", "--x", "0.4", "--y", "0.4"]
FROM_MPMATH = Decimal("6.957788305775007598716916565640228738723")


@pytest.mark.parametrize("precision, digits", [("double", 14), ("quad", 32), ("50", 38)])
def test_eval_in_each_precision_and_format(command, precision, digits):
    (row,) = command.rows("eval", *POINT, "--precision", precision)
    assert abs(Decimal(row["value"]) - FROM_MPMATH) < Decimal(10) ** -digits
    table = json.loads(command("eval", *POINT, "--precision", precision, "--format", "json").stdout, parse_float=str)
    assert table["format"] == "scatkern-eval 1"
    assert table["rows"][0]["value"] == row["value"]


def test_points_keep_their_order_and_bring_their_own_phase(command):
    Path("p.txt").write_text("M;Phase;Y;X\r\n1;rayleigh;0,6;0,8\r\n0;f1(0,1e9,1);-1;0\r\n")
    rows = command.rows("eval", "--points", "p.txt")
    assert [(row["phase"], row["x"], row["m"]) for row in rows] == [("rayleigh", "0.8", "1"), ("f1(0,1e9,1)", "0", "0")]
    # Rayleigh's P_1 is (3/8) A B.
    assert [float(row["value"]) for row in rows] == pytest.approx([0.375 * 0.48 * 0.48, 0.5], rel=1e-14, abs=0)


def test_a_kernel_of_zero_is_not_promised_to_a_higher_precision(command):
    done = command("eval", "--phase", "formula(max(0,t-0.5))", "--x", "0.5", "--y=-0.5", status=1)
    assert "Where P_0 is 0" in done.stderr
    assert "Where P_0 is 0" not in command("eval", *POINT, "--tol", "1e-20", status=1).stderr


def test_a_missed_tolerance_is_written_marked_and_explained(command):
    done = command("eval", *POINT, "--tol", "1e-20", status=1)
    assert command.parse(done.stdout)[0]["status"] == "rounding"
    assert "raise the precision" in done.stderr
    rows = command.rows("matrix", "--phase", "fournier_forand(1.1,3.6)", "--grid", "gauss:2", status=1)
    assert [row["status"] for row in rows] == ["infinite", "ok", "ok", "infinite"]


@pytest.mark.parametrize(
    "words, cause",
    [
        ("eval --phase hg(1) --x 0 --y 0", "|g| < 1"),
        ("eval --phase hg(0.5) --x 1.00000000000000000001 --y 0", "[-1, 1]"),
        ("eval --phase hg(0.5) --x nan --y 0", "'nan'"),
        ("eval --phase hg(0.5) --x 0", "--y is missing"),
        ("eval --phase hg(0.5) --x 0 --y 0 --m -1", "'-1'"),
        ("eval --phase hg(0.5) --x 0 --y 0 --n 1e12", "whole number from 1"),
        ("eval --phase hg(0.5) --x 0 --y 0 --method trapezium", "did you mean 'trapezoid'"),
        ("eval --phase hg(0.5) --x 0 --y 0 --precison quad", "did you mean '--precision'"),
        ("eval --phase hg(0.5) --x 0 --y 0 -o missing/out.csv", "cannot write"),
        ("eval --phase vmf(1) --x 0 --y 0 --method closed-form -o out.csv", "for hg"),
        ("evl", "did you mean 'eval'"),
        ("matrix --phase hg(0.5) --grid gauss:99999999", "from 1 to 20000"),
        ("matrix --phase hg(0.5) --grid uniform:100000 --m 0:999 -o out.npy", "past the limit"),
        ("matrix --phase hg(0.5) --grid gauss:4 -o out.csv --plot out.gif", ".png"),
        ("moments --phase vmf(1) --count 1000000", "1 to 20000"),
        ("paper -o /dev/null/report", "cannot make the folder"),
        ("study convergence --phase hg(0.5) --method closed-form -o report", "cannot use the method"),
        ("study precision --phase hg(0.5) --sweep g=0.5,1 -o report", "|g| < 1"),
        ("reference --phase hg(0.5) --x 0 --y 0 --digits 0", "from 1 to 20000"),
    ],
)
def test_bad_input_exits_2_names_its_cause_and_leaves_nothing(command, words, cause):
    done = command(*words.split(), status=2, timeout=20)
    assert cause in done.stderr
    assert done.stdout == "" and os.listdir() == []


def test_npy_and_csv_hold_the_same_matrices(command):
    Path("grid.txt").write_text("0.5\n-0.25\n0\n")
    words = ["matrix", "--phase", "rayleigh", "--grid", "gauss:4", "--grid-y", "grid.txt", "--m", "2,0"]
    command(*words, "-o", "k.npy", "--plot", "k.png")
    x, y = np.polynomial.legendre.leggauss(4)[0][:, None], np.array([-0.25, 0, 0.5])
    span_squared = (1 - x * x) * (1 - y * y)
    expected = 0.375 * np.stack([span_squared / 4, 1 + (x * y) ** 2 + span_squared / 2])
    np.testing.assert_allclose(np.load("k.npy"), expected, rtol=1e-14)
    assert [float(row["value"]) for row in command.rows(*words)] == list(np.load("k.npy").ravel())
    assert Path("k.png").read_bytes().startswith(b"\x89PNG")


def test_a_full_disk_keeps_the_old_file(command):
    Path("k.csv").write_text("old")
    words = ["matrix", "--phase", "hg(0.5)", "--grid", "gauss:64", "-o", "k.csv"]
    done = command(*words, status=2, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)))
    assert "free some space" in done.stderr
    assert os.listdir() == ["k.csv"] and Path("k.csv").read_text() == "old"


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1, signal.SIGXCPU])
def test_a_stopped_run_leaves_no_file(command, number):
    def as_on_a_terminal():
        signal.signal(number, signal.SIG_DFL)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    words = ["matrix", "--phase", "hg(0.5)", "--grid", "uniform:999", "--n", "1e8", "-o", "k.npy"]
    with subprocess.Popen([command.path, *words], preexec_fn=as_on_a_terminal) as running:
        while not os.listdir():
            assert running.poll() is None
        for _ in range(2 if number == signal.SIGHUP else 1):
            running.send_signal(number)
        assert running.wait() == -number
    assert os.listdir() == []


def test_written_moments_read_back(command):
    done = command("moments", "--phase", "hg(0.9)", "--count", 16, "-o", "m.csv", "--plot", "m.svg")
    assert "goes negative" in done.stderr and "<svg" in Path("m.svg").read_text()
    done = command("moments", "--phase", 'moments("m.csv")', "--count", 17, "--precision", "quad")
    assert "# notes: 'm.csv': 16 moments read as chi_l" in done.stdout
    betas = [float(row["beta"]) for row in command.parse(done.stdout)]
    assert betas == pytest.approx([(2 * k + 1) * 0.9**k for k in range(16)] + [0], rel=1e-15, abs=0)


@pytest.mark.parametrize("name", ["paper", "eval", "matrix", "study", "reference", "merge", "check", "moments"])
def test_help_has_examples(command, name):
    assert f"Examples:\n  scatkern {name}" in command(name, "--help").stdout
