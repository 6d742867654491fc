"""Output that outlasts a full disk, a closed pipe or a lost terminal, so that a run can save."""

import os
import sys
from contextlib import suppress
from typing import Any, TextIO


class ForgivingStream:
    """Passes text on to a stream, and drops all of it after the first `error`."""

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


def tell(remark: str) -> None:
    """Say something beside the answer, if there is anything to say."""
    if remark:
        print(f"ttpbench: {remark}", file=sys.stderr)
