import pickle
import runpy
import warnings
from decimal import Decimal

import numpy as np
import pytest
import scatkern

DROPS = "mie_gamma(1, 1.33, 0, 3, 0.05)"
pytestmark = pytest.mark.filterwarnings("ignore::scatkern.ReadingNote")


@pytest.mark.parametrize("seed", range(100, 124))
def test_the_stated_errors_cover_a_rule_16_times_as_fine(source, seed):
    sweep = runpy.run_path(str(source / "studies" / "benchmarks" / "size_errors.py"))
    assert max(sweep["shares"](seed, "0.02")) <= 1


def test_a_small_sphere_has_rayleighs_efficiencies():
    index = 1.5 + 0.1j
    polarisability = (index**2 - 1) / (index**2 + 2)
    found = scatkern.particle("mie(1e-5, 1.5-0.1j)")
    assert found.scattering_efficiency == pytest.approx(8 / 3 * 1e-20 * abs(polarisability) ** 2, rel=1e-9, abs=0)
    assert found.absorption_cross_section == pytest.approx(4e-5 * polarisability.imag * np.pi * 1e-10, rel=1e-9, abs=0)
    assert scatkern.particle("mie(2, 1.5)", precision=40).albedo == Decimal(1)


def test_a_lognormal_law_has_its_radius_and_variance():
    found = scatkern.particle("mie_lognormal(1, 1.5, 0.1, 0.1, 0.5)", precision="quad", tol=1e-6)
    assert abs(found.effective_radius - Decimal("0.625").exp() / 10) < Decimal("1e-27")
    assert abs(found.effective_variance - (Decimal("0.25").exp() - 1)) < Decimal("1e-27")


def test_each_call_takes_the_integral_to_its_tolerance():
    phase = pickle.loads(pickle.dumps(0.5 * scatkern.Phase(DROPS) + 0.5 * scatkern.Phase("rayleigh")))
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        errors = [scatkern.moments(phase, 4, tol=tol, return_error=True)[1][0] for tol in (1e-3, 1e-5)]
        value, error = scatkern.kernel(phase, 0.3, -0.4, tol=1e-3, return_error=True)
    assert 1e-5 < errors[0] <= 1e-3 and errors[1] <= 1e-5 and 1e-7 < error <= 1e-3 * value
    assert [note.category for note in notes] == [scatkern.ReadingNote] * 3
    with pytest.warns(scatkern.ToleranceWarning):
        scatkern.matrix(DROPS.replace(")", ", panels=4, nodes=16)"), [0.3, -0.4], tol=1e-8)
    with pytest.warns(scatkern.ToleranceWarning):
        scatkern.particle(DROPS.replace(")", ", panels=4, nodes=16)"), tol=1e-8)


def test_a_slab_takes_the_albedo_of_a_mixture():
    albedo = scatkern.particle("mie(2, 1.5, 0.1)").albedo
    mixture = "0.75*mie(2, 1.5, 0.1) + 0.25*rayleigh"
    mean = 1 / (0.75 / albedo + 0.25)
    own, given = (scatkern.slab([(1, omega, mixture)], 0.5, streams=8) for omega in ("auto", mean))
    assert own.flux_up == pytest.approx(given.flux_up, rel=1e-13, abs=0)


@pytest.mark.parametrize("phase, cause", [("hg(0.5)", "no particle"), ("mie(1,1.5)+haze_l(tol=0.1)", "one term"),
                                          (lambda t: 1 + 0 * t, "callable")])
def test_only_spheres_have_cross_sections(phase, cause):
    with pytest.raises(ValueError, match=cause):
        scatkern.particle(phase)
