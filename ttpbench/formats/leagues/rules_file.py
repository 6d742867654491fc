"""A league's rules as YAML or JSON, under the keys of `Rules`."""

import json
import re
from contextlib import suppress
from typing import Any

from ttpbench.formats.tables.json_text import require_format
from ttpbench.model import InputError, Rules
from ttpbench.model.params import params_for
from ttpbench.text import read_yaml, unique_keys

RULES_FORMAT = 1

_MOST_JSON_VALUES = 200_000
_SWITCHES = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def read_rules(text: str) -> dict[str, Any]:
    """Read only the keys that the text has, so that they can override a league's own."""
    given = _parsed(text)
    if not isinstance(given := {} if given is None else given, dict):
        raise InputError("rules are lines such as `max_streak: 2` or `no_home: {Oslo: [1, 2]}`")
    require_format(given.pop("format_version", RULES_FORMAT), RULES_FORMAT)
    for key, value in given.items():
        if isinstance(value, str) and isinstance(getattr(Rules, str(key), None), bool):
            given[key] = _SWITCHES.get(value.lower(), value)
    params_for(Rules, "a file of rules", given)
    return given


def write_rules(rules: dict[str, Any]) -> str:
    import yaml

    lines = yaml.safe_dump(rules, allow_unicode=True, default_flow_style=None, sort_keys=False)
    if lines.startswith("{"):  # as it writes what has no lists
        lines = yaml.safe_dump(rules, sort_keys=False)
    return lines if rules else ""


def _parsed(text: str) -> Any:
    if text.count(",") < _MOST_JSON_VALUES:
        with suppress(json.JSONDecodeError, RecursionError):  # JSON may have tabs, and YAML not
            return json.loads(text, object_pairs_hook=unique_keys, parse_int=_unquoted)
    return read_yaml(text, _unquoted)


def _unquoted(value: str) -> int | str | None:
    if re.fullmatch("0|-?[1-9][0-9]{0,8}", value):
        return int(value)
    if re.fullmatch("-?[0-9]{20,}", value):
        raise InputError(f"the number {value[:20]}... is too large")
    return None if value in ("", "~", "null") else value
