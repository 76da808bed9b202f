from decimal import Decimal

import numpy as np
import pytest
import scatkern
from scatkern.testing import assert_kernel


def test_a_callable_gives_the_slab_of_its_family():
    place = {"mu0": 0.4, "albedo": 0.1, "depth": [0, 0.3, 2], "mu": [-0.5, 0.9], "phi": [0, 45, 170, 180]}
    own = scatkern.slab([(2, 0.95, lambda t: (1.25 - t) ** -1.5)], **place)
    named = scatkern.slab([(0.5, 0.95, "hg(0.5)"), (1.5, 0.95, "hg(0.5)")], **place, tol=1e-9)
    assert own.radiance.shape == (3, 2, 4) and own.depth.tolist() == [0, 0.3, 2]
    assert np.all(np.abs(own.radiance - named.radiance) <= own.error.radiance + named.error.radiance)
    assert own.flux_down_total - own.flux_down_diffuse == pytest.approx(np.exp(-own.depth / 0.4))


def test_fixed_streams_have_an_error_on_request():
    layers = [(np.inf, 1, "isotropic")]
    assert scatkern.slab(layers, 1, streams=8).error is None
    found = scatkern.slab(layers, 1, mu=-1, streams=8, precision=30, return_error=True)
    # H(1) = 2.90781052907860568 for omega = 1, by the integral for ln H.
    assert abs(found.radiance.item() - Decimal("2.90781052907860568") ** 2 / 8) <= found.error.radiance.item() < 1e-2


def test_the_mean_over_the_azimuth():
    def radiance(phi):
        return scatkern.slab([(1, 1, "rayleigh")], 0.3, mu=-0.6, phi=phi, streams=8).radiance[0, 0]

    assert radiance("mean")[0] == pytest.approx(radiance([0, 120, 240]).mean(), rel=1e-14, abs=0)


def test_a_solver_form_on_nodes_in_any_order():
    mu, weights = (np.roll(array, 3) for array in scatkern.grid("double-gauss:8"))
    points = scatkern.matrix("hg(0.9)", mu, m=[0, 1])
    corrected = points + np.diag((1 - points[0] @ weights) / weights)
    found = scatkern.solver_matrix("hg(0.9)", mu, weights, m=[0, 1])
    assert found.values == pytest.approx(corrected, abs=1e-12) and found.energy_defect < 1e-13
    assert_kernel(corrected, "hg(0.9)", mu, kernel="conservative", weights=weights)
    assert 'kernel="points"' in scatkern.check(points, "hg(0.9)", mu, kernel="conservative", weights=weights).cause
    fine = scatkern.solver_matrix("hg(0.5)", "gauss:4", m=0, kernel="delta-m", precision=40)
    assert fine.values.shape == (4, 4) and fine.forward_fraction == Decimal("0.0625")


def test_the_study():
    study = scatkern.study.slab([(1, 0.9, "rayleigh")], streams=[4, 32], kernel="conservative", n=[8])
    assert study.summary["streams_for_tol"]["fluxes"] == {"conservative": 32} and "rayleigh" in repr(study)
    assert study.data["streams"][:2].tolist() == [4, 32] and "sky" in study.figures


@pytest.mark.parametrize(
    "layers, more, cause",
    [((1, 1, "isotropic"), {}, "a list of"), ([], {}, "no layers"), ([(np.nan, 1, "isotropic")], {}, "tau"),
     ([(1, 1, "isotropic")], {"depth": []}, "empty"), ([(1, 1, np.exp)], {"precision": "quad"}, "callable")],
)
def test_bad_input(layers, more, cause):
    with pytest.raises(ValueError, match=cause):
        scatkern.slab(layers, 0.5, **more)
