import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ttpbench as ttp
from tests.leagues import KINDS, random_league
from ttpbench.solvers.cida import CENSUS

PLAIN = {"forced_deepening": False, "elite_paths": False}
SWITCHES = st.fixed_dictionaries(
    {
        "subtree_depth": st.integers(0, 4),
        "subtree_skipping": st.booleans(),
        "count_cut_nodes": st.booleans(),
        "pattern_matching": st.booleans(),
        "forward_checking": st.booleans(),
        "pivot": st.sampled_from(["auto", "H", "none"]),
    }
)


def assert_counts_what_is_run(league, params):
    run, counted = (
        ttp.solve(league, method, workers=1, params=PLAIN | params) for method in ("cida", CENSUS)
    )
    columns = ["threshold", "depth", "expanded", "cut", "skipped", "nodes"]
    assert counted.history[columns].equals(run.history[columns])
    assert (counted.nodes, counted.schedule) == (run.nodes, run.schedule)
    assert counted.details["cut_nodes"] == run.details["cut_nodes"]


@settings(max_examples=60)
@given(st.sampled_from([kind for kind in KINDS if kind != "huge"]), st.integers(0, 10**6), SWITCHES)
def test_every_iteration_has_the_nodes_of_a_real_run(kind, seed, switches):
    assert_counts_what_is_run(random_league(kind, 4, seed), switches)


@pytest.mark.parametrize("depth", [0, 3])
@pytest.mark.parametrize("name", ["CIRC6", "GAL6"])
def test_so_it_has_on_six_teams(name, depth):
    params = {"subtree_depth": depth, "forward_checking": True, "count_cut_nodes": True}
    assert_counts_what_is_run(ttp.load(name), params)


def test_forced_deepening_cannot_be_counted():
    with pytest.raises(ttp.InputError, match="forced_deepening and elite_paths off"):
        ttp.solve(ttp.load("NL4"), CENSUS)


def test_a_census_of_too_many_values_of_f_says_so():
    league = ttp.Instance(ttp.load("NL6").distances * 10**5)
    result = ttp.solve(league, CENSUS, params=PLAIN)
    assert result.stopped_by == "memory" and "the census" in result.notes[0]
