"""Changing one rule in the text that a user has typed, and keeping their layout and comments."""

import math
import re
from collections.abc import Sequence
from typing import Any

import yaml

_COMMENT = re.compile(r"(?<!\S)#.*")


def with_entry(text: str, keys: Sequence[str], value: Any) -> str:
    """Set the value under some nested keys, such as `no_home` and then a club."""
    root = yaml.compose(text, yaml.BaseLoader)
    if isinstance(root, yaml.MappingNode):
        return _put(text, root, keys, value)
    return f"{text.rstrip()}\n{_entry(keys, value)}\n".lstrip("\n")


def _put(text: str, mapping: yaml.MappingNode, keys: Sequence[str], value: Any) -> str:
    for name, node in mapping.value:
        if name.value != keys[0]:
            continue
        if len(keys) > 1 and isinstance(node, yaml.MappingNode):
            return _put(text, node, keys[1:], value)
        return _replaced(text, name.start_mark.index, _end_of(node), _entry(keys, value))
    if mapping.flow_style:
        inside = text.index("{", mapping.start_mark.index) + 1
        return _replaced(text, inside, inside, _entry(keys, value) + ", " * bool(mapping.value))
    line_end = f"{text}\n".index("\n", _end_of(mapping))
    indent = " " * mapping.start_mark.column
    return _replaced(text, line_end, line_end, f"\n{indent}{_entry(keys, value)}")


def _replaced(text: str, start: int, end: int, new: str) -> str:
    """Replace a stretch of text. Its comments move to lines of their own above it."""
    line_start = text.rfind("\n", 0, start) + 1
    comments = "".join(f"{comment}\n" for comment in _COMMENT.findall(text[start:end]))
    return text[:line_start] + comments + text[line_start:start] + new + text[end:]


def _end_of(node: yaml.Node) -> int:
    """Where a node's last value ends. A block's own end lies past the comments that follow it."""
    if isinstance(node, yaml.CollectionNode) and not node.flow_style:
        last = node.value[-1]
        return _end_of(last[1] if isinstance(node, yaml.MappingNode) else last)
    return int(node.end_mark.index)


def _entry(keys: Sequence[str], value: Any) -> str:
    for key in reversed(keys):
        value = {key: value}
    braced = yaml.safe_dump(value, default_flow_style=True, allow_unicode=True, width=math.inf)
    return braced.strip()[1:-1]
