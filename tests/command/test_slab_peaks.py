"""Slabs with narrow peaks, against values that were found in other ways."""

import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

import scatkern

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "studies" / "benchmarks"))
import slab_judge  # noqa: E402
import slab_sweep  # noqa: E402

# Computed with NumPy from the whole series of hg(0.99), on two sets of nodes that agree to 2e-8. omega is 0.99 and mu0
# is 0.6. The rows are mu = -0.6 and -0.1 at the top, and 0.1 and 0.6 at the bottom; the columns are phi = 0, 4 and 180.
HG_99 = {
    1: [[8.925321660549e-3, 8.895399265946e-3, 1.84268729885e-3], [0.2304189438246, 0.2278868065976, 1.151164557002e-2],
        [0.471068167308, 0.4624337264319, 1.240181455657e-2], [3290.124776101, 58.0186044945, 3.473176969362e-3]],
    16: [[0.1793502315924, 0.1787576551491, 3.484288695715e-2], [0.6381294641193, 0.6327407474995, 4.803497930741e-2],
         [1.201738032253, 1.186861905847, 4.755643273417e-2], [11.73558284036, 10.78163403895, 5.399586533858e-2]],
}


def leaving(radiance):
    return np.r_[radiance[0, :2], radiance[1, 2:]]


def unmarked_or_not(*arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", scatkern.ToleranceWarning)
        return scatkern.slab(*arguments, **options)


@pytest.mark.parametrize("tau", HG_99)
def test_a_narrow_peak_settles_within_its_errors(tau):
    problem = [(tau, 0.99, "hg(0.99)")], 0.6, 0, None, [-0.6, -0.1, 0.1, 0.6], [0, 4, 180]
    found = scatkern.slab(*problem, tol=1e-3)
    true, stated = np.abs(leaving(found.radiance) - HG_99[tau]), leaving(found.error.radiance)
    assert (found.kernel, found.tol) == ("tapered", 1e-3) and np.all(true <= stated)
    assert np.all(stated <= 1e-3 * leaving(found.radiance))
    # At the same streams, a taper is far nearer than delta-M with its first order.
    errors = [np.abs(leaving(scatkern.slab(*problem, streams=64, kernel=form).radiance) / HG_99[tau] - 1).max()
              for form in ("tapered", "tms")]
    assert errors[0] < 0.01 and errors[0] < errors[1] / 30


def test_a_run_that_ends_at_its_limit_gives_its_best_values():
    problem = [(1, 0.99, "hg(0.99)")], 0.6, 0, None, [-0.6, -0.1, 0.1, 0.6], [0, 4, 180]
    with pytest.warns(scatkern.ToleranceWarning, match="allow more work"):
        short, longer = (scatkern.slab(*problem, work=work) for work in (1e-5, 1e-3))
    assert short.streams < longer.streams
    for found in (short, longer):
        assert np.all(np.abs(leaving(found.radiance) - HG_99[1]) <= leaving(found.error.radiance))


@pytest.mark.parametrize("kernel", [None, "conservative", "delta-m"])
@pytest.mark.parametrize("spec", ["vmf(1e5)", "vmf(-1e5)", "hg(0.9999)"])
def test_no_form_claims_a_needle_that_it_does_not_see(spec, kernel):
    degrees = np.arange(300000 if "hg" in spec else 3000)
    chi = 0.9999**degrees if "hg" in spec else np.exp(-degrees * (degrees + 1) / 2e5)
    back, on = slab_judge.on_the_axis(1, 0.9, chi, "-" in spec)
    found = unmarked_or_not([(1, 0.9, spec)], 1, mu=[-1, 1], tol=1e-3, kernel=kernel, work=1e-4)
    assert abs(found.radiance[1, 1, 0] - on) <= found.error.radiance[1, 1, 0] + 2e-4 * on
    if "-" in spec:
        # The rod: R = omega / (1 + k coth(k tau)), with k^2 = 1 - omega^2.
        k = np.sqrt(0.19)
        assert abs(found.flux_up[0] - 0.9 / (1 + k / np.tanh(k))) <= found.error.flux_up[0] + 1e-4
        assert abs(found.radiance[0, 0, 0] - back) <= found.error.radiance[0, 0, 0] + 2e-4 * back
    elif kernel is None:
        assert found.error.radiance[1, 1, 0] < 1e-3 * on


@pytest.mark.parametrize("layers, options", [
    ([(1e-5, 0.9, "hg(0.9)")], {"mu": -0.5}),
    ([(1e6, 1, "hg(0.85)")], {"mu": 0.5}),
    ([(1, 0.9, "hg(0.85)"), (1, 0, "isotropic")], {"mu": -0.5, "depth": 1}),
    ([(100, 0, "isotropic"), (1, 1, "hg(0.7)")], {"mu": [-0.5, 0.5]}),
    ([(1, 0.9, "hg(0.9)")], {"mu": 1e-12, "depth": 0.5, "tol": 1e-3}),
])
def test_moderate_peaks_settle_with_little_work_at_any_scale(layers, options):
    with warnings.catch_warnings():
        warnings.simplefilter("error", scatkern.ToleranceWarning)
        found = scatkern.slab(layers, 0.5, work=0.05, **options)
    options.pop("tol", None)
    finer = scatkern.slab(layers, 0.5, streams=200, grading=3, **options)
    assert np.all(np.abs(found.radiance - finer.radiance) <= found.error.radiance + 1e-8 * finer.radiance)


def test_the_least_work_still_gives_errors():
    found = scatkern.slab([(1, 0.9, "hg(0.9)")], 0.5, mu=0.5, streams=64, work=1e-6, return_error=True)
    assert np.all(np.isfinite(found.error.radiance))


def polarised_by_doubling(layers, mu0, mu, phi, nodes, modes):
    """I, Q, U and V at each interface, as [interface, mu, stokes], from the library's 4 by 4 kernels."""
    points, gauss = np.polynomial.legendre.leggauss(nodes)
    theta = np.pi / 4 * (points + 1)
    cosines = np.r_[np.cos(theta), np.abs(mu), mu0]
    weights = np.repeat(np.r_[np.pi / 4 * gauss * np.sin(theta), np.full(len(mu) + 1, 1e-14)], 4)
    size, m, mirror = len(weights), np.arange(modes), np.tile([1, 1, -1, -1], len(cosines))
    responses = []
    for tau, omega, spec in layers:
        same, opposite = (scatkern.matrix(spec, sign * cosines, cosines, m=m, stokes=4).transpose(0, 1, 3, 2, 4)
                          .reshape(modes, size, size) * omega * weights for sign in (1, -1))
        rates = same - np.eye(size), mirror[:, None] * opposite
        responses.append(slab_judge.doubled(tau, *(rate / np.repeat(cosines, 4)[:, None] for rate in rates)))
    beam = np.zeros((modes, size, 1))
    beam[:, -4] = 1 / (2 * mu0 * weights[-1])
    light = np.array(slab_judge.light_at_interfaces(responses, np.zeros((modes, size, size)), beam))
    light[:, 0] *= mirror
    views = light.reshape(*light.shape[:3], -1, 4)[:, (np.array(mu) > 0).astype(int), :, nodes + np.arange(len(mu))]
    waves = (2 - (m == 0))[:, None] * np.array([f(m * np.radians(phi)) for f in (np.cos, np.cos, np.sin, np.sin)]).T
    return np.einsum("vims,ms->ivs", views, waves)


def test_all_four_stokes_parameters_inside_unlike_layers():
    sphere, mu = "mie(14, 1.45, 0.01)", [-0.55, 0.5, 0.8]
    truth = polarised_by_doubling([(0.3, 1, "rayleigh"), (0.5, 0.95, sphere), (1, 0.95, sphere)], 0.6, mu, 25, 30, 42)
    assert np.abs(truth[..., 3]).max() > 1e-5
    problem = [(0.3, 1, "rayleigh"), (1.5, 0.95, sphere)], 0.6, 0, [0, 0.3, 0.8, 1.8], mu, 25
    found = scatkern.slab(*problem, stokes=4, tol=1e-5)
    assert np.all(np.abs(found.radiance[:, :, 0] - truth) <= found.error.radiance[:, :, 0] + 1e-7)
    # 24 streams do not resolve this sphere, so each correction has its work to do.

    def errors_of(form, streams):
        radiance = scatkern.slab(*problem, stokes=4, streams=streams, kernel=form).radiance
        return np.abs(radiance[:, :, 0] - truth).max(axis=(0, 1))

    errors = [errors_of(form, 24) for form in ("tapered", "tms", "delta-m")]
    assert np.all(errors[0] < 3e-3) and np.all(errors[0][:3] < errors[1][:3]) and np.all(errors[1][:3] < errors[2][:3])
    assert errors_of("delta-m", 48).max() < 1e-5


def test_a_short_sweep_has_no_value_outside_its_error():
    tallies = slab_sweep.sweep(30, 7)
    assert len(tallies) > 7 and tallies["all"].outside == 0 and len(tallies["all"].ratios) > 30


def test_the_error_of_a_size_integral_is_carried_and_is_not_far_too_large():
    drops, views = "mie_gamma(0.55, 1.333, 0, 2, 0.1", {"mu": [-0.6, 0.6], "phi": [0, 180]}
    with pytest.warns(scatkern.ReadingNote, match="does not allow the tolerance"):
        found = scatkern.slab([(2, 1, drops + ", moment_tol=1e-3)")], 0.6, work=1e-3, **views)
    assert 1e-6 < found.tol <= 1e-2 and found.error.flux_down_total[0] == 0
    finer = scatkern.slab([(2, 1, drops + ", moment_tol=1e-6)")], 0.6, streams=found.streams, kernel="tapered", **views)
    assert np.all(np.abs(found.radiance - finer.radiance) <= found.error.radiance)
    # The fluxes alone need far less than the glory does.
    fluxes = scatkern.slab([(2, 1, drops + ")")], 0.6, tol=1e-5)
    assert abs(fluxes.flux_up[0] - finer.flux_up[0]) <= fluxes.error.flux_up[0] <= 1e-5 * fluxes.flux_up[0]


def test_a_fixed_rule_in_the_size_is_the_problem_as_posed():
    spec = "mie_gamma(1, 1.33, 0, 1, 0.05, panels=2, nodes=8)"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", scatkern.ReadingNote)
        warnings.simplefilter("ignore", scatkern.ReadingWarning)
        series = scatkern.Phase.from_moments(scatkern.moments(spec, 200), "chi")
    own, given = (scatkern.slab([(1, 1, phase)], 0.6, mu=-0.6, phi=180, tol=1e-7) for phase in (spec, series))
    assert own.radiance[0] == pytest.approx(given.radiance[0], rel=2e-7, abs=0)
