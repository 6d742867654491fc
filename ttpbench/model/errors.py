"""What ttpbench raises and warns of, and the checks that options share."""

import difflib
import math
from collections.abc import Collection, Mapping
from dataclasses import fields
from numbers import Integral, Real
from typing import Any


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and suits an end user."""


class InputWarning(UserWarning):
    """Input that was used, but not exactly as given."""


def suggestion(word: str, choices: Collection[str]) -> str:
    """A sentence that offers the nearest choices, or nothing if none is near."""
    by_lowercase = {choice.lower(): choice for choice in choices}
    near = difflib.get_close_matches(word.lower(), by_lowercase, n=3, cutoff=0.55)
    return f" Did you mean {' or '.join(by_lowercase[name] for name in near)}?" if near else ""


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


def require_switches(options: Any) -> None:
    """Check the `bool` fields of a dataclass: the text "false" would count as true."""
    for field in fields(options):
        if field.type is bool and not isinstance(value := getattr(options, field.name), bool):
            raise InputError(f"{field.name} must be true or false, not {value!r}")


def params_for(params_type: type, method: str, params: Any) -> Any:
    """A method's options, from its dataclass, a dict of the fields, or None."""
    if isinstance(params, params_type):
        return params
    if not isinstance(params, Mapping | None):
        expected = params_type.__name__
        raise InputError(f"{method} takes {expected} or a dict, not {type(params).__name__}")
    known = [field.name for field in fields(params_type)]
    for key in params or {}:
        if key not in known:
            hint = suggestion(str(key), known) or f" It has {', '.join(known)}."
            raise InputError(f"{method} has no parameter {key!r}.{hint}")
    return params_type(**params or {})
