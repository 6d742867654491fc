"""JSON: leagues and seasons in, and results out as `--json` prints them."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from ttpbench.formats.leagues.matrix import read_league_grid
from ttpbench.formats.seasons.opponents import read_season_grid
from ttpbench.formats.tables.arrays import grid_from
from ttpbench.formats.tables.cells import Names
from ttpbench.formats.tables.grid import MOST_CELLS, too_large
from ttpbench.model import InputError, Instance, Result, Rules, Schedule, check, suggestion, warn
from ttpbench.model.params import params_for
from ttpbench.model.result import RESULT_FORMAT
from ttpbench.model.rules import BENCHMARK_RULES, stated
from ttpbench.text import decode

Fields = dict[str, Any]

_TABLE_KEYS = "distances", "distance_matrix", "distancematrix", "matrix"
_TEAM_KEYS = "teams", "names", "team_names"
_OTHER_KEYS = "rules", "name", "instance", "format_version", "symmetric", "record", "own_best"
_NOT_THE_SEASON = "rules", "changes"  # though they name games too
_DEEPEST_KEY = 200  # letters in the path to an object


def write_result(result: Result) -> str:
    return json.dumps(result.to_dict()) + "\n"


def write_schedule(instance: Instance, schedule: Schedule) -> str:
    about = {"format_version": RESULT_FORMAT, "instance": instance.name, "teams": instance.teams}
    distance = check(instance, schedule).distance
    games = {"distance": distance, "schedule": schedule.opponents.tolist()}
    return json.dumps(about | {"rules": stated(instance.rules)} | games) + "\n"


def lower_bound_in(content: bytes, league: Instance) -> float:
    """The bound of a stored result under this league's rules, or 0."""
    stored = _fields(parse(decode(content)))
    bound = stored.get("lower_bound")
    applies = stored.get("rules") == stated(league.rules)
    return bound if applies and isinstance(bound, int | float) else 0


def dates_in(content: bytes) -> Any:
    """The dates among the rules of a stored season, or None."""
    return _fields(_fields(parse(decode(content))).get("rules")).get("dates")


def parse(text: str) -> Any:
    """None for text that is not JSON, as what NumPy prints may also begin with a bracket."""
    if not text.lstrip().startswith(("{", "[")):
        return None
    if sum(map(text.count, ",[{")) > 2 * MOST_CELLS:
        raise too_large()
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        if text.lstrip().startswith("[") and "{" not in text:
            return None
        raise InputError(f"the JSON is damaged or cut off: {error}") from None


def read_league(stored: Any, wanted: Sequence[str] = ()) -> Instance:
    fields = _fields(stored)
    fields = _from_map_service(fields) or fields
    table, teams = _first_of(fields, *_TABLE_KEYS), _first_of(fields, *_TEAM_KEYS)
    if isinstance(teams, list) and teams and all(isinstance(team, dict) for team in teams):
        names = None if table is None else [_fields(team).get("name") for team in teams]
        table, teams = teams if table is None else table, names
    if table is None and fields and not all(isinstance(row, dict) for row in fields.values()):
        raise InputError("the JSON has no 'distances'")
    if teams is not None and not (
        isinstance(teams, list) and all(isinstance(t, str | int) for t in teams)
    ):
        raise InputError("'teams' must be a list of names")
    if wanted and teams and isinstance(table, list) and len(table) == len(teams):
        rows = zip(teams, table, strict=True)
        table, teams = [["", *teams], *([t, *r] for t, r in rows if isinstance(r, list))], None
    league = read_league_table(stored if table is None else table, wanted)
    if isinstance(table, dict) and teams and not wanted and list(league.teams) != teams:
        raise InputError("'teams' and 'distances' name different teams, or in another order")
    loose = {key: fields[key] for key in sorted(BENCHMARK_RULES) if key in fields}
    given = fields.get("rules") or {}
    if not isinstance(given, dict) or "constraints" in fields:
        raise InputError(
            f"the only rules supported are {', '.join(asdict(Rules()))}, under 'rules'"
        )
    known = {*_TABLE_KEYS, *_TEAM_KEYS, *_OTHER_KEYS, *loose}
    if table is not None and (
        unknown := [key for key in stored if key.strip().lower() in fields.keys() - known]
    ):
        misplaced = " Rules go under 'rules'." * bool(asdict(Rules()).keys() & set(unknown))
        hint = misplaced or suggestion(unknown[0], asdict(Rules()))
        warn(f"these keys were ignored: {', '.join(map(repr, unknown))}.{hint}")
    return Instance(
        league.distances,
        teams=league.teams if isinstance(table, dict) else teams or league.teams,
        rules=params_for(Rules, "'rules'", loose | _fields(given)),
        name=str(_first_of(fields, "name", "instance") or league.name),
        coordinates=league.coordinates,
    )


def _from_map_service(fields: Fields) -> Fields | None:
    """The saved answer of Google's distance matrix service, or of OSRM's table service."""
    try:
        if "origin_addresses" in fields:
            teams, others = fields["origin_addresses"], fields["destination_addresses"]
            rows = [row["elements"] for row in fields["rows"]]
            table = [
                [trip.get("distance", {}).get("value") or _failure(trip) for trip in row]
                for row in rows
            ]
            answer, unit = {"teams": teams, "distances": table}, "metres"
        elif "code" in fields and "sources" in fields:
            teams, others = (
                [p["location"] for p in fields[k]] for k in ("sources", "destinations")
            )
            key, unit = (
                ("distances", "metres") if "distances" in fields else ("durations", "seconds")
            )
            answer = {"distances": fields[key]}
        else:
            return None
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"the map service's answer is incomplete: {error}") from None
    if teams != others:
        raise InputError("the origins and the destinations must be the same, in the same order")
    warn(f"the map service's answer was read in {unit}")
    return answer


def _failure(trip: Fields) -> int | str:
    return 0 if "distance" in trip else str(trip.get("status", "no route"))


def read_league_table(table: Any, wanted: Sequence[str] = ()) -> Instance:
    """A square of plain numbers is taken as it stands."""
    whole = isinstance(table, np.ndarray) and table.dtype.kind in "iu"
    if whole and table.ndim == 2 and table.size <= MOST_CELLS:
        table = table.tolist()
    square = isinstance(table, list) and all(
        isinstance(row, list) and len(row) == len(table) for row in table
    )
    values = (value for row in table for value in row) if square else ()
    if square and all(type(value) in (int, float) and value == value for value in values):
        return Instance(table)
    league = read_league_grid(grid_from(table), wanted)
    if isinstance(table, Mapping) and not league.symmetric:
        warn(
            "each outer key was taken as the origin; pandas writes the destination there, "
            "unless it is given orient='index'"
        )
    return league


def read_season(stored: Any, instance: Instance) -> tuple[Schedule, float | None]:
    """The schedule, and the distance that the file claims for it."""
    fields = _fields(stored)
    table = _first_of(fields, "schedule", "games") if isinstance(stored, dict) else stored
    if isinstance(stored, dict):
        stored = {key: part for key, part in stored.items() if key.lower() not in _NOT_THE_SEASON}
    if games := list(_games_in(stored, Names(instance.teams), {})):
        titles = list(dict.fromkeys(title for game in games for title in game))
        rows = [titles, *([game.get(title) for title in titles] for game in games)]
        table = table if isinstance(table, dict) and len(games) <= instance.rounds else rows
    if not table:
        raise InputError("the file holds no schedule")
    try:
        schedule = _in_league_order(Schedule(table).of(instance), fields.get("teams"), instance)
    except InputError:
        schedule = read_season_grid(grid_from(table), instance)
    claimed = fields.get("distance")
    return schedule, claimed if isinstance(claimed, int | float) else None


def _games_in(node: Any, names: Names, above: Fields, key: str = "") -> Iterator[Fields]:
    """Each listed object that names two teams, flattened, with the plain fields around it."""
    if len(key) > _DEEPEST_KEY:
        return
    if isinstance(node, list):
        for item in node:
            own = _flattened(item) if isinstance(item, dict) else {}
            if sum(isinstance(v, str) and names.find(v) is not None for v in own.values()) > 1:
                yield above | own
            else:
                yield from _games_in(item, names, above, key + " ")
    elif isinstance(node, dict):
        plain = {f"{key}{k}": v for k, v in node.items() if not isinstance(v, dict | list)}
        for name, child in node.items():
            numbered = {"round": name} if re.search(r"\d", name) else {}
            yield from _games_in(child, names, above | plain | numbered, f"{key} {name}")


def _flattened(record: Fields, depth: int = 2) -> Fields:
    fields: Fields = {}
    for key, value in record.items():
        if isinstance(value, dict) and depth:
            fields |= {f"{key} {k}": v for k, v in _flattened(value, depth - 1).items()}
        elif not isinstance(value, dict | list):
            fields[key] = value
    return fields


def _in_league_order(schedule: Schedule, teams: Any, instance: Instance) -> Schedule:
    names = Names(instance.teams)
    order = [names.find(str(team)) for team in teams] if isinstance(teams, list) else []
    if set(order) != set(range(instance.n)) or len(order) != instance.n:
        return schedule
    renumbered, opponents = np.array([-1, *order]) + 1, np.empty_like(schedule.opponents)
    given = schedule.opponents
    opponents[renumbered[1:] - 1] = np.sign(given) * renumbered[abs(given)]
    return Schedule(opponents)


def _fields(stored: Any) -> Fields:
    items = stored.items() if isinstance(stored, dict) else ()
    fields = {key.strip().lower(): value for key, value in items}
    if (version := fields.get("format_version", RESULT_FORMAT)) != RESULT_FORMAT:
        raise InputError(f"format version {version!r} is unknown; a newer ttpbench may read it")
    return fields


def _first_of(fields: Fields, *keys: str) -> Any:
    return next((fields[key] for key in keys if key in fields), None)
