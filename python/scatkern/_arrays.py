"""Users' numbers as the arrays and the text that the compiled half takes."""

from decimal import Decimal, InvalidOperation
from typing import Any

import numpy as np
from numpy.ma import MaskedArray
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Objects = NDArray[Any]


def floats(value: Any, name: str) -> Floats:
    # numpy.asarray would drop a mask, and keep the fill values under it.
    parts = value if isinstance(value, (tuple, list)) and len(value) <= 2 else [value]
    if any(isinstance(part, MaskedArray) and np.any(part.mask) for part in parts):
        raise ValueError(f"{name} has masked entries; leave them out, with their angles if it is a table")
    try:
        if value is None or np.iscomplexobj(value):
            raise TypeError
        return np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} is {value!r:.80}; it must hold real numbers") from None


def vector(value: Any, name: str) -> Floats:
    array = np.atleast_1d(floats(value, name))
    if array.ndim != 1:
        raise ValueError(f"{name} has the shape {array.shape}; it must have one dimension")
    return array


def whole_numbers(value: ArrayLike, name: str) -> NDArray[np.intc]:
    array = floats(value, name)
    wrong = (array != np.floor(array)) | (np.abs(array) > np.iinfo(np.intc).max)
    if wrong.any():
        raise ValueError(f"{name} = {array[wrong][0]} is out of range; it must be a whole number of ordinary size")
    return array.astype(np.intc)


def whole_number(value: Any, name: str) -> int:
    if type(value) is int and abs(value) < 2**31:
        return value
    array = whole_numbers(value, name)
    if array.ndim != 0:
        raise ValueError(f"{name} is {value!r:.80}; it must be one number")
    return int(array)


def printed(number: Any) -> str:
    """As str(), which for NumPy's numbers follows the host's print options, and for mpmath's drops zeros."""
    if isinstance(number, np.floating):
        return repr(float(number)) if isinstance(number, np.float64) else np.format_float_scientific(number, trim="0")
    if hasattr(number, "_mpf_"):
        return str(number.context.nstr(number.context.mpf(number), number.context.dps, strip_zeros=False))
    return str(number)


def _text(number: Any, name: str) -> str:
    text = printed(number.item() if isinstance(number, np.float32) else number).strip()
    try:
        value = Decimal(text)
    except InvalidOperation:
        raise ValueError(f"{name} holds {number!r:.80}; give decimal numbers, as text, Decimal or float") from None
    return text if value.is_finite() else str(float(value))


def texts(value: Any, name: str) -> Objects:
    """Exact decimals as an array of text. A float is the decimal that Python prints for it."""
    if isinstance(value, np.ndarray) and value.dtype.kind == "f":
        value = floats(value, name)
    given = np.asarray(value, dtype=object)
    return np.array([_text(number, name) for number in given.flat], dtype=object).reshape(given.shape)


def decimals(numbers: list[str]) -> Objects:
    return np.array([Decimal(number) for number in numbers], dtype=object)


def listed(value: Any) -> str:
    """One item or several, as the command takes them."""
    return value if isinstance(value, str) else ",".join(map(printed, np.asarray(value, dtype=object).flat))
