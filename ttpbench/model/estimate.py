"""A prediction of what a proof would cost."""

from dataclasses import dataclass
from typing import Any

from ttpbench.model.instance import Instance


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """For `bound(instance, target)`. The intervals are 95% ones, and cover sampling error alone."""

    instance: Instance
    target: float
    nodes: int
    nodes_interval: tuple[int, int]
    cpu_seconds: float
    cpu_seconds_interval: tuple[float, float]
    seconds: float  # that estimating took

    def to_dict(self) -> dict[str, Any]:
        return {"format_version": 1, **vars(self), "instance": self.instance.name}

    def __str__(self) -> str:
        fewest, most = self.nodes_interval
        shortest, longest = map(duration, self.cpu_seconds_interval)
        return (
            f"{self.instance.name}: an estimate for searching everything below {self.target:,}\n"
            f"Nodes: {self.nodes:.2g} ({fewest:.2g} to {most:.2g})\n"
            f"CPU time: {duration(self.cpu_seconds)} ({shortest} to {longest})"
        )


def duration(seconds: float) -> str:
    for unit, length in {"years": 31_557_600, "days": 86_400, "hours": 3600, "min": 60}.items():
        if seconds >= 2 * length:
            return f"{seconds / length:.3g} {unit}"
    return f"{seconds:.3g} s"
