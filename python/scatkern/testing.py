"""For a solver's own test suite."""

from __future__ import annotations

from numpy.typing import ArrayLike

from ._api import Convention, Number, Numbers
from ._check import check
from ._phase import PhaseLike
from ._solvers import KernelForm
from ._warnings import ReadingWarning, warn

__all__ = ["assert_kernel"]


def assert_kernel(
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
) -> None:
    """Raises AssertionError, with the worst entries and the likely cause, unless `values` are the kernel of `phase`.

    The arguments are those of `scatkern.check`. A pass that shows little, as with too few digits, gives a warning.

    Examples
    --------
    >>> assert_kernel([[0.5, 0.5], [0.5, 0.5]], "isotropic", "gauss:2")
    """
    __tracebackhide__ = True  # pytest then shows the caller's line
    result = check(values, phase, x, y, m, tol=tol, convention=convention, kernel=kernel, weights=weights,
                   threads=threads, stokes=stokes)
    if not result:
        raise AssertionError(str(result))
    for text in result._warnings:
        warn(text, ReadingWarning)
