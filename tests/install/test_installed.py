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


@pytest.fixture(params=["examples", "tests/install/examples-0.1.0"])
def examples(source, request):
    """Today's examples, and those of the first release. Never edit the latter: programs must keep working."""
    return source / request.param


def test_cpp(prefix, examples, build, tmp_path):
    cache = (build / "CMakeCache.txt").read_text().splitlines()
    boost = [line for line in cache if line.startswith("Boost_INCLUDE_DIR:")]
    options = [f"-DCMAKE_PREFIX_PATH={prefix}", "-DBoost_NO_BOOST_CMAKE=ON", *("-D" + line for line in boost)]
    run("cmake", "-S", examples / "cpp", "-B", tmp_path, *options)
    run("cmake", "--build", tmp_path, "--parallel")
    assert "6.95778830577500759871691656564022873872" in run(tmp_path / "kernels")
    assert "exponential, rate 0.693" in run(tmp_path / "study", cwd=tmp_path)


def test_c(pkg_config, examples):
    strict = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]
    run("cc", *strict, examples / "c" / "kernels.c", *pkg_config("--cflags", "--libs"), "-lm")
    assert FROM_MPMATH in run("./a.out")


def run_fortran(pkg_config, program):
    strict = ["-std=f2018", "-Wall", "-Werror", "-ffpe-trap=invalid,zero,overflow"]
    run("gfortran", *strict, *pkg_config("--variable=fortran_source"), program, *pkg_config("--libs"))
    return run("./a.out")


def test_fortran(pkg_config, examples):
    assert FROM_MPMATH in run_fortran(pkg_config, examples / "fortran" / "kernels.f90")


def test_fortran_arrays_and_callbacks(pkg_config, source):
    assert "right" in run_fortran(pkg_config, source / "tests" / "install" / "layout.f90")


def test_fortran_that_traps(pkg_config, source):
    assert "unharmed" in run_fortran(pkg_config, source / "tests" / "install" / "traps.f90")


def test_any_floating_point_environment(pkg_config, source):
    run("c++", "-std=c++20", source / "tests" / "install" / "environment.cpp", *pkg_config("--cflags", "--libs"))
    assert "unharmed" in run("./a.out")


def test_python(prefix, examples, tmp_path):
    packages = next(prefix.rglob("_api.py")).parent.parent
    (example,) = (examples / "python").glob("*.py")
    printed = run(sys.executable, example, cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(packages)})
    assert float(printed.split()[-1]) < 1e-9


def test_the_command_needs_no_checkout(prefix, source, build, tmp_path):
    command = prefix / "bin" / "scatkern"
    assert str(build) not in run("ldd", command)
    run(command, "study", "domain", "--phase", "hg(0.5)", "--grid", "gauss:4", cwd=tmp_path)
    assert (tmp_path / "out" / "domain" / "alpha.png").exists()


def test_the_kernel_library_needs_no_arb(prefix):
    assert "flint" not in run("ldd", next(prefix.rglob("libscatkern.so")))
