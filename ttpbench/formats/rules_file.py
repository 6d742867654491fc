"""A league's rules as YAML or JSON, under the keys of `Rules`."""

import json
import re
from collections.abc import Iterator
from itertools import count
from typing import Any

from ttpbench.model import InputError, Rules
from ttpbench.model.params import params_for

RULES_FORMAT = 1

_MOST_VALUES, _LONGEST_TEXT = 50_000, 1_000_000  # the first also bounds what aliases expand to
_SWITCHES = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def read_rules(text: str) -> dict[str, Any]:
    """Only the keys that the text has, so that they can override a league's own."""
    if len(text) > _LONGEST_TEXT:
        raise InputError("the file is far longer than any league's rules")
    try:
        given = _parsed(text)
    except RecursionError:
        raise InputError("the rules are nested too deeply") from None
    if not isinstance(given := {} if given is None else given, dict):
        raise InputError("rules are lines such as `max_streak: 2` or `no_home: {Oslo: [1, 2]}`")
    if (version := given.pop("format_version", RULES_FORMAT)) != RULES_FORMAT:
        raise InputError(f"format version {version!r} is unknown; a newer ttpbench may read it")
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
    """YAML's own types would make False of a team called NO, and keep the last of two like keys."""
    import yaml

    def value_of(node: Any, values: Iterator[int]) -> Any:
        if next(values) > _MOST_VALUES:
            raise InputError("there are far more rules than any league has")
        if isinstance(node, yaml.MappingNode):
            pairs = [[value_of(part, values) for part in pair] for pair in node.value]
            return _without_twins(pairs)
        if isinstance(node, yaml.SequenceNode):
            return [value_of(item, values) for item in node.value]
        if not node.style and re.fullmatch("0|-?[1-9][0-9]{0,8}", node.value):
            return int(node.value)
        return None if not node.style and node.value in ("", "~", "null") else node.value

    try:
        return json.loads(text, object_pairs_hook=_without_twins)
    except InputError:
        raise
    except ValueError:
        pass
    try:
        root = yaml.compose(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        place = getattr(error, "problem_mark", None)
        line = f" on line {place.line + 1}" if place else ""
        raise InputError(f"the YAML is damaged{line}: {getattr(error, 'problem', error)}") from None
    return root and value_of(root, count())


def _without_twins(pairs: list[Any]) -> dict[Any, Any]:
    mapping = {}
    for key, value in pairs:
        if not isinstance(key, str | int):
            raise InputError(f"{key!r:.60} cannot stand before a colon")
        if key in mapping:
            raise InputError(f"{key!r} is given twice; put all of it in one place")
        mapping[key] = value
    return mapping
