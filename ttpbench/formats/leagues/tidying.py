"""A league's table, cleared of what is no part of the league: units, totals, other teams."""

import re
from collections.abc import Sequence

from ttpbench.formats.tables.cells import Names, folded, is_number
from ttpbench.formats.tables.columns import Column, columns_of, require_headings, tables_in
from ttpbench.formats.tables.grid import Cell, Grid, Row, filled, under
from ttpbench.model import warn

_UNITS = r"km|kms|kilomet(?:er|re)s?|m|met(?:er|re)s?|mi|miles?"
_LENGTH = re.compile(rf"([0-9][0-9., '’\u00a0\u202f]*?) ?({_UNITS})\.?", re.I)
_CLOCK = re.compile(r"(?:(\d+) days?, )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_SPOKEN = re.compile(
    r"(?=\d)(?:(\d+) ?d(?:ays?)? ?)?(?:(\d+(?:\.\d+)?) ?h(?:rs?|ours?)? ?)?"
    r"(?:(\d+)(?: ?min(?:ute)?s?|(?<=h\d\d)|(?<=[h ]\d\d)m|(?<=[h ]\d)m) ?)?(?:(\d+) ?s(?:ecs?)?)?",
    re.I,
)
_UNIT = re.compile(rf"[(\[]?({_UNITS}|min|minutes|°|(decimal )?deg(rees)?\.?)[)\]]?", re.I)
_SUMMARY = re.compile(r"(grand )?(totals?|sum|average|mean|summe|gesamt)(:| \(.*\))?", re.I)


def without_totals(grid: Grid) -> Grid:
    """Leave out the rows that hold totals, or only units."""
    rows: list[Row] = []
    for row in grid.rows:
        first, *others = filled(row)
        only_units = len(others) > 0 and all(_UNIT.fullmatch(cell.text) for cell in others)
        is_units = only_units and len({cell.text for cell in others}) < 3 and len(rows) > 0
        if is_units or (_SUMMARY.fullmatch(first.text) and any(map(is_number, others))):
            warn(f"line {first.line} holds {'units' if is_units else 'totals'}, and was left out")
        else:
            rows.append(row)
    return grid._replace(rows=rows)


def without_units(grid: Grid) -> Grid:
    """Turn `120 km` into 120, and a travel time into its minutes."""
    numbers = {}
    units = dict[str, Cell]()
    for cell in (cell for row in grid.rows for cell in row if cell.text[:1].isdigit()):
        if len(cell.text) > 40 or is_number(cell):
            continue
        if length := _LENGTH.fullmatch(cell.text):
            numbers[cell] = length[1]
            unit = length[2].lower()
            unit = "km" if unit[0] == "k" else "miles" if unit.startswith("mi") else "metres"
        elif time := _CLOCK.fullmatch(cell.text) or _SPOKEN.fullmatch(cell.text):
            parts = zip(time.groups(), (1440, 60, 1, 1 / 60), strict=True)
            numbers[cell] = f"{sum(float(n or 0) * size for n, size in parts):.4f}"
            unit = "minutes"
        else:
            continue
        if re.search("[1-9]", numbers[cell]):
            units.setdefault(unit, cell)
    if len(numbers) < len(grid.rows) // 2 or not units:  # a title or a name that looks like one
        return grid
    (unit, first), *others = units.items()
    for other_unit, cell in others:
        raise cell.error(f"{cell.text!r} is in {other_unit}, but {first.text!r} is in {unit}")
    if unit == "minutes":
        warn(f"times were read in minutes: {first.text!r} is {float(numbers[first]):g}")
    rows = [[cell._replace(text=numbers.get(cell, cell.text)) for cell in row] for row in grid.rows]
    return grid._replace(rows=rows)


def chosen(grid: Grid, labels: Row, wanted: Sequence[str]) -> Row:
    """The labels of the teams that the user named, or else of those that no filter hides."""
    if wanted:
        names = Names([label.text for label in labels])
        places = {names.require_chosen(name) for name in wanted}
        for place in places:
            if twins := [label for label in labels if label.text == labels[place].text][1:]:
                raise twins[0].error(f"{twins[0].text!r} comes twice")
        return [labels[place] for place in sorted(places)]
    shown = [label for label in labels if label.line not in grid.hidden]
    if len(shown) < len(labels):
        warn(f"{len(labels) - len(shown)} hidden rows were left out")
    return shown


def named_matrix(grid: Grid, wanted: Sequence[str]) -> Grid:
    """Put a matrix's names first, wherever they stood, and keep only the chosen teams."""
    for header, below in tables_in([] if grid.spaced else grid.rows):
        titles = {folded(cell.text): cell for cell in filled(header) if not is_number(cell)}
        body = [row for row in below if len(filled(row)) > 1 or folded(row[-1].text) in titles]
        for corner in range(1, max(map(len, body), default=0) + 2) if len(titles) > 3 else ():
            labels = [under(row, corner) for row in body]
            if len(labels) < 4 or not all(folded(label.text) in titles for label in labels):
                continue
            columns = {label: titles[folded(label.text)].column for label in labels}
            if corner in columns.values():  # the headings stand a place too far left
                return grid
            kept = sorted(columns[label] for label in chosen(grid, labels, wanted))
            used = {corner, *columns.values()}
            require_headings(max(header[-1].column, corner), body)
            _note_left_out(columns_of([c for c in filled(header) if c.column not in used], body))
            rows = [row for row in body if columns[under(row, corner)] in kept]
            table = [[under(row, column) for column in (corner, *kept)] for row in (header, *rows)]
            return grid._replace(rows=[row[: row.index(filled(row)[-1]) + 1] for row in table])
    return grid


def _note_left_out(columns: list[Column]) -> None:
    """Warn of a matrix's further columns, or refuse them if they may be teams without rows."""
    if not columns:
        return
    unsummed = [column for column in columns if not _SUMMARY.fullmatch(column.heading.text)]
    numeric = [column for column in unsummed if any(map(is_number, column.cells))]
    empty = [column for column in columns if not filled(column.cells)]  # as a triangle's last is
    if len(numeric) > 1 or ((numeric or empty) and len(columns[0].cells) % 2):
        lost = (numeric or empty)[0].heading
        raise lost.error(f"the column {lost.text!r} has no row of its own")
    warn(f"these columns were left out: {', '.join(repr(c.heading.text) for c in columns)}")
