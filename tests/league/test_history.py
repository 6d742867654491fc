"""The rounds that a repair keeps are history, which no rule judges."""

import json
from datetime import date, timedelta
from itertools import groupby, islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ttpbench as ttp
from tests.league.brute import broken, league_with, rounds_in, schedule_of, seasons
from ttpbench.model.schedule import rounds_of
from ttpbench.solvers.feasibility import first_season
from ttpbench.solvers.feasibility.clash import Model
from ttpbench.solvers.feasibility.repair import _past
from ttpbench.solvers.local_search.general.plan import Repair, plan_of

NEW_RULES = ["max_streak", "min_gap", "no_home", "no_away", "shared_venue", "fixed", "forbidden"]
LONG_TRIPS = ttp.Schedule(
    [[3, 2, 4, -3, -2, -4], [4, -1, -3, -4, 1, 3], [-1, 4, 2, 1, -4, -2], [-2, -3, -1, 2, 3, 1]]
)
DAYS = [date(2027, 3, 6) + timedelta(7 * week) for week in range(10)]


def breaks_a_rule_after(played, league, when):
    rules = league.rules
    for team in range(league.n):
        games = sorted((round_, game[0] == team) for game, round_ in when.items() if team in game)
        for _, streak in groupby(games, lambda game: game[1]):
            rounds = [round_ for round_, _ in streak]
            if len(rounds) > rules.max_streak and rounds[-1] > played:
                return True
    gap = rules.min_gap or rules.no_repeat
    if any(0 < at - when[game[::-1]] <= gap and at > played for game, at in when.items()):
        return True
    due = [game for game in rules.fixed or () if game["round"] > played]
    ahead = {game: round_ for game, round_ in when.items() if round_ > played}
    return bool(broken(league.with_rules(max_streak=9, no_repeat=False, fixed=due), ahead))


def any_season(league, seed):
    free = ttp.Instance(league.distances, rules={"rounds": league.rounds, "no_repeat": False})
    return next(seasons(free, np.random.default_rng(seed)))


@pytest.mark.kernel
@settings(max_examples=200)
@given(st.integers(3, 4), st.sets(st.sampled_from(NEW_RULES), max_size=2), st.integers(0, 9999))
def test_the_checker_the_walk_and_cp_sat_forgive_just_the_past(n, names, seed):
    league = league_with(n, names | ({"rounds"} if seed % 2 else set()), seed)
    played = 1 + seed // 8 % (league.rounds - 1)
    league = league.with_rules(played=played, max_streak=1 + seed // 64 % 3)
    season = schedule_of(league, when := any_season(league, seed))
    valid = not breaks_a_rule_after(played, league, when)
    assert ttp.check(league, season).valid == valid
    round_of = rounds_of(season)
    assert (plan_of(league, round_of, Repair(round_of, played))[2] == 0) == valid
    model = Model(league, [_past(season, league.rounds)], True, lambda: None)
    model._narrowed = lambda _seconds: []
    assert (model.ask(20, seed).season == season) == valid


def test_a_new_limit_still_judges_the_rounds_to_come(monkeypatch):
    monkeypatch.setattr(first_season, "_FIRST_TURN", 0.1)
    nl4 = ttp.load("NL4")
    result = ttp.solve(nl4.with_rules(max_streak=2), start=LONG_TRIPS, keep=3)
    assert (
        result.status == "infeasible" and "the first 3 rounds are kept" in result.details["clash"]
    )


def test_no_claim_rests_on_a_limit_that_history_broke(tmp_path):
    league = ttp.load("NL4").with_rules(max_streak=1, rounds=7)
    result = ttp.solve(league, start=LONG_TRIPS, keep=6)
    assert (result.status, result.distance, result.lower_bound) == ("feasible", 8276, None)
    assert ttp.check(result.instance, result).valid and not ttp.check(league, result).valid
    ttp.save(result, path := tmp_path / "repaired.xml")
    assert f'infeasibility="{len(ttp.check(league, result).violations)}"' in path.read_text()


def test_history_that_keeps_the_rules_leaves_the_league_as_it_is(nl4):
    start = schedule_of(nl4, next(islice(seasons(nl4), 5, None)))
    assert ttp.solve(nl4, start=start, keep=3).instance == nl4


def test_played_rounds_cannot_be_planned_again(nl4):
    league = nl4.with_rules(played=3)
    with pytest.raises(ttp.InputError, match="keep 3 or more"):
        ttp.solve(league)
    with pytest.raises(ttp.InputError, match="keep must be between 3 and 5"):
        ttp.solve(league, start=ttp.construct(nl4), keep=2)
    with pytest.raises(ttp.InputError, match="played"):
        ttp.construct(league)


def test_a_repair_goes_on_for_fewer_moves_though_the_travel_is_optimal():
    start = ttp.construct(nl6 := ttp.load("NL6"))
    closed = {start.games()[0].home + 1: [1], start.games()[-1].home + 1: [10]}
    league = nl6.with_rules(rounds=11, home_after=range(1, 11), no_home=closed)
    result = ttp.solve(league, start=start, keep=2, seconds=5)
    assert (result.status, len(result.details["changes"])) == ("optimal", 1)
    assert any("not that fewer moves" in note for note in result.notes)


@pytest.mark.parametrize("kind", ["xlsx", "ics", "html", "json"])
def test_a_repair_can_be_sent_and_checked(cli, tmp_path, kind):
    nl6 = ttp.load("NL6")
    ttp.save(start := ttp.construct(nl6), published := tmp_path / "published.csv")
    round_, host, _ = start.games()[0]
    later = max(game.round for game in start.games() if game.home == host)
    rules = tmp_path / "rules.yaml"
    closed = f"no_home: {{{nl6.teams[host]}: [{DAYS[round_]}, {DAYS[later]}]}}"
    rules.write_text(f"{closed}\ndates: [{', '.join(map(str, DAYS))}]\n")
    out = tmp_path / f"repaired.{kind}"
    given = "--rules", rules, "--start", published, "--keep", 2, "--seconds", 5
    code, text, _ = cli("solve", "NL6", *given, "--out", out)
    assert code == 0 and out.exists() and "closed on 2027-03-06" in text and "`played: 2`" in text
    if kind == "json":
        assert json.loads(out.read_text())["rules"]["played"] == 2
    if kind == "xlsx":
        before, after = rounds_in(start), rounds_in(ttp.load_schedule(out, nl6))
        assert all(after[game] == at for game, at in before.items() if at <= 2)
        assert cli("check", "NL6", out, "--rules", rules)[0] == 1
        rules.write_text(rules.read_text() + "played: 2\n")
        assert cli("check", "NL6", out, "--rules", rules)[0] == 0
