"""A user's function as a method: on threads, on dask, from a file, and in records."""

import json
import os
import subprocess
import sys
import threading
from functools import partial

import numpy as np
import pytest

import ttpbench as ttp
from tests.leagues import NL4_SEASON
from tests.methods import descend, stumble
from ttpbench.study import Experiment, Summary, Trial, load_runs

NL8 = ttp.load("NL8")
GREEDY = {"tolerance": 0}
CELL = """
import numba
import ttpbench as ttp

STEP = 2

@numba.njit
def chosen_seed(seed):
    return STEP * seed

def build(search):
    if search.running() and search.seed not in {-1, "a", "b"}:
        search.offer(ttp.construct(search.instance, chosen_seed(search.seed)))
"""


def from_cell(source, file="cell"):
    exec(compile(source, file, "exec"), names := {"__name__": "__main__"})
    return names["build"]


def key(method, params=None):
    return Trial("NL6", method, params).key


@pytest.mark.parametrize("rules", [{}, {"mirrored": True}, {"max_streak": 2}])
def test_it_improves_on_its_start_and_proves_nothing(rules):
    league = NL8.with_rules(**rules)
    result = ttp.solve(league, descend, seconds=0.5, params=GREEDY)
    assert (result.method, result.status, result.stopped_by) == ("descend", "feasible", "time")
    assert result.distance < ttp.check(league, ttp.construct(league)).distance
    assert result.history.distance.is_monotonic_decreasing


def test_it_is_called_once_with_what_was_given(nl4):
    calls, league = [], ttp.Instance(nl4.distances / 10)
    ttp.solve(league, calls.append, seed=7, params={"a": 1}, start=NL4_SEASON, seconds=50)
    (search,) = calls
    assert (search.instance, search.seed, search.params) == (league, 7, {"a": 1})
    assert (search.best, search.distance) == (ttp.Schedule(NL4_SEASON), 827.6)
    assert search.rng.random() == np.random.default_rng(7).random() and search.seconds_left < 50


def test_an_offer_that_breaks_a_rule_is_refused_by_name(nl4):
    def cheat(search):
        with pytest.raises(ttp.InputError, match=r"\(repeat\): ATL repeats its game with PHI"):
            search.offer(np.array(NL4_SEASON)[:, [0, 3, 1, 2, 4, 5]])

    assert ttp.solve(nl4, cheat).schedule is None


def test_it_cannot_claim_a_proof(nl4):
    def boast(search):
        search.offer(NL4_SEASON)
        search.run.raise_bound(8276)

    assert ttp.solve(nl4, boast).status == "feasible"


def test_a_returned_season_counts_as_offered(nl4):
    assert ttp.solve(nl4, lambda search: np.array(NL4_SEASON)).distance == 8276


def test_stop_and_progress_reach_it():
    stop = threading.Event()
    result = ttp.solve(NL8, descend, params=GREEDY, stop=stop, progress=lambda _now: stop.set())
    assert result.stopped_by == "interrupt" and result.schedule


@pytest.mark.parametrize("where", ["here", "threads", "dask"])
def test_if_it_raises_the_schedule_is_kept_and_the_traceback_shown(where, client, capsys):
    how = {"here": {}, "threads": {"trials": 2}, "dask": {"client": client}}[where]
    result = ttp.solve(NL8, stumble, **how)
    assert (result.stopped_by, result.schedule) == ("error", ttp.construct(NL8))
    assert result.notes == ("stumble raised RuntimeError: a slip of mine",)
    assert capsys.readouterr().err.count('raise RuntimeError("a slip of mine")') == 1


def test_trials_with_its_own_kernel_give_the_same_on_dask(client):
    build = from_cell(CELL)
    for how in ({"client": client}, {}):
        history = ttp.solve(NL8, build, trials=3, seed=1, **how).history.set_index("seed")
        expected = {s: ttp.check(NL8, ttp.construct(NL8, 2 * s)).distance for s in (1, 2, 3)}
        assert history.trial_distance.to_dict() == expected


def test_it_runs_in_an_experiment_once(client, tmp_path, capsys):
    def trials():
        methods = [descend, stumble, lambda search: ttp.construct(search.instance)]
        return [Trial(NL8, method, GREEDY, seed, 0.1) for method in methods for seed in (0, 1)]

    experiment = Experiment("mine", "briefly", out=tmp_path, cluster=client)
    runs = experiment.run(trials())
    assert runs.ending.tolist() == ["finished"] * 2 + ["failed"] * 2 + ["finished"] * 2
    assert runs.distance.notna().all() and capsys.readouterr().out.count("Traceback") == 1
    assert list(Summary(runs, "distance").mean) == ["descend", "stumble", "<lambda>"]
    experiment.run(trials())
    assert "of which 2 to run" in capsys.readouterr().out and len(load_runs(tmp_path)) == 6


def test_a_trial_runs_the_values_that_it_was_keyed_by(client, tmp_path):
    def build(search):
        search.offer(ttp.construct(search.instance, seed))

    trials = []
    for seed in range(6):  # noqa: B007
        trials.append(Trial("GAL20", build))
    runs = Experiment("mine", "once", out=tmp_path, cluster=client).run(trials)
    assert runs.key.nunique() == 6
    assert runs.schedule[0] == ttp.construct(ttp.load("GAL20"), 0).opponents.tolist()
    assert runs.schedule.map(str).nunique() > 1


def test_its_key_follows_its_code_and_nothing_else():
    original = key(from_cell(CELL))
    assert key(from_cell("\n\n# moved\nseed = instance = 5\n" + CELL, "another cell")) == original
    edits = [("STEP = 2", "STEP = 3"), ("STEP * seed", "STEP + seed"), ("not in", "in")]
    assert len({original, *(key(from_cell(CELL.replace(*edit))) for edit in edits)}) == 4


def test_its_key_is_the_same_in_another_process():
    code = CELL + "print(ttp.study.Trial('NL6', build).key)"
    environment = os.environ | {"PYTHONHASHSEED": "1"}
    printed = subprocess.check_output([sys.executable, "-c", code], text=True, env=environment)
    assert printed.strip() == key(from_cell(CELL))


def test_its_key_follows_the_values_that_it_closes_over():
    class Holder:
        def __init__(self, value):
            self.value = value

        def __call__(self, search):
            print(self.value)

    def closing_over(value):
        return lambda search: print(value)

    values = [0, 1, 1.5, "1", [1], {"a": 1}, np.zeros(3), np.ones(3), NL8, ttp.load("GAL8")]
    for make in (closing_over, Holder, lambda value: partial(print, value)):
        keys = [key(make(value)) for value in values]
        assert len(set(keys)) == len(values) and keys == [key(make(value)) for value in values]
    assert key(descend, {"table": np.zeros(3)}) != key(descend, {"table": np.ones(3)})


@pytest.mark.parametrize("more", [[], ["--cluster", "ADDRESS"]])
def test_it_runs_from_a_file(cli, client, tmp_path, monkeypatch, more):
    module = f"mine_{len(more)}"
    (tmp_path / f"{module}.py").write_text(CELL + "    assert search.params == {'a': 1}\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path[:])
    flags = [client.scheduler.address if flag == "ADDRESS" else flag for flag in more]
    for method in (f"{module}:build", f"{tmp_path / module}.py:build"):
        code, out, _ = cli("solve", "NL6", "--method", method, "--param", "a=1", "--json", *flags)
        assert (code, json.loads(out)["method"]) == (0, "build")
    code, _, err = cli("solve", "NL6", "--method", f"{module}:build", "--out", "a.csv", *flags)
    assert code == 1 and "assert search.params" in err and (tmp_path / "a.csv").exists()


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ("nowhere:f", "No module named 'nowhere'"),
        ("tests.methods:climb", "no attribute 'climb'"),
        ("tests.leagues:random_league", r"write def random_league\(search\)"),
        ("tests.leagues:KINDS", "takes one argument"),
        ("aneal", "Did you mean anneal"),
    ],
)
def test_what_is_no_method_is_named(nl4, method, message):
    with pytest.raises(ttp.InputError, match=message):
        ttp.solve(nl4, method)


def test_what_cannot_travel_is_named():
    lock = threading.Lock()
    with pytest.raises(ttp.InputError, match="cannot be sent to a worker"):
        Trial("NL4", lambda search: lock.acquire())


def test_a_note_reaches_the_details_and_the_record(client, tmp_path):
    def noting(search):
        search.note(restarts=np.int64(3), levels=(levels := np.ones(2)))
        levels[:] = 0
        search.offer(NL4_SEASON)

    details = ttp.solve(ttp.load("NL4"), noting).details
    assert (details["restarts"], details["levels"].tolist()) == (3, [1, 1])
    runs = Experiment("mine", "noting", out=tmp_path, cluster=client).run([Trial("NL4", noting)])
    assert runs.restarts.tolist() == [3]
    for name in {*runs.columns, "proof", "clash", "changes"} - {"restarts"}:
        result = ttp.solve(ttp.load("NL4"), lambda search, name=name: search.note(**{name: 1}))
        assert "another name" in result.notes[0] and name not in result.details


@pytest.mark.parametrize("value", [1j, b"1", threading.Lock(), [print]])
def test_a_note_is_plain_data(nl4, value):
    assert "must be a number" in ttp.solve(nl4, lambda search: search.note(mine=value)).notes[0]
