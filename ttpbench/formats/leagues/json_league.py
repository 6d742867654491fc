"""A league in JSON, or in a program's own arrays and DataFrames."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from ttpbench.formats.leagues.maps import geojson_places
from ttpbench.formats.leagues.matrix import read_league_grid
from ttpbench.formats.tables.arrays import grid_from
from ttpbench.formats.tables.grid import MOST_CELLS, Roles
from ttpbench.formats.tables.json_text import Fields, fields_of, first_of
from ttpbench.model import InputError, Instance, Rules, suggestion, warn
from ttpbench.model.params import params_for
from ttpbench.model.rules import BENCHMARK_RULES

_TABLE_KEYS = "distances", "distance_matrix", "distancematrix", "matrix"
_TEAM_KEYS = "teams", "names", "team_names"
_OTHER_KEYS = "rules", "name", "instance", "format_version", "symmetric", "record", "own_best"
_SHAPES = (
    "Of map services' answers, Google's distance matrix and OSRM's table are read; "
    "save any other as a CSV with the columns from, to and distance"
)


def read_json_league(stored: Any, wanted: Sequence[str], roles: Roles) -> Instance:
    fields = fields_of(stored)
    if "features" in fields:
        return read_league_table(geojson_places(fields["features"]), wanted, roles)
    fields = _from_map_service(fields) or fields
    table = first_of(fields, *_TABLE_KEYS)
    teams = first_of(fields, *_TEAM_KEYS)
    if isinstance(teams, list) and teams and all(isinstance(team, dict) for team in teams):
        names = None if table is None else [fields_of(team).get("name") for team in teams]
        table = teams if table is None else table
        teams = names
    if table is None and fields and not all(isinstance(row, dict) for row in fields.values()):
        raise InputError(f"the JSON has no 'distances'. {_SHAPES}")
    is_names = isinstance(teams, list) and all(isinstance(team, str | int) for team in teams)
    if teams is not None and not is_names:
        raise InputError("'teams' must be a list of names")
    if wanted and teams and isinstance(table, list) and len(table) == len(teams):
        rows = zip(teams, table, strict=True)
        table = [["", *teams], *([t, *r] for t, r in rows if isinstance(r, list))]
        teams = None
    try:
        league = read_league_table(stored if table is None else table, wanted, roles)
    except InputError as error:
        is_unknown = table is None and "--columns" not in str(error)
        raise InputError(f"{error}. {_SHAPES}" if is_unknown else str(error)) from None
    if isinstance(table, dict) and teams and not wanted and list(league.teams) != teams:
        raise InputError("'teams' and 'distances' name different teams, or in another order")
    loose = {key: fields[key] for key in sorted(BENCHMARK_RULES) if key in fields}
    given = fields.get("rules") or {}
    rules = asdict(Rules())
    if not isinstance(given, dict) or "constraints" in fields:
        raise InputError(f"the only rules supported are {', '.join(rules)}, under 'rules'")
    unread = fields.keys() - {*_TABLE_KEYS, *_TEAM_KEYS, *_OTHER_KEYS, *loose}
    if table is not None and unread:
        keys = [key for key in stored if key.strip().lower() in unread]
        hint = " Rules go under 'rules'." if rules.keys() & keys else suggestion(keys[0], rules)
        warn(f"these keys were ignored: {', '.join(map(repr, keys))}.{hint}")
    return Instance(
        league.distances,
        teams=league.teams if isinstance(table, dict) else teams or league.teams,
        rules=params_for(Rules, "'rules'", loose | fields_of(given)),
        name=str(first_of(fields, "name", "instance") or league.name),
        coordinates=league.coordinates,
    )


def _from_map_service(fields: Fields) -> Fields | None:
    """Read the saved answer of Google's distance matrix service, or of OSRM's table service."""
    try:
        if "origin_addresses" in fields:
            origins = fields["origin_addresses"]
            destinations = fields["destination_addresses"]
            table = [list(map(_metres, row["elements"])) for row in fields["rows"]]
            answer = {"teams": origins, "distances": table}
        elif "code" in fields and "sources" in fields:
            origins = [place["location"] for place in fields["sources"]]
            targets = fields.get("destinations") or fields["sources"]
            destinations = [place["location"] for place in targets]
            answer = {"distances": fields["distances" if "distances" in fields else "durations"]}
        else:
            return None
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"the map service's answer is incomplete: {error}. {_SHAPES}") from None
    if origins != destinations:
        raise InputError("the origins and the destinations must be the same, in the same order")
    in_seconds = "durations" in fields and "distances" not in fields
    warn(f"the map service's answer was read in {'seconds' if in_seconds else 'metres'}")
    return answer


def _metres(trip: Fields) -> Any:
    """The length of one of Google's trips, or else why it has none."""
    return trip["distance"]["value"] if "distance" in trip else str(trip.get("status", "no route"))


def read_league_table(table: Any, wanted: Sequence[str], roles: Roles) -> Instance:
    """Take a square of plain numbers as it stands, and read anything else as a grid."""
    if isinstance(table, np.ndarray) and table.dtype.kind in "iu" and table.size <= MOST_CELLS:
        table = table.tolist()
    if isinstance(table, list) and all(_is_numbers(row, len(table)) for row in table):
        return Instance(table)
    league = read_league_grid(grid_from(table, roles), wanted)
    if isinstance(table, Mapping) and not league.symmetric:
        warn(
            "each outer key was taken as the origin; pandas writes the destination there, "
            "unless it is given orient='index'"
        )
    return league


def _is_numbers(row: Any, length: int) -> bool:
    is_row = isinstance(row, list) and len(row) == length
    return is_row and all(type(value) in (int, float) and value == value for value in row)
