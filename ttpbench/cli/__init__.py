"""The command line: a thin layer over the library."""

import io
import os
import sys
import warnings
from collections.abc import Sequence

from ttpbench.cli.arguments import parse
from ttpbench.model.errors import InputError, InputWarning

UNUSABLE_INPUT, INTERRUPTED, BROKEN_PIPE = 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # team names, in an ASCII terminal
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = _show_warning
        try:
            options = parse(argv)
            exit_code: int = options.command(options)
            sys.stdout.flush()
            return exit_code
        except InputError as error:
            print(f"ttpbench: {error}", file=sys.stderr)
            return UNUSABLE_INPUT
        except KeyboardInterrupt:
            print("ttpbench: interrupted", file=sys.stderr)
            return INTERRUPTED
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return BROKEN_PIPE


def _show_warning(message: Warning | str, *_where: object, **_more: object) -> None:
    print(f"ttpbench: warning: {message}", file=sys.stderr)
