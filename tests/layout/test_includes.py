"""Includes point one way, as docs/architecture.md draws them."""

import re
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[2]
INNER = ["lib/numeric", "lib/io", "lib/phase", "lib/kernel", "lib/slab"]
# What each folder may include besides itself and the library's public headers.
ALLOWED = {
    "lib/include": [],
    **{folder: INNER[:k] for k, folder in enumerate(INNER)},
    "lib/entry": INNER,
    "lib/bindings": ["lib/entry"],
    "reference": INNER,
    "studies": ["lib/entry", "reference"],
    "cli": ["lib/entry", "reference", "studies"],
    "python": ["lib/entry", "reference", "studies", "cli"],
}
SEARCHED = ["lib", "lib/include", "reference/include", "studies/include", "."]


def folder_of(path):
    return next((folder for folder in ALLOWED if path.is_relative_to(SOURCE / folder)), None)


def wrong_includes(path, text):
    own = folder_of(path)
    wrong = []
    for name in re.findall(r'^\s*#\s*include\s*["<]([^">]+)', text, flags=re.M):
        # Other libraries' headers, and those that the build writes, are not found.
        found = [place / name for place in [path.parent, *map(SOURCE.joinpath, SEARCHED)] if (place / name).is_file()]
        if found and folder_of(found[0].resolve()) not in [own, "lib/include", *ALLOWED[own]]:
            wrong.append(name)
    return wrong


def test_includes_point_one_way():
    tops = {folder.split("/")[0] for folder in ALLOWED}
    suffixes = (".cpp", ".hpp", ".inc", ".h")
    paths = [path for top in tops for path in (SOURCE / top).rglob("*") if path.suffix in suffixes]
    assert {folder_of(path) for path in paths} == set(ALLOWED)
    assert {path: wrong for path in paths if (wrong := wrong_includes(path, path.read_text()))} == {}


@pytest.mark.parametrize(
    "path, name",
    [
        ("lib/phase/new.cpp", "kernel/point.hpp"),
        ("lib/phase/new.cpp", "../kernel/point.hpp"),
        ("lib/bindings/c/new.cpp", "scatkern/reference.hpp"),
        ("lib/include/scatkern/new.hpp", "numeric/real.hpp"),
        ("reference/new.cpp", "studies/report/report.hpp"),
        ("studies/new.cpp", "phase/term.hpp"),
        ("studies/new.cpp", "cli/command.hpp"),
    ],
)
def test_a_wrong_include_is_found(path, name):
    assert wrong_includes(SOURCE / path, f'#include "{name}"') == [name]
