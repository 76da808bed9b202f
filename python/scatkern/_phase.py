"""A phase function, and mixtures of them."""

from __future__ import annotations

import re
import weakref
from copy import copy
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from numbers import Real
from typing import Any, Callable, Literal, Union

from numpy.typing import ArrayLike

from . import _core
from ._arrays import floats, printed, vector
from ._callables import on_arrays
from ._sources import note_rounding, spec_of
from ._warnings import ReadingNote, ReadingWarning, warn


class _Term:
    """A spec or a user's function, set up in double."""

    def __init__(self, source: _core.Spec | Callable[[Any], Any]) -> None:
        self.source = source
        # A size integral waits for the tolerance and the threads of a call. Any other fault shows at once.
        if callable(source) or not source.has_distribution:
            _ = self.core

    @cached_property
    def core(self) -> _core.Phase:
        if not callable(self.source):
            return _core.Phase(self.source)
        # The collector cannot see into the compiled half, so a strong reference there would keep a cycle alive.
        self._on_arrays = on_arrays(self.source)
        return _core.Phase.from_callable(weakref.proxy(self._on_arrays))

    def text(self, in_sum: bool) -> str:
        if callable(self.source):
            return f"the callable {getattr(self.source, '__name__', type(self.source).__name__)}"
        needs_brackets = in_sum and (self.source.is_sum or not self.source.text[0].isalpha())
        return f"({self.source.text})" if needs_brackets else self.source.text

    def __getstate__(self) -> dict[str, Any]:
        return {"function": self.source} if callable(self.source) else {"spec": self.source.state()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A method cannot be called yet: the pickle may not have restored its object.
        self.source = state["function"] if "function" in state else _core.Spec.from_state(state["spec"])


class Phase:
    """A phase function, normalised and set up once for many calls.

    `source` is a spec such as "0.9*hg(0.85) + 0.1*rayleigh", a function of the cosine t, an array of Legendre
    moments, or a pair (angles, values). Every function of this package takes any of these in place of a Phase.
    A function is called with arrays if it takes them, and with floats otherwise.

    Phases mix as in `0.9 * a + 0.1 * b`; weights that do not sum to 1 are divided by their sum, with a note.
    That happens when the sum is used or passed to Phase(); until then, the weights carry on into a longer sum.
    A Phase never changes, provided that its callables do not.
    Its pickle holds the numbers of any file that it read, and a callable by its name.
    """

    # NumPy's numbers then leave `weight * phase` to this class.
    __array_ufunc__ = None

    def __init__(self, source: PhaseLike | _core.Spec) -> None:
        self._terms: list[tuple[Fraction, _Term]]
        self._made: dict[str, Any] = {}
        if isinstance(source, Phase):
            self._made = source._mix()
            self._terms = [(Fraction(share), term) for share, term in source._shares()]
            return
        if callable(source):
            self._terms = [(Fraction(1), _Term(source))]
            return
        spec = spec_of(source)
        _announce(_notes_of(spec, source))
        self._terms = [(Fraction(1), _Term(spec))]

    @staticmethod
    def from_moments(moments: ArrayLike, form: Literal["detect", "chi", "beta"] = "detect") -> Phase:
        """From chi_l, or beta_l = (2l+1) chi_l. "detect" takes beta if a moment exceeds the zeroth, else chi."""
        spec = _core.Spec.from_moments(vector(moments, "moments"), form)
        note_rounding(moments)
        return Phase(spec)

    @staticmethod
    def from_table(
        angles: ArrayLike, values: ArrayLike, unit: Literal["detect", "degrees", "radians", "cosine"] = "detect"
    ) -> Phase:
        """From values of any normalisation. Errors are those of the kernel of the table's interpolant."""
        spec = _core.Spec.from_table(vector(angles, "angles"), vector(values, "values"), unit)
        note_rounding(angles, values)
        return Phase(spec)

    @staticmethod
    def from_coefficients(coefficients: ArrayLike, layout: str) -> Phase:
        """From the coefficients of a scattering matrix, a row for each l. Ours have the layout "de_rooij"."""
        rows = floats(coefficients, "coefficients")
        if rows.ndim != 2:
            raise ValueError(f"coefficients has the shape {rows.shape}; give a row for each l")
        note_rounding(coefficients)
        return Phase(_core.Spec.from_coefficients(rows.tolist(), str(layout)))

    @property
    def g(self) -> float:
        """The asymmetry parameter, chi_1."""
        return _core.moments(self._double, 2, False)[0][1]

    def __call__(self, t: ArrayLike) -> Any:
        """p(t): a float, or an array of the shape of t."""
        cosines = floats(t, "t")
        values = self._double.values(cosines.ravel()).reshape(cosines.shape)
        return values if values.ndim else float(values)

    def __mul__(self, weight: float | Decimal | Fraction) -> Phase:
        if not isinstance(weight, (Real, Decimal)):
            return NotImplemented
        if not 0 <= float(weight) < float("inf"):
            raise ValueError(f"the weight is {weight}; it must be finite, and not negative")
        # As in a spec, 0.1 is a tenth.
        return _of_terms([(Fraction(printed(weight)) * own, term) for own, term in self._terms])

    __rmul__ = __mul__

    def __truediv__(self, divisor: float | Decimal | Fraction) -> Phase:
        return self * (1 / Fraction(printed(divisor)))

    def __add__(self, other: Phase) -> Phase:
        if not isinstance(other, Phase):
            return NotImplemented
        return _of_terms(self._terms + other._terms)

    def __radd__(self, start: int) -> Phase:
        """For sum(), which starts from 0."""
        if not isinstance(start, int) or start != 0:
            return NotImplemented
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return _of_terms, (self._terms,)

    def __deepcopy__(self, memo: Any) -> Phase:
        return copy(self)

    def __repr__(self) -> str:
        if not any(weight for weight, _ in self._terms):
            return f"<scatkern.Phase {self._text}>"
        g = sum(float(Fraction(share)) * _core.moments(term.core, 2, False)[0][1] for share, term in self._shares())
        return f"<scatkern.Phase {self._text}, g = {round(g, 12) + 0:.6g}>"

    @property
    def _text(self) -> str:
        if len(self._terms) == 1 and self._terms[0][0] == 1:
            return self._terms[0][1].text(in_sum=False)
        return " + ".join(f"{_weight_text(weight)}*{term.text(in_sum=True)}" for weight, term in self._terms)

    def _shares(self) -> list[tuple[str, _Term]]:
        """The terms that count, with fractions that sum to 1."""
        total = sum(weight for weight, _ in self._terms)
        if total == 0:
            raise ValueError("the weights are all zero; make one positive")
        return [(str(weight / total), term) for weight, term in self._terms if weight]

    def _mix(self) -> dict[str, Any]:
        """A sum is put together when it is first used, since until then more terms may come."""
        if not self._made:
            shares = self._shares()
            total = sum((weight for weight, _ in self._terms), Fraction())
            # Weights such as f and 1 - f miss 1 by a rounding.
            if abs(total - 1) > Fraction(1, 10**12):
                size = f"{float(total):.12g}" if total < 10**308 else "over 1e308"
                warn(f"the weights sum to {size}, so each is divided by that", ReadingNote)
            specs = [(share, term.source) for share, term in shares if not callable(term.source)]
            if len(specs) < len(shares):
                self._made.update(spec=None, core=_core.Phase.mixed([(share, term.core) for share, term in shares]))
            elif len(specs) == 1:
                self._made.update(spec=specs[0][1], term=shares[0][1])
            else:
                spec = _core.Spec.mixed(self._text, specs)
                self._made.update(spec=spec, term=_Term(spec))
        return self._made

    @cached_property
    def _spec(self) -> _core.Spec | None:
        """None if there is a callable in it."""
        spec: _core.Spec | None = self._mix()["spec"]
        return spec

    @cached_property
    def _double(self) -> _core.Phase:
        made = self._mix()
        core: _core.Phase = made["term"].core if "term" in made else made["core"]
        return core

    @cached_property
    def _has_sizes(self) -> bool:
        return any(not callable(term.source) and term.source.has_distribution for _, term in self._shares())

    def _with_sizes(self, options: _core.Options, precision: str | None, held: str = "kernel") -> Phase:
        """With its size integrals taken for a call, and a note on what each reached."""
        return self._integrated(lambda spec: spec.with_sizes(options, precision or "double", held))

    def _integrated(self, integrate: Callable[[_core.Spec], _core.Spec]) -> Phase:
        if not self._has_sizes:
            return self
        terms = []
        for share, term in self._shares():
            source = term.source
            if not callable(source) and source.has_distribution:
                spec = integrate(source)
                _announce(spec.notes(1)[len(source.notes(1)):])
                term = _Term(spec)
            terms.append((Fraction(share), term))
        return _of_terms(terms)

    def _exact_spec(self, purpose: str) -> _core.Spec:
        if self._spec is None:
            raise ValueError(f"a callable has only float64 values, which {purpose}; write it as 'formula(...)'")
        return self._spec

    def _block(self, stokes: int) -> tuple[int, ...]:
        """The axes that polarisation adds. The first time, it gives the notes on the matrix."""
        if stokes not in (1, 3, 4):
            raise ValueError(f"stokes is {stokes!r:.80}; choose 4, or 3 without V, or 1 without polarisation")
        if stokes == 1:
            return ()
        if (spec := self._spec) is None:
            raise ValueError("a callable has no scattering matrix; give a spec, or use Phase.from_coefficients")
        if "notes" not in self._made:
            self._made["notes"] = spec.notes(4)
            _announce(self._made["notes"][len(spec.notes(1)):])
        return int(stokes), int(stokes)

    def _in(self, precision: str) -> _core.FinePhase:
        spec = self._exact_spec("give no more digits")
        key = f"precision {precision}"
        if key not in self._made:
            self._made[key] = _core.FinePhase(spec, precision)
        fine: _core.FinePhase = self._made[key]
        return fine


PhaseLike = Union[str, Phase, Callable[[Any], Any], ArrayLike, "tuple[ArrayLike, ArrayLike]"]


def phases_of(sources: list[PhaseLike]) -> list[Phase]:
    """As Phase() of each, but a note that many of them share is given once."""
    phases: list[Phase] = []
    notes: list[_core.Note] = []
    for source in sources:
        if isinstance(source, Phase):
            phases.append(source)
            continue
        if callable(source):
            phases.append(Phase(source))
            continue
        spec = spec_of(source)
        notes += _notes_of(spec, source)
        phases.append(_of_terms([(Fraction(1), _Term(spec))]))
    if notes:
        _announce(notes)
    return phases


def _notes_of(spec: _core.Spec, source: object) -> list[_core.Note]:
    remedy = r"\g<0>" if isinstance(source, str) else r'use Phase.from_moments(..., form="\1")'
    return [_core.Note(re.sub(r"pass form=(\w+)", remedy, note.text), note.is_warning) for note in spec.notes(1)]


def _announce(notes: list[_core.Note]) -> None:
    for note in _core.merged_notes(notes):
        warn(note.text, ReadingWarning if note.is_warning else ReadingNote)


def _weight_text(weight: Fraction) -> str:
    decimal = repr(float(weight)).removesuffix(".0")
    return decimal if Fraction(decimal) == weight else str(weight)


def _of_terms(terms: list[tuple[Fraction, _Term]]) -> Phase:
    """Pickles name this function and _Term, so both must stay."""
    phase = Phase.__new__(Phase)
    phase._terms, phase._made = terms, {}
    return phase
