"""TSPLIB's explicit matrices (Reinelt, 1991)."""

import re
from functools import partial

import numpy as np

from ttpbench.formats.tables.cells import read_numbers, whole_number
from ttpbench.formats.tables.grid import Cell
from ttpbench.model import InputError, Instance
from ttpbench.model.instance import UNNAMED, require_team_count

_KEYWORD = re.compile(r"\s*([A-Z_]+)\s*(?::\s*(.*?))?\s*", re.I)
_HARMLESS_SECTIONS = ("EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "NODE_COORD_SECTION")
_CELLS = {
    "FULL_MATRIX": lambda n: tuple(np.indices((n, n)).reshape(2, -1)),
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), partial(np.triu_indices, k=1)),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), partial(np.tril_indices, k=-1)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), np.triu_indices),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), np.tril_indices),
}


def is_tsplib(text: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*EDGE_WEIGHT_(TYPE|SECTION)\b", text[:10_000]))


def read_tsplib(lines: list[str]) -> Instance:
    settings, weights = _parse(lines)
    accepted = {
        "TYPE": ["TSP", "ATSP"],
        "EDGE_WEIGHT_TYPE": ["EXPLICIT"],
        "EDGE_WEIGHT_FORMAT": [*_CELLS],
    }
    for key, choices in accepted.items():
        value = settings[key] = (settings.get(key, "").upper().split() or choices)[0]
        if value not in choices:
            raise InputError(f"TSPLIB's {key} {value} is not supported, only {', '.join(choices)}")
    if (n := whole_number(settings.get("DIMENSION", ""))) is None:
        raise InputError("TSPLIB's DIMENSION must be a whole number")
    require_team_count(n)
    layout = settings["EDGE_WEIGHT_FORMAT"]
    rows, columns = _CELLS[layout](n)  # type: ignore[operator]
    if len(weights) != len(rows):
        raise InputError(f"a {layout} of {n} has {len(rows)} weights, not {len(weights)}")
    matrix = np.zeros((n, n))
    values = list(read_numbers(weights).values())
    matrix[columns, rows] = values
    matrix[rows, columns] = values
    barred = set(matrix.diagonal()) - {0}  # a large number there only bars staying put
    if barred == {matrix.max()} or len(set(matrix.diagonal())) == 1:
        np.fill_diagonal(matrix, 0)
    return Instance(matrix, name=settings.get("NAME") or UNNAMED)


def _parse(lines: list[str]) -> tuple[dict[str, str], list[Cell]]:
    settings: dict[str, str] = {}
    weights: list[Cell] = []
    section = None
    for number, line in enumerate(lines, start=1):
        if keyword := _KEYWORD.fullmatch(line[:200]):
            section = keyword[1].upper()
            settings[section] = keyword[2] or ""
            if section.endswith("_SECTION") and section not in _HARMLESS_SECTIONS:
                raise InputError(f"TSPLIB's {section} is not supported")
        elif section == "EDGE_WEIGHT_SECTION" and len(weights) < 10_000:
            words = line.split(maxsplit=10_000)
            weights += [Cell(word, number, column) for column, word in enumerate(words, start=1)]
    return settings, weights
