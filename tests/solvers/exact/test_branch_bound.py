import threading

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ttpbench as ttp
from tests import naive
from tests.leagues import KINDS, OPTIMA, random_league
from ttpbench.parallel import ThreadPool, machine
from ttpbench.solvers.branch_bound import job
from ttpbench.solvers.tree.symmetry import find_symmetries

SEEDS = st.integers(0, 10**6)
PLAIN = ttp.ExactParams(midpoint=False, symmetries=False, swaps=False)
# RobinX lists these as open, with these as the best known.
NEWLY_PROVEN = {"LINE6": 84, "LINE8": 164, "INCR6": 250, "INCR8": 652}
MIRRORED_OPTIMA = {"NL6": 26588, "NL8": 41928, "CIRC6": 72, "CIRC8": 140}
OTHER_RULES = [{}, {"no_repeat": False}, {"mirrored": True}]


@pytest.mark.parametrize(("name", "optimum"), (OPTIMA | NEWLY_PROVEN).items())
def test_published_optima(name, optimum):
    instance = ttp.load(name)
    result = ttp.solve(instance, "exact")
    assert (result.status, result.distance, result.lower_bound) == ("optimal", optimum, optimum)
    assert ttp.check(instance, result.schedule).distance == optimum


# These go through `bound`, which has no first schedule: the search must find the optimum itself.
@pytest.mark.kernel
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=8)
@given(seed=SEEDS, max_streak=st.integers(2, 4), rules=st.sampled_from(OTHER_RULES))
def test_four_teams_agree_with_brute_force(kind, seed, max_streak, rules):
    league = random_league(kind, 4, seed, max_streak=max_streak, **rules)
    optimum = naive.shortest_of_four(league)
    for result in (ttp.bound(league), ttp.solve(league, "exact")):
        assert result.status == ("infeasible" if optimum is None else "optimal")
        assert result.distance == optimum


@pytest.mark.parametrize("kind", KINDS)
def test_six_mirrored_teams_agree_with_brute_force(kind):
    league = random_league(
        kind, 6, 0, max_streak=[3, 2, 4, 5][KINDS.index(kind) % 4], mirrored=True
    )
    optimum = ttp.bound(league).distance
    assert optimum == naive.shortest_mirrored(league, optimum + 1)


@pytest.mark.parametrize(("name", "optimum"), MIRRORED_OPTIMA.items())
def test_published_mirrored_optima(name, optimum):
    result = ttp.solve(ttp.load(name).with_rules(mirrored=True))
    assert (result.status, result.distance) == ("optimal", optimum)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("rules", OTHER_RULES, ids=str)
@pytest.mark.parametrize("max_streak", [2, 3, 5])
def test_six_teams_agree_with_the_plain_search(kind, rules, max_streak, monkeypatch):
    league = random_league(kind, 6, max_streak + len(str(rules)), max_streak=max_streak, **rules)
    full = ttp.bound(league, seconds=600)
    plain = ttp.bound(league, full.distance + 1, params=PLAIN)
    monkeypatch.setattr(job, "_FEWEST_TEAMS_TO_TUNE", 4)
    monkeypatch.setattr(job, "_FEWEST_STEPS_TO_TUNE", 0)
    tuned = ttp.bound(league, full.distance + 1)
    assert full.status == plain.status == tuned.status == "optimal"
    assert full.distance == plain.distance == tuned.distance


@pytest.mark.parametrize("name", ["CIRC8", "LINE8", "INCR8", "GAL8"])
def test_the_swap_rule_saves_nodes_and_keeps_the_optimum_among_many_ties(name):
    league, optimum = ttp.load(name), (OPTIMA | NEWLY_PROVEN)[name]
    assert ttp.bound(league, optimum + 1).distance == optimum
    ruled, plain = (ttp.bound(league, optimum, params={"swaps": on}) for on in (True, False))
    assert ruled.nodes < plain.nodes


@pytest.mark.kernel
@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize(("name", "target"), [("CIRC6", 64), ("SUP6", 130365), ("NL8", 39200)])
def test_slicing_loses_no_node_and_repeats_none(monkeypatch, workers, name, target):
    league = ttp.load(name)
    whole = ttp.bound(league, target, workers=1)
    monkeypatch.setattr(job, "NODES_PER_CALL", 500)
    monkeypatch.setattr(ThreadPool, "slice_seconds", 0)
    assert ttp.bound(league, target, workers=workers, seconds=60).nodes == whole.nodes > 10_000


def test_tables_grow_finer_as_the_limit_falls():
    """One closed road makes the first limit so loose that all other excesses round to nothing."""
    distances = ttp.load("NL6").distances.copy()
    distances[3, 4] = distances[4, 3] = 10**9
    result = ttp.bound(ttp.Instance(distances), 10**11, seconds=60)
    assert result.status == "optimal" and 23916 <= result.distance < 10**9


def test_a_target_is_proven_or_refuted():
    nl6 = ttp.load("NL6")
    proven, refuted = ttp.bound(nl6, 23916), ttp.bound(nl6, 23917)
    assert (proven.status, proven.lower_bound, proven.schedule) == ("bound", 23916, None)
    assert (refuted.status, refuted.distance, refuted.lower_bound) == ("optimal", 23916, 23916)


def test_decimal_distances_come_back_in_their_unit():
    league = ttp.Instance(ttp.load("NL6").distances / 100)
    assert ttp.solve(league).distance == 239.16
    assert ttp.bound(league, 239.16).status == "bound"
    assert ttp.bound(league, 239.161).status == "optimal"


@pytest.mark.parametrize(
    ("name", "count"), [("CIRC8", 16), ("LINE8", 2), ("INCR8", 1), ("NL8", 1), ("CON4", 24)]
)
def test_symmetries_are_found_from_the_distances(name, count):
    assert len(find_symmetries(ttp.load(name).ticks)) + 1 == count


def test_a_one_way_circle_has_no_reflections():
    assert len(find_symmetries(random_league("one-way circulant", 6, 0).ticks)) + 1 == 6


def test_a_stopped_search_keeps_its_schedule_and_a_true_bound():
    stop = threading.Event()
    result = ttp.solve(
        ttp.load("NL10"), "exact", stop=stop, progress=lambda now: now.nodes > 1e6 and stop.set()
    )
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")
    assert 56506 <= result.lower_bound < 59436 <= result.distance
    assert result.history["lower_bound"].is_monotonic_increasing


def test_an_unfinished_pass_proves_nothing():
    result = ttp.bound(ttp.load("NL10"), 59436, seconds=0.5)
    assert (result.status, result.stopped_by) == ("bound", "time")
    assert result.lower_bound <= 56506


def test_a_streak_limit_of_one_has_no_season(nl4):
    league = nl4.with_rules(max_streak=1)
    assert naive.shortest_of_four(league) is None
    assert ttp.solve(league).status == "infeasible"


def test_what_it_cannot_do_is_refused_before_it_starts(monkeypatch):
    with pytest.raises(ttp.InputError, match="at most 16 teams"):
        ttp.solve(ttp.load("GAL18"), "exact")
    monkeypatch.setattr(machine, "free_bytes", lambda: 10**8)
    with pytest.raises(ttp.InputError, match=r"0\.1 GB is free"):
        ttp.solve(ttp.load("NL14").with_rules(mirrored=True), "exact")


def test_tables_that_outgrow_the_memory_stop_the_run(monkeypatch):
    monkeypatch.setattr(machine, "free_bytes", lambda: 10**7)
    result = ttp.bound(ttp.load("NL10"), 59436)
    assert (result.stopped_by, result.lower_bound) == ("memory", 56506)
