"""Progress on stderr: a bar on a terminal, and sparse lines elsewhere."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from ttpbench.model.result import Progress

_FIRST_LINE_SECONDS, _LONGEST_SILENCE = 2.0, 300.0


@contextmanager
def progress_display(quiet: bool) -> Iterator[Callable[[Progress], None] | None]:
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
