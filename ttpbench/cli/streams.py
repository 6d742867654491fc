"""A full disk, a closed pipe or a lost terminal must not end a run that has a file to save."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO


class ForgivingStream:
    """After its first `error` it writes to nowhere."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream
        self.error: OSError | None = None

    def write(self, text: str) -> int:
        self._attempt("write", text)
        return len(text)

    def flush(self) -> None:
        self._attempt("flush")

    def isatty(self) -> bool:
        return bool(self._stream and self._stream.isatty())

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def _attempt(self, action: str, *arguments: str) -> None:
        if self._stream is None or self.error:
            return
        try:
            getattr(self._stream, action)(*arguments)
        except OSError as error:
            self.error = error
            with suppress(OSError):  # or Python would fail again, on its way out
                os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())


@contextmanager
def forgiving_streams() -> Iterator[ForgivingStream]:
    """Gives the one that stands for stdout."""
    usual = sys.stdout, sys.stderr
    output = ForgivingStream(sys.stdout)
    sys.stdout, sys.stderr = output, ForgivingStream(sys.stderr)
    try:
        yield output
    finally:
        sys.stdout.flush()
        sys.stderr.flush()
        sys.stdout, sys.stderr = usual


def tell(remark: str) -> None:
    """Say something beside the answer, if there is anything to say."""
    if remark:
        print(f"ttpbench: {remark}", file=sys.stderr)
