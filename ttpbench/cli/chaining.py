"""`--submit`: the driver runs as a job, and before its walltime ends it submits its successor."""

import hashlib
import threading
import time
from argparse import Namespace
from pathlib import Path

from ttpbench.cli.streams import tell
from ttpbench.model import InputError
from ttpbench.parallel.queues.cluster_file import ClusterFile, is_cluster_file, read_cluster_file
from ttpbench.parallel.queues.schedulers import Refused, queue_for
from ttpbench.parallel.queues.scripts import driver_script

_LONGEST_MARGIN = 300  # seconds
_SHARE_FOR_MARGIN = 0.25  # of the walltime, to save and to submit in
_SHORTEST_WALLTIME = 60
_SUBMITTING_SECONDS = 15  # of tries, on a login node


class Chain:
    """The jobs that run one search in turn, each going on from the last one's checkpoint."""

    def __init__(self, options: Namespace) -> None:
        if not is_cluster_file(options.cluster) or not options.checkpoint:
            raise InputError("--submit needs --cluster FILE.yaml, and --checkpoint to go on from")
        self.spec: ClusterFile = read_cluster_file(Path(options.cluster))
        if 0 < self.spec.walltime_seconds < _SHORTEST_WALLTIME:
            raise InputError("--submit needs a walltime of a minute or more, or no job would work")
        self.queue = queue_for(self.spec)
        self.log = log_of(options.checkpoint)
        # The run's own, so that cancelling by name spares the user's other runs.
        self.name = f"ttpbench-{hashlib.sha256(bytes(self.log.resolve())).hexdigest()[:6]}"
        self._options = options
        self._deadline = time.time() + _SUBMITTING_SECONDS
        self.time_is_up = threading.Event()

    def watch_the_walltime(self, job_started: float) -> None:
        if not (walltime := self.spec.walltime_seconds):  # no limit, so no successor
            return
        self._deadline = job_started + walltime
        margin = min(_LONGEST_MARGIN, _SHARE_FOR_MARGIN * walltime)
        timer = threading.Timer(self._deadline - margin - time.time(), self.time_is_up.set)
        timer.daemon = True
        timer.start()

    def script(self, seconds_used: float = 0) -> str:
        arguments = [word for word in self._options.arguments if word != "--dry-run"]
        seconds = self._options.seconds
        if self._options.job_started is not None:  # what the last script added
            del arguments[-2 if seconds is None else -4 :]
        if seconds is not None:
            arguments += ["--seconds", f"{max(0, seconds - seconds_used):.1f}"]
        return driver_script(self.spec, self.name, arguments, self.log)

    def submit(self, seconds_used: float = 0) -> str:
        """Submit the driver and return its job's number, trying for as long as there is time."""
        script = self.script(seconds_used)
        pause = 1
        while True:
            try:
                return self.queue.submit(script)
            except Refused as refusal:
                if time.time() + pause >= self._deadline:
                    raise InputError(f"the queue refused the job: {refusal}") from None
                tell(f"trying again, as the queue said: {refusal}")
            time.sleep(pause)
            pause = min(2 * pause, 30)


def log_of(checkpoint: Path) -> Path:
    return checkpoint.with_name(f"{checkpoint.name}.log")
