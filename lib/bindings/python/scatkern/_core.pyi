from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]
_Ints = NDArray[np.intc]

version: str


class Spec:
    def __init__(self, text: str) -> None: ...
    @staticmethod
    def from_moments(moments: _Floats, form: str) -> Spec: ...
    @staticmethod
    def from_table(angles: _Floats, values: _Floats, unit: str) -> Spec: ...
    @property
    def text(self) -> str: ...
    @property
    def notes(self) -> list[str]: ...


class Phase:
    def __init__(self, spec: Spec) -> None: ...
    @staticmethod
    def from_callable(function: Callable[[float], Any]) -> Phase: ...
    def values(self, t: _Floats) -> _Floats: ...
    def moments(self, count: int) -> _Floats: ...


class Options:
    def __init__(self, method: str, tol: float | None, n: int | None, convention: str, threads: int) -> None: ...


def evaluate(phase: Phase, x: _Floats, y: _Floats, m: _Ints, options: Options) -> tuple[_Floats, _Floats, str]: ...


def matrices(
    phase: Phase, x: _Floats, y: _Floats, modes: _Ints, options: Options, with_errors: bool
) -> tuple[_Floats, _Floats, str]: ...


def certified(spec: Spec, x: str, y: str, modes: _Ints, digits: int, convention: str) -> list[tuple[str, str, str]]: ...
