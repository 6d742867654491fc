"""A league as a list of trips: from, to and a distance in each row."""

from collections.abc import Sequence

from ttpbench.formats.tables.cells import Names, folded, read_numbers
from ttpbench.formats.tables.columns import columns_of, headed, tables_in
from ttpbench.formats.tables.grid import Cell, Grid, filled
from ttpbench.model import InputError, Instance, warn

_FROM = "from|origin|source|start|von"
_TO = "to|destination|dest|target|end|nach"
_MEASURES = "distance|dist|km|miles|kilomet..s|met..s", "duration|time|minutes|seconds|hours"


def read_trips(grid: Grid, wanted: Sequence[str]) -> Instance | None:
    """Read a list of trips. A table of another kind gives None."""
    for header, below in tables_in(grid.rows):
        rows = [row for row in below if len(filled(row)) > 2]
        columns = columns_of(filled(header), rows)
        origins = headed(columns, _FROM)
        destinations = headed(columns, _TO)
        ends = [*origins[:1], *destinations[:1]]
        if len(set(ends)) == 2 and len(rows) > len(header) and len(rows[0]) <= len(header):
            break
    else:
        return None
    others = [column for column in columns if column not in origins + destinations]
    measures = headed(others, _MEASURES[0]) or headed(others, _MEASURES[1]) or others
    if len(measures) != 1:
        raise (measures or columns)[-1].heading.error("head one column, and only one, 'distance'")
    trips = list(zip(*(column.cells for column in ends + measures), strict=True))
    spellings = {folded(cell.text): cell.text for trip in trips[::-1] for cell in trip[:2]}
    names = Names([*dict.fromkeys(spellings[folded(c.text)] for trip in trips for c in trip[:2])])
    teams = [names.require_chosen(name) for name in wanted] or range(len(names.names))
    values = read_numbers(measures[0].cells)
    given: dict[tuple[int, int], Cell] = {}
    for origin, destination, cell in trips:
        earlier = given.setdefault((names.require(origin), names.require(destination)), cell)
        if values[earlier] != values[cell]:
            raise cell.error(f"this trip has another distance on line {earlier.line}")

    def distance(a: int, b: int) -> float:
        if cell := given.get((a, b)) or given.get((b, a)):
            return values[cell]
        if a != b:
            raise InputError(f"the trip from {names.names[a]} to {names.names[b]} is missing")
        return 0

    matrix = [[distance(a, b) for b in teams] for a in teams]
    if any((a, b) not in given for a in teams for b in teams if a != b):
        warn("a trip that is listed only one way was taken to be as long the other way")
    return Instance(matrix, teams=[names.names[team] for team in teams])
