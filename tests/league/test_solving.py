"""Finding, bounding and repairing a real league's season, against brute force."""

import json
import time
from itertools import count, islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ttpbench as ttp
from tests.league.brute import RULES, broken, league_with, rounds_in, seasons, travel
from ttpbench.compiled.randomness import random_state
from ttpbench.model.schedule import schedule_of
from ttpbench.solvers.beam import BEAM
from ttpbench.solvers.beam.beam import no_games
from ttpbench.solvers.beam.general_beam import GeneralBeam
from ttpbench.solvers.beam.guide import GuideRecipe
from ttpbench.solvers.beam.travel_left import NEVER
from ttpbench.solvers.construction.starts import general_start
from ttpbench.solvers.feasibility import first_season
from ttpbench.solvers.feasibility.clash import Model
from ttpbench.solvers.local_search.general.walk import new_walk, walk_on

some_rules = st.sets(st.sampled_from(RULES), max_size=5)
FIXED = {"round": 1, "home": "ATL", "away": "NYM"}


def no_poll():
    pass


@pytest.mark.kernel
@settings(max_examples=120)
@given(st.integers(3, 9), some_rules, st.integers(0, 999))
def test_the_walk_keeps_true_accounts(n, names, seed):
    league, random = league_with(n, names, seed), random_state(seed)
    walk = new_walk(league, general_start(league, np.random.default_rng(seed)), 50.0)
    for _ in range(4):
        walk_on(walk, 300, 100.0, random)
        verdict = ttp.check(league, schedule_of(walk.plan.round_of, league.rounds))
        assert (verdict.distance, verdict.valid) == (
            walk.status["cost"],
            not walk.status["violations"],
        )
        assert not {"pairing", "round-robin", "phased", "mirror"} & {
            v.rule for v in verdict.violations
        }


@pytest.mark.kernel
@settings(max_examples=120)
@given(st.integers(3, 9), some_rules, st.integers(0, 999))
def test_what_a_beam_finds_is_valid_and_as_long_as_it_says(n, names, seed):
    recipe = GuideRecipe(league := league_with(n, names & BEAM.rules - {"mirrored"}, seed))
    beam, opening = GeneralBeam(league, recipe.build_tables(no_poll), 200, 0.001, seed), no_games(n)
    for kept in (2, n):
        if season := beam.complete(opening, NEVER, no_poll):
            verdict = ttp.check(league, season)
            assert verdict.valid and verdict.distance * recipe.scale == beam.distance
            opening = season.opponents[:, :kept]
    assert opening.size or names - {"rounds", "home_after", "home_on_bye", "forbidden"}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("n", [3, 4])
def test_the_optimum_or_the_clash_is_that_of_brute_force(n, rule):
    names = {rule} if n == 3 or rule == "rounds" else {rule, "home_after"}
    league = league_with(3 if rule == "rounds" else n, names, n)
    shortest = min((travel(league, when) for when in seasons(league)), default=None)
    result = ttp.solve(league, nodes=300_000) if shortest else ttp.solve(league, seconds=30)
    assert result.distance == shortest and (result.status == "infeasible") == (shortest is None)
    assert (result.lower_bound or 0) <= (shortest or 0)


@settings(max_examples=30)
@given(st.integers(3, 4), some_rules, st.integers(0, 999))
def test_cp_sat_finds_a_season_just_when_there_is_one(n, names, seed):
    league = league_with(n, names - {"rounds"} if n == 4 else names, seed)
    exists = any(seasons(league))
    season, clash = Model(league, [], True, no_poll).ask(20, seed if seed % 2 else None)
    assert (season is not None, clash is None) == (exists, exists)
    assert not (
        exists
        and (broken(league, rounds_in(season)) or Model(league, [], False, no_poll).ask(20).clash)
    )


@pytest.mark.parametrize("rule", RULES)
def test_five_teams_do_no_worse_than_the_first_of_brute_force(rule):
    league = league_with(5, {rule}, 1)
    result = ttp.solve(league, nodes=300_000)
    assert not broken(league, rounds_in(result.schedule))
    assert result.distance == travel(league, rounds_in(result.schedule)) >= result.lower_bound
    if rule not in ("phased", "mirrored", "min_gap", "fixed"):  # which brute force sees too late
        assert result.distance <= min(travel(league, when) for when in islice(seasons(league), 20))


def test_byes_reach_the_published_optimum_below_the_classic_one():
    result = ttp.solve(ttp.load("NL6").with_rules(rounds=12), seconds=20)
    assert (result.status, result.distance) == ("optimal", 22557)  # Brandão and Pedroso (2014)


@pytest.mark.parametrize(
    ("rules", "named"),
    [
        (
            {"fixed": [FIXED], "no_home": {"ATL": [1, 5]}},
            ["ATL's venue is closed in round 1", "ATL must host NYM in round 1"],
        ),
        ({"shared_venue": [["ATL", "NYM", "PHI"]]}, ["ATL, NYM and PHI share a venue"]),
        ({"min_gap": 9}, ["at least 9 rounds lie between a pair's games"]),
    ],
)
def test_a_clash_is_named_without_the_innocent(rules, named, monkeypatch):
    monkeypatch.setattr(first_season, "_FIRST_TURN", 0.2)
    result = ttp.solve(ttp.load("NL6").with_rules(no_away={"MON": [3]}, **rules))
    assert (result.status, result.lower_bound, result.details["clash"]) == (
        "infeasible",
        None,
        named,
    )
    assert all(text in result.notes[-1] for text in named)


def test_trials_pass_on_a_clash(nl4):
    league = nl4.with_rules(fixed=[FIXED], forbidden=[FIXED])
    result = ttp.solve(league, "anneal", trials=2, workers=2)
    assert result.status == "infeasible" and len(result.details["clash"]) == 2 and result.notes


@pytest.mark.parametrize("kind", ["csv", "json", "txt"])
def test_a_repair_may_use_rounds_that_were_added(nl4, tmp_path, kind):
    ttp.save(start := ttp.construct(nl4), path := tmp_path / f"published.{kind}")
    league = nl4.with_rules(rounds=8, no_home={start.games()[-1].home + 1: 6}, max_streak=9)
    result = ttp.solve(league, start=ttp.load_schedule(path, league), keep=5, nodes=300_000)
    assert [change["to"] > 6 for change in result.details["changes"]] == [True]


def test_stopped_before_a_season_or_a_clash_it_claims_nothing():
    result = ttp.solve(ttp.load("NL6").with_rules(fixed=[FIXED], forbidden=[FIXED]), seconds=0.3)
    assert result.status == "unknown"
    assert "did not prove" in result.notes[0]


def test_cp_sat_gives_the_first_season_when_annealing_does_not(monkeypatch):
    monkeypatch.setattr(first_season, "_FIRST_TURN", 0.1)
    monkeypatch.setattr(first_season, "_mending", lambda *_: iter(lambda: None, 0))
    league = ttp.load("NL4").with_rules(rounds=9)
    assert ttp.solve(league, "beam", seconds=30).distance == 8044


def test_a_budget_of_nodes_ends_the_search_for_a_first_season(nl4):
    result = ttp.solve(nl4.with_rules(fixed=[FIXED], forbidden=[FIXED]), nodes=10_000)
    assert (result.status, result.stopped_by) == ("unknown", "nodes")


def test_under_a_budget_of_nodes_the_clock_does_not_choose_the_first_season(monkeypatch):
    league = league_with(9, {"phased", "no_home", "fixed", "shared_venue"}, 1)
    league = league.with_rules(home_after=range(1, league.rounds))
    here = ttp.solve(league, "anneal", nodes=10**7, workers=1)
    ticks = count()
    monkeypatch.setattr(time, "perf_counter", lambda: 7.0 * next(ticks))
    assert (
        here.nodes and ttp.solve(league, "anneal", nodes=10**7, workers=1).schedule == here.schedule
    )


def test_annealing_without_travel_gives_a_valid_season(monkeypatch):
    monkeypatch.setattr(first_season, "_CALLS_WITH_TRAVEL", 0)
    league = league_with(9, {"phased", "no_home", "fixed", "shared_venue"}, 1)
    assert not broken(league, rounds_in(ttp.construct(league)))


@pytest.mark.parametrize("how", [{}, {"method": "beam"}, {"method": "anneal", "trials": 3}])
@pytest.mark.parametrize("seed", range(4))
def test_going_home_after_every_round_makes_the_first_season_optimal(how, seed):
    league = league_with(3, {"no_home", "rounds"}, seed)
    league = league.with_rules(home_after=range(1, league.rounds))
    result = ttp.solve(league, seconds=600, **how)
    assert {travel(league, when) for when in seasons(league)} == {result.distance}
    assert (result.status, result.stopped_by) == ("optimal", None)
    assert "all valid seasons are as long" in result.notes[-1]


@pytest.mark.parametrize("stay", range(1, 6))
def test_one_round_without_going_home_is_enough_for_seasons_to_differ(nl4, stay):
    league = nl4.with_rules(home_after=set(range(1, 7)) - {stay})
    result = ttp.solve(league, nodes=100_000)
    assert result.lower_bound <= result.distance < 2 * nl4.distances.sum()
    assert not result.notes


def test_going_home_does_not_hide_a_clash(nl4, monkeypatch):
    monkeypatch.setattr(first_season, "_FIRST_TURN", 0.1)
    result = ttp.solve(nl4.with_rules(home_after=range(1, 7), fixed=[FIXED], forbidden=[FIXED]))
    assert (result.status, result.lower_bound) == ("infeasible", None)


def test_a_start_is_mended_and_a_checkpoint_resumed(cli, tmp_path):
    start, path = ttp.construct(nl8 := ttp.load("NL8")), tmp_path / "run.npz"
    league = nl8.with_rules(no_home={start.games()[0].home + 1: [1]})
    first = ttp.solve(league, "anneal", start=start, nodes=500_000, checkpoint=path)
    assert ttp.solve(league, "anneal", seconds=0, checkpoint=path).distance == first.distance > 0
    assert f"{first.distance:,}" in cli("status", path)[1]
    with pytest.raises(ttp.InputError, match="no_home"):
        ttp.solve(nl8, "anneal", checkpoint=path)


@pytest.mark.parametrize("seed", range(4))
def test_a_repair_moves_the_fewest_games(seed):
    league = league_with(4, {"max_streak"} if seed % 2 else set(), seed)
    published = rounds_in(start := ttp.construct(league, seed))
    host = next(game[0] for game, round_ in published.items() if round_ == 3 + seed % 2)
    league = league.with_rules(no_home={host + 1: 3 + seed % 2})
    fewest = min(
        (
            sum(when[game] != published[game] for game in when)
            for when in seasons(league)
            if all(when[game] == 1 for game in when if published[game] == 1)
        ),
        default=None,
    )
    result = ttp.solve(league, start=start, keep=1, seconds=10)
    if fewest is None:
        assert "round 1 is kept" in result.details["clash"]
    else:
        assert len(result.details["changes"]) == fewest
        assert (result.schedule.opponents[:, 0] == start.opponents[:, 0]).all()


def test_a_repair_on_the_command_line_lists_its_changes(cli, tmp_path):
    ttp.save(
        start := ttp.construct(nl8 := ttp.load("NL8")), published := tmp_path / "published.csv"
    )
    round_, home, _ = start.games()[20]
    (rules := tmp_path / "rules.yaml").write_text(f"no_home: {{{nl8.teams[home]}: [{round_ + 1}]}}")
    repair = "solve", "NL8", "--rules", rules, "--start", published, "--seconds", 5, "--keep"
    result = json.loads(cli(*repair, 3, "--json")[1])
    before, after = rounds_in(start), rounds_in(ttp.Schedule(result["schedule"]))
    listed = {(change["home"], change["away"]): change["to"] for change in result["changes"]}
    assert listed == {
        (nl8.teams[h], nl8.teams[a]): r for (h, a), r in after.items() if r != before[h, a]
    }
    assert min(min(change["from"], change["to"]) for change in result["changes"]) > 3
    assert "is history" in cli(*repair, 9)[1]
    assert "would overwrite" in cli(*repair, 3, "--out", published)[2]
    assert "give it as start" in cli("solve", "NL8", "--keep", 3)[2]
