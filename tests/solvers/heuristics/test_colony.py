import numpy as np
import pytest
from numba import njit

import ttpbench as ttp
from tests.partials import state_after, write_state
from ttpbench import kernels
from ttpbench.solvers.aco import colony as colonies
from ttpbench.study import Trial

NL6 = ttp.load("NL6")


def guided(heuristic, league=NL6, data=None, **params):
    return ttp.Colony(league, 1, {"alpha": 1} | params, heuristic=heuristic, data=data)


@njit
def from_a_table(partial, home, away):
    return partial.data[home, away, partial.round]


@njit
def near(partial, home, away):
    return 1.0 / max(kernels.added_travel(partial, home, away), partial.data)


def marks_of(season):
    marks = np.zeros((6, 6, 10))
    for round_, home, away in season.games():
        marks[home, away, round_] = 1
    return marks


@pytest.mark.parametrize(
    "params", [{}, {"ants": 8, "alpha": 1, "reinitialise_after": 2, "update_schedule": "RB/GB+IB"}]
)
def test_the_loop_is_aco(params):
    nl8 = ttp.load("NL8")
    result = ttp.solve(nl8, "aco", seed=3, workers=1, params=params | {"cycles": 12})
    colony = ttp.Colony(nl8, seed=3, params=params)
    for row in result.history.itertuples():
        seasons = [colony.improve(colony.build()) for _ in range(params.get("ants", 5))]
        colony.update(seasons)
        assert min(ttp.check(nl8, season).distance for season in seasons) == row.iteration_best
        assert (colony.cycles, colony.was_reset) == (row.cycle, row.reinitialised)
    assert (colony.best, colony.distance) == (result.schedule, result.distance)
    assert np.array_equal(colony.pheromone, result.details["pheromone"])


def test_a_q0_of_0_is_the_as_rule():
    acs, plain = ttp.Colony(NL6), ttp.Colony(NL6, params={"rule": "as"})
    acs.pheromone = plain.pheromone = np.random.default_rng(0).random((6, 6, 10))
    assert [acs.build(q0=0) for _ in range(5)] == [plain.build() for _ in range(5)]
    assert acs.build() != plain.build()


@pytest.mark.kernel
def test_the_thesis_heuristic_can_be_written_by_a_user():
    own = guided(near, data=40.0, alpha=2)  # half the shortest distance
    built_in = ttp.Colony(NL6, 1, {"alpha": 2})
    assert [own.build() for _ in range(20)] == [built_in.build() for _ in range(20)]


@pytest.mark.kernel
@pytest.mark.parametrize("scale", [1e-300, 1, 1e308])
def test_ants_follow_what_is_written_in_the_pheromone_or_the_data(scale):
    season = ttp.construct(NL6, seed=5)
    colony = ttp.Colony(NL6)
    colony.pheromone = marks_of(season) * scale
    assert colony.build() == season

    colony = guided(from_a_table, data=(table := np.zeros((6, 6, 10))), alpha=10)
    assert len({colony.build() for _ in range(3)}) == 3  # with no weight at all, at random
    table[:] = marks_of(season) * scale
    assert colony.build() == season


def looks_ahead(partial, home, away):
    table = partial.data
    rise = kernels.added_travel(partial, home, away)
    for team in (home, away):
        to_visit, place, streak = partial.to_visit[team], partial.place[team], partial.streak[team]
        trip = 0 if place == team else streak
        rise -= kernels.least_travel(table, team, to_visit, place, trip)
        rise += kernels.least_travel(table, team, to_visit & ~(1 << home), home, trip + 1)
    return np.exp(-rise / 100)


def test_looking_ahead_by_soft_travel_shortens_the_ants_seasons():
    def mean_distance(colony):
        return np.mean([ttp.check(nl8, colony.build()).distance for _ in range(30)])

    nl8 = ttp.load("NL8")
    least, soft = (
        mean_distance(guided(looks_ahead, nl8, kernels.travel_left(nl8, soft=soft)))
        for soft in (False, True)
    )
    assert soft < min(least, mean_distance(ttp.Colony(nl8, 1, {"alpha": 1})))


def test_the_first_update_keeps_what_was_written():
    colony = ttp.Colony(NL6)
    colony.pheromone[:, :, 3] *= 0.5
    season = ttp.construct(NL6)
    assert colony.update([season.opponents]) == season
    assert colony.pheromone[0, 0, 3] == pytest.approx(colony.pheromone[0, 0, 4] / 2)


@pytest.mark.kernel
def test_partial_tells_the_rounds_so_far():
    def spy(partial, _home, _away):
        write_state(partial, partial.data[partial.round])
        return 1

    colony = guided(spy, ttp.load("NL8"), seen := np.zeros((14, 7, 8), np.int64))
    for _ in range(5):
        season = colony.build()
        for round_ in range(6):  # later rounds may leave no choice to ask about
            assert seen[round_].tolist() == state_after(season, round_)


def test_an_ant_that_would_repeat_itself_still_finishes():
    nl12 = ttp.load("NL12")
    table = np.random.default_rng(0).random((12, 12, 22))
    colony = guided(from_a_table, nl12, table, restart_factor=0.03, q0=1)
    assert all(ttp.check(nl12, colony.build()).valid for _ in range(5))
    assert max(ant.restarts for ant in colony._ants) > colonies.MOST_GUIDED_RESTARTS


def test_a_hopeless_ant_gives_up(monkeypatch):
    monkeypatch.setattr(colonies, "MOST_STEPS_A_TEAM", 10**4)
    colony = ttp.Colony(ttp.load("GAL40"), params={"restart_factor": 0, "patterns": False})
    with pytest.raises(ttp.InputError, match="no season in 400,000 steps"):
        colony.build()


@pytest.mark.parametrize(
    ("value", "message"), [(np.nan, "NaN"), (np.inf, "infinity"), (-1, "negative")]
)
def test_a_bad_value_is_refused_and_the_colony_goes_on(value, message):
    colony = guided(from_a_table, data=(table := np.ones((6, 6, 10))))
    table[:, :, 4] = value
    with pytest.raises(ttp.InputError, match=f"from_a_table returned .*{message}"):
        colony.build()
    table[:] = 1
    assert all(ttp.check(NL6, colony.build()).valid for _ in range(5))

    colony.pheromone[1, 2, 3] = value
    for step in (colony.build, lambda: colony.update([ttp.construct(NL6)])):
        with pytest.raises(ttp.InputError, match=r"pheromone\[1, 2, 3\]"):
            step()
    assert colony.cycles == 0


def writes(partial, home, _away):
    partial.place[home] = 99
    return 1


@pytest.mark.parametrize(
    ("heuristic", "message"),
    [
        (lambda partial, home, _away: partial.plaice[home], r"line \d+ of test_colony.py.*plaice"),
        (writes, "numba cannot compile"),
        (lambda partial, _home, _away: partial.place[6], "IndexError"),
        (lambda partial, home, _away: kernels.added_travel(partial, home, 6), "two teams"),
        (lambda partial, _home, _away: 1 / partial.round, "ZeroDivisionError"),
        (lambda partial, _home, _away: partial.place, "must always return a number"),
        (lambda _partial: 1, r"must take \(partial, home, away\)"),
        ("near", "must be a function"),
    ],
)
def test_a_mistake_in_a_heuristic_gets_a_short_message(heuristic, message):
    with pytest.raises(ttp.InputError, match=message) as refusal:
        guided(heuristic).build()
    assert len(str(refusal.value)) < 400


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda: ttp.Colony(NL6, heuristic=near), "alpha of 0"),
        (lambda: guided(near, data=[1, 2]), "data must be"),
        (lambda: guided(near, data=np.array([None])), "data must be"),
        (lambda: ttp.Colony(NL6.with_rules(mirrored=True)), "cannot honour"),
        (lambda: ttp.Colony(NL6.with_rules(max_streak=1)).build(), "streak limit of 1"),
        (lambda: ttp.Colony(NL6).build(q0=np.nan), "q0 must be"),
        (lambda: ttp.Colony(NL6).update([]), "one or more"),
        (lambda: ttp.Colony(NL6).improve(np.zeros((6, 10))), "only valid seasons"),
        (lambda: ttp.Colony(NL6).improve(ttp.construct(ttp.load("NL8"))), "8 teams"),
        (lambda: setattr(ttp.Colony(NL6), "pheromone", np.ones((8, 8, 14))), "shape"),
    ],
)
def test_bad_input_is_refused(step, message):
    with pytest.raises(ttp.InputError, match=message):
        step()


def method_with(heuristic):
    def method(search):
        colony = ttp.Colony(search.instance, 0, {"alpha": 1}, heuristic=heuristic, data=40.0)
        search.offer(colony.improve(colony.build()))

    return method


def test_a_heuristic_travels_to_workers_and_keys_its_records(client):
    here = ttp.solve(NL6, method_with(near))
    assert ttp.solve(NL6, method_with(near), client=client, trials=1).schedule == here.schedule
    assert here.schedule
    assert len({Trial(NL6, method_with(each)).key for each in (near, near, from_a_table)}) == 2
