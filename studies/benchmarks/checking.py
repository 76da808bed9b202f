"""Times `scatkern check` beside `scatkern matrix` and numpy.loadtxt, and takes its peak memory.

    /usr/bin/python3 studies/benchmarks/checking.py build/bin/scatkern

It needs 1 GB in the temporary folder. Every job is a process of its own, so that this one stays small.
"""

import os
import subprocess
import sys
import tempfile
import time

LOADTXT = """import sys, time, numpy
start = time.perf_counter()
numpy.loadtxt("rows.csv", delimiter=",")
print(time.perf_counter() - start)"""

# Rows of x, y, m and the value, as a solver's author would save them.
ROWS = """import sys, numpy
stack = numpy.load("kernel.npy")
mu = numpy.polynomial.legendre.leggauss(stack.shape[1])[0]
x, y = numpy.meshgrid(mu, mu, indexing="ij")
with open("rows.csv", "w") as file:
    for m, matrix in enumerate(stack):
        numpy.savetxt(file, numpy.c_[x.flat, y.flat, [m] * x.size, matrix.flat], "%.17g,%.17g,%d,%.17g")"""

POINTS = """import numpy
numpy.savetxt("points.csv", numpy.random.default_rng(1).uniform(-1, 1, (10**6, 2)), "%.17g,%.17g")"""


def measure(words: list[str], status: int = 0, repeats: int = 3) -> tuple[float, float]:
    """The least seconds and the peak megabytes."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        child = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, code, usage = os.wait4(child.pid, 0)
        seconds.append(time.perf_counter() - start)
        child.returncode = os.waitstatus_to_exitcode(code)
        if child.returncode != status:
            raise SystemExit(f"{' '.join(words)} gave the exit status {child.returncode}")
    return min(seconds), usage.ru_maxrss / 1024


def python(script: str) -> str:
    return subprocess.run([sys.executable, "-c", script], check=True, stdout=subprocess.PIPE, text=True).stdout


def compare(command: str, phase: str, nodes: int, with_rows: bool) -> None:
    given = ["--phase", phase, "--grid", f"gauss:{nodes}"]
    name = f"{phase}, {64 * nodes**2:,} values"
    writing, _ = measure([command, "matrix", *given, "--m", "0:63", "-o", "kernel.npy"])
    for verdict, convention, status in (("right", "mean", 0), ("wrong", "disort", 1)):
        seconds, memory = measure([command, "check", "kernel.npy", *given, "--convention", convention], status)
        print(f"{name}, .npy, {verdict}: {seconds:.2f} s, {seconds / writing:.1f} times matrix, {memory:.0f} MB")
    if with_rows:
        python(ROWS)
        reading = float(python(LOADTXT))
        seconds, memory = measure([command, "check", "rows.csv", "--phase", phase], repeats=1)
        print(f"{name}, CSV: {seconds:.2f} s, {seconds / reading:.1f} times loadtxt, {memory:.0f} MB")


def main() -> None:
    command = os.path.abspath(sys.argv[1])
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for phase in ("hg(0.9)", "multimodal", "mie(100,1.33)", "formula(1/(1-0.95*t)^2)"):
            compare(command, phase, 128, with_rows=True)
        compare(command, "hg(0.9)", 400, with_rows=True)
        python(POINTS)
        seconds, memory = measure([command, "eval", "--phase", "hg(0.9)", "--points", "points.csv"], repeats=1)
        print(f"eval --points, 1,000,000 points: {seconds:.1f} s, {memory:.0f} MB")


if __name__ == "__main__":
    main()
