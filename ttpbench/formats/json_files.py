"""JSON: leagues and seasons in, and results out as `--json` prints them."""

import json
from dataclasses import asdict
from typing import Any

import numpy as np

from ttpbench.formats.arrays import grid_from
from ttpbench.formats.cells import Names
from ttpbench.formats.distance_table import read_league_grid
from ttpbench.formats.grid import MOST_CELLS, too_large
from ttpbench.formats.season_table import read_season_grid
from ttpbench.model import InputError, Instance, Result, Rules, Schedule, check
from ttpbench.model.params import params_for
from ttpbench.model.result import RESULT_FORMAT


def write_result(result: Result) -> str:
    return json.dumps(result.to_dict()) + "\n"


def write_schedule(instance: Instance, schedule: Schedule) -> str:
    about = {"format_version": RESULT_FORMAT, "instance": instance.name, "teams": instance.teams}
    distance = check(instance, schedule).distance
    games = {"distance": distance, "schedule": schedule.opponents.tolist()}
    return json.dumps(about | {"rules": asdict(instance.rules)} | games) + "\n"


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


def read_league(stored: Any) -> Instance:
    fields = _fields(stored)
    table = _first_of(fields, "distances", "distance_matrix", "distancematrix", "matrix")
    teams = _first_of(fields, "teams", "names", "team_names")
    if isinstance(teams, list) and teams and all(isinstance(team, dict) for team in teams):
        names = None if table is None else [_fields(team).get("name") for team in teams]
        table, teams = teams if table is None else table, names
    if table is None and fields and not all(isinstance(row, dict) for row in fields.values()):
        raise InputError("the JSON has no 'distances'")
    if teams is not None and not (
        isinstance(teams, list) and all(isinstance(t, str | int) for t in teams)
    ):
        raise InputError("'teams' must be a list of names")
    league = read_league_table(stored if table is None else table)
    if isinstance(table, dict) and teams and list(league.teams) != teams:
        raise InputError("'teams' and 'distances' name different teams, or in another order")
    loose = {key: fields[key] for key in asdict(Rules()) if key in fields}
    given = fields.get("rules") or {}
    if not isinstance(given, dict) or "constraints" in fields:
        raise InputError(
            f"the only rules supported are {', '.join(asdict(Rules()))}, under 'rules'"
        )
    return Instance(
        league.distances,
        teams=teams or league.teams,
        rules=params_for(Rules, "'rules'", loose | _fields(given)),
        name=str(_first_of(fields, "name", "instance") or league.name),
        coordinates=league.coordinates,
    )


def read_league_table(table: Any) -> Instance:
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
    return read_league_grid(grid_from(table))


def read_season(stored: Any, instance: Instance) -> tuple[Schedule, float | None]:
    """The schedule, and the distance that the file claims for it."""
    fields = _fields(stored)
    table = _first_of(fields, "schedule", "games") if isinstance(stored, dict) else stored
    if not table:
        raise InputError("the file holds no schedule")
    try:
        schedule = _in_league_order(Schedule(table).of(instance), fields.get("teams"), instance)
    except InputError:
        schedule = read_season_grid(grid_from(table), instance)
    claimed = fields.get("distance")
    return schedule, claimed if isinstance(claimed, int | float) else None


def _in_league_order(schedule: Schedule, teams: Any, instance: Instance) -> Schedule:
    names = Names(instance.teams)
    order = [names.find(str(team)) for team in teams] if isinstance(teams, list) else []
    if set(order) != set(range(instance.n)) or len(order) != instance.n:
        return schedule
    renumbered, opponents = np.array([-1, *order]) + 1, np.empty_like(schedule.opponents)
    given = schedule.opponents
    opponents[renumbered[1:] - 1] = np.sign(given) * renumbered[abs(given)]
    return Schedule(opponents)


def _fields(stored: Any) -> dict[str, Any]:
    items = stored.items() if isinstance(stored, dict) else ()
    fields = {key.strip().lower(): value for key, value in items}
    if (version := fields.get("format_version", RESULT_FORMAT)) != RESULT_FORMAT:
        raise InputError(f"format version {version!r} is unknown; a newer ttpbench may read it")
    return fields


def _first_of(fields: dict[str, Any], *keys: str) -> Any:
    return next((fields[key] for key in keys if key in fields), None)
