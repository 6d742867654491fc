"""Bare matrices: rows of numbers and nothing else."""

import re

from ttpbench.model.errors import InputError
from ttpbench.model.instance import MOST_TEAMS

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_MOST_CELLS = 2 * MOST_TEAMS


def read_matrix(text: str) -> list[list[float]]:
    """Equally long rows of numbers, parted by spaces, tabs, commas or semicolons."""
    rows: list[list[float]] = []
    for line_number, line in enumerate(text.splitlines(), start=1):
        line = line.strip().rstrip(",;").replace("\N{MINUS SIGN}", "-")
        if not line:
            continue
        cells = _cells(line)
        if len(cells) > _MOST_CELLS or len(rows) >= _MOST_CELLS:
            raise InputError(f"the matrix is too large for the limit of {MOST_TEAMS} teams")
        for column, cell in enumerate(cells, start=1):
            if not _NUMBER.fullmatch(cell):
                raise InputError(
                    f"line {line_number}, entry {column}: {cell[:40]!r} is not a plain number"
                )
        if rows and len(cells) != len(rows[0]):
            raise InputError(
                f"the matrix is ragged: line {line_number} has {len(cells)} numbers, "
                f"and the first row has {len(rows[0])}"
            )
        rows.append([float(cell) for cell in cells])
    return rows


def _cells(line: str) -> list[str]:
    separator = ";" if ";" in line else "," if "," in line and "\t" not in line else None
    return [cell.strip().strip('"') for cell in line.split(separator, _MOST_CELLS)]
