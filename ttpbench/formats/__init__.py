"""Reading and writing, one module a format; `files` and `saving` choose among them."""

from collections.abc import Iterable
from itertools import chain, count


def distinct(names: Iterable[str], longest: int) -> list[str]:
    """For sheets or files: cut to length, and numbered where only letter case would part them."""
    taken: dict[str, str] = {}
    for name in names:
        numbered = (f"{name[: longest - 3]}_{number}" for number in count(2))
        free = next(one for one in chain([name[:longest]], numbered) if one.casefold() not in taken)
        taken[free.casefold()] = free
    return list(taken.values())
