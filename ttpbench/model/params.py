"""Options that declare what they may be, and check themselves."""

import json
import math
from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields
from typing import Any, Literal, get_args, get_origin

from ttpbench.model import errors
from ttpbench.model.errors import InputError, suggestion


@dataclass(frozen=True, kw_only=True)
class Params:
    """Options that check themselves. Each is a `bool`, a `Literal`, or a `ranged` number."""

    def __post_init__(self) -> None:
        for option in fields(self):
            name = option.name
            value = getattr(self, option.name)
            if option.type is bool and not isinstance(value, bool):  # "false" would count as true
                raise InputError(f"{name} must be true or false, not {value!r}")
            if choices := choices_of(option):
                errors.require_choice(name, value, choices)
            if option.metadata and not (value is None and option.default is None):
                whole = option.type in (int, int | None)
                require = errors.require_whole if whole else errors.require_number
                require(name, value, **option.metadata)


def ranged(default: float | None, least: float, most: float = math.inf) -> Any:
    return field(default=default, metadata={"least": least, "most": most})


def choices_of(option: Field[Any]) -> tuple[str, ...]:
    return get_args(option.type) if get_origin(option.type) is Literal else ()


def changed(params: Any) -> dict[str, Any]:
    """The fields of a dataclass that are not at their defaults."""
    values = ((option, getattr(params, option.name)) for option in fields(params))
    return {option.name: value for option, value in values if value != option.default}


def params_for(kind: type, owner: str, given: Any) -> Any:
    """Make options of a kind from None, a dict, or a dataclass with some of its fields."""
    if isinstance(given, kind):
        return given
    if isinstance(given, Params) and issubclass(kind, type(given)):
        given = vars(given)
    if not isinstance(given, Mapping | None):
        expected = "a dict" if kind is dict else f"{kind.__name__} or a dict"
        raise InputError(f"{owner} takes {expected}, not {type(given).__name__}")
    known = list(given or ()) if kind is dict else [option.name for option in fields(kind)]
    for key in given or {}:
        if key not in known:
            hint = suggestion(str(key), known) or f" It has {', '.join(known)}."
            raise InputError(f"{owner} has no parameter {key!r}.{hint}")
    return kind(**given or {})


def read_param(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"{text.strip()!r} is not of the form NAME=VALUE")
    return name.strip().replace("-", "_"), read_value(value)


def read_value(text: str) -> Any:
    """Read typed text as a number or a switch. Other text stays text, for the method to judge."""
    text = text.strip()
    try:
        return json.loads("0" + text if text.startswith(".") else text.lower() or "null")
    except ValueError:
        return text
