import json
import signal
import subprocess
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "experiments" / "clusters"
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
        ({"jobs": 0}, "a whole number from 1"),
        ({"tls": {"cert": "a"}}, "ca_file, cert, key"),
    ],
)
def test_bad_settings_are_named(cli, cluster_file, changes, message):
    code, out, err = cli("solve", "NL4", "--cluster", cluster_file(**changes), "--dry-run")
    assert (code, out) == (2, "") and message in err
