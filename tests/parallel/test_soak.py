"""A proof through the stand-in queue, under seeded faults. `pytest -m soak` runs the long form."""

import json
import os
import random
import signal
import time
from contextlib import ExitStack, suppress

import pytest

import ttpbench as ttp
from tests.processes import saved_nodes, started, wait_until

FAULTS = "kill", "refuse", "pause", "hang up"


class Soak:
    def __init__(self, queue, target, jobs, stack, random):
        self.queue, self._stack, self._random = queue, stack, random
        self.checkpoint = queue.folder / "proof.npz"
        self._command = "bound", "NL10", "--target", target, "--json", "--quiet"
        self._command += "--cluster", queue.cluster_file(jobs=jobs)
        self._command += "--checkpoint", self.checkpoint, "--checkpoint-every", 0
        self.driver = stack.enter_context(started(*self._command))

    def strike(self, fault):
        """The deadly ones wait until the proof has moved on, so that they fall on real work."""
        before = saved_nodes(self.checkpoint)
        if fault in ("kill", "hang up") or not before:
            wait_until(
                lambda: saved_nodes(self.checkpoint) > before or self.driver.poll() is not None
            )
        wait_until(lambda: self.queue.alive() or self.driver.poll() is not None)
        time.sleep(self._random.uniform(0, 0.05))
        assert self.driver.poll() is None, "the proof ended before all its faults"
        victim = self._random.choice(self.queue.alive())
        match fault:
            case "kill":
                os.killpg(victim, signal.SIGKILL)
                wait_until(lambda: victim not in self.queue.alive())
            case "refuse":
                self.queue.refuse.touch()
                tries = self.queue.tries()
                for job in self.queue.alive():
                    os.killpg(job, signal.SIGKILL)
                wait_until(lambda: self.queue.tries() >= tries + 2)
                self.queue.refuse.unlink()
            case "pause":
                os.killpg(victim, signal.SIGSTOP)
                time.sleep(self._random.uniform(0.1, 0.5))
                with suppress(ProcessLookupError):
                    os.killpg(victim, signal.SIGCONT)
            case "hang up":
                os.killpg(self.driver.pid, signal.SIGHUP)
                assert (
                    json.loads(self.driver.communicate(timeout=60)[0])["stopped_by"] == "interrupt"
                )
                wait_until(lambda: not self.queue.leftovers(), seconds=10)
                self.driver = self._stack.enter_context(started(*self._command))


@pytest.mark.parametrize(
    ("target", "jobs", "rounds"), [(58200, 1, 1), pytest.param(58500, 2, 5, marks=pytest.mark.soak)]
)
def test_a_proof_survives_every_fault(queue, target, jobs, rounds):
    generator = random.Random(target)
    faults = generator.sample(FAULTS * rounds, len(FAULTS) * rounds)
    with ExitStack() as stack:
        soak = Soak(queue, target, jobs, stack, generator)
        for fault in faults:
            soak.strike(fault)
        result = json.loads(soak.driver.communicate(timeout=600)[0])
        wait_until(lambda: not queue.leftovers(), seconds=10)
    serial = ttp.bound(ttp.load("NL10"), target, workers=1)
    assert (result["lower_bound"], result["nodes"]) == (target, serial.nodes)
    assert (serial.lower_bound, result["stopped_by"]) == (target, None)
