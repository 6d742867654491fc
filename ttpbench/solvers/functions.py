"""Users' functions as methods: finding them, declaring them, and calling them."""

import inspect
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import numpy as np

from ttpbench.model import InputError, Schedule
from ttpbench.model.check import CHECKED_RULES
from ttpbench.solvers.aco import ACO
from ttpbench.solvers.auto import AUTO
from ttpbench.solvers.base import Lazy, Search, Solver
from ttpbench.solvers.cida import CIDA
from ttpbench.solvers.run import Run
from ttpbench.solvers.tracing import Tracer

# The revision of what functions build on: `Search`, `construct`, `Neighbourhood` and `kernels`.
REVISION = 2

_MOST_IDLE_TURNS = 100_000


def function_solver(function: Callable[[Search], object]) -> Solver:
    """Make a solver of a function. It honours every rule that its offers are checked for."""
    inner = function.func if isinstance(function, partial) else function
    name = getattr(inner, "__name__", type(inner).__name__)
    try:
        inspect.signature(function).bind(None)
    except (TypeError, ValueError):
        raise InputError(f"a method takes one argument; write def {name}(search)") from None
    may_call = [solver.revision for solver in (AUTO, CIDA, ACO)]  # auto's covers the others
    digest = Tracer(getattr(inner, "__module__", "")).digest([function, may_call])
    return Solver(
        name=name,
        function=partial(_call, function),
        revision=f"{REVISION}-{digest}",
        rules=CHECKED_RULES,
        prepare=Lazy("compiling:prepare"),
    )


def function_named(name: str) -> Callable[[Search], object]:
    """Load `module:function` or `path/to/file.py:function`. The current folder is searched too."""
    place, _, attribute = name.rpartition(":")
    folder = Path(place).parent
    module = Path(place).name.removesuffix(".py")
    if str(folder.resolve()) not in sys.path:
        sys.path.insert(0, str(folder.resolve()))
    try:
        function = resolve_name(f"{module}:{attribute}")
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f" (line {at.lineno})" for at in frames if Path(at.filename).stem == module]
        cause = f"{type(error).__name__}: {error}{''.join(lines[-1:])}"
        raise InputError(f"the method {name} cannot be loaded: {cause}") from None
    if place.endswith(".py") and not Path(sys.modules[module].__file__ or "").samefile(place):
        raise InputError(f"{place} has the name of a module that is already in use; rename it")
    return function


def _call(function: Callable[[Search], object], search: Search) -> None:
    """Call a user's function. Whatever it does, the best schedule is kept and no more is proven."""
    from ttpbench.compiled.mistakes import COMPILER_ERRORS, short_message

    import_module("ttpbench.solvers.compiling")
    run = search.run
    proven = run.lower_bound, run.infeasible
    try:
        with run.calling_a_function(search.pool.slots), _requiring_work(run):
            returned = function(search)
        if isinstance(returned, Schedule | np.ndarray):
            search.offer(returned)
    except KeyboardInterrupt:
        run.stopped_by = "interrupt"
    except COMPILER_ERRORS as error:
        run.stopped_by = "error"
        run.details["traceback"] = f"{short_message(error)}\n"
        run.notes.append(f"In {run.method}, {short_message(error)}")
    except (Exception, SystemExit) as error:
        error.__traceback__ = error.__traceback__ and error.__traceback__.tb_next  # from its frame
        run.stopped_by = "error"
        run.details["traceback"] = traceback.format_exc()
        run.notes.append(f"{run.method} raised {type(error).__name__}: {error}")
    run.lower_bound, run.infeasible = proven


@contextmanager
def _requiring_work(run: Run) -> Iterator[None]:
    """End a function that counts no work, if nothing but its nodes would ever end it."""
    usual = run.on_poll
    nodes = run.nodes
    idle_turns = 0

    def on_poll() -> None:
        nonlocal nodes, idle_turns
        idle_turns = idle_turns + 1 if run.nodes == nodes else 0
        nodes = run.nodes
        if idle_turns > _MOST_IDLE_TURNS:
            raise InputError(
                f"it has counted no node in {_MOST_IDLE_TURNS:,} calls of running(), so it would "
                "never spend its budget; call search.count(1) for each move that it tries"
            )
        usual()

    if run.by_work and run.time_limit is None:
        run.on_poll = on_poll
    try:
        yield
    finally:
        run.on_poll = usual
