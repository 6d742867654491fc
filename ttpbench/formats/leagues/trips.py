"""A league as a list of trips: from, to and a distance in each row."""

from collections.abc import Sequence

from ttpbench.formats.tables.cells import Names, folded, headed, read_numbers
from ttpbench.formats.tables.grid import Cell, Grid, filled, under
from ttpbench.model import InputError, Instance, warn

_FROM, _TO = "from|origin|source|start|von", "to|destination|dest|target|end|nach"
_MEASURES = "distance|dist|km|miles|kilomet..s|met..s", "duration|time|minutes|seconds|hours"


def read_trips(grid: Grid, wanted: Sequence[str]) -> Instance | None:
    """None if the table is not of this kind."""
    for start, header in enumerate(grid.rows[:20]):
        origins, destinations = headed(header, _FROM), headed(header, _TO)
        rows = [row for row in grid.rows[start + 1 :] if len(filled(row)) > 2]
        ends = [*origins[:1], *destinations[:1]]
        if len(set(ends)) == 2 and len(rows) > len(header) and len(rows[0]) <= len(header):
            break
    else:
        return None
    others = [cell for cell in filled(header) if cell not in origins + destinations]
    measures = headed(others, _MEASURES[0]) or headed(others, _MEASURES[1]) or others
    if len(measures) != 1:
        raise (measures or header)[-1].error("head one column, and only one, 'distance'")
    trips = [[under(row, title.column) for title in (*ends, *measures)] for row in rows]
    spellings = {folded(cell.text): cell.text for trip in trips[::-1] for cell in trip[:2]}
    names = Names([*dict.fromkeys(spellings[folded(c.text)] for trip in trips for c in trip[:2])])
    teams = [names.require_chosen(name) for name in wanted] or range(len(names.names))
    values, given = read_numbers((trip[2] for trip in trips), grid.separator), dict[object, Cell]()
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
