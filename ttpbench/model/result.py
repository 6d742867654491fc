"""What every method returns, and what it reports on the way."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any

import numpy as np

from ttpbench.model.instance import Instance
from ttpbench.model.rules import stated
from ttpbench.model.schedule import Schedule
from ttpbench.version import __version__

if TYPE_CHECKING:
    import pandas as pd

RESULT_FORMAT = 1


class Status(StrEnum):
    """How much a run has shown. Each member equals its name in lower case.

    Attributes:
        OPTIMAL: A schedule, and a proof that none is shorter.
        FEASIBLE: A schedule without that proof.
        BOUND: A lower bound and no schedule.
        INFEASIBLE: A proof that no schedule keeps the rules.
        UNKNOWN: It was stopped before it knew anything.
    """

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    BOUND = "bound"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


@dataclass(frozen=True, kw_only=True)
class Progress:
    """A snapshot of a run, for the `progress` function of `solve`. What is not yet known is None.

    Attributes:
        seconds: Since the run began.
        activity: What it is doing, in words.
        nodes: The work done so far.
        lower_bound: No schedule is shorter than this.
        distance: Of the best `schedule` so far.
        share_done: From 0 to 1, of the time limit or, by an estimate, of a pass.
        seconds_left: Likewise.
        is_of_a_pass: Whether those two are of an exact search's present pass. More may follow it.
    """

    seconds: float
    activity: str
    nodes: int
    lower_bound: float | None
    distance: float | None
    schedule: Schedule | None
    share_done: float | None = None
    seconds_left: float | None = None
    is_of_a_pass: bool = False
    _result: "Result | None" = field(default=None, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """The outcome of `solve` or `bound`.

    Attributes:
        instance: The league.
        method: The method's name.
        status: A `Status`, such as `optimal` or `feasible`.
        distance: Of the best `schedule`, which has passed `check`. Both may be None.
        lower_bound: No schedule is shorter than this.
        nodes: The work done, in the method's own unit.
        seconds: This call's wall time, without imports and compiling.
        cpu_seconds: Of all workers and solvers that it called, with that of a resumed checkpoint.
        stopped_by: `time`, `nodes`, `interrupt`, `memory`, `workers`, or `error` if your function
            raised. None if the method ran to its end.
        notes: Sentences that you should read.
        details: Figures of the method's own, named on its page of the docs.

    Example:
        >>> import ttpbench as ttp
        >>> result = ttp.solve(ttp.load("NL4"))
        >>> print(result.status, result.distance, result.gap)
        optimal 8276 0.0
    """

    instance: Instance
    method: str
    status: Status
    distance: float | None
    lower_bound: float | None
    schedule: Schedule | None
    nodes: int
    seconds: float
    cpu_seconds: float
    stopped_by: str | None = None
    notes: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    _history: Sequence[Mapping[str, Any]] = ()

    def __post_init__(self) -> None:
        if self.schedule:
            object.__setattr__(self, "schedule", self.schedule.of(self.instance))

    @property
    def gap(self) -> float | None:
        """By what share the distance exceeds the lower bound."""
        if self.distance is None or not self.lower_bound:
            return 0.0 if self.status == Status.OPTIMAL else None
        return self.distance / self.lower_bound - 1

    @property
    def history(self) -> "pd.DataFrame":
        """The bounds against time and work, with further columns of the method's own."""
        import pandas as pd

        shared = ["seconds", "nodes", "lower_bound", "distance"]
        return pd.DataFrame(self._history, columns=None if self._history else shared)

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data: the object that `--json` prints."""
        return {
            "format_version": RESULT_FORMAT,
            "ttpbench": __version__,
            "instance": self.instance.name,
            "teams": list(self.instance.teams),
            "rules": deepcopy(stated(self.instance.rules)),
            "method": self.method,
            "status": str(self.status),
            "distance": self.distance,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "schedule": self.schedule.opponents.tolist() if self.schedule else None,
            "nodes": self.nodes,
            "seconds": round(self.seconds, 3),
            "cpu_seconds": round(self.cpu_seconds, 3),
            "stopped_by": self.stopped_by,
            "notes": list(self.notes),
            **{key: self.details[key] for key in ("clash", "changes") if key in self.details},
            **(self.details["proof"].to_dict() if "proof" in self.details else {}),
        }

    def __str__(self) -> str:
        match self.status:
            case Status.OPTIMAL:
                outcome = f"{self.distance:,}, proven optimal"
            case Status.FEASIBLE:
                bound = "" if self.lower_bound is None else f"; lower bound {self.lower_bound:,}"
                gap = "" if self.gap is None else f", gap {self.gap:.2%}"
                outcome = f"{self.distance:,}, not proven optimal{bound}{gap}"
            case Status.BOUND:
                outcome = f"no schedule is shorter than {self.lower_bound:,}"
            case Status.INFEASIBLE:
                outcome = "no schedule keeps these rules"
            case Status.UNKNOWN:
                outcome = "stopped with neither a schedule nor a bound"
        return f"{self.instance.name}: {outcome}"

    def __eq__(self, other: object) -> bool:
        """Compare field by field, with care for the arrays among the details."""
        if not isinstance(other, Result) or self.details.keys() != other.details.keys():
            return False
        alike = (np.array_equal(value, other.details[key]) for key, value in self.details.items())
        return all(alike) and vars(self) | {"details": 0} == vars(other) | {"details": 0}

    def __repr__(self) -> str:
        return f"<Result {self}>"


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """What `estimate` returns: the predicted cost of `bound(instance, target)`.

    Attributes:
        target: The bound that would be proven.
        nodes: How many it would search.
        cpu_seconds: How long that would take on one core of this machine.
        nodes_interval, cpu_seconds_interval: 95% intervals, which cover sampling error alone.
        seconds: The time that estimating took.
    """

    instance: Instance
    target: float
    nodes: int
    nodes_interval: tuple[int, int]
    cpu_seconds: float
    cpu_seconds_interval: tuple[float, float]
    seconds: float

    def to_dict(self) -> dict[str, Any]:
        """Return the estimate as plain data: the object that `--json` prints."""
        return {"format_version": 1, **vars(self), "instance": self.instance.name}

    def __str__(self) -> str:
        fewest, most = self.nodes_interval
        shortest, longest = map(duration, self.cpu_seconds_interval)
        return (
            f"{self.instance.name}: an estimate for searching everything below {self.target:,}\n"
            f"Nodes: {self.nodes:.2g} ({fewest:.2g} to {most:.2g})\n"
            f"CPU time: {duration(self.cpu_seconds)} ({shortest} to {longest})"
        )


def result_so_far(progress: Progress) -> Result:
    """What the run would return if it ended now, with its history and details."""
    assert progress._result
    return progress._result


def duration(seconds: float) -> str:
    for unit, length in {"years": 31_557_600, "days": 86_400, "hours": 3600, "min": 60}.items():
        if seconds >= 2 * length:
            return f"{seconds / length:.3g} {unit}"
    return f"{seconds:.3g} s"
