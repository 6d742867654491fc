"""Saving each better schedule as a search goes on."""

from dataclasses import replace
from math import inf
from pathlib import Path
from time import monotonic

from ttpbench.benchmarks.records import record_for
from ttpbench.cli.streams import tell
from ttpbench.files import Writer
from ttpbench.formats.saving import held_instead, save_as
from ttpbench.model import InputError, Instance, Progress, Result, Schedule, Status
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
        self._out = out
        self._display = display
        self._repair = repair
        self._record = record_for(instance)
        self._written: float | None = None
        self._due = 0.0
        self._announced: Path | None = None

    def __call__(self, progress: Progress) -> None:
        if progress.schedule and progress.distance != self._written and monotonic() >= self._due:
            self._written, started = progress.distance, monotonic()
            so_far = replace(
                result_so_far(progress), status=Status.FEASIBLE, notes=(_STILL_RUNNING,)
            )
            # Until a repair ends, its result cannot be told from that of any other search.
            if self._out and self._repair:
                self._try_to_save(progress.schedule.of(so_far.instance), self._out)
            elif self._out and not held_instead(so_far, self._out, self.writer):
                self._try_to_save(so_far, self._out)
            self.save_if_record(so_far)
            self._due = started + _PAUSE * (monotonic() - started)
        if self._display:
            self._display(progress)

    def save_if_record(self, result: Result) -> None:
        record = self._record
        if not (record and record.best_known) or (result.distance or inf) >= record.best_known:
            return
        folder = self._out.parent if self._out else Path()
        path = folder / f"{record.benchmark}_{result.distance}.xml"
        if path == self._announced or not self._try_to_save(result, path):
            return
        superseded = self._announced
        if superseded and superseded != self._out and self.writer.owns(superseded):
            superseded.unlink()
        self._announced = path
        news = f"{result.distance:,} beats the record of {record.best_known:,}"
        tell(f"{news}; see {path}")

    def _try_to_save(self, item: Result | Schedule, path: Path) -> bool:
        """A full disk is no reason to end the run."""
        try:
            tell(save_as(item, path, self.writer))
        except InputError as error:
            tell(f"warning: {error}")
            return False
        return True
