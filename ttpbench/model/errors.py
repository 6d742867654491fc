"""What ttpbench raises and warns of, and the checks that options share."""

import difflib
import math
import warnings
from collections.abc import Collection, Sequence
from numbers import Integral, Real


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and suits an end user."""


class InputWarning(UserWarning):
    """Input that was used, but not exactly as given."""


def suggestion(word: str, choices: Collection[str]) -> str:
    """Offer the nearest choices in a sentence, which is empty if none is near."""
    by_lowercase = {choice.lower(): choice for choice in choices}
    near = difflib.get_close_matches(word.lower(), by_lowercase, n=3, cutoff=0.55)
    return f" Did you mean {' or '.join(by_lowercase[name] for name in near)}?" if near else ""


def joined(parts: Sequence[str]) -> str:
    """Join words as in "Oslo, Lyn and Molde"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def require_whole(name: str, value: object, least: int, most: float = math.inf) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    require_number(name, value, least, most)


def require_number(name: str, value: object, least: float, most: float = math.inf) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a number, not {value!r}")
    if not least <= float(value) <= most:
        span = f"at least {least}" if most == math.inf else f"between {least} and {most}"
        raise InputError(f"{name} must be {span}, not {value}")


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
