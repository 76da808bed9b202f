"""Builds the wheel's compiled module with the project's own CMake files."""

import os
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote, urlparse

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SOURCE = Path(__file__).resolve().parent


def project_version() -> str:
    return str(re.findall(r"project\(scatkern VERSION (\S+)", (SOURCE / "CMakeLists.txt").read_text())[0])


def origin_options() -> list[str]:
    """pip builds from a clone. If that is of a checkout on this machine, ./run may have unpacked Boost there."""
    try:
        origin = subprocess.run(["git", "-C", SOURCE, "remote", "get-url", "origin"], capture_output=True, text=True)
    except OSError:
        return []
    folder = Path(unquote(urlparse(origin.stdout.strip()).path)) / "build" / "boost" / "usr"
    return [f"-DSCATKERN_UNPACKED_BOOST={folder}"] if folder.is_absolute() and folder.is_dir() else []


class CMakeBuild(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        tree = Path(self.build_temp).resolve()
        options = ["-DSCATKERN_BUILD_PYTHON=ON", "-DSCATKERN_BUILD_TESTS=OFF", "-DSCATKERN_BUILD_BENCHMARKS=OFF"]
        options += [f"-DPython_EXECUTABLE={sys.executable}", *origin_options()]
        if subprocess.run(["cmake", "-S", SOURCE, "-B", tree, *options]).returncode != 0:
            raise SystemExit("scatkern cannot be built here; CMake's error above says what is missing")
        subprocess.run(["cmake", "--build", tree, "--target", "scatkern_python", "-j", str(os.cpu_count())], check=True)
        target = Path(self.get_ext_fullpath(extension.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        self.copy_file(str(tree / "python" / "scatkern" / target.name), str(target))


setup(
    version=project_version(),
    ext_modules=[Extension("scatkern._core", [])],
    cmdclass={"build_ext": CMakeBuild},
    options={"build": {"build_base": "build/wheel"}},
)
