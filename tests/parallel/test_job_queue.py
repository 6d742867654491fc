import json
import re
import signal
import subprocess
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "experiments" / "clusters"
FAULTS = Path(__file__).with_name("faults")
LEAST = {"scheduler": "slurm", "jobs": 1, "cores": 1, "memory": "1GB", "walltime": "00:10:00"}
DIRECTIVES = {
    "slurm": ["#SBATCH -p compute", "--cpus-per-task=8", "--mem=7630M", "#SBATCH -t 12:00:00",
              "--interface ib0", "tls://", "--nthreads 8", "export OMP_NUM_THREADS"],
    "pbs": ["#PBS -q workq", "#PBS -A my-project", "ncpus=4", "walltime=72:00:00", "#PBS -m n",
            "--interface eth0", "--tls-ca-file"],
    "one-node": ["#SBATCH -p debug", "--host 127.0.0.1"],
}  # fmt: skip


@pytest.fixture
def cluster_file(tmp_path, monkeypatch):
    def write(**changes):
        settings = {key: value for key, value in (LEAST | changes).items() if value is not None}
        Path("cluster.yaml").write_text(json.dumps(settings))
        return "cluster.yaml"

    monkeypatch.chdir(tmp_path)
    return write


@pytest.mark.parametrize("example", DIRECTIVES)
def test_the_examples_make_sound_job_scripts(cli, example, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    code, script, _ = cli("solve", "NL10", "--cluster", EXAMPLES / f"{example}.yaml", "--dry-run")
    assert (code, [part for part in DIRECTIVES[example] if part not in script]) == (0, [])
    subprocess.run(["bash", "-n"], input=script, text=True, check=True)
    assert not list(tmp_path.iterdir())
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_the_queue_s_own_spellings_are_understood(cli, cluster_file):
    file = cluster_file(scheduler="SLURM", memory="8G")
    assert "--mem=8192M" in cli("solve", "NL4", "--cluster", file, "--dry-run")[1]


@pytest.mark.parametrize(
    ("changes", "asked"),
    [
        ({"memory": None, "memory_per_cpu": "2G"}, ["--mem-per-cpu=2048M"]),
        ({"directives": ["--mem-per-cpu=250M"]}, ["--mem-per-cpu=250M"]),
        ({"directives": ["--mem-bind=local"]}, ["--mem=954M", "--mem-bind=local"]),
        ({"memory": None, "memory_per_cpu": "2G", "scheduler": "pbs"}, ["mem=8192MB"]),
    ],
)
def test_memory_may_be_given_for_each_cpu(cli, cluster_file, changes, asked):
    script = cli("solve", "NL4", "--cluster", cluster_file(cores=4, **changes), "--dry-run")[1]
    assert re.findall(r"-*mem\b\S*", script) == asked


@pytest.mark.parametrize(("given", "asked"), [("3-01:02:03", ["73:02:03"]), ("0:00:00", [])])
def test_pbs_is_given_its_walltime_in_hours(cli, cluster_file, given, asked):
    file = cluster_file(scheduler="pbs", walltime=given)
    script = cli("solve", "NL4", "--cluster", file, "--dry-run")[1]
    assert re.findall("walltime=(.*)", script) == asked


@pytest.mark.parametrize("path", sorted(FAULTS.glob("*.yaml")), ids=lambda path: path.stem)
def test_an_outlandish_file_gets_one_short_refusal(cli, path):
    code, out, err = cli("solve", "NL4", "--cluster", path, "--dry-run")
    assert (code, out, err.count("\n")) == (2, "", 1) and len(err.replace(str(path), "")) < 100


def test_a_worker_is_the_job_s_own_process(cli, cluster_file, tmp_path):
    (python := tmp_path / "python").write_text("#!/bin/sh\necho $$\n")
    python.chmod(0o755)
    script = cli("solve", "NL4", "--cluster", cluster_file(python=str(python)), "--dry-run")[1]
    output = subprocess.check_output(["bash"], input=f"echo $$\n{script}", text=True, cwd=tmp_path)
    job, worker = output.split()
    assert worker == job


def test_a_path_stays_one_word(cli, cluster_file):
    file = cluster_file(python="/my envs/$(x)/python")
    assert "'/my envs/$(x)/python' -m" in cli("solve", "NL4", "--cluster", file, "--dry-run")[1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"queue": "a; echo b"}, "queue must be a name"),
        ({"queue": "a\n#SBATCH -x"}, "queue must be a name"),
        ({"directives": ["a\nb"]}, "one line of text"),
        ({"core": 4}, "Did you mean cores?"),
        ({"walltime": None}, "must give walltime"),
        ({"login_interface": "eth0"}, "needs interface"),
        ({"memory": "9" * 400 + "GB"}, "a size such as 4GB"),
        ({"tls": {"ca_file": "a", "cert": "~nobody-at-all/b", "key": "c"}}, "cert must be a path"),
        ({"log_directory": "~nobody-at-all/b"}, "in no user's home"),
        ({"memory": None}, "memory or memory_per_cpu"),
        ({"memory_per_cpu": "1G"}, "and not both"),
        ({"jobs": 0}, "a whole number from 1"),
        ({"tls": {"cert": "a"}}, "ca_file, cert, key"),
    ],
)
def test_bad_settings_are_named(cli, cluster_file, changes, message):
    code, out, err = cli("solve", "NL4", "--cluster", cluster_file(**changes), "--dry-run")
    assert (code, out) == (2, "") and message in err
