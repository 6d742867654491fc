"""Tracing a user's code and all that it refers to: for its digest, and to send it to workers."""

import dis
import hashlib
import io
import linecache
import marshal
import pickle
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from functools import cache
from importlib import import_module, invalidate_caches, metadata, util
from itertools import accumulate
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from ttpbench.model import InputError


class Tracer:
    """Follows a value through the user's own code, and all that this code refers to.

    Libraries count by name and version. Neither a function's file nor its place in it counts, so a
    cell that is run again in a new kernel gives the same digest.
    """

    def __init__(self, own_module: str | None = None) -> None:
        self.modules: set[str] = set()  # the user's, as far as they were met
        self.files: set[str] = set()
        self.imports: dict[str, str] = {}  # the user's modules that code imports, with their files
        self._own_package = (own_module or "__main__").partition(".")[0]
        self._seen: dict[int, tuple[object, str]] = {}

    def digest(self, value: Any) -> str:
        if isinstance(value, str | bytes | int | float | None):
            return repr(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = value, "itself"
            parts = [type(value).__name__]
            with suppress(Exception):  # what hides its state, such as a lock, counts by its type
                parts += map(self.digest, self._parts(value))
            text = repr(sorted(parts) if isinstance(value, set | frozenset) else parts)
            self._seen[id(value)] = value, hashlib.sha256(text.encode()).hexdigest()[:12]
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> Any:
        match value:
            case list() | tuple() | set() | frozenset():
                return value
            case dict():
                return value.items()
            case np.ndarray() if not value.dtype.hasobject:
                return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest()
            case CellType():
                return [value.cell_contents]
            case CodeType():
                self.files.add(value.co_filename)
                return value.co_code, value.co_consts, value.co_names, value.co_exceptiontable
            case ModuleType() | type() | FunctionType() if not self._is_own(value):
                known = [getattr(value, key, 0) for key in ("__name__", "__closure__")]
                return _module_of(value), known, _versions(_module_of(value))
            case FunctionType():
                used = [value.__globals__.get(name) for name in _global_names(value.__code__)]
                defaults = value.__defaults__, value.__kwdefaults__
                imported = self._imported(value.__code__, value.__globals__.get("__package__"))
                return value.__code__, value.__closure__, defaults, used, list(imported)
            case ModuleType() | type():
                members = vars(value).items()
                named = [item for item in members if callable(item[1]) or item[0][:2] != "__"]
                return named, getattr(value, "__bases__", ())
            case property():
                return [value.fget]
        # The first is the function inside a numba kernel, a cache or a static method.
        return [getattr(value, "__wrapped__", None) or value.__reduce_ex__(4)]

    def _is_own(self, value: Any) -> bool:
        name = _module_of(value)
        if self._is_library(name, getattr(sys.modules.get(name), "__file__", None)):
            return False
        self.modules.add(name)
        return True

    def _is_library(self, name: str, file: str | None) -> bool:
        package = name.partition(".")[0]
        installed = package in sys.stdlib_module_names or is_installed(file or "")
        return package == "ttpbench" or (installed and package != self._own_package)

    def _imported(self, code: CodeType, package: str | None) -> Iterator[object]:
        """What the code imports as it runs, at any depth. The user's modules count as on disk."""
        for name in _import_names(code):
            with suppress(
                ImportError, ValueError, OSError, SyntaxError
            ):  # it will raise that itself
                yield from self._sources(util.resolve_name(name, package))

    def _sources(self, name: str) -> Iterator[object]:
        """Yield the code of a dotted name's packages and module. Only the packages are run."""
        for module in accumulate(name.split("."), "{}.{}".format):
            if not (spec := util.find_spec(module)):
                return
            if self._is_library(
                module, spec.origin or "".join(spec.submodule_search_locations or ())
            ):
                yield _versions(module)
                return
            if spec.origin and spec.origin.endswith(".py") and module not in self.imports:
                self.imports[module] = spec.origin
                code = compile(
                    Path(spec.origin).read_bytes(), spec.origin, "exec", dont_inherit=True
                )
                yield code
                yield from self._imported(code, spec.parent)
            if spec.submodule_search_locations is None:
                return


def is_installed(file: str) -> bool:
    return bool(re.search("(site|dist)-packages", file))


def _module_of(value: Any) -> str:
    return value.__name__ if isinstance(value, ModuleType) else value.__module__ or ""


@cache
def _versions(module: str) -> tuple[str, ...]:
    """List the versions of a module's library. Our own methods count by their revisions."""
    package = module.partition(".")[0]
    if package == "ttpbench" or package in sys.stdlib_module_names:
        return ()
    return tuple(sorted(map(metadata.version, _distributions().get(package, ()))))


_distributions = cache(metadata.packages_distributions)


def _import_names(code: CodeType) -> Iterator[str]:
    """Yield the dotted, perhaps relative, names that code imports: modules or their members."""
    if {"import_module", "__import__"} & set(code.co_names):
        yield from (text for text in code.co_consts if isinstance(text, str))
    loaded: list[Any] = []
    for step in dis.get_instructions(code):
        if isinstance(step.argval, CodeType):
            yield from _import_names(step.argval)
        elif step.opname == "IMPORT_NAME":
            level, members = loaded[-2:]
            for member in members or [""]:
                yield "." * level + f"{step.argval}.{member}".strip(".")
        elif step.opname.startswith("LOAD_"):
            loaded.append(step.argval)


def _global_names(code: CodeType) -> Iterator[str]:
    for step in dis.get_instructions(code):
        if isinstance(step.argval, CodeType):
            yield from _global_names(step.argval)
        elif step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield step.argval


class Packed(NamedTuple):
    """A pickled value. Call it, on any worker, for a copy."""

    content: bytes
    sources: dict[str, list[str]]  # the lines of each file or cell that its code comes from
    imports: dict[str, str]  # as a Tracer's

    def __call__(self) -> Any:
        for name, file in self.imports.items():  # a worker outlives edits, so it imports afresh
            if name in sys.modules:
                import_module(name)  # waits, if another thread is halfway through it
                sys.modules.pop(name, None)
            with suppress(OSError):  # Python's cache misses an edit within the same second
                Path(util.cache_from_source(file)).unlink()
        invalidate_caches()
        for file, lines in self.sources.items():  # so that a traceback shows the lines of a cell
            linecache.cache[file] = 0, None, lines, file
        return pickle.loads(self.content)


def _numba_function(kind: Any, state: dict[str, Any]) -> Any:
    return kind._rebuild(**state)


def packed(value: Any) -> Packed:
    """Pickle a value as it is now, for any worker.

    The user's own modules travel as code, since a worker may lack them or have older ones.
    """
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, item: Any) -> Any:
            if isinstance(item, CodeType):  # cloudpickle would drop the name of its file
                return marshal.loads, (marshal.dumps(item),)
            if type(item).__name__ == "CPUDispatcher" and tracer._is_own(item):
                # A worker reuses the numba function of this id, with the values that it had then.
                state = item._reduce_states()
                state["uuid"] += tracer.digest(item)
                return _numba_function, (type(item), state)
            return super().reducer_override(item)

    (tracer := Tracer()).digest(value)
    own = (tracer.modules & sys.modules.keys()) - cloudpickle.list_registry_pickle_by_value()
    with ExitStack() as undo:
        for module in map(sys.modules.get, own):
            cloudpickle.register_pickle_by_value(module)
            undo.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            Pickler(content := io.BytesIO()).dump(value)
        except Exception as error:
            raise InputError(f"the method uses what cannot be sent to a worker: {error}") from None
    sources = {file: linecache.getlines(file) for file in tracer.files}
    return Packed(content.getvalue(), sources, tracer.imports)
