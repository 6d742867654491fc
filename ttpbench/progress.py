"""Showing a run's progress: as a bar in a notebook or a terminal, and as lines in a log."""

import html
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, TypeAlias

from ttpbench.model import InputError, Progress

Display: TypeAlias = Callable[[Progress], None]

_FIRST_LINE_SECONDS, _LONGEST_SILENCE = 2.0, 300.0
_FIRST_BAR_SECONDS = 0.5  # in a cell, where a bar that came and went at once would only flicker


@contextmanager
def progress_display(choice: Display | bool | None) -> Iterator[Display | None]:
    """None stands for a bar in a notebook's cell, and for nothing elsewhere."""
    if callable(choice):
        yield choice
    elif choice is not None and not isinstance(choice, bool):
        raise InputError(f"progress takes True, False or a function, not {choice!r:.60}")
    elif choice is False or not (choice or _in_a_cell()):
        yield None
    else:
        terminal = sys.stderr and sys.stderr.isatty()
        display = _CellBar() if _in_a_cell() else _TerminalBar() if terminal else _Lines()
        try:
            yield display
        finally:
            display.close()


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


def bar_html(share: float | None) -> str:
    """Without a share, the browser shows that something is going on."""
    if share is None:
        return '<progress style="vertical-align: middle"></progress>'
    return f'<progress style="vertical-align: middle" value="{share:.3f}"></progress> {share:.0%}'


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=round(min(seconds, 1e13))))


def _in_a_cell() -> bool:
    shell = "IPython" in sys.modules and sys.modules["IPython"].get_ipython()
    return hasattr(shell, "kernel") and threading.current_thread() is threading.main_thread()


class _Lines:
    """The silences double, so that a log of days stays short."""

    def __init__(self) -> None:
        self._started, self._due = time.monotonic(), _FIRST_LINE_SECONDS

    def __call__(self, progress: Progress) -> None:
        if (seconds := time.monotonic() - self._started) >= self._due:
            self._due = seconds + min(seconds, _LONGEST_SILENCE)
            share = "" if progress.share_done is None else f"{progress.share_done:.0%} | "
            print(share + describe(progress), file=sys.stderr, flush=True)

    def close(self) -> None:
        pass


class _TerminalBar:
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


class _CellBar:
    """Plain HTML, which needs no widgets and leaves nothing in a saved notebook."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._output: Any = None

    def __call__(self, progress: Progress) -> None:
        if time.monotonic() - self._started >= _FIRST_BAR_SECONDS:
            text = describe(progress)
            self._show(f"{bar_html(progress.share_done)} {html.escape(text)}", text)

    def close(self) -> None:
        if self._output:
            self._show("", "")

    def _show(self, page: str, text: str) -> None:
        from IPython.display import display

        forms = {"text/html": page, "text/plain": text}
        if self._output:
            self._output.update(forms, raw=True)
        else:
            self._output = display(forms, raw=True, display_id=True)
