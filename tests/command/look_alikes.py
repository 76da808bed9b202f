"""Small files in the layouts of other programs. Each holds Henyey-Greenstein functions, whose g is known."""

import numpy as np

DEGREES = np.arange(0, 181, 3.0)


def chi(g, count=40):
    return g ** np.arange(count)


def beta(g, count=40):
    return (2 * np.arange(count) + 1) * chi(g, count)


def values(g, degrees=DEGREES):
    return (1 - g * g) / (1 + g * g - 2 * g * np.cos(np.radians(degrees))) ** 1.5


def cumulative(g, degrees=DEGREES):
    return (1 - g * g) / (2 * g) * (1 / (1 - g) - (1 + g * g - 2 * g * np.cos(np.radians(degrees))) ** -0.5)


def row(*items, separator=" "):
    cells = [cell for item in items for cell in np.atleast_1d(item)]
    return separator.join(cell if isinstance(cell, str) else f"{cell:.10g}" for cell in cells) + "\n"


def columns(*all_columns, separator=" "):
    shaped = np.broadcast_arrays(*all_columns)
    return "".join(row(*cells, separator=separator) for cells in zip(*shaped))


def wrapped(numbers, width):
    return "".join(row(numbers[k:k + width]) for k in range(0, len(numbers), width))


def coefficients(g):
    """l, and six elements of which only the first starts with 1."""
    first = beta(g)
    other = np.where(np.arange(40) > 1, first, 0)
    return columns(np.arange(40), first, other, 0.9 * other, 0.8 * first, -0.1 * other, 0.02 * other)


def shdom_table(polarised):
    text = "! Mie table\n 0.67 wavelength (micron)\n 2 5.0 10.0 number, starting, ending effective radius\n"
    for radius, g, count in [(5, 0.3, 30), (10, 0.6, 450)]:
        text += f" {radius} 150. 0.99 {count - 1}  Reff  Ext  Alb  {'Nrank' if polarised else 'Nleg'}\n"
        for element in range(1, 7 if polarised else 2):
            text += f"{element if polarised else ''} " + wrapped(np.round(beta(g, count) / element, 9), 200)
    return text


def libradtran_mie(elements):
    text = "! Mie table\n 0.55 wavelength (micron)\n 2 5.0 10.0 number, starting, ending effective radius\n"
    for radius, g, count in [(5, 0.3, 20), (10, 0.6, 35)]:
        text += f" {radius} 150. 0.99 {count - 1} {elements} Reff  Ext  Alb  Nleg Nphamat\n"
        text += "".join(row(factor * beta(g, count)) for factor in (1, -0.1, 0.9, 0.05)[:elements]) + "\n"
    return text


def radmc():
    text = f"# dust\n1\n2\n{len(DEGREES)}\n\n0.5 10 20 0.6\n1.5 5 10 0.3\n\n" + columns(DEGREES)
    return text + "".join("\n" + columns(*np.outer([1, 0, 1, 0.5, 0, 0.5], values(g))) for g in (0.6, 0.3))


def shdom_properties(kind):
    grid = "1 1 2\n0.1 0.1 0.0 0.5\n"
    points = "1 1 1 280 1.0 0.9 1\n1 1 2 280 1.0 0.9 2\n"
    scalar = ["39 " + wrapped(beta(g)[1:], 12) for g in (0.3, 0.6)]
    if kind == "T":
        return "Tabulated phase function property file\n" + grid + "2\n" + "".join(scalar) + points
    if kind == "P":
        lists = [f"{k} 39 " + wrapped(beta(g) / k, 12) for g in (0.3, 0.6) for k in range(1, 7)]
        return "Polarized tabulated phase function property file\n" + grid + "2\n" + "".join(lists) + points
    if kind == "E":
        return "E\n" + grid + "280 270\n0.9 " + scalar[1] + "1 1 2.5\n1 2 2.5\n"
    return grid + "".join(f"1 1 {k + 1} 280 1.0 0.9 " + scalar[k] for k in range(2))


def rt3():
    return "C a comment\n1.0 EXTINCTION\n.99 SCATTERING\n.99 ALBEDO\n39 DEGREE OF LEGENDRE SERIES\n" + coefficients(0.3)


def meerhoff():
    return "".join(
        f" EXPANSION COEFFICIENTS\n PRODUCED BY THE MEERHOFF MIE PROGRAM\n lambda= {wavelength} Re(m) = 1.44\n"
        f" single scattering albedo a = 0.99\n l alpha1 alpha2 alpha3 alpha4 beta1 beta2\n{coefficients(g)}"
        "-1 0 0 0 0 0 0\n"
        for wavelength, g in [(0.5, 0.6), (1.1, 0.3)]
    )


def vlidort():
    return "\nCoefficients :--\n\n a1 (1,1) b1 (1,2) a2 (2,2) a3 (3,3) b2 (3,4) a4 (4,4)\n\n" + coefficients(0.3)


def layer():
    return "# nm 1/km albedo moments\n" + row(400, 0.02, 1, chi(0.6)) + row(500, 0.02, 1, chi(0.3, 20))


def six_s():
    head = f"{len(DEGREES)}\n Wlgth Nor_Ext_Co Nor_Sca_Co\n0.4 1.3 1.2\n0.55 1.0 0.9\n"
    head += "\n Phase Function\n TETA 0.4000 0.5500\n"
    falling = DEGREES[::-1]
    return head + "".join(columns(falling, k * values(0.6, falling), k * values(0.3, falling)) for k in (1, -0.1, -1))


def aeronet():
    falling = DEGREES[::-1]
    angles = [f"{angle:.6f}[{nm}nm]" for nm in (440, 675) for angle in falling]
    text = "AERONET Download\nVersion 3, Level 2.0\n"
    text += row("Site", "Date(dd:mm:yyyy)", "Day_of_Year", angles, "AOD[440nm]", "Phase_Function_Mode", separator=",")
    text += row("Here", "01:02:2020", 32, values(0.6, falling), values(0.3, falling), 0.2, "Total", separator=",")
    return text + row("Here", "02:02:2020", 33, [-999] * len(angles), 0.2, "Total", separator=",")


def numbers(array):
    return ", ".join(f"{value:.9g}" if value == value else "NaNf" for value in np.ravel(array))


def libradtran_cdl():
    """Two wavelengths by two radii, with g = 0.1, 0.2, 0.3 and 0.6, and rows that are filled up past their counts."""
    all_g = [0.1, 0.2, 0.3, 0.6]
    pmom = [[*beta(g) / k, 7, 7] for g in all_g for k in (1, 2)]
    phase = [[*values(g, DEGREES[::-1]) / k, -999] for g in all_g for k in (1, 2)]
    return f"""netcdf f {{
    dimensions: nlam = 2; nreff = 2; nphamat = 2; nmommax = 42; nthetamax = {len(DEGREES) + 1};
    variables: double wavelen(nlam); double reff(nreff); int nmom(nlam, nreff, nphamat);
      float pmom(nlam, nreff, nphamat, nmommax);
      float theta(nlam, nreff, nphamat, nthetamax); float phase(nlam, nreff, nphamat, nthetamax);
    data: wavelen = 0.35, 0.55; reff = 5, 10; nmom = {numbers([40] * 8)}; pmom = {numbers(pmom)};
      theta = {numbers([[*DEGREES[::-1], -999]] * 8)}; phase = {numbers(phase)};
    }}"""


def at3d_cdl():
    legcoef = np.array([[[*beta(g) / k, np.nan] for g in (0.6, 0.3)] for k in range(1, 7)]).transpose(0, 2, 1)
    return f"""netcdf f {{
    dimensions: wavelength = 2; stokes_index = 6; legendre_index = 41;
    variables: float legcoef(stokes_index, legendre_index, wavelength); float wavelength(wavelength);
    data: wavelength = 0.4, 0.55; legcoef = {numbers(legcoef)};
    }}"""
