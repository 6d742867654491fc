"""What a shared cluster does to a run, through a stand-in queue whose jobs are real workers."""

import json
import re
import signal
import time

import pytest

from tests.processes import started, wait_until
from ttpbench import api
from ttpbench.parallel.queues import supervisor
from ttpbench.parallel.queues.cluster_file import read_cluster_file
from ttpbench.parallel.queues.schedulers import queue_for
from ttpbench.parallel.queues.scripts import worker_script


@pytest.fixture(autouse=True)
def hurried(monkeypatch):
    monkeypatch.setattr(supervisor, "FIRST_PAUSE", 0.05)


def test_a_job_that_dies_before_its_worker_joins_is_replaced(cli, queue):
    dies_once = f"[ -e {queue.folder}/died ] || {{ touch {queue.folder}/died; exit 1; }}"
    code, out, _ = cli("solve", "NL6", "--cluster", queue.cluster_file(prologue=[dies_once]))
    assert code == 0 and "23,916, proven optimal" in out
    assert queue.tries() == 2 and not queue.leftovers()


def test_jobs_on_another_cluster_are_watched_and_cancelled_there(queue):
    queue.hold.touch()
    slurm = queue_for(spec := read_cluster_file(queue.cluster_file(directives=["--clusters=far"])))
    job = slurm.submit(worker_script(spec, ["--version"], queue.folder / "log"))
    try:
        assert slurm.alive() == {job} and not queue.alive()
        assert slurm.stop_command(job, "mine") == "scancel --clusters=far --name mine"
        wait_until(lambda: slurm.cancel([job]) or not slurm.alive(), seconds=10)
    finally:
        queue.hold.unlink()


def test_a_job_leaves_no_scratch_folder(cli, queue):
    (scratch := queue.folder / "scratch").mkdir()
    jobs = queue.cluster_file(prologue=[f"export TMPDIR={scratch}"])
    assert cli("solve", "NL6", "--cluster", jobs)[0] == 0
    assert not list(scratch.iterdir())


def test_when_every_job_fails_it_gives_up_with_the_job_s_own_words(cli, queue):
    broken = queue.cluster_file(jobs=2, python="/no/such/python")
    code, _, err = cli("solve", "NL6", "--cluster", broken)
    assert code == 2 and "no job would start" in err and "/no/such/python: No such file" in err
    assert not queue.leftovers()


def test_refusals_are_tried_again_and_then_reported(cli, queue):
    queue.refuse.touch()
    code, _, err = cli("solve", "NL6", "--cluster", queue.cluster_file())
    assert code == 2 and "QOSMaxSubmitJobPerUserLimit" in err and queue.tries() == 5


def test_the_pause_grows_while_a_limit_keeps_one_job_out(monkeypatch, tmp_path):
    class OneAtATime:
        def submit(self, script):
            times.append(now)
            if running:
                raise supervisor.Refused("too many jobs")
            running.append(script)
            return "1"

        def alive(self):
            return {"1"}

        def cancel(self, jobs):
            pass

    now, times, running = 0, [], []
    monkeypatch.setattr(supervisor, "FIRST_PAUSE", 1)
    monkeypatch.setattr(time, "monotonic", lambda: now)
    jobs = supervisor.Supervisor(OneAtATime(), 2, lambda name, _log: name, tmp_path)
    for now in range(5000):  # noqa: B007
        jobs.update(set(running))
    assert times[:6] == [0, 0, 1, 3, 7, 15] and times[-1] - times[-2] == 300
    running.clear()  # its walltime is over
    jobs.update(set(running))
    assert running


def test_the_time_limit_ends_a_wait_for_pending_jobs(cli, queue, monkeypatch):
    monkeypatch.setattr(api, "_SHORTEST_WAIT", 0)
    queue.hold.touch()
    _, out, _ = cli("solve", "NL6", "--seconds", 1, "--cluster", queue.cluster_file(), "--json")
    assert json.loads(out)["notes"] == ["No worker joined the cluster in time."]
    assert queue.tries() == 1 and not queue.leftovers()


@pytest.mark.parametrize("blow", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_while_jobs_are_pending_leaves_nothing(queue, blow):
    queue.hold.touch()
    with started("solve", "NL6", "--cluster", queue.cluster_file(jobs=2)) as driver:
        wait_until(lambda: len(queue.alive()) == 2)
        assert list(queue.folder.rglob("key.pem"))
        driver.send_signal(blow)
        assert driver.wait(60) == 130
    wait_until(lambda: not queue.leftovers(), seconds=10)


def test_trials_that_outlast_the_walltime_are_named_beforehand(cli, queue):
    jobs = queue.cluster_file(walltime="00:00:15")
    where = "--out", queue.folder / "out", "--cluster", jobs
    code, out, _ = cli("reproduce", "table_8_2", "--profile", "smoke", *where, "--dry-run")
    assert code == 0 and "may outlast the walltime of 00:00:15" in out
    assert not queue.tries() and not (queue.folder / "out").exists()


def test_submit_finds_mistakes_before_the_queue_does(cli, queue):
    command = "bound", "NL6", "--submit", "--cluster", queue.cluster_file()
    assert "needs --cluster FILE.yaml, and --checkpoint" in cli(*command)[2]
    saving = "--checkpoint", queue.folder / "it's $(mine).npz"
    assert "Did you mean midpoint" in cli(*command, *saving, "--param", "midpont=0")[2]
    assert """it'"'"'s $(mine).npz'""" in cli(*command, *saving, "--dry-run")[1]
    assert not queue.tries()


def test_each_submitted_run_is_stopped_by_a_name_of_its_own(cli, queue):
    queue.hold.touch()
    command = "bound", "NL6", "--submit", "--cluster", queue.cluster_file(directives=["-J all"])
    names = []
    for run in ("a.npz", "b.npz", "a.npz"):
        saving = "--checkpoint", queue.folder / run
        names.append(re.search(r"`scancel --name (\S+)` stops", cli(*command, *saving)[1])[1])
        driver = cli(*command, *saving, "--dry-run")[1].partition("# Each other job")[0]
        assert re.findall(r"#SBATCH -J (.*)", driver)[-1] == names[-1]
    assert names[0] == names[2] != names[1]


def test_a_driver_with_a_walltime_of_zero_runs_to_the_end(cli, queue):
    path = queue.folder / "proof.npz"
    command = "solve", "NL8", "--method", "exact", "--checkpoint", path, "--submit", "--cluster"
    assert "a minute or more" in cli(*command, queue.cluster_file(walltime="0:00:05"))[2]
    assert cli(*command, queue.cluster_file(walltime="00:00:00"))[0] == 0
    wait_until(lambda: queue.tries() > 1 or not queue.leftovers())
    assert (
        queue.tries() == 1 and json.loads(cli("status", path, "--json")[1])["state"] == "finished"
    )


def test_a_submitted_driver_hands_over_to_its_successor(cli, queue):
    """The first job is told that it began long ago, so that its walltime is soon over."""
    late = f"mkdir {queue.folder}/first && started=$((started - 3300))"
    path, out = queue.folder / "proof.npz", queue.folder / "result.json"
    where = "--cluster", queue.cluster_file(prologue=[late]), "--checkpoint", path, "--out", out
    limits = "--seconds", 600, "--dashboard"
    code, said, _ = cli("solve", "NL8", "--method", "exact", *limits, *where, "--submit")
    assert code == 0 and "Submitted the driver as job" in said
    wait_until(lambda: queue.tries() == 2 and not queue.leftovers())
    assert json.loads(out.read_text())["distance"] == 39721
    log = path.with_name("proof.npz.log").read_text()
    assert log.count("goes on from here") == 1
    assert log.count("The dashboard's address is on") == 2 and "http:" not in log
    status = json.loads(cli("status", path, "--json")[1])
    assert (status["state"], status["lower_bound"]) == ("finished", 39721)
