"""The ways in which a text may be a table."""

import csv
import re
from collections.abc import Iterator
from functools import partial

from ttpbench.formats.grid import MOST_COLUMNS, MOST_ROWS, Grid, grid_of, too_large
from ttpbench.model.errors import InputError

_LONGEST_TEXT = 2_000_000
_ASIDE = re.compile(r"\s*(#(\s|$)|```|sep=.\s*$)")


def lines_of(text: str) -> list[str]:
    text = text.rstrip()
    if len(text) > _LONGEST_TEXT or max(map(text.count, "\r\n")) > MOST_ROWS:
        raise too_large()
    return re.split(r"\r\n|\r|\n", text)


def grids_in(lines: list[str]) -> Iterator[Grid]:
    """The likeliest first."""
    written = [line for line in lines if line.strip()]
    if sum("[" in line for line in written) > 2 and any(
        re.search(r"\d\.?\s*\]", x) for x in written
    ):
        yield grid_of(_bracketed_rows(lines))
    for separator in "|;\t,":
        if sum(separator in line for line in written) > max(2, len(written) // 3):
            yield grid_of(map(partial(_split_at, separator), lines), separator)
    for gap in (r"\s{2,}|\t", r"\s+") if _parted_by_wide_gaps(written) else (r"\s+",):
        rows = (
            re.split(gap, line.strip(), maxsplit=MOST_COLUMNS) for line in _without_asides(lines)
        )
        yield grid_of(rows, " ")


def _parted_by_wide_gaps(lines: list[str]) -> bool:
    """If two spaces part the cells, a single one may lie within a name."""
    has_words = any(re.search(r"[^\s\d] \w|\w [^\W\d]", line) for line in lines)
    return has_words and sum("  " in line.strip() for line in lines) > 2


def _without_asides(lines: list[str]) -> Iterator[str]:
    return ("" if _ASIDE.match(line) else line for line in lines)


def _split_at(separator: str, line: str) -> list[str]:
    if line.count(separator) > 4 * MOST_COLUMNS:
        raise too_large()
    if _ASIDE.match(line) and not line.lstrip("# ").startswith(separator):
        return []
    if separator == "|":
        cells = (cell.strip() for cell in re.split(r"(?<!\\)\|", line.strip().removeprefix("|")))
        return [
            re.sub(r"\\(\W|_)", r"\1", re.sub(r"^\*\*(.+)\*\*$", r"\1", cell)) for cell in cells
        ]
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        raise too_large() from None


def _bracketed_rows(lines: list[str]) -> Iterator[list[str]]:
    """Rows as NumPy prints them, which may run over several lines, and may have a label."""
    pending = ""
    for number, line in enumerate(lines, start=1):
        if pending or "[" in line:
            pending += " " + line
        if "]" not in pending:
            yield []
            continue
        before, _, inside = pending.partition("]")[0].rpartition("[")
        if "..." in inside:
            raise InputError(f"line {number}: NumPy has left out entries at '...'; use savetxt")
        label = before.strip(" \t[").rstrip(":") if "(" not in before and "=" not in before else ""
        yield [label] * bool(label) + inside.replace(",", " ").split(maxsplit=MOST_COLUMNS)
        pending = ""
    if pending:
        raise InputError("the last row has no closing bracket; the file seems cut off")
