"""Real leagues: byes against the published bests, planted rules and clashes, and first seasons."""

import csv
import resource
import threading
import time
import warnings
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

import ttpbench as ttp
from experiments.measure.tools import print_table
from ttpbench.formats.loading import with_rules_in

SECONDS = 60
SEED = 0  # the settings were chosen with seeds from 100
PLANTED_RULES = 30

_BYE_RECORDS = Path(__file__).parents[1] / "published" / "bye_records.csv"
_HARD_LEAGUES = Path(__file__).with_name("hard_leagues")  # made up
_HARD = [("tight-league.json", None), ("64-clubs.csv", "64-clubs-rules.yaml")]
_SECONDS_TO_HIDE = 20
_HIDDEN: list[tuple[str, int, dict[str, Any]]] = [
    ("NL12", 12, {"phased": True, "min_gap": 3, "shared_venue": [[2, 3]], "home_after": [11]}),
    ("NL16", 15, {"min_gap": 2, "shared_venue": [[2, 3]], "home_on_bye": True, "rounds": 31}),
    ("NFL20", 20, {"phased": True, "min_gap": 2, "shared_venue": [[3, 4]], "home_after": [19]}),
]


def report(_options: Namespace) -> None:
    print_table("Byes", ["Instance", "Distance", "Published", "Seconds", "Aim met"], _byes())
    header = ["League", "Hidden", "First season (s)", "Above the hidden (%)"]
    header += ["Rules named", "Seconds", "Rules named", "Seconds"]
    print_table("Planted rules, and two clashes", header, _hidden_seasons())


def report_first_seasons(_options: Namespace) -> None:
    header = ["League", "Seed", "First season (s)", "CPU (s)", "Peak memory (MB)"]
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as fresh:
        fresh.submit(_first_season, *_HARD[0], SEED).result()  # compiles
        rows = (
            fresh.submit(_first_season, *files, seed).result()
            for files in _HARD
            for seed in range(SEED, SEED + 10)
        )
        print_table("First seasons, each in a new process", header, rows)


def _first_season(name: str, rules: str | None, seed: int) -> list[object]:
    """Time the run to its first season, and the CPU from loading the league to the end."""
    cpu_started = time.process_time()
    with warnings.catch_warnings(action="ignore"):  # that distances are great circles
        league = ttp.load(_HARD_LEAGUES / name)
    if rules:
        league = with_rules_in(_HARD_LEAGUES / rules, league)
    result = solved_to(league, np.inf, seed)
    first = float(result.history.dropna(subset="distance").seconds.min())
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 // 10**6
    return [name, seed, first, time.process_time() - cpu_started, megabytes]


def solved_to(league: ttp.Instance, aim: float, seed: int) -> ttp.Result:
    """A run of the full length that is stopped once it is within the aim."""
    stop = threading.Event()

    def watch(now: ttp.Progress) -> None:
        if now.distance is not None and now.distance <= aim:
            stop.set()

    return ttp.solve(league, seconds=SECONDS, seed=seed, progress=watch, stop=stop)


def _byes(seed: int = SEED) -> Iterator[list[object]]:
    for row in csv.DictReader(_BYE_RECORDS.read_text().splitlines()):
        league = ttp.load(row["instance"].split("_")[0]).with_rules(rounds=int(row["rounds"]))
        best = int(row["best_known"])
        result = solved_to(league, aim := best * (1.01 if league.n in (8, 10) else 1), seed)
        met = "yes" if (result.distance or np.inf) <= aim else "no"
        yield [row["instance"], result.distance, best, result.seconds, met]


def planted(league: ttp.Instance, season: ttp.Schedule, count: int, seed: int) -> ttp.Instance:
    """With so many further rules that the season keeps, of four kinds in turn."""
    random = np.random.default_rng(seed)
    games = season.games()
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
    game = rules.fixed[0]
    (one, other) = rules.shared_venue[0]
    closed = [*rules.no_home.get(game["home"], ()), game["round"]]
    yield league.with_rules(no_home={**rules.no_home, game["home"]: closed})
    named = [game["round"] for game in rules.fixed]
    named += [
        round_
        for rounds in [*rules.no_home.values(), *(rules.no_away or {}).values()]
        for round_ in rounds
    ]
    free = min(set(range(1, league.rounds + 1)) - set(named))
    hosting = [{"round": free, "home": one, "away": 7}, {"round": free, "home": other, "away": 8}]
    yield league.with_rules(fixed=[*rules.fixed, *hosting])


def _hidden_seasons(seed: int = SEED) -> Iterator[list[object]]:
    for name, n, rules in _HIDDEN:
        whole = ttp.load(name)
        league = ttp.load(name, whole.teams[:n]).with_rules(**rules)
        hidden = ttp.solve(league, seconds=SECONDS if n > 16 else _SECONDS_TO_HIDE, seed=seed + 1)
        assert hidden.schedule and hidden.distance
        league = planted(league, hidden.schedule, PLANTED_RULES - len(rules), seed)
        result = ttp.solve(league, seconds=SECONDS, seed=seed)
        clashes = [ttp.solve(some, seconds=SECONDS) for some in clashing(league)]
        first = float(result.history.dropna(subset="distance").seconds.min())
        above = 100 * (result.distance or np.inf) / hidden.distance - 100
        named = [x for one in clashes for x in (len(one.details.get("clash", ())), one.seconds)]
        yield [f"{name}, {n} teams", hidden.distance, first, above, *named]
