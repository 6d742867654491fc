"""What is done as a search goes on: progress on stderr, and saving each better schedule."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from math import inf
from pathlib import Path
from typing import Any

from ttpbench.benchmarks.records import record_for
from ttpbench.formats.files import save
from ttpbench.model import InputError, Instance, Progress, Result, Status

Display = Callable[[Progress], None] | None

_STILL_RUNNING = "The run was still going on, and its CPU time not yet counted."
_FIRST_LINE_SECONDS, _LONGEST_SILENCE = 2.0, 300.0


@contextmanager
def progress_display(quiet: bool) -> Iterator[Display]:
    if quiet or not sys.stderr.isatty():
        yield None if quiet else _Lines()
        return
    bar = _Bar()
    try:
        yield bar
    finally:
        bar.close()


def describe(progress: Progress) -> str:
    parts = [_clock(progress.seconds)]
    if progress.seconds_left is not None:
        parts.append(f"about {_clock(progress.seconds_left)} left")
    if progress.lower_bound is not None:
        parts.append(f"bound {progress.lower_bound:,}")
    if progress.distance is not None:
        parts.append(f"best {progress.distance:,}")
    if progress.nodes:
        parts.append(f"{progress.nodes:.2g} nodes")
    return " | ".join([*parts, progress.activity])


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=round(min(seconds, 1e13))))


class _Lines:
    """The silences double, so that a log of days stays short."""

    def __init__(self) -> None:
        self._due = _FIRST_LINE_SECONDS

    def __call__(self, progress: Progress) -> None:
        if progress.seconds >= self._due:
            self._due = progress.seconds + min(progress.seconds, _LONGEST_SILENCE)
            share = "" if progress.share_done is None else f"{progress.share_done:.0%} | "
            print(share + describe(progress), file=sys.stderr, flush=True)


class _Bar:
    """It is drawn at the first report, so as not to run into the notice of compiling."""

    def __init__(self) -> None:
        self._bar: Any = None

    def __call__(self, progress: Progress) -> None:
        from tqdm import tqdm

        if self._bar is None:
            self._bar = tqdm(total=1, leave=False, dynamic_ncols=True, bar_format="{desc}")
        known = progress.share_done is not None
        self._bar.bar_format = "{percentage:3.0f}%|{bar:12}| {desc}" if known else "{desc}"
        self._bar.n = progress.share_done or 0
        self._bar.set_description_str(describe(progress))

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


class Autosave:
    """A progress callback that writes each better schedule, before passing the news on."""

    def __init__(self, instance: Instance, method: str, out: Path | None, display: Display) -> None:
        self._instance, self._method, self._out, self._display = instance, method, out, display
        self._record = record_for(instance)
        self._written: float | None = None
        self._announced: Path | None = None
        self._own_record_file: Path | None = None

    def __call__(self, progress: Progress) -> None:
        if progress.schedule and progress.distance != self._written:
            self._written = progress.distance
            so_far = Result(
                instance=self._instance,
                method=self._method,
                status=Status.FEASIBLE,
                distance=progress.distance,
                lower_bound=progress.lower_bound,
                schedule=progress.schedule,
                nodes=progress.nodes,
                seconds=progress.seconds,
                cpu_seconds=0,
                notes=(_STILL_RUNNING,),
            )
            if self._out:
                _try_to_save(so_far, self._out)
            self.save_if_record(so_far)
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
