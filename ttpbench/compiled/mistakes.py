"""Short messages for mistakes in users' compiled functions. numba's own run to pages."""

import re
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import accumulate
from pathlib import Path

import numba
from numba.core.errors import NumbaError, UnsupportedBytecodeError

from ttpbench.model import InputError
from ttpbench.version import PACKAGE

COMPILER_ERRORS = NumbaError, UnsupportedBytecodeError

_LONGEST_CAUSE = 300
_NOT_THE_USERS = PACKAGE, Path(numba.__file__).parent
# The causes that numba may name, the most telling first.
_CAUSES = (
    r"ttpbench: (.*)",
    r"(argument \d+: Cannot determine Numba type.*)",
    r"(No implementation of function) .*\s+>>> (.*)",
    r"(?m)^(?!Failed in \w+ mode)(.*\S.*)",
)


def short_message(error: Exception) -> str:
    """Say where in the user's code numba failed to compile, and why."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    found = next(filter(None, (re.search(pattern, text) for pattern in _CAUSES)), None)
    cause = " ".join(found.groups()) if found else type(error).__name__
    cause = textwrap.shorten(_without_fields(cause), _LONGEST_CAUSE, placeholder=" ...")
    places = re.findall(r'File "(.+)", line (\d+)', text)
    places += [(at.filename, at.line) for at in [getattr(error, "loc", None)] if at and at.line]
    for file, line in places:
        if not any(map(Path(file).resolve().is_relative_to, _NOT_THE_USERS)):
            return f"numba cannot compile line {line} of {Path(file).name}: {cause}"
    return f"numba cannot compile the function: {cause}"


@contextmanager
def short_messages() -> Iterator[None]:
    """Turn a failure to compile within the block into an `InputError` of one sentence."""
    try:
        yield
    except COMPILER_ERRORS as error:
        raise InputError(short_message(error)) from None


def _without_fields(text: str) -> str:
    """Leave out the list of field types that follows the name of a named tuple."""
    while opening := re.search(r"\b(?!UniTuple|Tuple)[A-Z]\w+(?=\()", text):
        fields = text[opening.end() :]
        depths = accumulate((sign == "(") - (sign == ")") for sign in fields)
        closing = next((at for at, depth in enumerate(depths) if not depth), len(fields))
        text = text[: opening.end()] + fields[closing + 1 :]
    return text
