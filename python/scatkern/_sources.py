"""Text or an array as a spec."""

from typing import Any

import numpy as np

from . import _core
from ._arrays import Floats, floats
from ._warnings import ReadingNote, ReadingWarning, warn


def _holds_sets_in_rows(array: Floats) -> bool:
    """Whether each row starts with the zeroth moment. A row of cosines does too, but falls steadily below 0."""
    first = array[0]
    are_cosines = len(array) == 2 and first[-1] < 0 and bool(np.all(np.diff(first) < 0))
    return bool(np.all(np.abs(array[:, 0] - 1) < 1e-3)) and not are_cosines


def _refuse_sets(array: Floats) -> None:
    for axis, (kind, index) in enumerate([("rows", "[k]"), ("columns", "[:, k]")]):
        if _holds_sets_in_rows(array.T if axis else array):
            raise ValueError(
                f"the phase function has the shape {array.shape}, and its {array.shape[axis]} {kind} each start "
                f"with 1, as the moments of layers do; pass one, as array{index}. For angles and values use "
                "Phase.from_table"
            )


def note_rounding(*arrays: Any) -> None:
    """Text and Decimal look exact, but an array's numbers are kept in double."""
    if any(np.asarray(array).dtype.kind in "OUS" for array in arrays):
        warn("the numbers are rounded to double; to keep all their digits, read them from a file", ReadingNote)


def spec_of(source: Any) -> _core.Spec:
    if isinstance(source, _core.Spec):
        return source
    if isinstance(source, str):
        return _core.Spec(source)
    array = floats(source, "the phase function")
    note_rounding(source)
    if array.ndim == 1 or (array.ndim == 2 and 1 in array.shape):
        return _core.Spec.from_moments(array.ravel(), "detect")
    if array.ndim == 2 and array.size:
        _refuse_sets(array)
    if array.ndim == 2 and 2 in array.shape:
        angles, values = array if len(array) == 2 else array.T
        if values[:1].tolist() == [1] and len(angles) != 181 and np.array_equal(angles, np.arange(len(angles))):
            cause = "the angles count 0, 1, 2, ... and the values start with 1, as l and moments do"
            warn(f"{cause}; if they are such, pass the moments alone", ReadingWarning)
        return _core.Spec.from_table(angles, values, "detect")
    raise ValueError(
        f"the phase function has the shape {array.shape}; give a spec, a callable, moments, or (angles, values)"
    )
