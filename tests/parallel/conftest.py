import json
import os
import subprocess
from pathlib import Path

import psutil
import pytest

from tests.processes import has_ended
from ttpbench.compiled.cache import cache_root

STAND_IN = Path(__file__).with_name("stand_in")


class StandInQueue:
    def __init__(self, folder):
        self.folder = folder
        self.refuse, self.hold = folder / "refuse", folder / "hold"

    def cluster_file(self, **changes):
        settings = {"scheduler": "slurm", "jobs": 1, "cores": 1, "memory": "2GB"}
        path = self.folder / "cluster.yaml"
        path.write_text(json.dumps(settings | {"walltime": "01:00:00"} | changes))
        return path

    def tries(self):
        return (self.folder / "tries").stat().st_size

    def alive(self):
        return sorted(map(int, subprocess.check_output(["squeue"]).split()))

    def leftovers(self):
        """Jobs, keys, drafts, and processes that were started under this queue."""
        files = [*self.folder.rglob("*.pem"), *self.folder.rglob("*.tmp")]
        processes = [
            process
            for process in psutil.process_iter(["environ"])
            if (process.info["environ"] or {}).get("QUEUE") == str(self.folder)
            and not has_ended(process)
        ]
        return [*self.alive(), *files, *processes]


@pytest.fixture
def queue(tmp_path, monkeypatch):
    if not psutil.LINUX:
        pytest.skip("the stand-in queue needs Linux")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(cache_root()))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("PATH", f"{STAND_IN}:{os.environ['PATH']}")
    monkeypatch.setenv("QUEUE", str(tmp_path))
    (tmp_path / "tries").touch()
    yield (stand_in := StandInQueue(tmp_path))
    subprocess.run(["scancel", *map(str, stand_in.alive())], check=True)
