"""Files in and out. Reading goes by content, and writing by extension."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from ttpbench.benchmarks.catalogue import FAMILIES, NAMES, benchmark, split_name
from ttpbench.formats import json_files, robinx
from ttpbench.formats.game_list import HEADER, game_rows, write_games
from ttpbench.formats.recognition import league_in, season_in
from ttpbench.formats.season_table import write_table
from ttpbench.formats.storage import (
    read_bytes,
    require_modest_size,
    require_writable,
    write_atomically,
)
from ttpbench.formats.workbook import write_workbook
from ttpbench.model.check import check
from ttpbench.model.errors import InputError, InputWarning, suggestion
from ttpbench.model.instance import UNNAMED, Instance
from ttpbench.model.result import Result
from ttpbench.model.schedule import Schedule

_SEASON_WRITERS: dict[str, Callable[[Instance, Schedule], str | bytes]] = {
    ".xml": robinx.write_solution,
    ".csv": write_games,
    ".xlsx": lambda *season: write_workbook("Games", [HEADER, *game_rows(*season)]),
    ".json": json_files.write_schedule,
    ".txt": lambda *season: write_table(*season) + "\n",
}
_EXTENSIONS = {Instance: [".xml"], Schedule: [*_SEASON_WRITERS], Result: [*_SEASON_WRITERS]}


def load(source: str | PathLike[str] | Any) -> Instance:
    """A benchmark by name, in any letter case, or a league from a file, an array or a DataFrame.

    A file that has a benchmark's name wins over the benchmark.
    """
    if not isinstance(source, str | PathLike):
        return json_files.read_league_table(source)
    path = Path(source)
    with _naming(path):
        if not path.exists() or path.is_dir():
            if named := benchmark(str(source)):
                return named
            raise InputError(_why_unknown(path))
        content = read_bytes(path)
    return read_league(content, path)


def read_league(content: bytes, path: Path) -> Instance:
    """The path only names the league, and the file in messages."""
    with _naming(path):
        require_modest_size(content)
        league = league_in(content)
    if league.name == UNNAMED:
        league.name = path.stem
    return league


def load_schedule(path: str | PathLike[str], instance: Instance) -> Schedule:
    """A season of this instance from a file. It warns if the file claims a wrong total."""
    with _naming(Path(path)):
        schedule, claimed = season_in(read_bytes(Path(path)), instance)
        distance = check(instance, schedule).distance
    if claimed is not None and distance is not None and claimed != distance:
        message = f"{path} claims a distance of {claimed:,.15g}, but it is {distance:,}"
        warnings.warn(message, InputWarning, stacklevel=2)
    return schedule.of(instance)


def save(
    item: Instance | Schedule | Result, path: str | PathLike[str], instance: Instance | None = None
) -> None:
    """Write a file atomically, in the format that its extension names.

    A `Schedule` that does not know its league needs the `instance`.
    """
    path = Path(path)
    require_savable(type(item), path)
    content: str | bytes
    if isinstance(item, Instance):
        content = robinx.write_instance(item)
    elif isinstance(item, Schedule):
        content = _season_content(instance or item.instance, item, path)
    elif path.suffix.lower() == ".json":
        content = json_files.write_result(item)
    elif item.schedule is None:
        raise InputError(f"there is no schedule to write to {path}")
    else:
        content = _season_content(item.instance, item.schedule, path)
    write_atomically(path, content)


def _season_content(instance: Instance | None, schedule: Schedule, path: Path) -> str | bytes:
    if instance is None:
        raise InputError("saving a schedule needs its instance")
    content = _SEASON_WRITERS[path.suffix.lower()](instance, schedule.of(instance))
    if path.suffix.lower() == ".txt":  # it has no quoting, so names such as A and @A can clash
        try:
            faithful = season_in(str(content).encode(), instance)[0] == schedule
        except InputError:
            faithful = False
        if not faithful:
            raise InputError(f"cannot write {path}: it would not read back the same; use .csv")
    return content


def require_savable(kind: type, path: Path) -> None:
    if kind not in _EXTENSIONS:
        raise InputError(f"an Instance, Schedule or Result can be saved, not a {kind.__name__}")
    if path.suffix.lower() not in _EXTENSIONS[kind]:
        extensions = ", ".join(_EXTENSIONS[kind])
        raise InputError(f"cannot write {path}: its name must end in {extensions}")
    require_writable(path)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def _why_unknown(path: Path) -> str:
    if path.is_dir():
        return "this is a folder, not a file or a benchmark"
    if parts := split_name(str(path)):
        first, last = FAMILIES[parts[0]].sizes[0], FAMILIES[parts[0]].sizes[-1]
        sizes = f"{first} teams" if first == last else f"even sizes from {first} to {last}"
        return f"no such benchmark: {parts[0]} comes in {sizes}"
    return f"no such file or benchmark.{suggestion(str(path), NAMES)}"
