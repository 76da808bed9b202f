"""The cross-sections of a sphere, or of a distribution of spheres."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Callable

from . import _core
from ._api import Number, Precision, finer_precision, make_options
from ._arrays import texts
from ._phase import Phase, PhaseLike
from ._warnings import warn_of_remedy


@dataclass(frozen=True)
class ParticleValues:
    """Means over the spheres, with lengths in the unit of the spec. For `mie` that is the wavelength over 2 pi.

    Attributes
    ----------
    extinction_cross_section, scattering_cross_section, absorption_cross_section : float or Decimal
    extinction_efficiency, scattering_efficiency, absorption_efficiency : float or Decimal
        Each is a cross-section over the mean of pi r^2.
    albedo, g : float or Decimal
    effective_radius, effective_variance : float or Decimal
        The mean of r, and its variance over the square of that, both weighted by r^2.
    """

    extinction_cross_section: Any
    scattering_cross_section: Any
    absorption_cross_section: Any
    extinction_efficiency: Any
    scattering_efficiency: Any
    absorption_efficiency: Any
    albedo: Any
    g: Any
    effective_radius: Any
    effective_variance: Any


@dataclass(frozen=True)
class Particle(ParticleValues):
    """The values, and their errors.

    Attributes
    ----------
    error : ParticleValues
        Absolute. For a distribution they are estimates.
    """

    error: ParticleValues


def particle(
    phase: PhaseLike, *, tol: Number | None = None, precision: Precision = "double", threads: int | None = None
) -> Particle:
    """The cross-sections, efficiencies, albedo, g, and effective radius and variance.

    Parameters
    ----------
    phase : str or Phase
        One sphere, or one distribution.
    tol : float, optional
        For a distribution: the error allowed to g, and the relative one of the scattering. By default its integral
        gets a few seconds.
    precision, threads
        As in `kernel`.

    Examples
    --------
    >>> round(particle("mie(100, 1.5, 1)").extinction_efficiency, 6)
    2.097502
    """
    function, finer = Phase(phase), finer_precision(precision)
    function = function._with_sizes(make_options(function, "mean", threads, tol), finer, "moments")
    found = _core.particle(function._exact_spec("have no cross-section"), finer or "double")
    convert: Callable[[Any], Any] = Decimal if finer else float
    values, errors = (list(map(convert, own if isinstance(own, list) else memoryview(own).cast("d"))) for own in found)
    own = Particle(*values + [ParticleValues(*errors)])
    if tol is not None and Decimal(own.error.g) > Decimal(texts(tol, "tol").item()):
        warn_of_remedy(f"g is good only to {own.error.g:.1e}; loosen the tolerance")
    return own
