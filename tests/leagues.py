"""Leagues and files that many tests share."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ttpbench as ttp

PUBLIC_FILES = Path(__file__).parents[2] / "shared" / "public-files"
needs_public_files = pytest.mark.skipif(not PUBLIC_FILES.is_dir(), reason="no RobinX files here")

# The thesis's Table 8.4.
OPTIMA = {
    "NL4": 8276, "NL6": 23916, "NL8": 39721,
    "SUP4": 63405, "SUP6": 130365, "SUP8": 182409,
    "GAL4": 416, "GAL6": 1365, "GAL8": 2373,
    "CIRC4": 20, "CIRC6": 64, "CIRC8": 132,
}  # fmt: skip

# The thesis's Figure 7.1: an optimal season of NL4.
NL4_SEASON = [
    [3, 2, 4, -3, -2, -4],
    [4, -1, -3, -4, 1, 3],
    [-1, 4, 2, 1, -4, -2],
    [-2, -3, -1, 2, 3, 1],
]

KINDS = ["planar", "non-metric", "asymmetric", "zeros", "circulant", "one-way circulant", "twins",
         "huge"]  # fmt: skip


def norway():
    """Eleven towns, to a tenth of a degree."""
    towns = {
        "Oslo": (59.9, 10.8), "Bergen": (60.4, 5.3), "Trondheim": (63.4, 10.4),
        "Stavanger": (59.0, 5.7), "Tromsø": (69.6, 19.0), "Bodø": (67.3, 14.4),
        "Molde": (62.7, 7.2), "Hamar": (60.8, 11.1),
        "Kristiansand": (58.1, 8.0), "Ålesund": (62.5, 6.2), "Haugesund": (59.4, 5.3),
    }  # fmt: skip
    rows = [(town, *place) for town, place in towns.items()]
    return pd.DataFrame(rows, columns=["Club", "Latitude", "Longitude"])


def random_league(kind, n, seed, **rules):
    random = np.random.default_rng([seed, n, KINDS.index(kind)])
    i, j = np.indices((n, n))
    noise = random.integers(1, 100, (n, n))
    points = random.integers(0, 100, (n, 2))
    if kind == "twins":
        points[1::2] = points[::2]
    matrix = {
        "non-metric": np.minimum(noise, noise.T),
        "asymmetric": noise,
        "zeros": np.minimum(noise, noise.T) // 25,
        "circulant": noise[0][np.minimum(abs(i - j), n - abs(i - j))],
        "one-way circulant": noise[0][(j - i) % n],
        "huge": np.minimum(noise, noise.T) * 10**7 + (noise + noise.T),
    }.get(kind, np.rint(np.linalg.norm(points[i] - points[j], axis=2)))
    return ttp.Instance(matrix * (i != j), rules=ttp.Rules(**rules), name=f"{kind} {seed}")
