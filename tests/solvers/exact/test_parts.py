import itertools
import threading

import numpy as np
import pytest

import ttpbench as ttp
from tests import naive
from tests.leagues import OPTIMA
from ttpbench import api
from ttpbench.parallel import ThreadPool
from ttpbench.solvers.branch_bound import job
from ttpbench.solvers.branch_bound.openings import Deal
from ttpbench.solvers.branch_bound.parts import PartsPass


def parts_of(result):
    return result.to_dict()["parts"]


@pytest.mark.parametrize(("teams", "parts", "games"), [(4, 20, 2), (8, 1, 2), (8, 7, 3), (8, 9, 4)])
def test_the_deal_follows_the_stated_rule(teams, parts, games):
    rounds = naive.possible_rounds(list(range(teams)))
    openings = list(dict.fromkeys(tuple(games_[:games]) for games_ in rounds))
    openings.sort(key=lambda opening: [(max(game), game[0] > game[1]) for game in opening])
    deal = Deal(teams, parts)
    for part in range(parts):
        dealt = [tuple(divmod(move, 16) for move in row) for row in deal.openings_of(part).tolist()]
        assert dealt == openings[part::parts]


@pytest.mark.parametrize("name", ["NL4", "NL6", "SUP6", "GAL6", "CIRC6"])
@pytest.mark.parametrize("parts", [1, 5, 200])
def test_parts_find_the_published_optimum(name, parts):
    result = ttp.bound(ttp.load(name), 1.2 * OPTIMA[name], parts=parts)
    assert (result.status, result.distance) == ("optimal", OPTIMA[name])
    assert len(parts_of(result)) == parts


@pytest.mark.parametrize(("name", "target"), [("NL8", 39_600), ("CIRC8_Mirrored", 136)])
def test_counts_repeat_however_the_work_is_split(name, target, client, monkeypatch):
    league = ttp.load(name)
    alone = ttp.bound(league, target, parts=11, workers=1)
    assert alone.nodes == sum(part["nodes"] for part in parts_of(alone)) > 10_000
    assert parts_of(ttp.bound(league, target, parts=11, client=client)) == parts_of(alone)
    monkeypatch.setattr(job, "NODES_PER_CALL", 20_000)
    monkeypatch.setattr(PartsPass, "slice_seconds", lambda _: 0)
    assert parts_of(ttp.bound(league, target, parts=11, workers=3)) == parts_of(alone)


def test_a_part_in_which_the_limit_fell_is_counted_under_its_last_limit():
    league, optimum = ttp.load("SUP6"), OPTIMA["SUP6"]
    found = parts_of(ttp.bound(league, 140_000, parts=5, workers=2))
    steady = parts_of(ttp.bound(league, optimum, parts=5, workers=1))
    at_the_last_limit = [part for part in found if part["limit"] == optimum - 1]
    assert at_the_last_limit
    assert all(part == steady[found.index(part)] for part in at_the_last_limit)


def test_counts_repeat_across_a_checkpoint(tmp_path, monkeypatch):
    league, path = ttp.load("NL8"), tmp_path / "NL8.npz"
    whole = ttp.bound(league, 39_600, parts=11)
    stop = threading.Event()
    slices = iter(range(1, 10**6))
    absorb = PartsPass.absorb

    def absorb_and_stop(self, findings):
        absorb(self, findings)
        if next(slices) % 5 == 0:
            stop.set()

    monkeypatch.setattr(PartsPass, "absorb", absorb_and_stop)
    runs = []
    while not runs or runs[-1].stopped_by:
        stop.clear()
        runs.append(ttp.bound(league, 39_600, parts=11, checkpoint=path, stop=stop))
    assert len(runs) > 2
    assert "parts" not in runs[0].to_dict() and runs[0].lower_bound < 39_600
    assert parts_of(runs[-1]) == parts_of(whole)
    assert parts_of(ttp.bound(league, 39_600, parts=11, checkpoint=path)) == parts_of(whole)
    with pytest.raises(ttp.InputError, match="parts is 11, not 12"):
        ttp.bound(league, 39_600, parts=12, checkpoint=path)


def test_a_pool_that_has_no_worker_for_a_while_loses_no_part(monkeypatch):
    looks = itertools.count()
    slots = property(lambda _: int(next(looks) % 100 >= 20), lambda _pool, _count: None)

    class Flickering(ThreadPool):
        def __init__(self, _workers):
            super().__init__(1)
            self.__class__ = type("Flickering", (ThreadPool,), {"slots": slots})

    monkeypatch.setattr(api, "ThreadPool", Flickering)
    league = ttp.load("NL6")
    result = ttp.bound(league, 10**6, parts=7, start=ttp.construct(league))
    assert (result.status, result.distance) == ("optimal", OPTIMA["NL6"])


def test_a_target_below_the_independent_bound_needs_no_node():
    result = ttp.bound(ttp.load("NL6"), 100, parts=3)
    assert result.lower_bound == 22_557
    assert np.array_equal([part["nodes"] for part in parts_of(result)], [0, 0, 0])


def test_parts_need_a_target(nl4):
    with pytest.raises(ttp.InputError, match="needs a target"):
        ttp.bound(nl4, parts=2)
