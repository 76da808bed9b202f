"""Kernels, matrices, moments, grids and certified values."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, Sequence, Union, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import decimals, floats, texts, vector, whole_number, whole_numbers
from ._phase import Phase, PhaseLike
from ._warnings import ReadingNote, warn, warn_of_remedy

Method = Literal["auto", "closed-form", "trapezoid", "legendre", "mapped", "graded"]
Convention = Literal["mean", "cosine", "disort", "steradian", "printed"]
Precision = Union[Literal["double", "quad"], int]
Number = Union[float, str, Decimal]
Numbers = Union[ArrayLike, Decimal, Sequence[Number]]


def make_options(
    phase: Phase, convention: str, threads: int | None, tol: Number | None = None, method: str = "auto",
    n: int | None = None,
) -> _core.Options:
    # A Python callable holds the GIL, so more threads would only wait for it.
    workers = 1 if phase._spec is None else whole_number(threads or 0, "threads")
    tolerance = None if tol is None else texts(tol, "tol").item()
    return _core.Options(str(method), tolerance, None if n is None else whole_number(n, "n"), str(convention), workers)


def finer_precision(precision: Precision) -> str | None:
    """The precision as the command takes it; None for double."""
    text = str(precision).strip().lower()
    return None if text == "double" else text


def _epsilon(finer: str | None) -> Fraction:
    if finer is None or finer == "quad":
        return Fraction(2) ** (-112 if finer else -52)
    return Fraction(10) ** (1 - int(Decimal(finer)))


def _shaped(flat: NDArray[Any], shape: tuple[int, ...]) -> Any:
    return flat.reshape(shape) if shape else flat.item()


def kernel(
    phase: PhaseLike,
    x: Numbers,
    y: Numbers,
    m: ArrayLike = 0,
    *,
    tol: Number | None = None,
    method: Method = "auto",
    n: int | None = None,
    convention: Convention = "mean",
    precision: Precision = "double",
    threads: int | None = None,
    stokes: int = 1,
    return_error: bool = False,
) -> Any:
    """The azimuthal mode P_m(x, y) of a phase function.

    Parameters
    ----------
    phase : Phase, or anything that makes one
    x, y : array_like
        Cosines of the two directions. They broadcast with `m`.
    m : array_like of int
    tol : float, optional
        The error allowed, relative to P_0 at the same point. The default is 4096 epsilon of the precision.
    method : str
    n : int, optional
        A fixed size: points on the period, terms, or points a panel.
    convention : str
        The factor on P_m; "disort" is 2.
    precision : "double", "quad", or a number of digits
        Outside double the results are Decimal, and x and y are read as decimals: the float 0.4 means 0.4.
        They are rounded once to the precision, and the error is that of the kernel at the rounded point.
    threads : int, optional
        The default is all cores. The result does not depend on it.
    stokes : 1, 3 or 4
        With 3 or 4 the result is the polarised W^m, with the further axes [row, column]. The light comes in at y,
        and the tolerance is relative to max(P_0, 1).
    return_error : bool

    Returns
    -------
    value : float or Decimal, or an array of them
    error : the same, with `return_error`
        It is absolute, and covers truncation and rounding.

    Raises
    ------
    ValueError
        On bad input. A tolerance that is not met gives a ToleranceWarning.

    Examples
    --------
    >>> round(kernel("hg(0.95)", "0.4", "0.4", precision=40), 24)
    Decimal('6.957788305775007598716917')
    """
    function = Phase(phase)
    options = make_options(function, convention, threads, tol, method, n)
    finer = finer_precision(precision)
    block = function._block(stokes)
    convert = texts if finer else floats
    xs, ys, modes = np.broadcast_arrays(convert(x, "x"), convert(y, "y"), whole_numbers(m, "m"))
    function = function._with_sizes(options, finer)
    found: Sequence[NDArray[Any]]
    if finer:
        *both, remedy = function._in(finer).evaluate(list(xs.flat), list(ys.flat), modes.ravel(), int(stokes), options)
        found = [decimals(numbers) for numbers in both]
    else:
        *found, remedy = _core.evaluate(function._double, xs.ravel(), ys.ravel(), modes.ravel(), int(stokes), options)
    warn_of_remedy(remedy)
    value, error = (_shaped(flat, xs.shape + block) for flat in found)
    return (value, error) if return_error else value


@overload
def matrix(
    phase: PhaseLike, x: Numbers, y: Numbers | None = ..., modes: ArrayLike | None = ..., tol: Number | None = ...,
    threads: int | None = ..., *, m: ArrayLike | None = ..., method: Method = ..., n: int | None = ...,
    convention: Convention = ..., precision: Precision = ..., stokes: int = ..., return_error: Literal[False] = ...,
) -> NDArray[Any]: ...


@overload
def matrix(
    phase: PhaseLike, x: Numbers, y: Numbers | None = ..., modes: ArrayLike | None = ..., tol: Number | None = ...,
    threads: int | None = ..., *, m: ArrayLike | None = ..., method: Method = ..., n: int | None = ...,
    convention: Convention = ..., precision: Precision = ..., stokes: int = ..., return_error: Literal[True],
) -> tuple[NDArray[Any], NDArray[Any]]: ...


def matrix(
    phase: PhaseLike,
    x: Numbers,
    y: Numbers | None = None,
    modes: ArrayLike | None = None,
    tol: Number | None = None,
    threads: int | None = None,
    *,
    m: ArrayLike | None = None,
    method: Method = "auto",
    n: int | None = None,
    convention: Convention = "mean",
    precision: Precision = "double",
    stokes: int = 1,
    return_error: bool = False,
) -> NDArray[Any] | tuple[NDArray[Any], NDArray[Any]]:
    """Kernel matrices P_m(x[i], y[j]), far faster than entry by entry.

    Parameters
    ----------
    x, y : array_like
        Cosines, in any order. y defaults to x.
    m : array_like of int, optional
        The modes. As in `kernel`, a single number adds no axis.
    modes : array_like of int, optional
        In place of `m`; it always adds one axis, and is no count. With neither, the modes are [0].

    The other arguments are those of `kernel`.

    Returns
    -------
    values : ndarray [mode, i, j], and with `stokes` [mode, i, j, row, column]
        Of float64, or of Decimal outside double.
    errors : the same, with `return_error`

    Examples
    --------
    >>> matrix("hg(0.85)", grid("double-gauss:16")[0], m=range(4)).shape
    (4, 16, 16)
    """
    if m is not None and modes is not None:
        raise ValueError("m and modes both give the modes; keep one")
    for cosines in (x, y):
        if isinstance(cosines, str) and ":" in cosines:
            raise ValueError(f"the cosines are {cosines!r}; for the nodes of a rule, pass grid({cosines!r})[0]")
    function = Phase(phase)
    options = make_options(function, convention, threads, tol, method, n)
    wanted = whole_numbers(vector(0 if modes is None else modes, "modes") if m is None else m, "m")
    block = function._block(stokes)
    given = (x, "x"), (x if y is None else y, "y")
    rows, columns = (vector(*axis) for axis in given)
    found: Sequence[NDArray[Any]]
    finer = finer_precision(precision)
    function = function._with_sizes(options, finer)
    if finer:
        exact_rows, exact_columns = (list(texts(*axis).flat) for axis in given)
        *both, remedy = function._in(finer).matrices(exact_rows, exact_columns, wanted.ravel(), int(stokes), options)
        found = [decimals(numbers) for numbers in both]
    else:
        *found, remedy = _core.matrices(
            function._double, rows, columns, wanted.ravel(), int(stokes), options, bool(return_error)
        )
    warn_of_remedy(remedy)
    shape = (*wanted.shape, len(rows), len(columns), *block)
    shaped = [array if array.shape == shape else array.reshape(shape) for array in found[:1 + bool(return_error)]]
    return (shaped[0], shaped[1]) if return_error else shaped[0]


@overload
def moments(
    phase: PhaseLike, count: int, form: Literal["chi", "beta"] = ..., *, precision: Precision = ...,
    stokes: int = ..., layout: str = ..., tol: Number | None = ..., threads: int | None = ...,
    return_error: Literal[False] = ...,
) -> NDArray[Any]: ...


@overload
def moments(
    phase: PhaseLike, count: int, form: Literal["chi", "beta"] = ..., *, precision: Precision = ...,
    stokes: int = ..., layout: str = ..., tol: Number | None = ..., threads: int | None = ...,
    return_error: Literal[True],
) -> tuple[NDArray[Any], NDArray[Any]]: ...


def moments(
    phase: PhaseLike,
    count: int,
    form: Literal["chi", "beta"] = "chi",
    *,
    precision: Precision = "double",
    stokes: int = 1,
    layout: str = "de_rooij",
    tol: Number | None = None,
    threads: int | None = None,
    return_error: bool = False,
) -> NDArray[Any] | tuple[NDArray[Any], NDArray[Any]]:
    """The Legendre moments for l = 0..count-1.

    Parameters
    ----------
    form : "chi" or "beta"
        chi_l is the integral of p L_l, and beta_l = (2l+1) chi_l.
    stokes, layout
        With 3 or 4 the result is the coefficients of the matrix as [l, column], always with the factor 2l+1.
        The columns of "de_rooij" are alpha1 to alpha4, beta1 and beta2; other layouts are those of other codes.
    tol : float, optional
        The error allowed to each chi_l, to which a size integral is refined.
    precision, threads, return_error
        As in `kernel`.

    Returns
    -------
    values : ndarray
    errors : ndarray, with `return_error`
        Absolute. If that of chi is above `tol`, there is a ToleranceWarning. Without `tol`, that is so above
        4096 epsilon, but for a size distribution, whose ReadingNote says what it reached.

    Examples
    --------
    >>> moments("hg(0.5)", 3).tolist()
    [1.0, 0.5, 0.25]
    """
    if form not in ("chi", "beta"):
        raise ValueError(f"form is {form!r}; it must be 'chi' or 'beta'")
    function, size = Phase(phase), whole_number(count, "count")
    is_matrix, finer = bool(function._block(stokes)), finer_precision(precision)
    if layout != "de_rooij" and not is_matrix:
        raise ValueError("a layout is for a scattering matrix; pass stokes=4")
    function = function._with_sizes(make_options(function, "mean", threads, tol), finer, "moments")
    values: NDArray[Any]
    if finer:
        fine = function._in(finer)
        found = fine.coefficients(size, str(layout)) if is_matrix else fine.moments(size, form == "beta")
        values, errors = map(decimals, found[:2])
    elif is_matrix:
        values, errors = map(np.array, _core.coefficients(function._double, size, str(layout)))
    else:
        values, errors = map(np.array, _core.moments(function._double, size, form == "beta"))
    if tol is not None:
        if Decimal(errors[0]) > Decimal(texts(tol, "tol").item()):
            warn_of_remedy(f"each chi_l is good only to {errors[0]:.1e}; loosen the tolerance")
    elif not is_matrix and not function._has_sizes and not errors[0] <= 4096 * _epsilon(finer):
        ways = "raise the precision" if function._spec else "give it as a 'formula(...)'"
        cause = "as when a phase function is steep or noisy, or its values underflow"
        warn_of_remedy(f"each chi_l is good only to {errors[0]:.1e}, {cause}; {ways}")
    if is_matrix:
        values, errors = values.reshape(size, -1), errors.reshape(size, -1)
    return (values, errors) if return_error else values


def grid(name: str, *, precision: Precision = "double") -> tuple[NDArray[Any], NDArray[Any]]:
    """The cosines and weights of a quadrature rule on [-1, 1].

    Parameters
    ----------
    name : str
        "gauss:N"; "double-gauss:N", with N/2 nodes in each hemisphere, as in DISORT; or "uniform:N", with both ends
        and the weights of the trapezoidal rule.
    precision
        As in `kernel`.

    Returns
    -------
    mu, weights : ndarray
        mu ascends, and the weights sum to 2.

    Examples
    --------
    >>> [array.tolist() for array in grid("double-gauss:2")]
    [[-0.5, 0.5], [1.0, 1.0]]
    """
    finer = finer_precision(precision)
    mu, weights = _core.rule(str(name), finer or "double")
    return (decimals(mu), decimals(weights)) if finer else (floats(mu, "mu"), floats(weights, "weights"))


@overload
def reference(
    phase: PhaseLike, x: Number, y: Number, m: int = ..., digits: int = ..., *, convention: Convention = ...,
    threads: int | None = ...,
) -> Decimal: ...


@overload
def reference(
    phase: PhaseLike, x: Number, y: Number, m: Sequence[int], digits: int = ..., *, convention: Convention = ...,
    threads: int | None = ...,
) -> list[Decimal]: ...


@overload
def reference(
    phase: PhaseLike, x: Numbers, y: Numbers, m: ArrayLike = ..., digits: int = ..., *, convention: Convention = ...,
    threads: int | None = ..., stokes: int = ...,
) -> Any: ...


def reference(
    phase: PhaseLike,
    x: Numbers,
    y: Numbers,
    m: ArrayLike = 0,
    digits: int = 50,
    *,
    convention: Convention = "mean",
    threads: int | None = None,
    stokes: int = 1,
) -> Any:
    """P_m(x, y) to `digits` significant digits, correctly rounded, with proof.

    Parameters
    ----------
    x, y : array_like
        Exact decimals: the float 0.4 means 0.4, and Decimal(0.4) means that float's binary value. They broadcast
        with `m`.

    Returns
    -------
    Decimal; a list of them for several modes at one point; or else an array of them.
    With `stokes` it is an array, with the further axes [row, column].

    Warns
    -----
    ToleranceWarning
        If a value is infinite or its digits are not decided, with the reason.
    ReadingNote
        For moments, tables and size distributions, on which series, interpolant or rule the proof is about.

    Examples
    --------
    >>> reference("hg(0.95)", 0.4, 0.4, digits=20)
    Decimal('6.9577883057750075987')
    """
    function = Phase(phase)
    spec = function._exact_spec("prove nothing")
    point = texts(x, "x"), texts(y, "y")
    xs, ys, modes = np.broadcast_arrays(*point, whole_numbers(m, "m"))
    options = make_options(function, convention, threads)
    block, count = function._block(stokes), whole_number(digits, "digits")
    rows = _core.certified(spec, list(xs.flat), list(ys.flat), modes.ravel(), count, int(stokes), options)
    for caveat in spec.caveats(bool(block)):
        warn(f"the digits are certified for {caveat}", ReadingNote)
    for value, error, reason in rows:
        if reason:
            warn_of_remedy(reason if value == "inf" else f"the truth is within {error} of {value}, but {reason}")
    values = decimals([row[0] for row in rows])
    is_list = xs.ndim == 1 and point[0].ndim == point[1].ndim == 0 and not block
    return list(values) if is_list else _shaped(values, xs.shape + block)
