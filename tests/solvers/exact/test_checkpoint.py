import json
import shutil
import threading
from dataclasses import make_dataclass
from pathlib import Path

import pytest

import ttpbench as ttp
from ttpbench.solvers import checkpoint, run
from ttpbench.solvers.branch_bound import job

STORED = Path(__file__).parents[2] / "released" / "checkpoints"
NL6, CIRC8 = ttp.load("NL6"), ttp.load("CIRC8")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.npz"


def stopped_after(nodes):
    stop = threading.Event()
    return {"stop": stop, "progress": lambda now: stop.set() if now.nodes > nodes else None}


@pytest.mark.parametrize("method", ["exact", "cida"])
def test_many_short_runs_make_one_proof(method, path, monkeypatch):
    monkeypatch.setattr(run, "PROGRESS_SECONDS", 0)
    results = [ttp.solve(CIRC8, method, checkpoint=path, **stopped_after(0))]
    while results[-1].stopped_by:
        more = stopped_after(results[-1].nodes + 10**6)
        results.append(
            ttp.solve(CIRC8, method, checkpoint=path, workers=len(results) % 3 + 1, **more)
        )
    assert len(results) > 2 and all(result.lower_bound <= 132 for result in results)
    assert (results[-1].status, results[-1].distance) == ("optimal", 132)
    again = ttp.solve(CIRC8, method, checkpoint=path)
    assert (again.status, again.nodes) == ("optimal", results[-1].nodes)
    assert again.cpu_seconds >= results[-1].cpu_seconds - 0.1


@pytest.mark.parametrize("way", [{"whole_subtrees": True}, {"simulated_processors": 3}])
def test_whole_subtrees_resume_too(way, path, monkeypatch):
    monkeypatch.setattr(run, "PROGRESS_SECONDS", 0)
    results = [ttp.solve(NL6, "cida", params=way, checkpoint=path, **stopped_after(0))]
    while results[-1].stopped_by:
        more = stopped_after(results[-1].nodes + 10**5 * len(results))  # a simulation starts over
        results.append(ttp.solve(NL6, "cida", params=way, checkpoint=path, **more))
    assert len(results) > 3 and (results[-1].status, results[-1].distance) == ("optimal", 23916)
    assert results[-1].details["cut_nodes"] == results[-1].history.cut.sum()


@pytest.mark.parametrize("mirrored", [False, True])
def test_a_resumed_pass_keeps_its_discounts(mirrored, path, monkeypatch):
    """With others, a season could be cut in one direction before and in the other after."""
    league = ttp.load("NL8").with_rules(mirrored=mirrored)
    monkeypatch.setattr(run, "PROGRESS_SECONDS", 0)
    monkeypatch.setattr(job, "_FEWEST_TEAMS_TO_TUNE", 8)
    whole = ttp.bound(league, target := 41928 if mirrored else 39721)
    assert ttp.bound(league, target, checkpoint=path, **stopped_after(0)).nodes < whole.nodes
    monkeypatch.setattr(job, "_FEWEST_TEAMS_TO_TUNE", 12)
    assert ttp.bound(league, target, checkpoint=path).nodes == whole.nodes
    assert ttp.bound(league, target).nodes > whole.nodes


def test_a_better_start_tightens_the_stored_pass(path, monkeypatch):
    monkeypatch.setattr(run, "PROGRESS_SECONDS", 0)
    ttp.bound(CIRC8, 200, checkpoint=path, **stopped_after(0))
    best = ttp.solve(CIRC8).schedule
    result = ttp.solve(CIRC8, "exact", params={"cutoff": 200}, checkpoint=path, start=best)
    assert (result.status, result.distance) == ("optimal", 132)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ({"instance": ttp.load("GAL6")}, "another instance, NL6"),
        ({"instance": NL6.with_rules(max_streak=2)}, "other rules: max_streak is 3, not 2"),
        ({"method": "cida"}, "for the exact method"),
        ({"params": {"midpoint": False}}, "other params: midpoint"),
    ],
)
def test_one_for_another_search_is_left_untouched(call, message, path):
    ttp.solve(NL6, "exact", checkpoint=path)
    content = path.read_bytes()
    with pytest.raises(ttp.InputError, match=message):
        ttp.solve(**{"instance": NL6, "method": "exact"} | call, checkpoint=path)
    assert path.read_bytes() == content


def test_damage_is_refused_wherever_it_matters(path):
    whole = (STORED / "format-1-exact.npz").read_bytes()
    middle = len(whole) // 3
    flipped = whole[:middle] + bytes([whole[middle] ^ 1]) + whole[middle + 1 :]
    for content in (b"", b"my notes", whole[:-30], flipped):
        path.write_bytes(content)
        with pytest.raises(ttp.InputError, match="damaged"):
            ttp.solve(CIRC8, "exact", checkpoint=path)
        assert path.read_bytes() == content


def test_a_newer_format_is_refused(path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(checkpoint, "CHECKPOINT_FORMAT", 99)
        ttp.solve(NL6, "exact", checkpoint=path)
    with pytest.raises(ttp.InputError, match="format 99"):
        ttp.solve(NL6, "exact", checkpoint=path)


def test_one_in_use_is_refused(path):
    def intrude(_progress):
        with pytest.raises(ttp.InputError, match="in use by another run"):
            ttp.solve(NL6, "exact", checkpoint=path)
        refused.append(True)

    refused = []
    assert ttp.solve(NL6, "exact", checkpoint=path, progress=intrude).status == "optimal"
    assert refused


def test_an_option_that_is_newer_than_the_file_was_at_its_default(path):
    shutil.copy(STORED / "format-1-exact.npz", path)
    newer = make_dataclass("Newer", [("lookahead", int, 0)], bases=(ttp.ExactParams,), frozen=True)
    with checkpoint.open_checkpoint(path, 0, CIRC8, "exact", newer()) as opened:
        assert opened.state
    with pytest.raises(ttp.InputError, match="lookahead is 0, not 1"):
        checkpoint.open_checkpoint(path, 0, CIRC8, "exact", newer(lookahead=1)).__enter__()


def test_solve_does_its_own_work_on_a_checkpoint_of_bound(path):
    nl12 = ttp.load("NL12")
    bound = ttp.bound(nl12, checkpoint=path, **stopped_after(0))
    result = ttp.solve(nl12, nodes=500_000, checkpoint=path)
    assert result.nodes > bound.nodes and result.distance and "as it was" in result.notes[0]
    assert "passes" in checkpoint.read_checkpoint(path)[0]["state"]


def test_status_reads_a_running_search_without_disturbing_it(cli, path, monkeypatch):
    def look(now):
        if now.share_done and path.exists() and not stop.is_set():
            seen.append(json.loads(cli("status", path, "--json")[1]))
            if seen[-1]["share_done"]:
                stop.set()

    monkeypatch.setattr(job, "_FIRST_SURVEY_SECONDS", 0.05)
    seen, stop = [], threading.Event()
    ttp.bound(
        ttp.load("NL10"), 59000, checkpoint=path, checkpoint_every=0, progress=look, stop=stop
    )
    assert (seen[-1]["state"], seen[-1]["lower_bound"]) == ("running", 56506)
    assert 0 < seen[-1]["share_done"] < 1 and seen[-1]["seconds_left"] > 0
    assert "target 59,000: stopped" in cli("status", path)[1]
    assert "not yet estimated" in cli("status", STORED / "format-1-cida.npz")[1]
    assert cli("status", __file__)[0] == 2


@pytest.mark.parametrize("method", ["exact", "cida"])
def test_status_does_not_take_the_time_limit_for_the_proof(cli, path, method):
    ttp.solve(ttp.load("NL10"), method, seconds=0.5, checkpoint=path)
    status = json.loads(cli("status", path, "--json")[1])
    assert status["state"] == "stopped"
    assert status["share_done"] is status["seconds_left"] is None
