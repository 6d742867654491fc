"""Reads and checks the parameters that papermill gives a notebook."""

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from IPython import get_ipython

from ttpbench.benchmarks import benchmark
from ttpbench.formats.loading import load
from ttpbench.model import InputError
from ttpbench.model.params import read_value


def as_list(given: Any, among: Iterable[Any] | None = None, most_teams: int = 0) -> list[Any]:
    """Read a notebook's parameter that is a list. papermill's `-p` can only give text or a number.

    Args:
        given: A list, one item, or items between commas.
        among: The only items that make sense, if there is such a limit.
        most_teams: If the items are leagues, the largest that makes sense.

    Returns:
        The items, with numbers as numbers and each benchmark under its usual name.

    Example:
        >>> from ttpbench.study import as_list
        >>> as_list("nl8, galaxy6"), as_list(4), as_list("[4, 6]")
        (['NL8', 'GAL6'], [4], [4, 6])
    """
    if isinstance(given, str):
        given = [read_value(part.strip(" '\"")) for part in given.strip("[] ").split(",") if part]
    items = list(given) if isinstance(given, Iterable) else [given]
    items = [named.name if (named := benchmark(str(item))) else item for item in items]
    allowed = items if among is None else list(among)
    if not items or any(item not in allowed for item in items):
        hint = "at least one item" if among is None else f"some of {', '.join(map(str, allowed))}"
        raise InputError(
            f"this experiment takes {hint}, not {', '.join(map(str, items)) or 'none'}"
        )
    for item in items if most_teams else ():
        if load(item).n > most_teams:
            raise InputError(f"this experiment takes up to {most_teams} teams, and {item} has more")
    return list(dict.fromkeys(items))


def check_parameters() -> None:
    """Refuse a parameter that papermill was given and the notebook lacks; it would only warn.

    Call it in the cell after the one tagged `parameters`. Without papermill it does nothing.
    """
    cells = getattr(get_ipython(), "user_ns", {}).get("In", [])
    for before, cell in pairwise(cells):
        if cell.startswith("# Parameters\n"):
            known, given = (re.findall(r"^(\w+) *[=:]", text, re.M) for text in (before, cell))
            for name in set(given) - set(known):
                raise InputError(
                    f"this notebook has no parameter {name}; it has {', '.join(known)}"
                )
