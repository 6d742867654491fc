"""A run in a thread of its own, so that the notebook stays usable."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pprint import pformat
from typing import Any

from ttpbench.api import solve
from ttpbench.benchmarks import MIRRORED, benchmark
from ttpbench.model import Instance, Progress, Result, Rules, Schedule
from ttpbench.model.params import changed
from ttpbench.solvers import solver_for

_MOST_POINTS = 2000
_POINTS_FOR_THE_PACE = 50


running_attempts: list["Attempt"] = []  # of every panel, so that a new one can adopt them


@dataclass(eq=False)
class Attempt:
    instance: Instance
    arguments: dict[str, Any]  # of `solve`
    cluster: str | None = None
    progress: Progress | None = None
    result: Result | None = None
    error: Exception | None = None
    course: list[tuple[float, float | None, float | None, int]] = field(default_factory=list)
    stop: threading.Event = field(default_factory=threading.Event)
    watchers: list[Callable[[], None]] = field(default_factory=list)  # the newest gets the news

    @cached_property
    def method_name(self) -> str:
        return solver_for(self.arguments["method"]).name

    @property
    def running(self) -> bool:
        return self.result is None and self.error is None

    @property
    def schedule(self) -> Schedule | None:
        latest = self.result or self.progress
        return latest.schedule.of(self.instance) if latest and latest.schedule else None

    @property
    def nodes_a_second(self) -> float | None:
        """Over the latest few reports."""
        recent = self.course[-_POINTS_FOR_THE_PACE:]
        if len(recent) < 2 or recent[-1][0] <= recent[0][0]:
            return None
        return (recent[-1][3] - recent[0][3]) / (recent[-1][0] - recent[0][0])

    def start(self) -> None:
        def note(latest: Progress | Result) -> None:
            if len(self.course) >= _MOST_POINTS:
                self.course = self.course[::2]
            if self.course and latest.seconds < self.course[-1][0]:  # those were of the compiling
                self.course = []
            self.course.append((latest.seconds, latest.distance, latest.lower_bound, latest.nodes))

        def on_progress(progress: Progress) -> None:
            self.progress = progress
            note(progress)
            self.watchers[-1]()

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
                note(result)
                self.result = result
            except Exception as error:
                self.error = error
            running_attempts.remove(self)
            for watcher in self.watchers:
                watcher()

        running_attempts.append(self)
        threading.Thread(target=work, name="ttpbench-workbench", daemon=True).start()

    def as_python(self) -> str:
        """The call that repeats it. A run that was stopped gets the time that it had."""
        arguments = dict(self.arguments)
        if self.result and self.result.stopped_by == "interrupt":
            arguments["seconds"] = round(self.result.seconds, 1)
        texts = {name: repr(value) for name, value in arguments.items() if value not in (None, {})}
        texts["method"] = getattr(arguments["method"], "__name__", texts["method"])
        if "start" in texts:
            texts["start"] = f"ttp.{texts['start']}"
        given = ", ".join(f"{name}={text}" for name, text in texts.items())
        league = _instance_as_python(self.instance)
        call = f"result = ttp.solve(instance, {given})"
        return f"import ttpbench as ttp\n\ninstance = {league}\n{call}"


def _client_of(cluster: str | None) -> AbstractContextManager[Any]:
    if not cluster:
        return nullcontext()
    from ttpbench.parallel.clusters import open_cluster

    return open_cluster(cluster)


def _instance_as_python(instance: Instance) -> str:
    rules = ", ".join(f"{name}={value!r}" for name, value in changed(instance.rules).items())
    ending = f".with_rules({rules})" if rules else ""
    name = instance.name.removesuffix(MIRRORED)
    if instance.with_rules(**asdict(Rules())) == benchmark(name):
        return f"ttp.load({name.upper()!r}){ending}"
    matrix = pformat(instance.distances.tolist(), width=1000 if instance.n > 16 else 8 * instance.n)
    names = f"teams={list(instance.teams)!r}, name={instance.name!r}"
    return f"ttp.Instance(\n{matrix},\n{names},\n){ending}"
