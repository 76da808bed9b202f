"""Each example, against a copy that was installed and then moved."""

import os
import subprocess
import sys

import pytest

FROM_MPMATH = "6.957788305775"


def run(*words, **options):
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def prefix(build, tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    run("cmake", "--install", build, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


@pytest.fixture
def pkg_config(prefix, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = next(prefix.rglob("scatkern.pc")).parent
    monkeypatch.setenv("PKG_CONFIG_PATH", str(folder))
    monkeypatch.setenv("LD_LIBRARY_PATH", str(folder.parent))
    return lambda *words: run("pkg-config", *words, "scatkern").split()


def test_cpp(prefix, source, build, tmp_path):
    cache = (build / "CMakeCache.txt").read_text().splitlines()
    boost = [line for line in cache if line.startswith("Boost_INCLUDE_DIR:")]
    options = [f"-DCMAKE_PREFIX_PATH={prefix}", *("-D" + line for line in boost)]
    run("cmake", "-S", source / "examples" / "cpp", "-B", tmp_path, *options)
    run("cmake", "--build", tmp_path, "--parallel")
    assert "6.95778830577500759871691656564022873872" in run(tmp_path / "kernels")
    assert "exponential, rate 0.693" in run(tmp_path / "study", cwd=tmp_path)


def test_c(pkg_config, source):
    strict = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]
    run("cc", *strict, source / "examples" / "c" / "kernels.c", *pkg_config("--cflags", "--libs"), "-lm")
    assert FROM_MPMATH in run("./a.out")


@pytest.mark.parametrize(
    "program, expected", [("examples/fortran/kernels.f90", FROM_MPMATH), ("tests/install/layout.f90", "right")]
)
def test_fortran(pkg_config, source, program, expected):
    strict = ["-std=f2018", "-Wall", "-Werror"]
    run("gfortran", *strict, *pkg_config("--variable=fortran_source"), source / program, *pkg_config("--libs"))
    assert expected in run("./a.out")


def test_python(prefix, source, tmp_path):
    packages = next(prefix.rglob("_api.py")).parent.parent
    example = source / "examples" / "python" / "single_scattering.py"
    printed = run(sys.executable, example, cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(packages)})
    assert float(printed.split()[-1]) < 1e-9


def test_the_command_needs_no_checkout(prefix, source, build, tmp_path):
    command = prefix / "bin" / "scatkern"
    assert str(build) not in run("ldd", command)
    run(command, "study", "domain", "--phase", "hg(0.5)", "--grid", "gauss:4", cwd=tmp_path)
    assert (tmp_path / "out" / "domain" / "alpha.png").exists()


def test_the_kernel_library_needs_no_arb(prefix):
    assert "flint" not in run("ldd", next(prefix.rglob("libscatkern.so")))
