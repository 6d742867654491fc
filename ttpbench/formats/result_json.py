"""A result as `--json` prints it, and the schedule read back from it."""

import json

from ttpbench.model.errors import InputError
from ttpbench.model.result import RESULT_FORMAT, Result
from ttpbench.model.schedule import Schedule


def write_result(result: Result) -> str:
    return json.dumps(result.to_dict()) + "\n"


def read_schedule(text: str) -> tuple[Schedule, float | None]:
    """The schedule, and the distance that the file claims for it."""
    try:
        stored = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the JSON is damaged or cut off: {error}") from None
    version = stored.get("format_version", RESULT_FORMAT)
    if version != RESULT_FORMAT:
        raise InputError(f"format version {version!r} is unknown; a newer ttpbench may read it")
    if stored.get("schedule") is None:
        raise InputError("the file holds no schedule")
    claimed = stored.get("distance")
    return Schedule(stored["schedule"]), claimed if isinstance(claimed, int | float) else None
