"""Schedules that must not be lost: the best so far, and any that beats a record."""

import sys
from collections.abc import Callable
from pathlib import Path

from ttpbench.benchmarks.records import record_for
from ttpbench.formats.files import save
from ttpbench.model.errors import InputError
from ttpbench.model.instance import Instance
from ttpbench.model.result import Progress, Result, Status


class Keeper:
    """A progress callback that writes each better schedule, before passing the news on."""

    def __init__(
        self,
        instance: Instance,
        method: str,
        out: Path | None,
        display: Callable[[Progress], None] | None,
    ) -> None:
        self._instance, self._method, self._out, self._display = instance, method, out, display
        self._record = record_for(instance)
        self._written: float | None = None
        self._announced: Path | None = None
        self._own_record_file: Path | None = None

    def __call__(self, progress: Progress) -> None:
        if progress.schedule and progress.distance != self._written:
            self._written = progress.distance
            shared = ("distance", "lower_bound", "schedule", "nodes", "seconds")
            so_far = Result(
                instance=self._instance,
                method=self._method,
                status=Status.FEASIBLE,
                cpu_seconds=0,
                notes=("The run was still going on, and its CPU time not yet counted.",),
                **{name: getattr(progress, name) for name in shared},
            )
            if self._out:
                _try_to_save(so_far, self._out)
            self.keep_if_record(so_far)
        if self._display:
            self._display(progress)

    def keep_if_record(self, result: Result) -> None:
        record = self._record
        if not record or result.distance is None or result.distance >= record.best_known:
            return
        path = (
            self._out.parent if self._out else Path()
        ) / f"{record.benchmark}_{result.distance}.xml"
        if path == self._announced:
            return
        if not path.exists():
            if not _try_to_save(result, path):
                return
            if self._own_record_file:  # superseded
                self._own_record_file.unlink(missing_ok=True)
            self._own_record_file = path
        self._announced = path
        news = f"{result.distance:,} beats the record of {record.best_known:,}"
        print(f"ttpbench: {news}; see {path}", file=sys.stderr)


def _try_to_save(result: Result, path: Path) -> bool:
    """A full disk is no reason to end the run."""
    try:
        save(result, path)
    except InputError as error:
        print(f"ttpbench: warning: {error}", file=sys.stderr)
        return False
    return True
