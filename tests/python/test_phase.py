import copy
import gc
import multiprocessing
import pickle
import warnings
import weakref
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
import scatkern
from scatkern import Phase

pytestmark = pytest.mark.filterwarnings("ignore::scatkern.ReadingNote")


def test_a_pickle_needs_no_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("p.txt").write_text("0 9\n30 4\n90 1\n180 2\n")
    sources = ['0.3*table("p.txt") + 0.7*formula(exp(-theta^2) + 1e-3)', "multimodal", 0.5 ** np.arange(20), np.exp]
    phases = [*map(Phase, sources), Phase("rayleigh") / 3 + 2 * Phase(np.exp) / 3]
    pickles = [pickle.dumps(phase) for phase in phases]
    Path("p.txt").unlink()
    for phase, stored in zip(phases, pickles):
        for twin in (pickle.loads(stored), copy.copy(phase), copy.deepcopy(phase)):
            assert scatkern.kernel(twin, 0.3, 0.4, 2) == scatkern.kernel(phase, 0.3, 0.4, 2)
            assert repr(twin) == repr(phase)


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_multiprocessing(start):
    with multiprocessing.get_context(start).Pool(1) as pool:
        assert pool.starmap(scatkern.kernel, [(Phase("rayleigh"), 1, 0)]) == [pytest.approx(3 / 8)]


def test_a_mixture_is_that_of_the_spec():
    a, b = Phase("hg(0.85)"), Phase("rayleigh")
    for mixed in (0.9 * a + 0.1 * b, sum([a * Decimal("0.9"), np.float64(0.1) * b]), (9 * a + b) / 10):
        assert repr(mixed) == "<scatkern.Phase 0.9*hg(0.85) + 0.1*rayleigh, g = 0.765>"
        assert mixed.g == pytest.approx(0.765, rel=1e-14, abs=0)
        assert scatkern.reference(mixed, 0.3, 0.4) == scatkern.reference("0.9*hg(0.85) + 0.1*rayleigh", 0.3, 0.4)
    with pytest.warns(scatkern.ReadingNote, match="sum to 2"):
        assert (a + b).g == pytest.approx(0.425)
    with pytest.raises(ValueError, match="not negative"):
        -0.1 * a


def test_a_mixture_with_a_callable_keeps_its_other_terms_exact():
    mixed, mu = 0.5 * Phase("hg(0.9999)") + 0.5 * Phase(lambda t: 1 + t * t), np.linspace(-1, 1, 7)
    expected = scatkern.matrix("0.5*hg(0.9999) + 0.5*rayleigh", mu)
    assert scatkern.matrix(mixed, mu) == pytest.approx(expected, rel=1e-13, abs=0)


@pytest.mark.parametrize("index", ["1.5-0.1j", "1.5 + 0.1i", "(1.5-0.1j)", "n=1.5-1e-1j"])
def test_a_complex_index_absorbs_with_either_sign(index):
    with pytest.warns(scatkern.ReadingNote, match="absorbing"):
        assert Phase(f"mie(10, {index})").g == Phase("mie(10, 1.5, 0.1)").g


@pytest.mark.parametrize("spec", ["mie(1.5-0.1j, 10)", "mie(10, 1.5-0.1)", "mie(10, 1.5-0.1j, 0.2)"])
def test_a_slip_in_a_complex_index(spec):
    with pytest.raises(ValueError, match="write"):
        Phase(spec)


def test_a_phase_made_of_a_sum_is_normalised():
    assert (0.5 * Phase(3 * Phase("hg(0.6)")) + 0.5 * Phase("hg(0.2)")).g == pytest.approx(0.4, abs=1e-15)


@pytest.mark.filterwarnings("ignore::scatkern.ToleranceWarning")
@pytest.mark.parametrize("size", [5e307, 1e300, 1e30, 1e-30, 1e-300, 1e-310, 1e-320])
def test_a_callable_may_have_any_size(size):
    # For p = (2 + t)/4, P_0 = (2 + xy)/4.
    phase = Phase(lambda t: size * (2 + t))
    for x in [0.5, 1]:
        value, error = scatkern.kernel(phase, x, 0.25, return_error=True)
        assert abs(value - (2 + x / 4) / 4) <= error <= 1e-13 + 1e-320 / size


@pytest.mark.parametrize("rate", [705, 709])
def test_an_exponential_may_fill_the_range_of_double(rate):
    assert Phase(lambda t: np.exp(rate * t)).g == pytest.approx(1 - 1 / rate, abs=1e-12)


def test_the_print_options_of_the_host_round_nothing():
    x = 0.12345678901234568
    with np.printoptions(legacy="1.13"):
        values = [scatkern.kernel("hg(0.7)", cosine, 0.3, precision=20) for cosine in [x, np.float64(x)]]
        assert values[0] == values[1]
        assert repr(x) in repr(np.float64(x) * Phase("hg(0.7)"))


def test_weights_may_sum_past_the_range_of_double():
    assert (1e308 * Phase("hg(0.7)") + 1e308 * Phase("rayleigh")).g == pytest.approx(0.35, abs=1e-15)


class Solver:
    rate = 1

    def __init__(self, rate):
        self.rate = rate
        self.phase = Phase(self.p)

    def p(self, t):
        return np.exp(self.rate * t)


def test_an_object_may_hold_a_phase_of_its_own_method():
    assert pickle.loads(pickle.dumps(Solver(20))).phase.g == pytest.approx(1 / np.tanh(20) - 1 / 20, abs=1e-13)
    solver = Solver(2)
    phase, alive = 0.5 * solver.phase + 0.5 * solver.phase, weakref.ref(solver)
    del solver
    gc.collect()
    assert phase(1) == pytest.approx(np.exp(2) / np.sinh(2))
    del phase
    gc.collect()
    assert alive() is None


@pytest.mark.parametrize("size", [np.max, np.sum])
def test_a_callable_that_normalises_itself_is_refused(size):
    with pytest.raises(ValueError, match="normalises"):
        Phase(lambda t: np.exp(5 * t) / size(np.exp(5 * t)))


def test_a_note_is_given_only_for_an_assumption_and_once_for_all_layers():
    layers = [(1 + 1e-15 * k) * (0.3 + k / 100) ** np.arange(60) for k in range(50)]
    degrees = np.linspace(0, 180, 50)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for moments in layers:
            Phase.from_moments(moments, "chi")
        Phase.from_table(degrees, 2 + np.cos(np.radians(degrees)), "degrees")
        scatkern.moments(Phase.from_coefficients(scatkern.moments("rayleigh", 3, stokes=4), "de_rooij"), 3, stokes=4)
        Phase(f"{0.1 + 0.2}*hg(0.5) + 0.7*rayleigh")
        assert not caught
        scatkern.slab([(0.1, 0.9, moments) for moments in layers], mu0=1, streams=4)
        assert sum("read as chi_l" in str(note.message) for note in caught) == 1
