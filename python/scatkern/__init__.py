"""Scattering kernels of radiative transfer: the azimuthal modes P_m(x, y) of a phase function p.

With p normalised to 1 over [-1, 1], P_m(x, y) is the mean over the azimuth s of
p(xy + sqrt(1 - x^2) sqrt(1 - y^2) cos s) cos(ms).

>>> import scatkern
>>> round(scatkern.kernel("hg(0.95)", 0.4, 0.4), 12)
6.957788305775
"""

from typing import TYPE_CHECKING, Any

from ._core import version as __version__
from ._imports import import_whole as _import_whole
from ._warnings import ReadingNote, ReadingWarning, ToleranceWarning

if TYPE_CHECKING:
    from . import study, testing
    from ._api import grid, kernel, matrix, moments, reference
    from ._check import CheckResult, check
    from ._particle import Particle, ParticleValues, particle
    from ._phase import Phase
    from ._solvers import SlabResult, SlabValues, SolverMatrix, slab, solver_matrix

__all__ = [
    "CheckResult",
    "Particle",
    "ParticleValues",
    "Phase",
    "ReadingNote",
    "ReadingWarning",
    "SlabResult",
    "SlabValues",
    "SolverMatrix",
    "ToleranceWarning",
    "__version__",
    "check",
    "grid",
    "kernel",
    "matrix",
    "moments",
    "particle",
    "reference",
    "slab",
    "solver_matrix",
    "study",
    "testing",
]

_HOMES = {"CheckResult": "_check", "check": "_check", "Phase": "_phase", "study": "study", "testing": "testing"}
_HOMES.update(dict.fromkeys(["SlabResult", "SlabValues", "SolverMatrix", "slab", "solver_matrix"], "_solvers"))
_HOMES.update(dict.fromkeys(["Particle", "ParticleValues", "particle"], "_particle"))

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        # The command needs no NumPy, whose BLAS is slow to start, and may hang under a limit on memory.
        if name not in __all__:
            raise AttributeError(f"module 'scatkern' has no attribute {name!r}")
        home = _HOMES.get(name, "_api")
        module = _import_whole(f"{__name__}.{home}")
        return globals().setdefault(name, module if name == home else getattr(module, name))


def __dir__() -> list[str]:
    return __all__
