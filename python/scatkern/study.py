"""The studies of the command `scatkern study`, with their data as arrays.

All take a phase function first, or layers.
A callable is studied in double alone, and a conclusion says how good its truth is.
A keyword that is left out takes the command's default. Where the command takes a list, give a sequence or its text.
With `folder`, the report stays there, as the command writes it.
"""

from __future__ import annotations

import csv
import json
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Mapping, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._api import Number, Numbers, Precision
from ._arrays import listed, printed, texts, whole_number
from ._callables import on_arrays
from ._phase import Phase, PhaseLike
from ._solvers import Layer, split_layers
from ._warnings import in_python_terms

__all__ = ["Study", "convergence", "cost", "domain", "precision", "slab"]

Folder = Union[str, "os.PathLike[str]", None]
Methods = Union[str, Sequence[str], None]
Precisions = Union[Precision, str, Sequence[Precision], None]


@dataclass(frozen=True, repr=False)
class Study:
    """What a study found. It prints as its conclusions, and a notebook shows its whole page.

    Attributes
    ----------
    data : dict of ndarray
        The columns of data.csv, one entry a measurement. A number that is missing is NaN.
    summary : dict
        summary.json: the settings and the findings.
    conclusions : list of str
    figures : dict of bytes
        Each figure as PNG, by its name. It is empty if gnuplot is not installed.
    html : str
        The page, with its figures in it.
    folder : Path or None
    """

    data: dict[str, NDArray[Any]]
    summary: dict[str, Any]
    conclusions: list[str]
    figures: dict[str, bytes]
    html: str
    folder: Path | None

    def __str__(self) -> str:
        return "\n".join(self.conclusions)

    def __repr__(self) -> str:
        settings = self.summary["settings"]
        subject = settings.get("phase") or ", ".join(settings["layer"])
        return f"<scatkern.study.Study of {self.summary['study']}: {subject}>"

    def _repr_html_(self) -> str:
        # The page's style would spread to the notebook.
        return self.html.partition("<body>")[2].rpartition("</body>")[0]


def _column(name: str, cells: Sequence[str]) -> NDArray[Any]:
    if name in ("site", "method", "precision", "norm", "parameter", "kernel"):
        return np.array(cells)
    numbers = np.array([float(cell or "nan") for cell in cells])
    return numbers.astype(int) if name in ("m", "n", "streams", "row", "column") and all(cells) else numbers


def _read(report: Path, folder: Path | None) -> Study:
    lines = (report / "data.csv").read_text(encoding="utf-8").splitlines()
    header, *rows = csv.reader(line for line in lines if not line.startswith("#"))
    summary = json.loads((report / "summary.json").read_text(encoding="utf-8"))
    html = (report / "index.html").read_text(encoding="utf-8", errors="replace")
    # A folder may hold the figures of an earlier study too.
    drawn = [path for path in sorted(report.glob("*.png")) if f'alt="{path.stem}"' in html]
    data = {name: _column(name, cells) for name, cells in zip(header, zip(*rows))}
    return Study(data, summary, summary["conclusions"], {path.stem: path.read_bytes() for path in drawn}, html, folder)


def _subject(function: Phase) -> _core.Subject:
    if function._spec is not None:
        return _core.Subject(function._spec)
    terms: list[tuple[str, Any]] = [(share, term.source) for share, term in function._shares()]
    wrapped = [(share, on_arrays(source) if callable(source) else source) for share, source in terms]
    return _core.Subject.in_double(function._text, wrapped)


def _report(folder: Folder, write: Callable[[Path], None]) -> Study:
    with tempfile.TemporaryDirectory(prefix="scatkern-") as scratch:
        report = Path(scratch if folder is None else folder)
        try:
            write(report)
        except ValueError as error:
            raise ValueError(in_python_terms(str(error))) from None
        return _read(report, None if folder is None else report)


def _run(kind: str, phase: PhaseLike, folder: Folder, threads: int | None, grid: Any = None, **given: Any) -> Study:
    function = Phase(phase)
    # A callable holds the GIL, so more threads would only wait for it.
    workers = whole_number(threads or 0, "threads") if function._spec else 1
    settings = {name: listed(value) for name, value in given.items() if value is not None}

    def write(report: Path) -> None:
        if isinstance(grid, (str, os.PathLike)):
            settings["grid"] = os.fspath(grid)
        elif grid is not None:
            # It goes beside the report, whose study.ini names it.
            cosines = sorted(texts(grid, "grid").flat, key=float)
            report.mkdir(parents=True, exist_ok=True)
            (report / "grid.txt").write_text("".join(f"{cosine}\n" for cosine in cosines))
            settings["grid"] = str(report.resolve() / "grid.txt")
        _core.study(kind, _subject(function), str(report), settings, workers)

    return _report(folder, write)


def convergence(
    phase: PhaseLike, x: Number | None = None, y: Number | None = None, m: ArrayLike | None = None, *,
    grid: Numbers | None = None, method: Methods = None, precision: Precisions = None, n: ArrayLike | None = None,
    tol: Number | None = None, stokes: int | None = None, threads: int | None = None, folder: Folder = None,
) -> Study:
    """The error of each method against its size N, with the fitted laws and the N that reaches `tol`.

    Parameters
    ----------
    x, y : float
        The point; the default is (0.3, 0.4).
    grid : str or array_like
        In place of a point: a name such as "gauss:16", or cosines.
    m, n : int or sequence of int
        The modes, and the sizes. By default the sizes go down to the rounding floor.
    method : str or sequence of str
        From "trapezoid", "legendre", "delta-m", "mapped" and "graded".
    precision : "double", "quad", a number of digits, or a sequence of them
    tol : float
        Relative to P_0; the default is 1e-10.
    stokes : 3 or 4
        For each entry of the polarised kernel, at a point, by one method and in one precision.

    Examples
    --------
    >>> round(convergence("hg(0.95)", method="trapezoid").summary["fitted_rate"], 3)
    0.126
    """
    return _run("convergence", phase, folder, threads, grid, x=x, y=y, m=m, method=method, precision=precision, n=n,
                tol=tol, stokes=stokes)


def domain(
    phase: PhaseLike, x: Number | None = None, y: Number | None = None, m: int | None = None, *,
    grid: Numbers | None = None, precision: Precision | None = None, n: int | None = None, tol: Number | None = None,
    threads: int | None = None, folder: Folder = None,
) -> Study:
    """Where the kernel is hard: the singularities at a point, and maps of the trapezoidal rule over a grid.

    The maps are of the rate alpha, of the N that reaches `tol`, and of the error at the size `n` (default 64).
    The arguments are those of `convergence`; the default grid is "uniform:51".
    """
    return _run("domain", phase, folder, threads, grid, x=x, y=y, m=m, precision=precision, n=n, tol=tol)


def precision(
    phase: PhaseLike, x: Number | None = None, y: Number | None = None, m: int | None = None, *,
    sweep: str | Mapping[str, Numbers] | None = None, method: Methods = None, precision: Precisions = None,
    threads: int | None = None, folder: Folder = None,
) -> Study:
    """The digits that are right as a parameter moves, in each precision.

    `sweep` is text such as "1-g=1e-1:1e-12:12:log", or one name with its values, as in {"g": [0.9, 0.99]}. The name is
    a parameter of the spec, "1-" and such a parameter, or "x", "y" or "y-x". The default sharpens the peak.
    The other arguments are those of `convergence`.
    """
    if isinstance(sweep, Mapping):
        if len(sweep) != 1:
            raise ValueError(f"sweep has {len(sweep)} names; give one, as in {{'g': [0.9, 0.99]}}")
        sweep = "".join(f"{name}={listed(values)}" for name, values in sweep.items())
    return _run("precision", phase, folder, threads, x=x, y=y, m=m, sweep=sweep, method=method, precision=precision)


def cost(
    phase: PhaseLike, x: Number | None = None, y: Number | None = None, m: ArrayLike | None = None, *,
    grid: Numbers | None = None, method: Methods = None, precision: Precisions = None, threads: int | None = None,
    folder: Folder = None,
) -> Study:
    """The time of each method against its error, at a point and for the matrix on `grid` (default "gauss:32").

    The arguments are those of `convergence`; the methods may also be "auto" and "closed-form".
    """
    return _run("cost", phase, folder, threads, grid, x=x, y=y, m=m, method=method, precision=precision)


def slab(
    layers: Sequence[Layer], mu0: Number | None = None, albedo: Number | None = None, mu: Numbers | None = None,
    phi: Numbers | None = None, *, streams: ArrayLike | None = None, kernel: Methods = None,
    n: ArrayLike | None = None, tol: Number | None = None, threads: int | None = None, folder: Folder = None,
) -> Study:
    """The error of fluxes and radiances against the streams for each form of the kernel, and against its rule's N.

    The first five arguments are those of `scatkern.slab`; `streams`, `kernel` and `n` are lists of what to try.
    `tol` is relative, and 1e-4 by default.
    """
    typed, phases = split_layers(layers)
    subjects = [_subject(phase) for phase in phases]
    workers = whole_number(threads or 0, "threads") if all(phase._spec for phase in phases) else 1
    given = {"mu0": mu0, "albedo": albedo, "mu": mu, "phi": phi, "streams": streams, "kernel": kernel, "n": n,
             "tol": tol}
    settings = {name: listed(value) for name, value in given.items() if value is not None}
    own = [(printed(tau), printed(omega), subjects[index]) for tau, omega, index in typed]
    return _report(folder, lambda report: _core.study_slab(own, str(report), settings, workers))
