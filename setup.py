"""Builds the wheel's compiled module with the project's own CMake files."""

import os
import re
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SOURCE = Path(__file__).resolve().parent


def project_version() -> str:
    return str(re.findall(r"project\(scatkern VERSION (\S+)", (SOURCE / "CMakeLists.txt").read_text())[0])


class CMakeBuild(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        tree = Path(self.build_temp).resolve()
        options = ["-DSCATKERN_BUILD_STUDIES=OFF", "-DSCATKERN_BUILD_PYTHON=ON"]
        options.append(f"-DPython_EXECUTABLE={sys.executable}")
        subprocess.run(["cmake", "-S", SOURCE, "-B", tree, *options], check=True)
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
