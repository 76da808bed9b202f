"""What the package says when something is not quite as it should be."""

import re
import sys
import warnings
from pathlib import Path
from types import FrameType


class ToleranceWarning(RuntimeWarning):
    """Some values are not as good as was asked. They are the best found, and their errors are honest."""


class ReadingNote(UserWarning):
    """Says what was assumed on reading a phase function, such as the factor 2l+1 or the unit of angles."""


class ReadingWarning(ReadingNote):
    """Says that a reading is probably not what was meant, with the likely cause."""


# Python shows a warning once for each line of code; a missed tolerance must show every time.
warnings.filterwarnings("always", category=ToleranceWarning, append=True)


def warn(message: str, category: type[Warning]) -> None:
    """Warns at the line that called the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def warn_of_remedy(remedy: str) -> None:
    if remedy:
        warn(f"the tolerance was not met: {remedy}", ToleranceWarning)


def in_python_terms(text: str) -> str:
    """A sentence of the command's, with the arguments of this package in place of its options."""
    text = re.sub(r",? in a file,? as --grid", " as --grid", text)
    text = re.sub(r"--(convention|grid) ([a-z-]+:\d+|disort|mean|cosine|steradian|printed)", r'--\1="\2"', text)
    text = re.sub(r"--kernel (points|conservative|delta-m|galerkin)", r'kernel="\1"', text)
    text = re.sub(r"--tol (?=\d)", "--tol=", text)
    options = "grid|tol|convention|m|x|y|n|method|precision|sweep|streams|kernel|mu|phi|stokes"
    return re.sub(rf"(?<![\w-])--({options})\b", r"\1", text)
