"""The command: `python -m scatkern`, or `scatkern` once the wheel is installed."""

import os
import signal
import sys

from . import _core


def main() -> int:
    # Python ignores it, so that `scatkern ... | head` would end with an error.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    return _core.command([b"scatkern", *map(os.fsencode, sys.argv[1:])])


if __name__ == "__main__":
    sys.exit(main())
