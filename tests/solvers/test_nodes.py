"""Budgets of work: a seed repeats a run, whatever the clock and the memory say."""

import json
import time
from itertools import count

import numpy as np
import pytest

import ttpbench as ttp
from experiments.measure.fixed_work import real_league
from tests.methods import descend
from ttpbench.parallel.machine import assuming_free
from ttpbench.study import Experiment, Trial

NL8, NL10, NL12 = map(ttp.load, ["NL8", "NL10", "NL12"])


def outcome(result):
    path = result.history[["nodes", "distance"]].fillna(0).to_numpy().tolist()
    return result.schedule, result.nodes, result.lower_bound, result.stopped_by, path


@pytest.mark.parametrize(
    ("league", "method", "nodes"),
    [
        (NL10, "anneal", 1_000_000),
        (ttp.load("NFL20"), "anneal", 500_000),
        (NL10, "beam", 1_000_000),
        (NL10, "aco", 10),
        (NL12, "auto", 1_000_000),
        (ttp.load("NL16_Mirrored"), "auto", 300_000),
        (NL8, "exact", 3_000_000),
        (NL8, "cida", 300_000),
        (real_league(), "anneal", 300_000),
        (real_league(), "beam", 300_000),
        (real_league(), "auto", 300_000),
    ],
)
def test_a_seed_repeats_a_run_on_another_machine(league, method, nodes, monkeypatch):
    here = ttp.solve(league, method, nodes=nodes, seed=3, workers=1)
    assert here.stopped_by == "nodes" and nodes <= here.nodes < 1.5 * nodes

    ticks = count()
    monkeypatch.setattr(time, "perf_counter", lambda: 7.0 * next(ticks))  # a very slow one
    with assuming_free(3e8):
        there = ttp.solve(league, method, nodes=nodes, seed=3, workers=1, progress=lambda _: None)
    assert outcome(there) == outcome(here)


def test_a_run_that_ends_within_its_budget_is_not_stopped():
    result = ttp.solve(ttp.load("NL6"), "exact", nodes=10**9)
    assert (result.status, result.stopped_by) == ("optimal", None)


def test_a_time_limit_caps_it():
    assert ttp.solve(NL10, "anneal", nodes=10**12, seconds=0.1).stopped_by == "time"


def test_a_resumed_run_has_a_budget_of_its_own(tmp_path):
    call = {"nodes": 100_000, "workers": 1, "checkpoint": tmp_path / "race.npz"}
    first = ttp.solve(NL10, "anneal", **call)
    assert ttp.solve(NL10, "anneal", **call).nodes == 2 * first.nodes


def test_trials_share_it_and_give_the_same_on_any_workers(client):
    places = [{"workers": 1}, {"workers": 2}, {"client": client}]
    results = [ttp.solve(NL10, "anneal", nodes=3 * 2**15, trials=3, **place) for place in places]
    assert len({result.schedule for result in results}) == 1
    assert {(result.nodes, result.stopped_by) for result in results} == {(3 * 2**15, "nodes")}


def test_a_function_counts_its_work_and_plans_by_it(nl4):
    shares = []

    def counting(search):
        while search.running():
            shares.append(search.share_done)
            assert search.seconds / (search.seconds + search.seconds_left) == pytest.approx(
                shares[-1]
            )
            search.count(np.int64(25))

    result = ttp.solve(nl4, counting, nodes=100)
    assert (result.nodes, result.stopped_by) == (100, "nodes")
    assert shares == pytest.approx([0, 0.25, 0.5, 0.75])
    assert "at least 0" in ttp.solve(nl4, lambda search: search.count(-1)).notes[0]


def test_construct_reads_no_clock_within_such_a_function(monkeypatch):
    def first(search):
        search.offer(ttp.construct(search.instance, 1))

    here = ttp.solve(real_league(), first, nodes=9)
    ticks = count()
    monkeypatch.setattr(time, "perf_counter", lambda: 100.0 * next(ticks))
    assert here.schedule and ttp.solve(real_league(), first, nodes=9).schedule == here.schedule


def test_a_function_that_counts_nothing_is_told_so(nl4):
    def idle(search):
        while search.running():
            pass

    assert "call search.count" in ttp.solve(nl4, idle, nodes=5).notes[0]


@pytest.mark.parametrize("nodes", [-1, 1.5, "9", True])
def test_a_budget_is_a_whole_number(nl4, nodes):
    with pytest.raises(ttp.InputError, match="nodes must be"):
        ttp.solve(nl4, nodes=nodes)
    with pytest.raises(ttp.InputError, match="nodes must be"):
        Trial("NL4", "anneal", nodes=nodes)


def test_the_command_line_takes_it(cli):
    flags = "solve", "NL10", "--method", "anneal", "--nodes", "50000", "--workers", "1"
    printed = json.loads(cli(*flags, "--json")[1])
    expected = ttp.solve(NL10, "anneal", nodes=50_000, workers=1)
    assert (printed["stopped_by"], printed["distance"]) == ("nodes", expected.distance)
    assert "stopped by the budget of nodes" in cli(*flags)[1]


def test_a_trial_is_keyed_by_it(client, tmp_path):
    trials = [Trial("NL10", "anneal", nodes=nodes) for nodes in (2**14, 2**15)]
    trials += [Trial("NL8", "cida", nodes=10), Trial("NL8", descend, {"tolerance": 0}, nodes=3)]
    runs = Experiment("work", "fixed", out=tmp_path, cluster=client).run(trials)
    assert runs.ending.tolist() == ["finished", "finished", "capped", "finished"]
    assert runs.nodes[:2].tolist() == runs.node_limit[:2].tolist() == [2**14, 2**15]
    assert runs.key.nunique() == 4
