"""JSON as Python's values, within the limits of a table."""

import json
from typing import Any

from ttpbench.formats.tables.grid import MOST_CELLS, too_large
from ttpbench.model import InputError
from ttpbench.model.result import RESULT_FORMAT
from ttpbench.text import unique_keys

Fields = dict[str, Any]


def parse_json(text: str) -> Any:
    """Parse JSON. Other text gives None, as what NumPy prints may also begin with a bracket."""
    if not text.lstrip().startswith(("{", "[")):
        return None
    if sum(map(text.count, ",[{")) > 2 * MOST_CELLS:
        raise too_large()
    try:
        return json.loads(text, object_pairs_hook=unique_keys)
    except (ValueError, RecursionError) as error:
        if text.lstrip().startswith("[") and "{" not in text:
            return None
        if (records := text.count('"instance_digest"')) > 1:
            raise InputError(f"it has {records} run records; copy one line to a file") from None
        raise InputError(f"the JSON is damaged or cut off: {error}") from None


def fields_of(stored: Any) -> Fields:
    """An object's fields, by keys in lower case. Anything else has none."""
    items = stored.items() if isinstance(stored, dict) else ()
    fields = {key.strip().lower(): value for key, value in items}
    is_run_record = "instance_digest" in fields  # every version of one holds its schedule alike
    if not is_run_record:
        require_format(fields.get("format_version", RESULT_FORMAT), RESULT_FORMAT)
    return fields


def require_format(version: object, known: int) -> None:
    """Refuse a file's `format_version` unless it is the known one."""
    if version != known:
        raise InputError(f"format version {version!r} is unknown; a newer ttpbench may read it")


def first_of(fields: Fields, *keys: str) -> Any:
    return next((fields[key] for key in keys if key in fields), None)
