import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ttpbench as ttp
from tests import naive
from tests.leagues import KINDS, OPTIMA, random_league
from ttpbench.parallel import ThreadPool
from ttpbench.solvers.cida import ttp as cida_ttp
from ttpbench.solvers.cida.iteration import IterationPass
from ttpbench.solvers.tree.symmetry import first_created_rounds

SEEDS = st.integers(0, 10**6)
CHAPTER_6 = {
    "subtree_depth": st.integers(0, 4),
    "subtree_skipping": st.booleans(),
    "forced_deepening": st.booleans(),
    "deepening_step": st.integers(1, 40),
    "elite_paths": st.booleans(),
    "earlier_elite_paths": st.booleans(),
    "count_cut_nodes": st.booleans(),
    "whole_subtrees": st.booleans(),
    "simulated_processors": st.sampled_from([None, None, 1, 3]),
}
SWITCHES = st.fixed_dictionaries(
    CHAPTER_6
    | {
        "pattern_database": st.booleans(),
        "pattern_matching": st.booleans(),
        "team_cache": st.booleans(),
        "team_order": st.sampled_from(["given", "least", "greatest"]),
        "pivot": st.sampled_from(["auto", "A", "H", "none"]),
        "symmetries": st.sampled_from(["all", "rotations", "none"]),
        "kept_round": st.sampled_from(["least", "first", "first by distances"]),
        "home_first": st.booleans(),
        "forward_checking": st.booleans(),
        "replay_history": st.booleans(),
    }
)
RULES = st.fixed_dictionaries({"max_streak": st.integers(2, 4), "no_repeat": st.booleans()})
THESIS = {"forward_checking": True, "count_cut_nodes": True, "whole_subtrees": True}
THESIS_ON_CIRCLES = {"pivot": "H", "symmetries": "rotations", "kept_round": "first"}
PLAIN_IDA = {"subtree_depth": 0, "forced_deepening": False, "elite_paths": False}


def cida(league, workers=1, **params):
    return ttp.solve(league, "cida", workers=workers, params=params)


def circle(*row):
    return ttp.Instance([np.roll(row, shift) for shift in range(len(row))])


def assert_agrees(league, switches, workers):
    optimum, result = ttp.solve(league, "exact").distance, cida(league, workers, **switches)
    if result.notes:
        assert switches["pivot"] in ("A", "H") or switches["kept_round"] == "first by distances"
        assert (result.status, result.lower_bound) == ("feasible", None)
        assert result.distance >= optimum
    else:
        assert (result.status, result.distance) == ("optimal", optimum)


@pytest.mark.parametrize("name", [name for name in OPTIMA if name[-1] != "8"] + ["CIRC8"])
def test_the_defaults_prove_published_optima(name):
    result = cida(ttp.load(name), workers=2)
    assert (result.status, result.distance) == ("optimal", OPTIMA[name])


@pytest.mark.kernel
@pytest.mark.parametrize("kind", KINDS)
@given(seed=SEEDS, switches=SWITCHES, rules=RULES, workers=st.integers(1, 3))
def test_any_switches_agree_with_branch_and_bound_on_four_teams(
    kind, seed, switches, rules, workers
):
    assert_agrees(random_league(kind, 4, seed, **rules), switches, workers)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=6)
@given(seed=SEEDS, switches=SWITCHES, rules=RULES, workers=st.integers(1, 3))
def test_any_switches_agree_with_branch_and_bound_on_six_teams(
    kind, seed, switches, rules, workers
):
    league = random_league(kind, 6, seed, **rules)
    # A coarse scale keeps plain IDA*, with an iteration for each value of f, quick.
    coarse = ttp.Instance(league.ticks * 8 // league.ticks.max(), rules=league.rules)
    one_at_a_time = bool(switches["whole_subtrees"] or switches["simulated_processors"])
    switches["subtree_depth"] %= 3 if one_at_a_time else 5
    switches["pattern_database"] |= one_at_a_time
    switches["team_cache"] |= not switches["pattern_database"]
    assert_agrees(coarse, switches, workers)


@pytest.mark.kernel
@given(st.integers(5, 8), SEEDS, st.fixed_dictionaries(CHAPTER_6), st.integers(1, 3))
def test_tours_agree_with_held_karp(cities, seed, switches, workers):
    distances = ttp.tsp.random_cities(cities, seed)
    result = ttp.tsp.solve(distances, params=switches, workers=workers)
    assert (result.status, result.distance) == ("optimal", naive.held_karp(distances.tolist()))


@pytest.mark.parametrize("step", [1, 2, 6])
@pytest.mark.parametrize("depth", [0, 3])
def test_forced_deepening_visits_a_subset_of_the_plain_thresholds(step, depth):
    forced = {"deepening_step": step, "subtree_depth": depth}
    gal6, cities = ttp.load("GAL6"), ttp.tsp.random_cities(14, seed=1)
    for solve in (lambda p: cida(gal6, **p), lambda p: ttp.tsp.solve(cities, params=p)):
        assert set(solve(forced).history["threshold"]) < set(solve(PLAIN_IDA).history["threshold"])


def test_the_forest_alone_changes_no_threshold():
    gal6 = ttp.load("GAL6")
    plain, forest = cida(gal6, **PLAIN_IDA), cida(gal6, forced_deepening=False)
    assert list(forest.history["threshold"]) == list(plain.history["threshold"])
    assert forest.details["subtrees"] == 120


def test_the_history_has_a_row_an_iteration():
    result = cida(ttp.load("NL6"))
    rows = result.history
    assert rows["threshold"].is_monotonic_increasing
    assert list(rows["threshold"].iloc[[0, -1]]) == [22557, 23916]
    assert rows["expanded"].sum() == result.nodes
    assert rows["skipped"].sum() > 0
    assert rows["expanded"].iloc[-1] == 30  # the elite path is the solution
    assert cida(ttp.load("NL6"), subtree_skipping=False).history["skipped"].sum() == 0


def test_the_database_and_the_cache_change_no_node_but_patterns_do():
    circ6 = ttp.load("CIRC6")
    nodes = cida(circ6).nodes
    assert cida(circ6, team_cache=False).nodes == cida(circ6, pattern_database=False).nodes == nodes
    assert cida(circ6, pattern_matching=False).nodes > nodes


@pytest.mark.kernel
def test_one_workers_nodes_do_not_depend_on_the_slices(monkeypatch):
    columns = ["threshold", "depth", "expanded", "skipped", "cut"]
    whole = cida(ttp.load("SUP6")).history[columns]
    monkeypatch.setattr(cida_ttp, "NODES_PER_CALL", 100)
    monkeypatch.setattr(ThreadPool, "slice_seconds", 0)
    assert cida(ttp.load("SUP6")).history[columns].equals(whole)


@pytest.mark.parametrize(("pivot", "more_at_home"), [("A", True), ("H", False)])
def test_the_pivot_rules_choose_opposite_directions(pivot, more_at_home):
    result = cida(ttp.load("NL6"), pivot=pivot, team_order="given")
    assert result.status == "optimal"
    assert ((result.schedule.opponents[0, :5] > 0).sum() >= 3) == more_at_home


@pytest.mark.parametrize(
    ("league", "params", "optimum", "found"),
    [
        (circle(0, 2, 3, 1, 3, 2), {"pivot": "A", "symmetries": "rotations"}, 78, 79),
        (circle(0, 13, 32, 79, 32, 13), {"pivot": "H", "symmetries": "all"}, 952, 988),
        (circle(0, 1, 2, 4, 2, 1), THESIS_ON_CIRCLES, 64, 66),
        (random_league("asymmetric", 4, 0), {"pivot": "H"}, 764, 789),
    ],
)
def test_unsound_switches_miss_the_optimum_and_say_so(league, params, optimum, found):
    unsound = cida(league, **params)
    assert (unsound.status, unsound.distance, unsound.lower_bound) == ("feasible", found, None)
    assert "no proof" in unsound.notes[0]
    assert cida(league).distance == optimum


def test_a_stopped_search_reports_its_threshold():
    result = ttp.solve(ttp.load("NL10"), "cida", seconds=0.5)
    assert (result.status, result.stopped_by) == ("bound", "time")
    assert result.lower_bound < 59436


@pytest.mark.parametrize(
    ("params", "message"),
    [({"pivot": "B"}, "one of"), ({"subtree_depth": 13}, "between"), ({"elite_paths": 1}, "true")],
)
def test_bad_switches_are_named(nl4, params, message):
    with pytest.raises(ttp.InputError, match=message):
        cida(nl4, **params)


@pytest.mark.parametrize("name", [name for name in OPTIMA if name[-1] != "8"])
def test_the_thesiss_way_finds_the_published_optima(name):
    symmetry = THESIS_ON_CIRCLES if name.startswith("CIRC") else {"pivot": "A"}
    assert cida(ttp.load(name), 2, **THESIS, **symmetry).distance == OPTIMA[name]


@pytest.mark.kernel
@pytest.mark.parametrize("home_first", [True, False])
@pytest.mark.parametrize("rules", [{}, {"max_streak": 2}, {"no_repeat": False}])
@pytest.mark.parametrize("name", ["NL4", "NL6"])
def test_forward_checking_counts_as_algorithms_8_and_9_do(name, rules, home_first):
    league = ttp.load(name).with_rules(**rules)
    plain = PLAIN_IDA | {"team_order": "given", "pivot": "none", "symmetries": "none"}
    params = plain | {"forward_checking": True, "home_first": home_first}
    rows = ttp.solve(league, "cida", params=params, nodes=200_000, workers=1).history
    rows = rows[rows.distance.isna() & (rows.expanded < 1500)][-1:]  # a whole iteration
    counts = [naive.stored_domain_counts(league, threshold) for threshold in rows.threshold]
    assert counts and counts == list(zip(rows.expanded, rows.cut, strict=True))


def test_one_processor_has_the_same_nodes_however_the_subtrees_are_handed_out():
    gal6, ways = ttp.load("GAL6"), [{"whole_subtrees": True}, {"simulated_processors": 1}]
    batches = cida(gal6)
    for way in ways:
        result = cida(gal6, count_cut_nodes=True, **way)
        assert result.details["cut_nodes"] == batches.details["cut_nodes"] > 0
        assert result.nodes == batches.nodes + batches.details["cut_nodes"]
    assert result.details["simulated_time"] == result.nodes


def test_every_subtree_that_lowered_the_next_threshold_can_keep_its_elite_path(monkeypatch):
    update, counts = IterationPass.update_forest, []

    def checked_update(iteration):
        keys, depth = iteration._keys.tolist(), update(iteration)
        lowered = [rank for rank, key in enumerate(keys) if all(key < k for k in keys[:rank])]
        assert set(iteration._forest.elite_paths) == set(iteration._ranking[lowered])
        counts.append(len(lowered))
        return depth

    monkeypatch.setattr(IterationPass, "update_forest", checked_update)
    result = cida(ttp.load("NL6"), simulated_processors=1, earlier_elite_paths=True)
    assert result.distance == OPTIMA["NL6"] and max(counts) > 1


def test_simulated_processors_share_the_work_unless_there_is_one_subtree():
    gal6 = ttp.load("GAL6")
    shared, alone = (cida(gal6, simulated_processors=4, subtree_depth=depth) for depth in (3, 0))
    assert shared.nodes / 4 <= shared.details["simulated_time"] < shared.nodes / 3
    assert alone.details["simulated_time"] == alone.nodes


@pytest.mark.parametrize("home_first", [True, False])
def test_the_first_created_of_each_rotation_is_kept(home_first):
    def creation(games):
        return [((host < guest) != home_first, max(host, guest)) for host, guest in games]

    kept, seen, turns = [], set(), [np.roll(range(6), shift) for shift in range(6)]
    for games in sorted(naive.possible_rounds(list(range(6))), key=creation):
        if frozenset(games) not in seen:
            kept.append(sum(host << 4 * host | host << 4 * guest for host, guest in games))
            seen |= {frozenset((turn[a], turn[b]) for a, b in games) for turn in turns}
    found = first_created_rounds(ttp.load("CIRC6").ticks, np.array(turns[1:]), home_first, False)
    assert found.tolist() == sorted(kept)
