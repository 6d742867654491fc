"""Splitting a text into cells: at a separator, at spaces, or as NumPy prints an array."""

import csv
import re
from collections.abc import Iterator

from ttpbench.formats.tables.cells import unmistakable
from ttpbench.formats.tables.grid import MOST_COLUMNS, MOST_ROWS, Grid, grid_of, too_large
from ttpbench.model import InputError

LONGEST_TEXT = 2_000_000
_COMMENT = re.compile(r"\s*(#(\s|$)|```|sep=.\s*$)")
_QUOTED = re.compile(r'(?<![^\s,;])"(?:[^"]|"")*+"(?![^\s,;])')


def lines_of(text: str) -> list[str]:
    """Split a text at line ends outside quotation marks. Empty lines keep the numbering."""
    text = text.rstrip()
    if len(text) > LONGEST_TEXT or max(map(text.count, "\r\n")) > MOST_ROWS:
        raise too_large()
    text = _QUOTED.sub(lambda quoted: quoted[0].replace("\n", "\r"), re.sub(r"\r\n?", "\n", text))
    rows = (row.replace("\r", "\n") for row in text.split("\n"))
    return [line for row in rows for line in (row, *[""] * row.count("\n"))]


def grids_in(lines: list[str]) -> Iterator[Grid]:
    """Split the lines in each way that could be meant, the likeliest first."""
    written = [line for line in lines if line.strip()]
    closes_numbers = any(re.search(r"\d\.?\s*\]", line) for line in written)
    if sum("[" in line for line in written) > 2 and closes_numbers:
        yield grid_of(_bracketed_rows(lines))
    for separator in "|;\t,":
        if sum(separator in _QUOTED.sub("", line) for line in written) > max(2, len(written) // 3):
            yield grid_of(_cells(line, number, separator) for number, line in enumerate(lines, 1))
    # If two spaces part the cells, a single one may lie within a name.
    has_words = any(re.search(r"[^\s\d] \w|\w [^\W\d]", line) for line in written)
    has_wide_gaps = has_words and sum("  " in line.strip() for line in written) > 2
    for gap in (r"\s{2,}|\t", r"\s+") if has_wide_gaps else (r"\s+",):
        kept = ("" if _COMMENT.match(line) else line.strip() for line in lines)
        yield grid_of((re.split(gap, line, maxsplit=MOST_COLUMNS) for line in kept), spaced=True)


def _cells(line: str, number: int, separator: str) -> list[str]:
    if _COMMENT.match(line) and not line.lstrip("# ").startswith(separator):
        return []
    if separator == "|":  # Markdown
        cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|"), maxsplit=MOST_COLUMNS)
        cells = [re.sub(r"^\*\*(.+)\*\*$", r"\1", cell.strip()) for cell in cells]
        return [re.sub(r"\\(\W|_)", r"\1", cell) for cell in cells]
    try:
        cells, *rest = csv.reader([line, ""], delimiter=separator, skipinitialspace=True)
    except csv.Error:
        raise InputError(f"line {number}: a cell is too long, or is quoted only in part") from None
    if not rest:  # so in the whole text it would swallow the rows up to the next mark
        raise InputError(f"line {number}: a quotation mark is not closed")
    return cells


def _bracketed_rows(lines: list[str]) -> Iterator[list[str]]:
    """Read rows as NumPy prints them, which may run over several lines, and may have a label."""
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
        numbers = inside.replace(",", " ").split(maxsplit=MOST_COLUMNS)
        yield [label] * bool(label) + list(map(unmistakable, numbers))
        pending = ""
    if pending:
        raise InputError("the last row has no closing bracket; the file seems cut off")
