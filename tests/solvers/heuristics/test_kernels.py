"""`ttpbench.kernels`, as a user's compiled function calls it."""

import copy
import pickle
import re
import subprocess
import sys
from itertools import permutations, product

import numpy as np
import pytest
from numba import njit

import ttpbench as ttp
from experiments.measure.fixed_work import real_league
from experiments.measure.own_method import method_from_the_manual
from tests.leagues import NL4_SEASON
from ttpbench import kernels
from ttpbench.solvers.tracing import packed
from ttpbench.study import Experiment, Trial

NL6 = ttp.load("NL6")
FORMS = {
    "classic": NL6,
    "mirrored": NL6.with_rules(mirrored=True),
    "decimal": ttp.Instance(NL6.distances / 100),
    "phased": NL6.with_rules(phased=True),
    "real": real_league(),
}
in_every_form = pytest.mark.parametrize("league", FORMS.values(), ids=FORMS)


def season_in(league):
    return kernels.season_of(league, ttp.construct(league))


@njit
def step(season, rng):
    move = kernels.random_move(season, rng)
    distance, violations = kernels.delta(season, move)
    expected = kernels.distance(season) + distance, kernels.violations(season) + violations
    kernels.apply(season, move)
    return move, expected


@pytest.mark.kernel
@in_every_form
def test_a_delta_equals_a_recount_and_the_best_is_kept(league):
    season, rng = season_in(league), np.random.default_rng(0)
    valid = [kernels.distance(season)]
    for _ in range(300):
        move, (distance, violations) = step(season, rng)
        verdict = ttp.check(league, schedule := kernels.schedule_of(season))
        assert (verdict.distance, verdict.valid) == (pytest.approx(distance), violations == 0)
        opponent, at_home = kernels.game(season, 2, 3)
        assert schedule.opponents[2, 3] == (opponent + 1) * (1 if at_home else -1)
        if verdict.valid:
            valid.append(verdict.distance)
        else:
            kernels.apply(season, move)
    best = ttp.check(league, kernels.best_of(season))
    assert best.valid and best.distance == min(valid)


@pytest.mark.kernel
@pytest.mark.parametrize("rules", [{}, {"phased": True}, {"rounds": 7}])
def test_it_takes_the_leagues_moves_and_no_others(nl4, rules):
    league = nl4.with_rules(**rules)
    season, rng = season_in(league), np.random.default_rng(0)
    named = set()
    for kind, first, second, member in ttp.Neighbourhood(league, ttp.construct(league)).moves():
        for pair in permutations((first, second)):
            named.add(getattr(kernels, kind)(*pair, *[member] * kind.startswith("partial")))
    assert {kernels.random_move(season, rng) for _ in range(40_000)} == named

    taken = set()
    numbers = [-(2**63), *range(-1, 8), 2**63 - 1]
    for move in product(numbers, repeat=4):
        try:
            kernels.apply(season, move)
            taken.add(move)
        except ttp.InputError:
            pass
    assert taken == named
    assert ttp.check(league, kernels.schedule_of(season)).distance == kernels.distance(season)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda season: kernels.game(season, 6, 0), "a team and a round"),
        (lambda season: kernels.game(season, 0, -1), "a team and a round"),
        (lambda season: kernels.apply(season, (0, 0, np.uint64(2**63), 0)), "of this league"),
        (lambda season: kernels.delta(season, (0, 0.5, 1, 0)), "cannot take as its move"),
        (lambda season: kernels.delta(np.zeros(3), (0, 0, 1, 0)), "cannot take as its season"),
        (lambda season: kernels.random_move(season, 7), "cannot take as its rng"),
        (lambda season: kernels.best_of(ttp.construct(NL6)), "from season_of"),
        (lambda season: kernels.season_of(NL6, np.zeros((6, 10))), "no move can mend"),
        (lambda season: kernels.season_of(NL6, NL4_SEASON), "4 teams"),
        (lambda season: kernels.travel_left(ttp.load("GAL40")), "at most 24 teams"),
    ],
)
def test_a_wrong_argument_is_named(call, message):
    with pytest.raises(ttp.InputError, match=message):
        call(season_in(NL6))


def test_a_season_that_was_never_valid_has_no_best(nl4):
    season = kernels.season_of(nl4, np.array(NL4_SEASON)[:, [0, 3, 1, 2, 4, 5]])
    with pytest.raises(ttp.InputError, match="not been valid"):
        kernels.best_of(season)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_a_copy_is_a_season_of_its_own(clone):
    season = season_in(NL6)
    kernels.apply(other := clone(season), kernels.swap_teams(0, 3))
    assert kernels.distance(season) != kernels.distance(other)
    for each in (season, other):
        assert kernels.distance(each) == ttp.check(NL6, kernels.schedule_of(each)).distance


@pytest.mark.kernel
def test_least_travel_is_that_of_the_best_way_on():
    legs = np.random.default_rng(0).integers(1, 999, (5, 5)) * (1 - np.eye(5)) / 10
    table = kernels.travel_left(ttp.Instance(legs, rules={"max_streak": 2}))

    def least(team, venues, place, away):
        ways = [legs[place, to] + least(team, venues - {to}, to, away + 1) for to in venues]
        ways = ways if away < 2 else []
        if place != team:
            ways.append(legs[place, team] + least(team, venues, team, 0))
        return min(ways, default=0)

    for team, mask, place, away in product(range(5), range(32), range(5), range(3)):
        venues = {venue for venue in range(5) if mask >> venue & 1}
        if not {team, place} & venues and (away == 0) == (place == team):
            found = kernels.least_travel(table, team, mask, place, away)
            assert found == pytest.approx(least(team, venues, place, away))
    for wrong in [(5, 0, 0, 0), (0, 32, 0, 0), (0, -1, 0, 0), (0, 0, 5, 0), (0, 0, 1, -1)]:
        with pytest.raises(ttp.InputError, match="of this league"):
            kernels.least_travel(table, *wrong)


def test_the_manuals_loop_improves_and_repeats():
    annealing = method_from_the_manual()
    for league in (ttp.load("NL10"), real_league()):
        first, again = (ttp.solve(league, annealing, nodes=300_000, seed=1) for _ in range(2))
        assert (first.stopped_by, first.schedule) == ("nodes", again.schedule)
        assert first.distance < ttp.check(league, ttp.construct(league, 1)).distance


def test_it_runs_in_an_experiment(client, tmp_path):
    annealing = method_from_the_manual()
    trial = Trial("NL8", annealing, nodes=200_000)
    runs = Experiment("mine", "compiled", out=tmp_path, cluster=client).run([trial])
    here = ttp.solve(ttp.load("NL8"), annealing, nodes=200_000)
    assert runs.schedule[0] == here.schedule.opponents.tolist()
    assert Trial("NL8", annealing, nodes=200_000).key == trial.key  # though it is compiled now


CELL = """
from numba import njit
from ttpbench import construct
from ttpbench.kernels import distance, season_of

@njit
def twice(season):
    return 2 * distance(season)

def mine(search):
    search.note(twice=twice(season_of(search.instance, construct(search.instance))))
"""


def from_cell(source):
    exec(compile(source, "cell", "exec"), names := {"__name__": "__main__"})
    return names["mine"]


def test_a_kernel_imported_by_name_reaches_another_process():
    code = "import pickle, sys, ttpbench as t; mine = pickle.load(sys.stdin.buffer)()\n"
    code += "print(t.solve(t.load('NL6'), mine).details['twice'])"
    sent = pickle.dumps(packed(from_cell(CELL)))
    printed = subprocess.check_output([sys.executable, "-c", code], input=sent)
    assert float(printed) == 2 * kernels.distance(season_in(NL6))


@pytest.mark.parametrize(
    ("slip", "cause"),
    [
        ("distance(3)", "distance cannot take as its season: int64"),
        ("distanse(season)", "name 'distanse' is not defined"),
        ("season.length", "Unknown attribute 'length' of type Season$"),
        ("season + 1", r"No implementation of function add\(Season, "),
        ("season_of(season, season)", "Untyped global name 'season_of'"),
        ("distance(season, 1)", "distance takes season"),
    ],
)
def test_a_mistake_gets_one_sentence(slip, cause, capsys):
    result = ttp.solve(NL6, from_cell(CELL.replace("2 * distance(season)", slip)))
    (note,) = result.notes
    assert result.stopped_by == "error"
    assert re.match(f"In mine, numba cannot compile line 8 of cell: .*{cause}", note), note
    assert len(capsys.readouterr().err) < 400
