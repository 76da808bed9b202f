"""This judge scatters the field vector itself, and knows nothing of rotations or of Wigner's d."""

import numpy as np

NODES = np.polynomial.legendre.leggauss(4)[0]
TO_STOKES = np.array([[1, 0, 0, 1], [1, 0, 0, -1], [0, 1, 1, 0], [0, -1j, 1j, 0]])
DELTA = np.diag([1, 1, -1, -1])


def amplitudes(t):
    """S_1 and S_2 of a made-up particle with two partial waves, whose matrix is regular and has a b2."""
    a, b, c = 1, 0.3 + 0.2j, 0.25 - 0.3j
    return a + b * t + c * t, a * t + b + c * (2 * t * t - 1)


def elements(t):
    s1, s2 = amplitudes(t)
    a1, cross = abs(s1) ** 2 + abs(s2) ** 2, 2 * s1 * np.conj(s2)
    return {"a1": a1, "a2": a1, "a3": cross.real, "a4": cross.real, "b1": abs(s2) ** 2 - abs(s1) ** 2, "b2": cross.imag}


AREA = np.polynomial.legendre.leggauss(4)[1] @ elements(NODES)["a1"]


def frame(cosine, azimuth):
    sine, c, s = np.sqrt(1 - cosine**2), np.cos(azimuth), np.sin(azimuth)
    return np.array([sine * c, sine * s, cosine]), np.array([[cosine * c, cosine * s, -sine], [-s, c, 0]])


def block(x, y, m, amplitudes=amplitudes, area=AREA, points=16):
    """By the midpoint rule in the azimuth, which is exact for the made-up particle."""
    total = np.zeros((4, 4))
    for s in (np.arange(points) + 0.5) * 2 * np.pi / points:
        (out, of_out), (into, of_in) = frame(x, s), frame(y, 0)
        normal = np.cross(into, out) / np.linalg.norm(np.cross(into, out))
        s1, s2 = amplitudes(into @ out)
        jones = of_out @ (s1 * np.outer(normal, normal) + s2 * np.outer(np.cross(normal, out), np.cross(normal, into)))
        jones = jones @ of_in.T
        z = (TO_STOKES @ np.kron(jones, jones.conj()) @ np.linalg.inv(TO_STOKES)).real * 2 / area
        total += z @ (np.cos(m * s) * np.eye(4) + np.sin(m * s) * DELTA) / points
    return total


def blocks(modes=(0, 1, 2)):
    return np.array([[[block(x, y, m) for y in NODES] for x in NODES] for m in modes])


def write_particle():
    """As RT3 writes it: plain Legendre series."""
    t = np.linspace(-1, 1, 9)
    columns = [np.polynomial.legendre.legfit(t, elements(t)[name], 4) for name in ("a1", "b1", "a3", "b2", "a2", "a4")]
    with open("particle.sca", "w") as file:
        file.write("1.0 extinction\n1.0 scattering\n1.0 albedo\n4 degree\n")
        np.savetxt(file, np.c_[np.arange(5), np.transpose(columns) * 2 / AREA], fmt=["%d"] + 6 * ["%.16e"])
    return 'moments("particle.sca")'
