"""What a run knows so far. Methods report to it, and only it makes a `Result`."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ttpbench.model import Instance, Progress, Result, Schedule, Status, check, in_user_unit
from ttpbench.model.instance import in_ticks
from ttpbench.parallel import WorkersFailed
from ttpbench.parallel.control import Control, Stopped
from ttpbench.parallel.machine import OutOfMemory

PROGRESS_SECONDS = 0.2
MOST_HISTORY_ROWS = 10_000


class Run(Control):
    """The best schedule and bound of one call, both in ticks."""

    def __init__(
        self,
        instance: Instance,
        method: str,
        seconds: float | None = None,
        stop: threading.Event | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> None:
        super().__init__(seconds, stop)
        self.instance = instance
        self.method = method
        self.schedule: Schedule | None = None
        self.distance: int | None = None
        self.lower_bound: int | None = None
        self.infeasible = False
        self.activity = "starting"
        self.notes: list[str] = []
        self.details: dict[str, Any] = {}
        self.work_is_listed = True  # false if it broke off where open work may have been dropped
        self.watched = progress is not None
        self.on_poll: Callable[[], None] = lambda: None
        self._earlier_seconds = 0.0
        self._proof_withheld = False
        self._progress = progress
        self._next_progress = 0.0
        self._history: list[dict[str, Any]] = []

    @property
    def proven(self) -> bool:
        return self.infeasible or (self.distance is not None and self.distance == self.lower_bound)

    def offer(
        self,
        schedule: Schedule,
        claimed: int | None = None,
        *,
        record: bool = True,
        refusal: type[Exception] = AssertionError,
    ) -> bool:
        """Pass a schedule through the checker, keep it if it is the best, and say whether it is."""
        verdict = check(self.instance, schedule)
        for broken in verdict.violations[:1]:
            raise refusal(f"{self.method} broke a rule ({broken.rule}): {broken}")
        assert verdict.distance is not None
        distance = in_ticks(self.instance, verdict.distance)
        if claimed not in (None, distance):
            raise AssertionError(f"{self.method} added up {claimed} for a schedule of {distance}")
        if self.distance is not None and distance >= self.distance:
            return False
        self.schedule = schedule
        self.distance = distance
        self._require_consistent_bounds()
        if record:
            self.record()
        return True

    def raise_bound(self, lower_bound: int) -> None:
        if not self._proof_withheld:
            self.lower_bound = max(lower_bound, self.lower_bound or 0)
            self._require_consistent_bounds()

    def report_clash(self, clash: list[str]) -> None:
        """End as infeasible, with the rules that were proven not to hold together."""
        self.infeasible = True
        self.details["clash"] = clash
        opening = "These rules cannot all hold" if len(clash) > 1 else "This rule cannot hold"
        self.notes.append(f"{opening}: {'; '.join(clash)}.")

    def withhold_proof(self, reason: str) -> None:
        """Report no lower bound, and so never `optimal`, as the search may miss the optimum."""
        self._proof_withheld = True
        self.lower_bound = None
        self.notes.append(reason)

    def record(self, **columns: Any) -> None:
        """Add a row to the history. A long one loses every other row, to bound its memory."""
        if len(self._history) >= MOST_HISTORY_ROWS:
            del self._history[1::2]
        seconds = self._earlier_seconds + self.seconds
        self._history.append({"seconds": seconds, **self._figures(), **columns})

    def totals(self) -> dict[str, Any]:
        """Return what a checkpoint keeps of the run, for `restore`."""
        return {
            "schedule": self.schedule.opponents.tolist() if self.schedule else None,
            "lower_bound": self.lower_bound,
            "nodes": self.nodes,
            "cpu_seconds": self.cpu_seconds,
            "seconds": self._earlier_seconds + self.seconds,
            "history": self._history,
        }

    def restore(self, totals: dict[str, Any]) -> None:
        if totals["schedule"]:
            self.offer(Schedule(totals["schedule"]), record=False)
        self.raise_bound(totals["lower_bound"] or 0)
        self.nodes = self.earlier_nodes = totals["nodes"]
        self.other_cpu_seconds = totals["cpu_seconds"]
        self._earlier_seconds = totals["seconds"]
        self._history = totals["history"]

    @contextmanager
    def stopping_gracefully(self) -> Iterator[None]:
        """Absorb the ways in which a method can end early and still have a true result."""
        try:
            yield
        except Stopped:
            pass
        except (OutOfMemory, WorkersFailed) as obstacle:
            self.stopped_by = "memory" if isinstance(obstacle, OutOfMemory) else "workers"
            self.notes.append(f"It can go no further: {obstacle}.")
        except MemoryError:
            self.stopped_by = "memory"
            self.work_is_listed = False
            self.notes.append("It can go no further: the memory ran out.")

    def poll(self) -> None:
        self.on_poll()
        if self._progress and self.seconds >= self._next_progress:
            self._next_progress = self.seconds + PROGRESS_SECONDS
            self._report_to(self._progress)
        super().poll()

    def _report_to(self, progress: Callable[[Progress], None]) -> None:
        """Call the progress function. A fault in it is no reason to lose the run."""
        known = self._figures() | self._share_of_budget() | self.prospects()
        known["is_of_a_pass"] = self.outlook is not None
        try:
            progress(
                Progress(
                    seconds=self.seconds, schedule=self.schedule, _result=self.result(), **known
                )
            )
        except KeyboardInterrupt:
            self.request_stop()
        except Exception as error:
            self._progress = None
            self.notes.append(f"The progress function raised {error!r}, and was not called again.")
            logging.getLogger("ttpbench").warning(self.notes[-1], exc_info=True)

    def prospects(self) -> dict[str, Any]:
        """Say how far the proof has come. The time limit plays no part: checkpoints outlive it."""
        if not self.outlook:
            return {"activity": self.activity}
        share_done, seconds_left = self.outlook
        return {"activity": self.activity, "share_done": share_done, "seconds_left": seconds_left}

    def result(self) -> Result:
        return Result(
            instance=self.instance,
            method=self.method,
            status=self._status(),
            schedule=self.schedule,
            seconds=self.seconds,
            cpu_seconds=self.cpu_seconds,
            stopped_by=self.stopped_by,
            notes=tuple(self.notes),
            details=dict(self.details),
            _history=self._history[:],
            **self._figures(),
        )

    def _share_of_budget(self) -> dict[str, Any]:
        if self.node_limit:
            share = 1 - self.nodes_left / self.node_limit
            left = self.seconds * (1 / share - 1) if share else None
            return {"share_done": share, "seconds_left": left}
        if not self.time_limit:
            return {}
        share = min(1.0, self.seconds / self.time_limit)
        return {"share_done": share, "seconds_left": (1 - share) * self.time_limit}

    def _status(self) -> Status:
        if self.infeasible:
            return Status.INFEASIBLE
        if self.schedule:
            return Status.OPTIMAL if self.proven else Status.FEASIBLE
        return Status.UNKNOWN if self.lower_bound is None else Status.BOUND

    def _figures(self) -> dict[str, Any]:
        def shown(ticks: int | None) -> float | None:
            return None if ticks is None or self.infeasible else in_user_unit(self.instance, ticks)

        bounds = {"lower_bound": shown(self.lower_bound), "distance": shown(self.distance)}
        return {"nodes": self.nodes} | bounds

    def _require_consistent_bounds(self) -> None:
        if self.distance is not None and (self.lower_bound or 0) > self.distance:
            raise AssertionError(
                f"{self.method} claims a bound of {self.lower_bound} "
                f"above a valid schedule of {self.distance}"
            )
