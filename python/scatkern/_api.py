"""Kernels, matrices, moments and certified values."""

from __future__ import annotations

import warnings
from decimal import Decimal
from typing import Any, Literal, Sequence, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Floats, floats, vector, whole_number, whole_numbers
from ._phase import Phase, PhaseLike, ReadingNote

Method = Literal["auto", "closed-form", "trapezoid", "legendre", "mapped", "graded"]
Convention = Literal["mean", "cosine", "disort", "steradian", "printed"]


class ToleranceWarning(RuntimeWarning):
    """Some values are not as good as was asked. They are the best found, and their errors are honest."""


# Python shows a warning once for each line of code; a missed tolerance must show every time.
warnings.filterwarnings("always", category=ToleranceWarning, append=True)


def _options(
    phase: Phase, method: str, tol: float | None, n: int | None, convention: str, threads: int | None
) -> _core.Options:
    # A Python callable holds the GIL, so more threads would only wait for it.
    workers = 1 if phase._spec is None else whole_number(threads or 0, "threads")
    tolerance = None if tol is None else float(floats(tol, "tol").item())
    return _core.Options(str(method), tolerance, None if n is None else whole_number(n, "n"), str(convention), workers)


def _warn_of(remedy: str) -> None:
    if remedy:
        warnings.warn(f"the tolerance was not met: {remedy}", ToleranceWarning, stacklevel=3)


def kernel(
    phase: PhaseLike,
    x: ArrayLike,
    y: ArrayLike,
    m: ArrayLike = 0,
    *,
    tol: float | None = None,
    method: Method = "auto",
    n: int | None = None,
    convention: Convention = "mean",
    threads: int | None = None,
    return_error: bool = False,
) -> Any:
    """P_m(x, y): a float, or an array where the cosines x and y and the mode m broadcast to one.

    `tol` is the error allowed, relative to P_0 at the same point (default 4096 epsilon), and `n` is a fixed size.
    With `return_error` the result is (value, error), where the error is absolute and covers rounding too.
    Raises ValueError on bad input, and warns with ToleranceWarning if the tolerance is not met.
    """
    function = Phase(phase)
    options = _options(function, method, tol, n, convention, threads)
    xs, ys, modes = np.broadcast_arrays(floats(x, "x"), floats(y, "y"), whole_numbers(m, "m"))
    values, errors, remedy = _core.evaluate(function._core, xs.ravel(), ys.ravel(), modes.ravel(), options)
    _warn_of(remedy)
    value, error = (flat.reshape(xs.shape) if xs.ndim else float(flat[0]) for flat in (values, errors))
    return (value, error) if return_error else value


@overload
def matrix(
    phase: PhaseLike, x: ArrayLike, y: ArrayLike | None = ..., modes: ArrayLike = ..., tol: float | None = ...,
    threads: int | None = ..., *, method: Method = ..., n: int | None = ..., convention: Convention = ...,
    return_error: Literal[False] = ...,
) -> Floats: ...


@overload
def matrix(
    phase: PhaseLike, x: ArrayLike, y: ArrayLike | None = ..., modes: ArrayLike = ..., tol: float | None = ...,
    threads: int | None = ..., *, method: Method = ..., n: int | None = ..., convention: Convention = ...,
    return_error: Literal[True],
) -> tuple[Floats, Floats]: ...


def matrix(
    phase: PhaseLike,
    x: ArrayLike,
    y: ArrayLike | None = None,
    modes: ArrayLike = (0,),
    tol: float | None = None,
    threads: int | None = None,
    *,
    method: Method = "auto",
    n: int | None = None,
    convention: Convention = "mean",
    return_error: bool = False,
) -> Floats | tuple[Floats, Floats]:
    """Kernel matrices as float64 [mode, i, j], with P_modes[k](x[i], y[j]) at [k, i, j]. y defaults to x.

    It uses all cores unless `threads` says otherwise; the result does not depend on that.
    The other arguments are those of `kernel`.
    """
    function = Phase(phase)
    options = _options(function, method, tol, n, convention, threads)
    rows = vector(x, "x")
    columns = rows if y is None else vector(y, "y")
    wanted = whole_numbers(vector(modes, "modes"), "m")
    values, errors, remedy = _core.matrices(function._core, rows, columns, wanted, options, bool(return_error))
    _warn_of(remedy)
    return (values, errors) if return_error else values


def moments(phase: PhaseLike, count: int, form: Literal["chi", "beta"] = "chi") -> Floats:
    """The Legendre moments for l = 0..count-1: chi_l, the integral of p L_l, or beta_l = (2l+1) chi_l.

    Warns with ToleranceWarning, and gives their error, if that is above 4096 epsilon.
    """
    if form not in ("chi", "beta"):
        raise ValueError(f"form is {form!r}; it must be 'chi' or 'beta'")
    chi, error = Phase(phase)._core.moments(whole_number(count, "count"))
    if error > 4096 * np.finfo(float).eps:
        _warn_of(f"each chi_l is good only to {error:.1e}, as when a phase function is steep, noisy or near the ends "
                 "of double's range; scale it to about 1, or give it as a 'formula(...)'")
    return chi if form == "chi" else chi * (2 * np.arange(len(chi)) + 1)


@overload
def reference(
    phase: PhaseLike, x: float | str | Decimal, y: float | str | Decimal, m: int = ..., digits: int = ..., *,
    convention: Convention = ...,
) -> Decimal: ...


@overload
def reference(
    phase: PhaseLike, x: float | str | Decimal, y: float | str | Decimal, m: Sequence[int], digits: int = ..., *,
    convention: Convention = ...,
) -> list[Decimal]: ...


def reference(
    phase: PhaseLike,
    x: float | str | Decimal,
    y: float | str | Decimal,
    m: int | Sequence[int] = 0,
    digits: int = 50,
    *,
    convention: Convention = "mean",
) -> Decimal | list[Decimal]:
    """P_m(x, y) to `digits` significant digits, correctly rounded, with proof. Several modes give a list.

    x and y are exact decimals: the float 0.4 means 0.4, and Decimal(0.4) means that float's binary value.
    Warns with ToleranceWarning if a value is infinite or its digits are not decided, and says why.
    For moments and tables, a ReadingNote says which series or interpolant the proof is about.
    """
    spec = None if callable(phase) and not isinstance(phase, Phase) else Phase(phase)._spec
    if spec is None:
        raise ValueError("a callable has only float64 values, which prove nothing; write it as 'formula(...)'")
    modes = whole_numbers(vector(m, "m"), "m")
    rows = _core.certified(spec, str(x), str(y), modes, whole_number(digits, "digits"), str(convention))
    for caveat in spec.caveats:
        warnings.warn(f"the digits are certified for {caveat}", ReadingNote, stacklevel=2)
    for value, error, reason in rows:
        if reason:
            _warn_of(reason if value == "inf" else f"the truth is within {error} of {value}, but {reason}")
    values = [Decimal(row[0]) for row in rows]
    return values if np.ndim(m) else values[0]
