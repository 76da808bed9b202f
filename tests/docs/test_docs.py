"""Runs what the docs show. Each page gets one folder, and its blocks run in order."""

import os
import pty
import re
import subprocess
import sys
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[2]
PAGES = [SOURCE / "README.md", *sorted((SOURCE / "docs").glob("*.md"))]
NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")


def on_terminal(line, environment):
    """What a shell command prints on a terminal, where tables are aligned."""
    reader, writer = pty.openpty()
    streams = {"stdin": subprocess.DEVNULL, "stdout": writer, "stderr": writer}
    child = subprocess.Popen(["bash", "-c", line], env=environment, **streams)
    os.close(writer)
    printed = b""
    try:
        while chunk := os.read(reader, 65536):
            printed += chunk
    except OSError:
        pass  # Linux ends a terminal's output with an error.
    os.close(reader)
    return child.wait(), re.sub(r"\r\x1b\[K(scatkern: +(\d+%|working) after \d+ s)?", "", printed.decode())


def agrees(shown, printed):
    """Whole numbers are counts, and long ones results. Short decimals, such as errors, may move with the machine."""
    if re.fullmatch(r"-?\d+", shown):
        return shown == printed
    return float(shown) == pytest.approx(float(printed), rel=1e-11 if len(shown) > 12 else 0.2, abs=0)


def is_like(shown, printed):
    wanted, got = (NUMBER.split(" ".join(line.split())) for line in (shown, printed))
    return wanted[::2] == got[::2] and all(map(agrees, wanted[1::2], got[1::2]))


def test_a_count_must_be_the_one_shown():
    assert is_like("9 hold, within 1.2e-14", "9 hold,  within 1.3e-14") and not is_like("9 hold", "8 hold")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_print_what_is_shown(page, command, build):
    environment = {**os.environ, "PATH": f"{build / 'bin'}{os.pathsep}{os.environ['PATH']}"}
    Path("run").symlink_to(command.path)
    for kind, block in re.findall(r"^```(console|python)\n(.*?)^```", page.read_text(), flags=re.M | re.S):
        if kind == "python":
            subprocess.run([sys.executable, "-c", block], check=True)
            continue
        for line, shown in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, flags=re.M):
            status, printed = on_terminal(line, environment)
            expected = 2 if "error:" in shown else int("FAIL" in shown or "are marked" in shown)
            assert status == expected, line + "\n" + printed
            for wanted in shown.splitlines():
                found = any(is_like(wanted, got) for got in printed.splitlines())
                assert found or wanted == "...", f"{wanted}\n{printed}"
    for target in re.findall(r"(?<!\[)\]\((?!http)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target


def test_every_example_in_the_help_runs(command, build):
    environment = {**os.environ, "PATH": f"{build / 'bin'}{os.pathsep}{os.environ['PATH']}"}
    phase = ["--phase", "hg(0.85)"]
    command("matrix", *phase, "--grid", "double-gauss:16", "-o", "mine.npy")
    command("matrix", *phase, "--grid", "gauss:4", "-o", "mine.csv")
    Path("fog.dat").write_text("0 3\n60 2\n120 1\n180 1\n")
    for k in (1, 2):
        command("reference", *phase, "--grid", "gauss:2", "--digits", 9, "--shard", f"{k}/2", "-o", f"part{k}.csv")
    for name in ["eval", "matrix", "slab", "study", "reference", "merge", "check", "moments", "inspect"]:
        for example in command(name, "--help").stdout.split("Examples:\n")[1].strip().splitlines():
            subprocess.run(example, shell=True, check=True, env=environment, capture_output=True)


def test_each_family_is_in_the_help_and_in_the_manual(command):
    shown = command("eval", "--help").stdout
    manual = (SOURCE / "docs" / "phase-functions.md").read_text()
    names = [path.stem for path in (SOURCE / "lib" / "phase" / "families").glob("*.cpp")]
    assert "hg" in names
    for name in names:
        assert re.search(rf"\b{name}[(,]", shown) and re.search(rf"`{name}[(`]", manual), name
