"""The ways in which a text may be a table."""

import csv
import re
from collections.abc import Iterator

from ttpbench.formats.tables.grid import MOST_COLUMNS, MOST_ROWS, Grid, grid_of, too_large
from ttpbench.model import InputError

_LONGEST_TEXT = 2_000_000
_ASIDE = re.compile(r"\s*(#(\s|$)|```|sep=.\s*$)")
_QUOTED = re.compile(r'(?<![^\s,;])"(?:[^"]|"")*+"(?![^\s,;])')


def lines_of(text: str) -> list[str]:
    text = text.rstrip()
    if len(text) > _LONGEST_TEXT or max(map(text.count, "\r\n")) > MOST_ROWS:
        raise too_large()
    return re.split(r"\r\n|\r|\n", text)


def unwrapped(lines: list[str]) -> list[str]:
    """Join the lines within quotation marks. Empty ones follow, so that each keeps its number."""
    text = _QUOTED.sub(lambda quoted: quoted[0].replace("\n", "\r"), "\n".join(lines))
    rows = (row.replace("\r", " ") + "\n" * row.count("\r") for row in text.split("\n"))
    return "\n".join(rows).split("\n")


def grids_in(lines: list[str]) -> Iterator[Grid]:
    """The likeliest first."""
    whole_lines = unwrapped(lines)
    written = [line for line in whole_lines if line.strip()]
    closes_numbers = any(re.search(r"\d\.?\s*\]", line) for line in written)
    if sum("[" in line for line in written) > 2 and closes_numbers:
        yield grid_of(_bracketed_rows(lines))
    for separator in "|;\t,":
        if sum(separator in _QUOTED.sub("", line) for line in written) > max(2, len(written) // 3):
            if any(line.count(separator) > 4 * MOST_COLUMNS for line in lines):
                raise too_large()
            rows = _markdown_rows(whole_lines) if separator == "|" else _csv_rows(lines, separator)
            yield grid_of(rows, separator)
    for gap in (r"\s{2,}|\t", r"\s+") if _parted_by_wide_gaps(written) else (r"\s+",):
        kept = ("" if _ASIDE.match(line) else line.strip() for line in whole_lines)
        yield grid_of((re.split(gap, line, maxsplit=MOST_COLUMNS) for line in kept), " ")


def _parted_by_wide_gaps(lines: list[str]) -> bool:
    """If two spaces part the cells, a single one may lie within a name."""
    has_words = any(re.search(r"[^\s\d] \w|\w [^\W\d]", line) for line in lines)
    return has_words and sum("  " in line.strip() for line in lines) > 2


def _is_aside(line: str, separator: str) -> bool:
    return bool(_ASIDE.match(line)) and not line.lstrip("# ").startswith(separator)


def _markdown_rows(lines: list[str]) -> Iterator[list[str]]:
    for line in lines:
        row = "" if _is_aside(line, "|") else line.strip().removeprefix("|")
        cells = (re.sub(r"^\*\*(.+)\*\*$", r"\1", c.strip()) for c in re.split(r"(?<!\\)\|", row))
        yield [re.sub(r"\\(\W|_)", r"\1", cell) for cell in cells]


def _csv_rows(lines: list[str], separator: str) -> Iterator[list[str]]:
    """A row for each line. One that runs over several lines is followed by empty ones."""
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    start = 0
    try:
        for row in reader:
            first, *others = lines[start : reader.line_num]
            # A stray quotation mark would swallow the rows up to the next one.
            if others and len(list(filter(None, unwrapped([first, *others])))) != 1:
                raise InputError(f"line {start + 1}: a quotation mark is not closed")
            yield [] if _is_aside(first, separator) else row
            yield from ([] for _ in others)
            start = reader.line_num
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
