"""A user's function of the cosine, as one that takes arrays."""

import warnings
from typing import Any, Callable

import numpy as np

from ._arrays import Floats, floats

# No symmetry, order or special value among them, so that a function that mixes its elements shows it.
_PROBES = np.array([0.31, -0.77, 0.9993, -0.12, 0.58])


def on_arrays(function: Callable[[Any], Any]) -> Callable[[Floats], Floats]:
    """Calls `function` on a whole array if that gives each element its own value, and on floats otherwise."""

    def at_once(t: Floats) -> Floats:
        # A function may return the same array each time, filled anew.
        return floats(function(t), "the value of the phase function").copy()

    def at_one(t: float) -> Any:
        value = function(t)
        return value if isinstance(value, float) else floats(value, "the value of the phase function").copy()

    def one_by_one(t: Floats) -> Floats:
        values = floats([at_one(cosine) for cosine in t.tolist()], "the value of the phase function")
        if values.size != t.size:
            raise ValueError(f"the phase function gives the shape {values.shape[1:]} for one t; return one number")
        return values

    def with_own_faults(t: Floats) -> Floats:
        """Where an array gives inf or NaN, a float may raise the function's own exception, or give a value."""
        with np.errstate(all="ignore"):
            values = at_once(t.copy()).flatten()
        if values.size == t.size:
            bad = np.flatnonzero(~np.isfinite(values))
            values[bad] = one_by_one(t[bad]).ravel()
        return values

    def in_ones(t: Floats) -> Floats:
        return np.concatenate([at_once(np.array([cosine])) for cosine in t])

    whole = _probe(at_once)
    if whole is None:
        return one_by_one
    # A function for arrays that turns one float into one value does the same to each element.
    apart = _probe(one_by_one)
    if apart is None:
        apart = _probe(in_ones)
        if apart is None or _agree(whole, apart):
            return at_once
    elif _agree(whole, apart):
        return with_own_faults
    elif np.ptp(apart) > 0:  # A function that divides by its own sum or maximum is constant on floats.
        return one_by_one
    raise ValueError("the phase function's value at one t depends on the others in the array; take out any "
                     "normalisation or sum over the array, since scatkern normalises the function itself")


def _probe(call: Callable[[Floats], Floats]) -> Floats | None:
    """The values at the probes, or None if the function cannot be called in this way."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            values = call(_PROBES.copy())
        except Exception:  # A real fault comes again in the calls that count, and is raised from there.
            return None
    return values.ravel() if values.size == _PROBES.size else None


def _agree(a: Floats, b: Floats) -> bool:
    # NumPy's loops for arrays and for scalars may round differently, also in single precision.
    return bool(np.allclose(a, b, rtol=1e-5, atol=0, equal_nan=True))
