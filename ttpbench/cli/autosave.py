"""Saving each better schedule as a search goes on."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from time import monotonic

from ttpbench.benchmarks.records import record_for
from ttpbench.cli.streams import tell
from ttpbench.files import Writer
from ttpbench.formats.record_schedules import save_if_record
from ttpbench.formats.saving import held_instead, save_as
from ttpbench.model import InputError, Instance, Progress, Result, Status
from ttpbench.model.result import result_so_far
from ttpbench.progress import Display

_STILL_RUNNING = "The run was still going on."
_PAUSE = 10  # times as long as a save took; a page with a map takes a second


class Autosave:
    """A progress callback that writes each better schedule, before passing the news on."""

    def __init__(
        self, instance: Instance, out: Path | None, display: Display | None, *, repair: bool = False
    ) -> None:
        self.writer = Writer()
        self._records = Writer()
        self._out = out
        self._display = display
        self._repair = repair
        self._record = record_for(instance)
        self._written: float | None = None
        self._due = 0.0
        self._announced: Path | None = None

    def __call__(self, progress: Progress) -> None:
        if progress.schedule and progress.distance != self._written and monotonic() >= self._due:
            self._written = progress.distance
            started = monotonic()
            so_far = result_so_far(progress)
            so_far = replace(so_far, status=Status.FEASIBLE, notes=(_STILL_RUNNING,))
            with _only_warning():
                # Until a repair ends, its result cannot be told from that of any other search.
                if self._out and self._repair:
                    tell(save_as(progress.schedule.of(so_far.instance), self._out, self.writer))
                elif self._out and not held_instead(so_far, self._out, self.writer):
                    tell(save_as(so_far, self._out, self.writer))
            self.save_if_record(so_far)
            self._due = started + _PAUSE * (monotonic() - started)
        if self._display:
            self._display(progress)

    def save_if_record(self, result: Result) -> None:
        record = self._record
        if not (record and record.best_known and result.schedule):
            return
        season = result.schedule.of(result.instance)
        folder = self._out.parent if self._out else Path()
        with _only_warning():
            path = save_if_record(season, record, folder, self._records)
            if path and path != self._announced:
                tell(f"{result.distance:,} beats the record of {record.best_known:,}; see {path}")
            self._announced = path


@contextmanager
def _only_warning() -> Iterator[None]:
    """Turn a failure to save into a warning, as a full disk is no reason to end the run."""
    try:
        yield
    except InputError as error:
        tell(f"warning: {error}")
