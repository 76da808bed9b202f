import pickle
from decimal import Decimal

import numpy as np
import pytest
import scatkern

pytestmark = pytest.mark.filterwarnings("ignore::scatkern.ReadingNote")


def test_rayleigh_has_its_closed_forms():
    # At m = 2 only l = 2 counts: W11 = 3 (1 - x^2)(1 - y^2) / 32, and W22 = 3 (1 + x^2)(1 + y^2) / 32.
    w = scatkern.kernel("rayleigh", [0.5, 1], 0.2, 2, stokes=4)
    assert w.shape == (2, 4, 4)
    assert w[:, 0, 0] == pytest.approx([3 * 0.75 * 0.96 / 32, 0])
    assert w[:, 1, 1] == pytest.approx([3 * 1.25 * 1.04 / 32, 3 * 2 * 1.04 / 32])
    exact = Decimal("0.121875")
    assert abs(scatkern.kernel("rayleigh", "0.5", "0.2", 2, stokes=3, precision=40)[1, 1] - exact) < 1e-38
    in_quad = scatkern.matrix("rayleigh", ["0.5"], ["0.2"], m=2, stokes=4, precision="quad")
    assert abs(in_quad[0, 0, 1, 1] - exact) < 1e-32
    assert scatkern.reference("rayleigh", "0.5", "0.2", 2, digits=20, stokes=4)[1, 1] == exact
    assert scatkern.moments("rayleigh", 3, stokes=4)[2] == pytest.approx([0.5, 3, 0, 0, 1.5**0.5, 0])
    assert scatkern.moments("rayleigh", 2, stokes=4, layout="siewert", precision=20)[1, 3] == Decimal("1.5")


def test_coefficients_make_a_phase_that_pickles_and_mixes():
    written = scatkern.moments("mie(1,1.5)", 24, stokes=4, layout="vsmartmom")
    own = scatkern.Phase.from_coefficients(written, "vsmartmom")
    mixed = pickle.loads(pickle.dumps(0.5 * own + 0.5 * scatkern.Phase("rayleigh")))
    x = [-0.7, 0.1, 0.6]
    values, errors = scatkern.matrix(mixed, x, m=range(3), stokes=4, return_error=True)
    assert values.shape == errors.shape == (3, 3, 3, 4, 4)
    scatkern.testing.assert_kernel(values, "0.5*mie(1,1.5) + 0.5*rayleigh", x, stokes=4)
    assert "transposed" in scatkern.check(values.swapaxes(3, 4), mixed, x, stokes=4).cause


def test_a_slab_has_an_axis_of_stokes_parameters():
    vector, scalar = (scatkern.slab([(1, 0.9, "white(0.5,0)")], 0.6, mu=[-0.5, 1], phi=[0, 70], stokes=count)
                      for count in (4, 1))
    assert vector.radiance.shape == vector.error.radiance.shape == (2, 2, 2, 4)
    # Without b1, unpolarised light stays so.
    assert vector.radiance[..., 0] == pytest.approx(scalar.radiance, rel=3e-6, abs=0)
    assert np.abs(vector.radiance[..., 1:]).max() < 1e-15


def test_what_has_no_matrix_is_refused():
    with pytest.raises(ValueError, match="white"):
        scatkern.matrix("hg(0.5)", [0], stokes=4)
    with pytest.raises(ValueError, match="no scattering matrix"):
        scatkern.kernel(np.exp, 0, 0, stokes=4)
    with pytest.raises(ValueError, match="stokes is 2"):
        scatkern.kernel("rayleigh", 0, 0, stokes=2)
