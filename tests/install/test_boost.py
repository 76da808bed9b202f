"""The build never needs a Boost that would remove SciPy."""

import re
import subprocess

import pytest


def boost_in(folder, version):
    (folder / "include" / "boost").mkdir(parents=True, exist_ok=True)
    (folder / "include" / "boost" / "version.hpp").write_text(f"#define BOOST_VERSION {version}\n")


@pytest.mark.parametrize("system, unpacked, found", [(107400, 108100, "build"), (108100, None, "system"),
                                                     (None, 108100, "build"), (107400, None, None)])
def test_the_headers_are_found_or_one_line_says_how(source, tmp_path, system, unpacked, found):
    for version, folder in [(system, "system"), (unpacked, "build/boost/usr")]:
        if version:
            boost_in(tmp_path / folder, version)
    (tmp_path / "CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.25)\nproject(trial NONE)\nset(CMAKE_SYSTEM_PREFIX_PATH {tmp_path}/system)\n"
        f"set(CMAKE_FIND_USE_SYSTEM_ENVIRONMENT_PATH OFF)\ninclude({source}/cmake/boost.cmake)\n"
    )
    done = subprocess.run(["cmake", "-S", tmp_path, "-B", tmp_path / "tree"], capture_output=True, text=True)
    if found:
        assert f"Boost_INCLUDE_DIR:PATH={tmp_path / found}" in (tmp_path / "tree" / "CMakeCache.txt").read_text()
    else:
        assert re.search("needs the headers of Boost 1.81.*Boost_ROOT", done.stderr)


def test_run_only_downloads_it(source):
    lines = [line for line in (source / "run").read_text().splitlines() if "libboost1" in line]
    assert lines and all("download" in line or "say" in line for line in lines)
