"""Real leagues: byes against the published bests, planted rules and planted clashes."""

import csv
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import ttpbench as ttp

SECONDS, SEED = 60, 0  # the settings were chosen with seeds from 100
PLANTED_RULES = 30

_BYE_RECORDS = Path(__file__).parents[1] / "published" / "bye_records.csv"
_SECONDS_TO_HIDE = 20
_HIDDEN: list[tuple[str, int, dict[str, Any]]] = [
    ("NL12", 12, {"phased": True, "min_gap": 3, "shared_venue": [[2, 3]], "home_after": [11]}),
    ("NL16", 15, {"min_gap": 2, "shared_venue": [[2, 3]], "home_on_bye": True, "rounds": 31}),
    ("NFL20", 20, {"phased": True, "min_gap": 2, "shared_venue": [[3, 4]], "home_after": [19]}),
]


def solved_to(league: ttp.Instance, aim: float, seed: int) -> tuple[ttp.Result, float | None]:
    """A run of the full length that is stopped once it is within the aim; and when it had a season."""
    stop = threading.Event()

    def watch(now: ttp.Progress) -> None:
        if now.distance is not None and now.distance <= aim:
            stop.set()

    result = ttp.solve(league, seconds=SECONDS, seed=seed, progress=watch, stop=stop)
    return result, result.history.dropna(subset="distance").seconds.min() if result.schedule else None


def byes(seed: int = SEED) -> Iterator[dict[str, Any]]:
    for row in csv.DictReader(_BYE_RECORDS.read_text().splitlines()):
        league = ttp.load(row["instance"].split("_")[0]).with_rules(rounds=int(row["rounds"]))
        best = int(row["best_known"])
        result, _ = solved_to(league, aim := best * (1.01 if league.n in (8, 10) else 1), seed)
        figures = {"Distance": result.distance, "Published": best, "Seconds": round(result.seconds, 1)}
        yield {"Instance": row["instance"], **figures, "Aim met": (result.distance or np.inf) <= aim}


def planted(league: ttp.Instance, season: ttp.Schedule, count: int, seed: int) -> ttp.Instance:
    """With so many further rules that the season keeps, of four kinds in turn."""
    random, games = np.random.default_rng(seed), season.games()
    rules: dict[str, Any] = {"no_home": {}, "no_away": {}, "fixed": [], "forbidden": []}
    for number, at in enumerate(random.permutation(len(games))[:count]):
        round_, home, away = (part + 1 for part in games[at])
        match kind := list(rules)[number % 4]:
            case "no_home" | "no_away":
                rules[kind].setdefault(away if kind == "no_home" else home, []).append(round_)
            case "fixed":
                rules[kind].append({"round": round_, "home": home, "away": away})
            case "forbidden":
                rules[kind].append({"round": round_, "home": away, "away": home})
    return league.with_rules(**rules)


def clashing(league: ttp.Instance) -> Iterator[ttp.Instance]:
    """With one clash of two rules, and then with one of three."""
    rules = league.rules
    assert rules.fixed and rules.no_home and rules.shared_venue
    game, (one, other) = rules.fixed[0], rules.shared_venue[0]
    closed = [*rules.no_home.get(game["home"], ()), game["round"]]
    yield league.with_rules(no_home={**rules.no_home, game["home"]: closed})
    hosting = [{"round": 9, "home": one, "away": 7}, {"round": 9, "home": other, "away": 8}]
    yield league.with_rules(fixed=[*rules.fixed, *hosting])


def hidden_seasons(seed: int = SEED) -> Iterator[dict[str, Any]]:
    for name, n, rules in _HIDDEN:
        whole = ttp.load(name)
        league = ttp.load(name, whole.teams[:n]).with_rules(**rules)
        hidden = ttp.solve(league, seconds=SECONDS if n > 16 else _SECONDS_TO_HIDE, seed=seed + 1)
        assert hidden.schedule and hidden.distance
        league = planted(league, hidden.schedule, PLANTED_RULES - len(rules), seed)
        result, first = solved_to(league, 0, seed)
        clashes = [ttp.solve(some, seconds=SECONDS) for some in clashing(league)]
        yield {
            "League": f"{name}, {n} teams",
            "Hidden": hidden.distance,
            "First season, s": first and round(first, 1),
            "Above the hidden": f"{(result.distance or np.inf) / hidden.distance - 1:.1%}",
            "Rules in a clash": ", ".join(str(len(one.details.get("clash", ()))) for one in clashes),
            "Named in, s": ", ".join(f"{one.seconds:.1f}" for one in clashes),
        }
