"""The package does no harm to the program around it."""

import resource
import subprocess
import sys

import pytest

DAEMONS = """
import math, threading, time, numpy, scatkern
mu = scatkern.grid("gauss:64")[0]
started = threading.Barrier(3)
def work():
    started.wait()
    while True:
        {}
for _ in range(2):
    threading.Thread(target=work, daemon=True).start()
started.wait()
time.sleep(0.1)
"""


@pytest.mark.parametrize(
    "call",
    [
        "scatkern.kernel('hg(0.5)', 0.3, 0.4)",
        "scatkern.matrix('multimodal', mu, m=range(64), precision=60)",
        "scatkern.reference('f1(0.2,0.01,3)', 0.3, 0.4, digits=1500)",
        "scatkern.matrix(lambda t: math.exp(t), mu)",
        "scatkern.Phase(lambda t: numpy.exp(t))",
    ],
)
def test_python_exits_while_daemon_threads_are_inside(call):
    for _ in range(2):
        done = subprocess.run([sys.executable, "-c", DAEMONS.format(call)], capture_output=True, text=True, timeout=120)
        assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("in_python", [False, True])
@pytest.mark.parametrize("kilobytes", [150_000, 300_000])
def test_under_a_limit_on_memory_it_finishes_or_says_so(command, tmp_path, in_python, kilobytes):
    def run(*words):
        start = [sys.executable, "-m", "scatkern"] if in_python else [command.path]
        return subprocess.run([*start, "matrix", *words], capture_output=True, text=True, timeout=120,
                              preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, [1024 * kilobytes] * 2))

    assert run("--phase", "rayleigh", "--grid", "gauss:64").returncode == 0
    done = run("--phase", "hg(0.5)", "--grid", "uniform:3000", "--m", "0:9", "--precision", "3000", "-o", "k.csv")
    assert done.returncode == 2 and "not enough memory" in done.stderr and not list(tmp_path.iterdir())


@pytest.mark.parametrize("megabytes", range(30, 240, 30))
def test_a_result_that_is_too_long_raises_memory_error(megabytes):
    program = f"""
import os, resource, scatkern
scatkern.moments("hg(0.5)", 2)
used = int(open("/proc/self/statm").read().split()[0]) * os.sysconf("SC_PAGE_SIZE")
resource.setrlimit(resource.RLIMIT_AS, [used + {megabytes} * 2**20] * 2)
try:
    scatkern.moments("hg(0.5)", 2000000)
except MemoryError:
    pass
"""
    subprocess.run([sys.executable, "-c", program], check=True, timeout=30)


def test_the_module_is_the_command(command):
    words = ["eval", "--phase", "hg(0.95)", "--x", "0.4", "--y", "0.4"]
    assert subprocess.check_output([sys.executable, "-m", "scatkern", *words], text=True) == command(*words).stdout
    assert subprocess.run([sys.executable, "-m", "scatkern", "evil"], capture_output=True).returncode == 2
