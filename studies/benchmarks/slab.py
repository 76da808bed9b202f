"""Times scatkern.slab beside a plain discrete-ordinate solver in NumPy, on one thread.

    OPENBLAS_NUM_THREADS=1 PYTHONPATH=build/python /usr/bin/python3 studies/benchmarks/slab.py
"""

import timeit
import warnings
from typing import Any

import numpy as np
import scatkern
from numpy.typing import NDArray

TAU, OMEGA, MU0 = 1.0, 0.9, 0.5
AZIMUTHS = np.array([0, 90, 180])


def by_eigenvectors(phase: scatkern.Phase, streams: int) -> NDArray[Any]:
    """The reflected radiance at the nodes, from the eigenvectors of each mode's equations, as DISORT has it."""
    mu, w = (array[streams // 2:] for array in scatkern.grid(f"double-gauss:{streams}"))
    modes = np.arange(streams)
    same, opposite = np.split(scatkern.matrix(phase, [*mu, MU0], [*mu, *-mu], m=modes), 2, axis=2)
    # d/dtau (down, up) = [[-a, b], [-b, a]] (down, up) + (source_down, -source_up) exp(-tau/mu0)
    a = (np.eye(len(mu)) - OMEGA * same[:, :-1] * w) / mu[:, None]
    b = OMEGA * opposite[:, :-1] * w / mu[:, None]
    source = np.concatenate([same[:, -1] / mu, -opposite[:, -1] / mu], axis=1) * OMEGA / (2 * MU0)
    beam = np.linalg.solve(np.block([[a, -b], [b, -a]]) - np.eye(streams) / MU0, source[..., None])
    squares, sums = np.linalg.eig((a + b) @ (a - b))
    rates = np.sqrt(squares.real)[:, None, :]
    differences = (a - b) @ sums.real / rates
    down, up, decay = sums.real + differences, sums.real - differences, np.exp(-rates * TAU)
    beam_down, beam_up = np.split(beam, 2, axis=1)
    dark = np.concatenate([beam_down, beam_up * np.exp(-TAU / MU0)], axis=1)
    shares = np.linalg.solve(np.block([[down, up * decay], [up * decay, down]]), -dark)
    leaving = (np.concatenate([up, down * decay], axis=2) @ shares + beam_up)[..., 0]
    radiance: NDArray[Any] = leaving.T @ ((2 - (modes == 0))[:, None] * np.cos(np.outer(modes, np.radians(AZIMUTHS))))
    return radiance


def main() -> None:
    warnings.simplefilter("ignore", scatkern.ReadingNote)
    print("streams  scatkern (ms)  NumPy (ms)  ratio  difference")
    for streams in (16, 32, 64, 128):
        # As many moments as streams, and the last is 1e-6.
        phase = scatkern.Phase.from_moments(1e-6 ** (np.arange(streams) / (streams - 1)), "chi")
        views = slice(streams // 8, None, streams // 8)
        mu = -scatkern.grid(f"double-gauss:{streams}")[0][streams // 2:][views]

        def ours() -> NDArray[Any]:
            found = scatkern.slab([(TAU, OMEGA, phase)], MU0, mu=mu, phi=AZIMUTHS, streams=streams, threads=1)
            return np.asarray(found.radiance[0])

        def theirs() -> NDArray[Any]:
            return by_eigenvectors(phase, streams)[views]

        a, b = (1e3 * min(timeit.repeat(work, number=1, repeat=5)) for work in (ours, theirs))
        print(f"{streams:7}  {a:13.1f}  {b:10.1f}  {b / a:5.1f}  {np.max(np.abs(ours() / theirs() - 1)):10.0e}")


if __name__ == "__main__":
    main()
