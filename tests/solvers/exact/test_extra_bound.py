import math

import numpy as np
import pytest
from numba import njit

import ttpbench as ttp
from tests import naive
from tests.partials import state_after, write_state
from ttpbench.study import Trial
from ttpbench.study.trial import task_for

NL6 = ttp.load("NL6")


def cida(league, bound=None, params=(), **options):
    options = options or {"workers": 1}
    return ttp.solve(league, "cida", params={"extra_bound": bound, **dict(params)}, **options)


def would_show(result):
    assert result.status in ("feasible", "unknown")
    assert result.lower_bound is None
    assert result.history["lower_bound"].isna().all()
    return result.details["status_if_bound_holds"], result.details["lower_bound_if_bound_holds"]


@njit
def nothing(_partial):
    return 0


@njit
def its_own(partial):
    return partial.least_left.sum()


@njit
def too_bold(partial):
    return 1.1 * partial.least_left.sum()


@pytest.mark.kernel
@pytest.mark.parametrize("bound", [nothing, its_own, lambda _partial: -math.inf])
@pytest.mark.parametrize("params", [{}, {"pattern_matching": False, "forward_checking": True}])
def test_a_trivial_bound_changes_no_node_and_proves_nothing(bound, params):
    league = ttp.Instance(ttp.load("SUP6").distances / 100)
    plain, bounded = cida(league, None, params), cida(league, bound, params)
    assert (bounded.schedule, bounded.nodes) == (plain.schedule, plain.nodes)
    assert would_show(bounded) == ("optimal", 1303.65)


@pytest.mark.kernel
def test_partial_is_in_the_leagues_own_order(nl4):
    season = max(naive.four_team_seasons(nl4.rules), key=lambda each: ttp.check(nl4, each).distance)
    states = np.array([state_after(season, round_) for round_ in range(6)])

    def only_that_season(partial):
        state = np.empty((7, 4), np.int64)
        write_state(partial, state)
        return 0 if (state == states[partial.round]).all() else math.inf

    result = cida(nl4, only_that_season, {"team_order": [3, 1, 4, 2], "pivot": "none"})
    assert result.schedule == season
    assert would_show(result) == ("optimal", result.distance)  # and wrongly, as the bound is false


def test_a_false_bound_finds_a_season_and_may_be_refuted():
    result = cida(NL6, too_bold)
    assert result.distance > 23916
    assert would_show(result) == ("refuted", None)


@pytest.mark.kernel
@pytest.mark.parametrize(
    ("bound", "status"),
    [
        (lambda _partial: math.inf, "infeasible"),
        (lambda partial: 1e300 if partial.round == 5 else 0, "infeasible"),
        (lambda _partial: 2**54 - 10**6, "refuted"),
        (lambda _partial: np.random.random() * 10**4 + 10**4, "refuted"),
    ],
)
def test_a_wild_bound_ends_and_proves_nothing(nl4, bound, status):
    assert would_show(cida(nl4, bound)) == (status, None)


@pytest.mark.parametrize(
    ("bound", "message"),
    [
        (lambda _partial: math.nan, "returned NaN"),
        (lambda partial: partial.place[partial.round], "IndexError"),
        (lambda partial: partial.rounds, r"line \d+ of test_extra_bound.py.*rounds"),
        (lambda: 0, r"must take \(partial\)"),
        ("nothing", "must be a function"),
    ],
)
def test_a_mistake_gets_a_short_message(nl4, bound, message):
    with pytest.raises(ttp.InputError, match=message) as refusal:
        cida(nl4, bound)
    assert len(str(refusal.value)) < 400


def test_a_checkpoint_resumes_with_the_same_bound_alone(tmp_path, cli):
    file = tmp_path / "bounded.npz"
    stopped = cida(NL6, too_bold, checkpoint=file, seconds=0)
    assert (stopped.status, stopped.lower_bound) == ("unknown", None)
    for _ in range(2):  # to its end, and then from there
        assert would_show(cida(NL6, too_bold, checkpoint=file)) == ("refuted", None)
        for other in (None, nothing):
            with pytest.raises(ttp.InputError, match="extra_bound is function"):
                cida(NL6, other, checkpoint=file)
    assert "Lower bound: none yet" in cli("status", file)[1]

    assert cida(NL6, checkpoint=tmp_path / "plain.npz").status == "optimal"
    with pytest.raises(ttp.InputError, match="extra_bound is None"):
        cida(NL6, too_bold, checkpoint=tmp_path / "plain.npz")


def test_a_bound_travels_to_workers_with_its_present_values(client):
    @njit
    def bound(partial):
        return share * its_own(partial)

    share = 1.0
    assert would_show(cida(NL6, bound, client=client)) == ("optimal", 23916)
    share = 1.1
    assert would_show(cida(NL6, bound, client=client)) == ("refuted", None)
    with pytest.raises(ttp.InputError, match="returned NaN"):
        cida(NL6, lambda _partial: math.nan, client=client)


def test_a_record_is_keyed_by_the_bounds_code_and_claims_no_proof():
    def trial(share):
        return Trial(NL6, "cida", {"extra_bound": njit(lambda partial: share * its_own(partial))})

    assert len({trial(1.0).key, trial(1.0).key, trial(1.1).key, Trial(NL6, "cida").key}) == 3
    record = task_for(trial(1.0))("")
    assert (record["status"], record["lower_bound"]) == ("feasible", None)
    assert record["status_if_bound_holds"] == "optimal"


def test_what_cannot_use_a_bound_refuses_it():
    params = {"extra_bound": nothing, "forced_deepening": False, "elite_paths": False}
    assert "takes no extra_bound" in task_for(Trial(NL6, "census", params))("")["error"]
    with pytest.raises(ttp.InputError, match="not a tour"):
        ttp.tsp.solve(ttp.tsp.random_cities(5, 0), params=params)


def test_a_team_order_may_be_a_list(tmp_path):
    order = np.argsort(NL6.distances.sum(axis=1))
    least = cida(NL6, params={"team_order": "least"})
    for given in (order, list(order + 1), [NL6.teams[team].lower() for team in order]):
        result = cida(NL6, params={"team_order": given})
        assert (result.status, result.nodes) == ("optimal", least.nodes)

    by_name = {"team_order": NL6.teams}
    for _ in range(2):
        assert cida(NL6, None, by_name, checkpoint=tmp_path / "named.npz").distance == 23916
    renamed = ttp.Instance(NL6.distances, teams=NL6.teams[::-1])
    with pytest.raises(ttp.InputError, match="another order"):
        cida(renamed, None, by_name, checkpoint=tmp_path / "named.npz")


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ([1, 2, 3], "MON once, not 0 times"),
        ([1, 1, 2, 3], "ATL once, not 2 times"),
        ([0, 1, 2, 3, 4], "has 5 teams"),
        ([1, 2, 3, 9], "no team 9"),
        ([1.5, 2, 3, 4], "a name or a number"),
        ("ATL", "or a list of the teams"),
    ],
)
def test_a_bad_team_order_is_refused(nl4, order, message):
    with pytest.raises(ttp.InputError, match=message):
        cida(nl4, params={"team_order": order})
