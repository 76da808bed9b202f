"""Kernels that conserve energy on a grid, and the radiances of a slab."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass
from typing import Any, Literal, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._api import Convention, Method, Number, Numbers, Precision, finer_precision, make_options
from ._arrays import decimals, texts, whole_number, whole_numbers
from ._phase import Phase, PhaseLike, _announce, phases_of
from ._warnings import warn_of_remedy

KernelForm = Literal["points", "conservative", "delta-m", "galerkin"]
SlabForm = Literal["points", "conservative", "delta-m", "galerkin", "tms", "tapered"]
Layer = tuple[Number, Number, PhaseLike]


def _source(phase: Phase, precision: str | None) -> _core.Spec | _core.Phase:
    return phase._exact_spec("give no more digits") if precision else phase._double


def _array(numbers: bytearray | list[str]) -> NDArray[Any]:
    return decimals(numbers) if isinstance(numbers, list) else np.frombuffer(numbers)


def _list(numbers: Numbers | None, name: str) -> list[str]:
    given = texts([] if numbers is None else numbers, name)
    if given.ndim > 1:
        raise ValueError(f"{name} has the shape {given.shape}; it must have one dimension")
    return list(given.flat)


def one_text(number: Number, name: str) -> str:
    given = texts(number, name)
    if given.ndim:
        raise ValueError(f"{name} is {number!r:.80}; it must be one number")
    return str(given.item())


def _typed(number: Any, name: str) -> float | str:
    """A float goes as it is, since its text would take longer than a slab of few streams."""
    return number if isinstance(number, float) else str(number) if type(number) is int else one_text(number, name)


def _typed_list(numbers: Any, name: str) -> list[float | str]:
    if type(numbers) is int:
        return [str(numbers)]
    if type(numbers) is np.ndarray and numbers.dtype == np.float64 and numbers.ndim == 1:
        return list(numbers.tolist())
    return [] if numbers is None else [*_list(numbers, name)]


def rule_of(mu: Numbers, weights: Numbers | None) -> _core.Grid:
    if isinstance(mu, (str, os.PathLike)) and weights is None:
        return _core.Grid(os.fspath(mu))
    if weights is None:
        raise ValueError('the cosines have no weights; pass weights=, or name a grid such as "double-gauss:16"')
    return _core.Grid(_list(mu, "mu"), _list(weights, "weights"))


def split_layers(layers: Sequence[Layer]) -> tuple[list[tuple[float | str, float | str, int]], list[Phase]]:
    """Each layer with the index of its phase function, and the distinct phase functions."""
    typed: list[tuple[float | str, float | str, int]] = []
    phases: list[PhaseLike] = []
    known: dict[object, int] = {}
    # The list keeps each layer alive, and so its id distinct.
    for layer in list(layers):
        if not isinstance(layer, (tuple, list)) or len(layer) != 3:
            raise ValueError(f"a layer is {layer!r:.80}; give a list of (tau, omega, phase)")
        tau, omega, phase = layer
        key = phase if isinstance(phase, (Phase, str)) else id(phase)
        if (index := known.get(key)) is None:
            index = known[key] = len(phases)
            phases.append(phase)
        if not (isinstance(tau, float) and isinstance(omega, float)):
            is_own = isinstance(omega, str) and omega == "auto"
            tau, omega = _typed(tau, "tau"), "auto" if is_own else _typed(omega, "omega")
        typed.append((tau, omega, index))
    if not typed:
        raise ValueError("there are no layers; give a list of (tau, omega, phase)")
    return typed, phases_of(phases)


@dataclass(frozen=True)
class SolverMatrix:
    """Kernel matrices in a solver's form.

    Attributes
    ----------
    values, errors : ndarray [mode, i, j]
    forward_fraction : float or Decimal
        The share of the light that goes straight on and is not in the matrices: chi_N for "delta-m", else 0.
    energy_defect : float or Decimal
        How far the rows of P_0, times the weights, are from summing to 1 - forward_fraction.
    """

    values: NDArray[Any]
    errors: NDArray[Any]
    forward_fraction: Any
    energy_defect: Any


def solver_matrix(
    phase: PhaseLike, mu: Numbers, weights: Numbers | None = None, m: ArrayLike = (0,), *,
    kernel: KernelForm = "conservative", tol: Number | None = None, method: Method = "auto", n: int | None = None,
    convention: Convention = "mean", precision: Precision = "double", threads: int | None = None,
) -> SolverMatrix:
    """Kernel matrices that conserve energy on a quadrature rule, as the exact values do not.

    Parameters
    ----------
    mu, weights : array_like
        The nodes of both hemispheres in any order, and weights that sum to 2. Or `mu` names a grid.
    m : array_like of int
        The modes. A single number adds no axis.
    kernel : "conservative", "delta-m", "galerkin" or "points"

    The other arguments are those of `kernel`.

    Examples
    --------
    >>> round(solver_matrix("hg(0.9)", "gauss:16", kernel="points").energy_defect, 2)
    0.07
    """
    function, finer, rule = Phase(phase), finer_precision(precision), rule_of(mu, weights)
    options = make_options(function, convention, threads, tol, method, n)
    modes = whole_numbers(m, "m")
    function = function._with_sizes(options, finer)
    *both, remedy = _core.solver_matrices(
        _source(function, finer), finer or "double", rule, str(kernel), modes.ravel().tolist(), options
    )
    warn_of_remedy(remedy)
    values, errors = map(_array, both)
    shape = (*modes.shape, len(rule), len(rule))
    return SolverMatrix(values[:-1].reshape(shape), errors[:-1].reshape(shape), values.item(-1), errors.item(-1))


@dataclass(frozen=True)
class SlabValues:
    """Fluxes over mu0 F, and diffuse radiances as pi I / (mu0 F), where F is the flux across the beam.

    Attributes
    ----------
    flux_up, flux_down_diffuse, flux_down_total : ndarray [depth]
    radiance : ndarray [depth, mu, phi]
        With `stokes` it has a further axis for I, Q, U and V.
    """

    flux_up: NDArray[Any]
    flux_down_diffuse: NDArray[Any]
    flux_down_total: NDArray[Any]
    radiance: NDArray[Any]


@dataclass(frozen=True)
class SlabResult(SlabValues):
    """The values of a slab, and how they were found.

    Attributes
    ----------
    depth : ndarray
    error : SlabValues or None
        Absolute. They are estimates from other numbers of streams, and no bounds.
    streams, grading, modes : int
        The grading is 0 for the nodes of "tapered", which are evenly spaced in angle.
    kernel : str
        The form of the kernel that was used.
    tol : float or None
        The tolerance that the values were held to. There is none for fixed streams.
    """

    depth: NDArray[Any]
    error: SlabValues | None
    streams: int
    grading: int
    modes: int
    kernel: str = "conservative"
    tol: float | None = None


def slab(
    layers: Sequence[Layer], mu0: Number, albedo: Number = 0, depth: Numbers | None = None, mu: Numbers | None = None,
    phi: Numbers = 0, *, tol: Number | None = None, streams: int | None = None, kernel: SlabForm | None = None,
    grading: int | None = None, method: Method = "auto", n: int | None = None, precision: Precision = "double",
    threads: int | None = None, stokes: int = 1, return_error: bool = False, work: float = 1,
) -> SlabResult:
    """Fluxes and radiances of plane-parallel layers over a Lambert surface, lit by a beam.

    Parameters
    ----------
    layers : sequence of (tau, omega, phase)
        From the top. The last tau may be infinite. With the omega "auto", spheres have their own albedo.
    mu0 : float
        The cosine of the beam, which goes down.
    albedo : float
        Of the surface.
    depth : array_like, optional
        Optical depths. The default is the top and the bottom.
    mu : array_like, optional
        Cosines of travel; mu > 0 is light that goes down.
    phi : array_like, or "mean"
        Azimuths of travel in degrees, from the beam's.
    tol : float, optional
        Relative to each value. Streams and modes are raised until the answer has settled. The default is 1e-6, or
        as much as an integral over sizes allows.
    streams : int, optional
        In place of `tol`: a fixed number, in both hemispheres together.
    kernel : "conservative", "tapered", "tms", "delta-m", "galerkin" or "points", optional
        The default is "conservative" with `streams`. With a tolerance the solver chooses.
    grading : int, optional
        The nodes are u ** grading for Gauss nodes u on (0, 1). The default is 1 with `streams`, and else the
        solver chooses. The form "tapered" has nodes of its own, and takes no grading.
    method, n, precision, threads
        As in `kernel`.
    stokes : 1, 3 or 4
        For polarised light from an unpolarised beam. The tolerance of Q, U and V is relative to I.
    return_error : bool
        With `streams` or `n`, the result has an `error` only if this is set, since that takes further solutions.
    work : float
        A multiple of the usual limit of work, which is about a minute of one core.

    Examples
    --------
    >>> slab([(2, 0.9, "hg(0.75)")], mu0=1).flux_up[0].round(5).item()
    0.09739
    """
    typed, phases = split_layers(layers)
    finer = finer_precision(precision)
    is_mean = isinstance(phi, str) and phi == "mean"
    depths, cosines = _typed_list(depth, "depth"), _typed_list(mu, "mu")
    azimuths = [] if is_mean else _typed_list(phi, "phi")
    if not (azimuths or is_mean) or not (depths or depth is None):
        raise ValueError("depth or phi is empty; give at least one of each, or leave them out")
    vector_axis = () if stokes == 1 else [phase._block(stokes) for phase in phases][0][:1]
    sun, ground = _typed(mu0, "mu0"), _typed(albedo, "albedo")
    problem = _core.Problem(typed, sun, ground, depths, cosines, azimuths, int(stokes))
    callables = [] if threads == 1 else [phase for phase in phases if phase._spec is None]
    options = make_options((callables or phases)[0], "mean", threads, tol, method, n)
    has_error = bool(return_error) or tol is not None or (streams is None and n is None)
    how = _core.SlabOptions(
        options, None if kernel is None else str(kernel), None if streams is None else whole_number(streams, "streams"),
        None if grading is None else whole_number(grading, "grading"), has_error, float(_typed(work, "work")),
    )
    has_sizes = True in [phase._has_sizes for phase in phases]
    if has_sizes:
        phases = [phase._integrated(lambda spec: how.first_sizes(spec, finer or "double")) for phase in phases]
    sources = [_source(phase, finer) if finer else phase._double for phase in phases]
    *both, used, notes, remedy = _core.slab(problem, sources, finer or "double", how, has_sizes)
    if notes:
        _announce(notes)
    warn_of_remedy(remedy)
    ends = depths or problem.depths()
    levels = decimals([str(own) for own in ends]) if finer else np.array(ends, dtype=float)

    def parts(flat: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any], NDArray[Any]]:
        count = len(ends)
        radiance = flat[3 * count:].reshape(count, len(cosines), len(azimuths) or 1, *vector_axis)
        return flat[:count], flat[count:2 * count], flat[2 * count:3 * count], radiance

    n_streams, n_grading, n_modes, form, log_tol = used
    held_to = None if log_tol is None else float(f"{math.exp(log_tol):.12g}")
    error = SlabValues(*parts(_array(both[1]))) if has_error else None
    return SlabResult(*parts(_array(both[0])), levels, error, n_streams, n_grading, n_modes, form, held_to)
