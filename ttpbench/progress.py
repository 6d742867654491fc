"""Showing a run's progress: as a bar in a notebook or a terminal, and as lines in a log."""

import html
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import timedelta
from typing import TypeAlias

from ttpbench.model import InputError, Progress

Display: TypeAlias = Callable[[Progress], None]

_FIRST_LINE_SECONDS = 2.0
_LONGEST_SILENCE = 300.0
_BAR_DELAY = 0.5  # seconds; a bar that came and went at once would only flicker


def progress_display(choice: Display | bool | None) -> AbstractContextManager[Display | None]:
    """The display that `progress=` asks for. None means a bar in a cell, and none elsewhere."""
    if callable(choice):
        return nullcontext(choice)
    if choice is not None and not isinstance(choice, bool):
        raise InputError(f"progress takes True, False or a function, not {choice!r:.60}")
    if choice is not False and _in_a_cell():
        return _cell_bar()
    if not choice:
        return nullcontext()
    return _terminal_bar() if sys.stderr and sys.stderr.isatty() else nullcontext(_log_lines())


def describe(progress: Progress) -> str:
    parts = [_clock(progress.seconds)]
    if progress.seconds_left is not None:
        of_what = " in this pass" if progress.is_of_a_pass else ""
        parts.append(f"about {_clock(progress.seconds_left)} left{of_what}")
    if progress.lower_bound is not None:
        parts.append(f"bound {progress.lower_bound:,}")
    if progress.distance is not None:
        parts.append(f"best {progress.distance:,}")
    if progress.nodes:
        parts.append(f"{progress.nodes:.2g} nodes")
    return " | ".join([*parts, progress.activity])


def bar_html(progress: Progress | None) -> str:
    """Draw a bar in HTML. Without a share, the browser shows only that something is going on."""
    if progress is None or progress.share_done is None:
        return '<progress style="vertical-align: middle"></progress>'
    bar = f'<progress style="vertical-align: middle" value="{progress.share_done:.3f}"></progress>'
    return f"{bar} {_share(progress)}"


def _share(progress: Progress) -> str:
    of_what = " of this pass" if progress.is_of_a_pass else ""
    return "" if progress.share_done is None else f"{progress.share_done:.0%}{of_what} | "


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=round(min(seconds, 1e13))))


def _in_a_cell() -> bool:
    shell = "IPython" in sys.modules and sys.modules["IPython"].get_ipython()
    return hasattr(shell, "kernel") and threading.current_thread() is threading.main_thread()


def _log_lines() -> Display:
    """Print lines at intervals that double, so that a log of days stays short."""
    started = time.monotonic()
    due = _FIRST_LINE_SECONDS

    def show(progress: Progress) -> None:
        nonlocal due
        if (seconds := time.monotonic() - started) >= due:
            due = seconds + min(seconds, _LONGEST_SILENCE)
            print(_share(progress) + describe(progress), file=sys.stderr, flush=True)

    return show


@contextmanager
def _terminal_bar() -> Iterator[Display]:
    from tqdm import tqdm

    def show(progress: Progress) -> None:
        known = progress.share_done is not None
        bar.bar_format = "{percentage:3.0f}%|{bar:12}| {desc}" if known else "{desc}"
        bar.desc = describe(progress)
        bar.update(round(100 * (progress.share_done or 0)) - bar.n)

    with tqdm(total=100, leave=False, dynamic_ncols=True, miniters=0, delay=_BAR_DELAY) as bar:
        yield show


@contextmanager
def _cell_bar() -> Iterator[Display]:
    """Show a bar in plain HTML. tqdm's is a widget, which would stay in the saved notebook."""
    from IPython.display import DisplayHandle

    due = time.monotonic() + _BAR_DELAY
    output = DisplayHandle()
    shown = False

    def show(progress: Progress) -> None:
        nonlocal shown
        if time.monotonic() >= due:
            text = describe(progress)
            page = f"{bar_html(progress)} {html.escape(text)}"
            draw = output.update if shown else output.display
            draw({"text/html": page, "text/plain": text}, raw=True)
            shown = True

    try:
        yield show
    finally:
        if shown:
            output.update({"text/html": "", "text/plain": ""}, raw=True)
