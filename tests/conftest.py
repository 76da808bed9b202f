import csv
import os
import subprocess
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("SCATKERN_BUILD", SOURCE / "build"))


class Command:
    """The built command, run in a test's own folder."""

    path = BUILD / "bin" / "scatkern"

    def __call__(self, *words, status=0, **options):
        done = subprocess.run([self.path, *map(str, words)], capture_output=True, text=True, **options)
        allowed = status if isinstance(status, tuple) else [status]
        assert done.returncode in allowed, done.stdout[-2000:] + done.stderr[-2000:]
        return done

    def rows(self, *words, **options):
        return self.parse(self(*words, **options).stdout)

    @staticmethod
    def parse(text):
        return list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Command()


@pytest.fixture(scope="session")
def source():
    return SOURCE


@pytest.fixture(scope="session")
def build():
    return BUILD
