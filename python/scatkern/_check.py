"""A solver's values against the library's."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._api import Convention, Number, Numbers, make_options
from ._arrays import floats, texts, vector, whole_numbers
from ._phase import Phase, PhaseLike
from ._solvers import KernelForm, rule_of
from ._warnings import in_python_terms


@dataclass(frozen=True, repr=False)
class CheckResult:
    """What `check` found. It is true if the values passed, and prints as the whole report.

    Attributes
    ----------
    passed : bool
    digits, median_digits : float
        At least so many digits are right, relative to P_0: in every value, and in half of them.
    cause : str or None
        The known mistake that explains a failure.
    notes : tuple of str
        How the array was read, such as which axis is the mode.
    report : str
    """

    passed: bool
    digits: float
    median_digits: float
    cause: str | None
    notes: tuple[str, ...]
    report: str
    _warnings: tuple[str, ...] = field(default=(), compare=False)  # those of the notes that are warnings

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return "".join(f"Note: {note}.\n" for note in self.notes) + self.report.rstrip()

    def __repr__(self) -> str:
        return f"CheckResult(passed={self.passed}, digits={self.digits}, cause={self.cause!r})"


def _in_array_terms(text: str) -> str:
    text = text.replace("--grid", "--x").replace("the grid's file", "x")
    text = text.replace("of their 17 printed digits", "to float64")
    return re.sub(r"pass x (\S+:\d+)", r'pass x="\1"', in_python_terms(text))


def _axis(cosines: Any, name: str) -> str | list[str]:
    if isinstance(cosines, str):
        return cosines
    if not vector(cosines, name).size:
        raise ValueError(f"{name} is empty; give the cosines of the values")
    return list(texts(cosines, name).flat)


def check(
    values: Numbers,
    phase: PhaseLike,
    x: Numbers,
    y: Numbers | None = None,
    m: ArrayLike | None = None,
    *,
    tol: Number | None = None,
    convention: Convention = "mean",
    kernel: KernelForm = "points",
    weights: Numbers | None = None,
    threads: int | None = None,
    stokes: int = 1,
) -> CheckResult:
    """Compares your own values of P_m with the library's, and names the likely cause of a failure.

    Parameters
    ----------
    values : array_like
        A matrix [i, j], or a stack of them with the mode on any axis. Or a list of values at points, to which
        x, y and m broadcast. float32 counts as 6 digits, and mpmath's numbers as many as it works with.
        Decimal and text count as rounded to the digits that they show.
    phase : Phase, or anything that makes one
    x, y : array_like or str
        The cosines, in the order of the values; or, for a matrix, a grid such as "double-gauss:16". y defaults to x.
    m : array_like of int, optional
        The modes. The default is 0, 1, 2, ... for a stack, and else 0.
    tol : float, optional
        The error allowed beyond that rounding, relative to P_0 at each point. The default is 4096 epsilon.
    convention : str
        The one that the values are in.
    kernel, weights
        The form that the values should have, as in `solver_matrix`. It needs the weights of x, or a grid's name.
    stokes : 1, 3 or 4
        For polarised values: [mode, i, j, row, column], or for each mode one matrix of the blocks.

    Returns
    -------
    CheckResult

    Examples
    --------
    >>> check(0.9 * np.full((2, 2), 0.5), "isotropic", [-0.5, 0.5]).cause
    'the values are 0.9 times the right ones, as with a single-scattering albedo in the kernel'
    """
    function = Phase(phase)
    # The checker takes a size integral itself, to the tolerance.
    in_double = None if function._spec and function._has_sizes else function._double
    options = _core.CheckOptions(function._spec, in_double, make_options(function, convention, threads, tol))
    if kernel != "points":
        options.set_form(str(kernel), rule_of(x, weights))
    is_polarised = bool(function._block(stokes))
    options.set_stokes(int(stokes))
    numbers = floats(values, "values")
    kind = np.asarray(values).dtype
    if kind.type is np.float16 and tol is None:
        raise ValueError("values is float16, which has 3 digits; pass tol=1e-3, or compute in float32 or float64")
    is_single = None if kind.kind in "OUS" else kind.type is np.float32
    if not numbers.size or (numbers.ndim < 2 if is_polarised else numbers.ndim > 3):
        wanted = "[mode, i, j, row, column]" if is_polarised else "a list, a matrix, or a stack [mode, i, j]"
        raise ValueError(f"values has the shape {numbers.shape}; give {wanted}")
    y = x if y is None else y
    try:
        if numbers.ndim < 2:
            columns = texts(x, "x"), texts(y, "y"), whole_numbers(0 if m is None else m, "m").astype(str)
            exact = texts(values if is_single is None else numbers, "values")
            if any(np.shape(column) not in [(), (1,), numbers.shape] for column in columns):
                raise ValueError(f"there are {numbers.size} values; x, y and m must each be as many numbers, or one")
            found = _core.check_points([list(row) for row in np.broadcast(*columns, exact)], is_single, options)
        else:
            modes = None if m is None else whole_numbers(m, "m").ravel().tolist()
            digits = list(texts(values, "values").flat) if is_single is None else []
            found = _core.check_matrices(numbers, digits, bool(is_single), _axis(x, "x"), _axis(y, "y"), modes, options)
    except ValueError as error:
        raise ValueError(_in_array_terms(str(error))) from None
    passed, least, median, cause, report, notes = found
    known = function._made.get("notes") or (function._spec.notes(1) if function._spec else [])
    own = [note for note in notes if note not in known]
    return CheckResult(
        passed, least, median, _in_array_terms(cause) or None, tuple(_in_array_terms(note.line()) for note in own),
        _in_array_terms(report), tuple(_in_array_terms(note.text) for note in own if note.is_warning),
    )
