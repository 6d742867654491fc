"""No run counts twice, no unlike runs are pooled, and every method pays for the same things."""

import json
import runpy
import shutil
import subprocess
import sys
import threading
import time
from importlib import metadata

import numba
import pandas as pd
import pytest

import ttpbench as ttp
from ttpbench.solvers import tracing
from ttpbench.solvers.feasibility import clash, first_season
from ttpbench.study import Experiment, Summary, Trial, load_runs

NL6, NL8, NL16 = map(ttp.load, ("NL6", "NL8", "NL16"))
BRIEF = {"cycles": 1, "ants": 1, "tabu_iterations": 0}


@pytest.fixture
def run(client, tmp_path):
    return Experiment("mine", "once", out=tmp_path / "all" / "mine", cluster=client).run


def ants(league, variant="ants", seeds=3, **changes):
    return [Trial(league, "aco", BRIEF | changes, seed, variant=variant) for seed in range(seeds)]


def test_a_copied_folder_counts_once(run, tmp_path):
    run(ants(NL6))
    shutil.copytree(tmp_path / "all" / "mine", tmp_path / "all" / "backup")
    assert len(load_runs(tmp_path / "all")) == 3


def test_a_repeated_trial_counts_once(run):
    trials = ants(NL6, "a") + ants(NL6, "b", rule="as")
    once = run(trials)
    expected = Summary(once, "distance").p_value("a", "b").NL6
    for twice in (run(trials * 2), pd.concat([once, once])):
        summary = Summary(twice, "distance")
        assert summary.count.loc["NL6"].tolist() == [3, 3]
        assert expected == summary.p_value("a", "b").NL6


def test_a_trial_that_was_timed_twice_is_one_observation(run):
    runs = run(ants(NL6))
    again = [runs.assign(ending="failed"), runs.assign(seconds=1.0), runs.assign(seconds=3.0)]
    (cell,) = Summary(pd.concat(again), "seconds").cells().itertuples()
    assert (cell.value, cell.runs, cell.remark) == (2, 3, "")


def test_leagues_of_one_name_get_a_row_each(run, tmp_path):
    subsets = [ttp.Instance(NL16.distances[at : at + 6, at : at + 6], name="NL") for at in (0, 6)]
    apart = [run(ants(league)) for league in subsets]
    for runs in (pd.concat(apart), load_runs(tmp_path)):
        means = Summary(runs, "distance").mean.squeeze(axis=1)
        assert sorted(means) == pytest.approx(sorted(some.distance.mean() for some in apart))
    assert Summary(pd.concat(apart).assign(instance="both"), "distance").count.ants.both == 6


def test_rules_set_a_row_apart_unless_the_variants_compare_them(run):
    strict = NL6.with_rules(max_streak=2)
    summary = Summary(run(ants(NL6) + ants(strict)), "distance")
    assert summary.count.ants.to_dict() == {"NL6": 3, "NL6 max_streak=2": 3}
    assert Summary(run(ants(NL6, "3") + ants(strict, "2")), "distance").mean.shape == (1, 2)
    unlabelled = run([Trial(NL6, "aco", BRIEF), Trial(strict, "exact")])
    assert list(Summary(unlabelled, "distance").mean) == ["aco", "exact max_streak=2"]


@pytest.mark.parametrize(
    ("body", "edited"),
    [
        ("import {0}.inner; seed = {0}.inner.SEED", "inner.py"),
        ("from {0}.outer import SEED as seed", "inner.py"),
        ("seed = __import__('importlib').import_module('{0}.inner').SEED", "inner.py"),
        ("from {0}.table import SEED as seed", "seed.txt"),
        ("seed = int(open(f'{{FOLDER}}/seed.txt').read()[-1])", "seed.txt"),
    ],
)
def test_a_record_holds_only_while_what_it_read_is_unchanged(
    body, edited, run, client, tmp_path, monkeypatch, capsys
):
    (package := tmp_path / f"mine_{abs(hash(body))}").mkdir()
    sources = {
        "__init__.py": "",
        "inner.py": "SEED = 1",
        "seed.txt": "SEED = 1",
        "outer.py": "from .inner import SEED",
        "table.py": f"SEED = int(open({str(package / 'seed.txt')!r}).read()[-1])",
        "method.py": f"import ttpbench as ttp\nFOLDER = {str(package)!r}\ndef build(search):\n"
        f"    {body.format(package.name)}\n    return ttp.construct(search.instance, seed)",
    }
    for name, text in sources.items():
        (package / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    client.run(lambda folder: sys.path.append(folder), str(tmp_path))
    build = runpy.run_path(package / "method.py")["build"]

    for seed, to_run in [(1, 4), (1, 0), (2, 4), (1, 0)]:
        (package / edited).write_text(f"SEED = {seed}")
        runs = run([Trial(NL8, build, seed=number) for number in range(4)])
        assert f"of which {to_run} to run" in capsys.readouterr().out
        assert runs.schedule.tolist() == [ttp.construct(NL8, seed).opponents.tolist()] * 4
    assert Summary(load_runs(tmp_path), "distance").count.loc["NL8"].tolist() == [4, 4]


def test_what_a_function_writes_outdates_nothing(run, tmp_path):
    def scribble(search):
        (tmp_path / "log.txt").write_text(str(time.time()))
        assert (tmp_path / "log.txt").read_text() and numba.njit(lambda x: x + 1)(1)
        return ttp.solve(search.instance, "aco", params=BRIEF).schedule

    runs = run([Trial(NL6, scribble, seed=seed) for seed in range(2)])
    assert runs.ending.tolist() == ["finished"] * 2 and list(runs.get("inputs", [])) == []


def test_a_new_version_of_a_library_outdates_a_record(monkeypatch):
    def tabulate(search):
        print(pd.Series())

    before = Trial(NL6, tabulate).key
    monkeypatch.setattr(metadata, "version", lambda _name: "99")
    monkeypatch.setattr(tracing, "_versions", tracing._versions.__wrapped__)  # without its cache
    assert Trial(NL6, tabulate).key != before


def test_a_function_that_ignores_its_limit_is_not_compared(run):
    def dawdle(search):
        time.sleep(1.3)
        return ttp.construct(search.instance)

    summary = Summary(run([Trial(NL6, dawdle, seconds=0.1, variant="mine")]), "distance")
    assert (summary.remark.mine.NL6, summary.count.mine.NL6) == ("overran", 0)


@pytest.mark.parametrize("trials", [None, 1])
def test_a_solve_within_a_function_is_charged_and_has_its_workers(trials):
    inner = []

    def delegate(search):
        ttp.solve(NL6, lambda within: inner.append(within.pool.slots))
        inner.append(ttp.solve(search.instance, "aco", params={"cycles": 60}).cpu_seconds)

    outer = ttp.solve(NL8, delegate, workers=1, trials=trials)
    assert outer.cpu_seconds >= inner[1] and inner[0] == 1


SPIN = "import time\nwhile time.thread_time() < 0.3: pass"


@pytest.mark.parametrize("work", [(exec, SPIN), (subprocess.run, [sys.executable, "-c", SPIN])])
def test_the_threads_and_processes_of_a_function_are_charged(work):
    def delegate(search):
        (thread := threading.Thread(target=work[0], args=work[1:])).start()
        thread.join()

    assert ttp.solve(NL6, delegate).cpu_seconds > 0.25


@pytest.mark.parametrize("trials", [None, 2])
def test_a_functions_kernels_compile_off_the_clock(trials):
    def slow_to_compile():
        pass

    @numba.extending.overload(slow_to_compile)
    def _compile():
        time.sleep(1.5)
        return lambda: None

    kernel = numba.njit(lambda: slow_to_compile())

    def build(search):
        kernel()
        if search.running():
            search.offer(ttp.construct(search.instance))

    result = ttp.solve(NL6, build, seconds=1.4, trials=trials, workers=2)
    assert result.schedule and result.seconds < 1.4


def test_cp_sat_has_the_runs_workers_and_is_charged(monkeypatch):
    solve, threads, used = clash.cp_model.CpSolver.solve, set(), []

    def watched(solver, model):
        threads.add(solver.parameters.num_workers)
        exec(SPIN if not used else "")
        used.append(time.thread_time())
        return solve(solver, model)

    monkeypatch.setattr(clash.cp_model.CpSolver, "solve", watched)
    monkeypatch.setattr(first_season, "_FIRST_TURN", 0.01)
    game = {"round": 1, "home": 1, "away": 2}
    result = ttp.solve(NL6.with_rules(fixed=[game], forbidden=[game]), "anneal", workers=1)
    assert result.status == "infeasible"
    assert (threads, result.cpu_seconds >= sum(used)) == ({1}, True)


@pytest.mark.parametrize("league", [NL8, ttp.load("NL10"), NL16], ids=str)
def test_each_seed_constructs_another_season(league):
    seasons = [ttp.construct(league, seed) for seed in range(10)]
    assert len({season.opponents.tobytes() for season in seasons}) == 10
    assert all(ttp.check(league, season).valid for season in seasons)


def test_a_budget_of_cycles_gives_the_same_on_a_cluster(cli, client):
    command = "solve", "NL10", "--method", "aco", "--param", "cycles=2", "--json"
    here, there = (
        json.loads(cli(*command, *where)[1])
        for where in ([], ["--cluster", client.scheduler.address])
    )
    assert (there["nodes"], there["schedule"]) == (here["nodes"], here["schedule"])
    assert ttp.solve(NL6, "aco", params={"cycles": 2}, client=client).history.cycle.tolist() == [
        1,
        2,
    ]


def test_of_trials_that_tie_the_first_seed_wins():
    forwards = ttp.construct(NL8).opponents
    seasons = forwards, forwards[:, ::-1]

    def late_if_first(search):
        time.sleep(0.3 * (search.seed == 0))
        return seasons[search.seed]

    result = ttp.solve(NL8, late_if_first, trials=2, workers=2)
    assert result.schedule.opponents.tolist() == seasons[0].tolist()


def test_trials_that_ran_out_of_time_say_so():
    assert ttp.solve(NL8, "aco", seconds=0.5, trials=2, workers=2).stopped_by == "time"
