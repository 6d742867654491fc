"""What every method returns, and what it reports on the way."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from ttpbench.model.instance import Instance
from ttpbench.model.schedule import Schedule
from ttpbench.version import __version__

if TYPE_CHECKING:
    import pandas as pd

RESULT_FORMAT = 1


class Status(StrEnum):
    OPTIMAL = "optimal"  # a schedule, and a proof that none is shorter
    FEASIBLE = "feasible"  # a schedule without that proof
    BOUND = "bound"  # a lower bound and no schedule
    INFEASIBLE = "infeasible"  # a proof that no schedule keeps the rules
    UNKNOWN = "unknown"  # stopped before it knew anything


@dataclass(frozen=True, kw_only=True)
class Progress:
    """A snapshot of a run. Distances are in the user's unit, and None until known."""

    seconds: float
    activity: str
    nodes: int
    lower_bound: float | None
    distance: float | None
    schedule: Schedule | None
    share_done: float | None = None
    seconds_left: float | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """The outcome of `solve` or `bound`. Its schedule, if any, has passed `check`.

    lower_bound: no schedule is shorter than this.
    stopped_by: `time`, `interrupt`, `memory` or `workers`; None if the method ran to its end.
    seconds: this call's wall time, without imports and compiling.
    notes: sentences that the user should read.
    details: figures of the method's own, named on its page of the docs.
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
        """The object that `--json` prints."""
        return {
            "format_version": RESULT_FORMAT,
            "ttpbench": __version__,
            "instance": self.instance.name,
            "teams": list(self.instance.teams),
            "rules": vars(self.instance.rules).copy(),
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

    def __repr__(self) -> str:
        return f"<Result {self}>"
