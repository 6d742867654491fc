"""Saving each better schedule as a search goes on."""

import sys
from dataclasses import replace
from math import inf
from pathlib import Path
from time import monotonic

from ttpbench.benchmarks.records import record_for
from ttpbench.formats.files import save
from ttpbench.model import InputError, Instance, Progress, Result, Status
from ttpbench.model.result import result_so_far
from ttpbench.progress import Display

_STILL_RUNNING = "The run was still going on."
_PAUSE = 10  # times as long as a save took; a page with a map takes a second


class Autosave:
    """A progress callback that writes each better schedule, before passing the news on."""

    def __init__(self, instance: Instance, out: Path | None, display: Display | None) -> None:
        self._out, self._display = out, display
        self._record = record_for(instance)
        self._written: float | None = None
        self._due = 0.0
        self._announced: Path | None = None
        self._own_record_file: Path | None = None

    def __call__(self, progress: Progress) -> None:
        if progress.schedule and progress.distance != self._written and monotonic() >= self._due:
            self._written, started = progress.distance, monotonic()
            so_far = replace(
                result_so_far(progress), status=Status.FEASIBLE, notes=(_STILL_RUNNING,)
            )
            if self._out:
                _try_to_save(so_far, self._out)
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
