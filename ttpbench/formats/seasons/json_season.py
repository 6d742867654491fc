"""A season in JSON: as `--json` prints it, or with an object for each game."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ttpbench.formats.seasons.opponents import read_season_grid
from ttpbench.formats.tables.arrays import grid_from
from ttpbench.formats.tables.cells import Names
from ttpbench.formats.tables.grid import Roles
from ttpbench.formats.tables.json_text import Fields, fields_of, first_of
from ttpbench.model import InputError, Instance, Result, Schedule, check
from ttpbench.model.result import RESULT_FORMAT
from ttpbench.model.rules import stated

_NOT_THE_SEASON = "rules", "changes"  # though they name games too
_DEEPEST_KEY = 200  # letters in the path to an object


def write_result(result: Result) -> str:
    return json.dumps(result.to_dict()) + "\n"


def write_schedule(instance: Instance, schedule: Schedule) -> str:
    about = {"format_version": RESULT_FORMAT, "instance": instance.name, "teams": instance.teams}
    distance = check(instance, schedule).distance
    games = {"distance": distance, "schedule": schedule.opponents.tolist()}
    return json.dumps(about | {"rules": stated(instance.rules)} | games) + "\n"


def read_json_season(
    stored: Any, instance: Instance, roles: Roles
) -> tuple[Schedule, float | None]:
    """Read the schedule, and the distance that the file claims for it."""
    fields = fields_of(stored)
    table = first_of(fields, "schedule", "games") if isinstance(stored, dict) else stored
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
        schedule = read_season_grid(grid_from(table, roles), instance)
    claimed = fields.get("distance")
    return schedule, claimed if isinstance(claimed, int | float) else None


def _games_in(node: Any, names: Names, above: Fields, key: str = "") -> Iterator[Fields]:
    """Find each listed object that names two teams, flattened, with the plain fields around it."""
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
    """Renumber the opponents, if the file lists the league's teams in another order."""
    names = Names(instance.teams)
    order = [names.find(str(team)) for team in teams] if isinstance(teams, list) else []
    if set(order) != set(range(instance.n)) or len(order) != instance.n:
        return schedule
    renumbered = np.array([-1, *order]) + 1
    opponents = np.empty_like(schedule.opponents)
    given = schedule.opponents
    opponents[renumbered[1:] - 1] = np.sign(given) * renumbered[abs(given)]
    return Schedule(opponents)
