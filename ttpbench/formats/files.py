"""Files in and out. Reading goes by content, and writing by extension."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from ttpbench.benchmarks.catalogue import FAMILIES, NAMES, benchmark, split_name
from ttpbench.formats import result_json, robinx
from ttpbench.formats.matrix import read_matrix
from ttpbench.formats.storage import (
    decode,
    read_bytes,
    require_modest_size,
    require_writable,
    write_atomically,
)
from ttpbench.model.check import check
from ttpbench.model.errors import InputError, InputWarning, suggestion
from ttpbench.model.instance import Instance
from ttpbench.model.result import Result
from ttpbench.model.schedule import Schedule

_EXTENSIONS = {Instance: (".xml",), Schedule: (".xml",), Result: (".xml", ".json")}


def load(source: str | PathLike[str]) -> Instance:
    """A benchmark by name, in any letter case, or a league from a file.

    A file that has a benchmark's name wins over the benchmark.
    """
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
        text = decode(content)
        if text.lstrip().startswith("<"):
            return robinx.read_instance(text, path.stem)
        return Instance(read_matrix(text), name=path.stem)


def load_schedule(path: str | PathLike[str], instance: Instance) -> Schedule:
    """A season of this instance from a file. It warns if the file claims a wrong total."""
    with _naming(Path(path)):
        text = decode(read_bytes(Path(path)))
        if text.lstrip().startswith("<"):
            schedule, claimed = robinx.read_solution(text, instance.n)
        elif text.lstrip().startswith("{"):
            schedule, claimed = result_json.read_schedule(text)
        else:
            schedule, claimed = Schedule(read_matrix(text)), None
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
    if isinstance(item, Instance):
        content = robinx.write_instance(item)
    elif isinstance(item, Schedule):
        if (instance := instance or item.instance) is None:
            raise InputError("saving a schedule needs its instance")
        content = robinx.write_solution(instance, item)
    elif path.suffix.lower() == ".json":
        content = result_json.write_result(item)
    elif item.schedule is None:
        raise InputError(f"there is no schedule to write to {path}")
    else:
        content = robinx.write_solution(item.instance, item.schedule)
    write_atomically(path, content)


def require_savable(kind: type, path: Path) -> None:
    if kind not in _EXTENSIONS:
        raise InputError(f"an Instance, Schedule or Result can be saved, not a {kind.__name__}")
    if path.suffix.lower() not in _EXTENSIONS[kind]:
        extensions = " or ".join(_EXTENSIONS[kind])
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
