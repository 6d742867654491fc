"""A run in a thread of its own, so that the notebook stays usable."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any, NamedTuple

from ttpbench.api import solve
from ttpbench.model import Instance, Progress, Result, Schedule
from ttpbench.solvers import solver_for

_MOST_POINTS = 2000
_POINTS_FOR_THE_PACE = 50


class Point(NamedTuple):
    seconds: float
    distance: float | None
    lower_bound: float | None
    nodes: int


class Attempt:
    """One call of `solve`, with its `arguments`, and what it has reported so far."""

    def __init__(
        self, number: int, instance: Instance, arguments: dict[str, Any], cluster: str | None
    ) -> None:
        self.instance = instance
        self.arguments = arguments
        self.cluster = cluster
        self.number = number
        self.label = f"{number}: {instance.name}, {solver_for(arguments['method']).name}"
        self.is_resumed = Path(arguments.get("checkpoint") or "").is_file()
        self.progress: Progress | None = None
        self.result: Result | None = None
        self.error: Exception | None = None
        self.course: list[Point] = []
        self.stop = threading.Event()

    @property
    def running(self) -> bool:
        return self.result is None and self.error is None

    @property
    def was_refused(self) -> bool:
        """Whether it failed with nothing to show, as with a bad parameter."""
        return self.error is not None and self.schedule is None

    @property
    def has_crashed(self) -> bool:
        return bool(self.error or (self.result and self.result.stopped_by == "error"))

    @property
    def schedule(self) -> Schedule | None:
        latest = self.result or self.progress
        return latest.schedule if latest else None

    @property
    def nodes_a_second(self) -> float | None:
        """The pace over the latest few reports."""
        recent = self.course[-_POINTS_FOR_THE_PACE:]
        if len(recent) < 2 or recent[-1].seconds <= recent[0].seconds:
            return None
        return (recent[-1].nodes - recent[0].nodes) / (recent[-1].seconds - recent[0].seconds)

    def start(self, report: Callable[[], None]) -> None:
        """Start the thread, which calls `report` a few times a second and at its end."""

        def on_progress(progress: Progress) -> None:
            self.progress = progress
            self._note(progress)
            report()

        def work() -> None:
            try:
                with _client_of(self.cluster) as client:
                    result = solve(
                        self.instance,
                        **self.arguments,
                        client=client,
                        progress=on_progress,
                        stop=self.stop,
                    )
                self._note(result)
                self.result = result
            except Exception as error:
                self.error = error
            report()

        threading.Thread(target=work, name="ttpbench-workbench", daemon=True).start()

    def _note(self, latest: Progress | Result) -> None:
        if len(self.course) >= _MOST_POINTS:
            self.course = self.course[::2]
        if self.course and latest.seconds < self.course[-1].seconds:  # those were of the compiling
            self.course = []
        self.course.append(Point(latest.seconds, latest.distance, latest.lower_bound, latest.nodes))


def _client_of(cluster: str | None) -> AbstractContextManager[Any]:
    if not cluster:
        return nullcontext()
    from ttpbench.parallel.clusters import open_cluster

    return open_cluster(cluster)
