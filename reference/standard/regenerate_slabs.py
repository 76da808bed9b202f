#!/usr/bin/env python3
"""Writes slabs.csv beside this script, or to the file given. SCATKERN names another command than ./run.

Each problem is solved in quad on two sets of nodes that have none in common, and both must round to the same digits.
"""

import csv
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal, getcontext
from pathlib import Path

HERE = Path(__file__).resolve().parent
DIGITS = 20
COLUMNS = ["case", "layer", "albedo", "mu0", "quantity", "depth", "mu", "phi", "value", "difference"]
VIEWS = "-1,-0.5,-0.1,0.1,0.5,1"

# The name, the layer, the surface's albedo, mu0, the cosines, the azimuths, and the streams for the gradings 3 and 4.
Problem = tuple[str, str, str, str, str, str, tuple[int, int]]
PROBLEMS: list[Problem] = [
    ("van de Hulst", "1:0.99:isotropic", "0", "0.5", VIEWS, "0", (160, 144)),
    ("van de Hulst", "4:0.99:hg(0.5)", "0", "0.5", VIEWS, "mean", (176, 176)),
    ("van de Hulst", "2:0.9:hg(0.75)", "0", "1", VIEWS, "0", (256, 304)),
    ("Rayleigh, unpolarised", "0.5:1:rayleigh", "0.25", "0.6", VIEWS, "0,90,180", (160, 144)),
    *(("Chandrasekhar", f"inf:{omega}:isotropic", "0", mu, f"-{mu}", "0", (160, 144))
      for omega in ("0.5", "0.9", "1") for mu in ("0.1", "0.5", "1")),
]


def solve(problem: Problem, grading: int) -> list[dict[str, str]]:
    _, layer, albedo, mu0, mu, phi, streams = problem
    words = [f"--layer={layer}", f"--albedo={albedo}", f"--mu0={mu0}", f"--mu={mu}", f"--phi={phi}",
             f"--streams={streams[grading - 3]}", f"--grading={grading}", "--precision=quad", "--format=csv"]
    command = os.environ.get("SCATKERN", HERE.parent.parent / "run")
    printed = subprocess.run([command, "slab", *words], check=True, stdout=subprocess.PIPE, text=True).stdout
    rows = list(csv.DictReader(line for line in printed.splitlines() if not line.startswith("#")))
    if layer.startswith("inf"):
        # The half-space reflects I(mu0) = omega H(mu0)^2 / (8 mu0).
        h = (8 * Decimal(mu0) * Decimal(rows[-1]["value"]) / Decimal(layer.split(":")[1])).sqrt()
        return [{"quantity": "H", "depth": "", "mu": mu0, "phi": "", "value": str(h)}]
    return [row for row in rows if Decimal(row["value"]) not in (0, 1)]


def confirmed(problem: Problem) -> list[list[str]]:
    getcontext().prec = 40
    rows = []
    for first, second in zip(solve(problem, 3), solve(problem, 4), strict=True):
        values = Decimal(first["value"]), Decimal(second["value"])
        texts = {f"{value:.{DIGITS - 1}e}" for value in values}
        difference = f"{abs(values[0] / values[1] - 1):.0e}"
        if len(texts) > 1:
            sys.exit(f"{problem[1]}: two solutions differ by {difference} in {first['quantity']}; raise the streams")
        rows.append([*problem[:4], *(first[key] for key in COLUMNS[4:8]), texts.pop(), difference])
    return rows


def main() -> None:
    # Most problems have one mode, and so one thread.
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        tables = list(pool.map(confirmed, PROBLEMS))
    with open(sys.argv[1] if len(sys.argv) > 1 else HERE / "slabs.csv", "w", newline="") as file:
        file.write("# format: scatkern-slab-standard 1\n# made by: reference/standard/regenerate_slabs.py\n"
                   "# difference: relative, between two discretisations; the digits are confirmed, and not proven\n")
        csv.writer(file, lineterminator="\n").writerows([COLUMNS, *(row for table in tables for row in table)])


if __name__ == "__main__":
    main()
