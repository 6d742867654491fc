"""NumPy's files, and the arrays, lists and DataFrames of a program, as grids."""

import io
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

import numpy as np

from ttpbench.formats.tables.cells import is_counting, unmistakable
from ttpbench.formats.tables.grid import MOST_CELLS, Grid, Roles, grid_of, too_large
from ttpbench.model import InputError

NUMPY_MARK = b"\x93NUMPY"


def read_npy(content: bytes) -> Grid:
    try:
        array = np.load(io.BytesIO(content), allow_pickle=False)
    except Exception as error:  # its header's parser raises many kinds
        raise InputError(f"the NumPy file is damaged, or holds objects: {error}") from None
    return grid_from(array, {})


def grid_from(table: Any, roles: Roles) -> Grid:
    rows = ([unmistakable(value) for value in row] for row in _rows_of(table))
    return grid_of(rows)._replace(roles=roles)


def _rows_of(table: Any) -> Iterable[Iterable[Any]]:
    if getattr(table, "size", 0) > MOST_CELLS:
        raise too_large()
    if hasattr(table, "columns") and hasattr(table, "index"):
        return _rows_of_frame(table)
    if isinstance(table, np.ndarray):
        # Through text, so that 0.1 in 32 bits is still 0.1.
        table = table.astype(str).tolist()
    rows = list(table.values()) if isinstance(table, Mapping) else []
    if rows and all(isinstance(row, Mapping) for row in rows):
        keys = list(rows[0] if table.keys().isdisjoint(rows[-1]) and rows[0] else table)
        return [["team", *keys], *([name, *map(row.get, keys)] for name, row in table.items())]
    if isinstance(table, list | tuple) and table:
        if all(isinstance(row, Mapping) for row in table):
            keys = list(dict.fromkeys(key for row in table for key in row))
            return chain([keys], (map(row.get, keys) for row in table))
        if all(isinstance(row, list | tuple | np.ndarray) for row in table):
            return table
    raise InputError("expected a table: equally long rows, or a list of records")


def _rows_of_frame(frame: Any) -> list[Any]:
    header = list(frame.columns)
    rows = frame.astype(str).where(frame.notna(), "").to_numpy().tolist()
    only_rows_numbered = frame.index.dtype.kind == "i" != frame.columns.dtype.kind
    if is_counting(map(str, frame.index)) or only_rows_numbered:
        return list(rows) if is_counting(map(str, header)) else [header, *rows]
    labelled = ([label, *row] for label, row in zip(frame.index, rows, strict=True))
    return [[frame.index.name, *header], *labelled]
