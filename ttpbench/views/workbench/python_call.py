"""A run as the Python that repeats it."""

from pprint import pformat
from typing import Any

from ttpbench.benchmarks import MIRRORED, benchmark
from ttpbench.model import Instance, Rules
from ttpbench.model.params import changed
from ttpbench.views.workbench.attempt import Attempt
from ttpbench.views.workbench.state import is_same_league

_BY_WORK = """
# A run against the clock ends differently each time. This one does as much work, and
# gives one and the same season on any machine, though it need not be this run's:
# """


def as_python(run: Attempt) -> str:
    """Write the call. A run that was stopped gets the time that it had."""
    arguments = dict(run.arguments)
    result = run.result
    if result and result.stopped_by == "interrupt":
        arguments["seconds"] = round(result.seconds, 1)
    imports = "import ttpbench as ttp"
    call = _call(arguments)
    if run.cluster:
        imports += "\nfrom ttpbench.parallel.clusters import open_cluster"
        call = f"with open_cluster({run.cluster!r}) as client:\n    {call[:-1]}, client=client)"
    is_timed = result and result.stopped_by in ("time", "interrupt") and not arguments.get("nodes")
    if is_timed and result and result.nodes and not arguments.get("checkpoint"):
        by_work = {"seconds": None, "nodes": result.nodes, "workers": 1}
        call += "\n" + _BY_WORK + _call(arguments | by_work).replace("\n", "\n# ")
    return f"{imports}\n\ninstance = {_instance_as_python(run.instance)}\n{call}"


def _call(arguments: dict[str, Any]) -> str:
    texts = {name: repr(value) for name, value in arguments.items() if value not in (None, {})}
    texts["method"] = getattr(arguments["method"], "__name__", texts["method"])
    if "start" in texts:
        texts["start"] = f"ttp.{texts['start']}"
    given = ", ".join(f"{name}={text}" for name, text in texts.items())
    return f"result = ttp.solve(instance, {given})"


def _instance_as_python(instance: Instance) -> str:
    rules = ", ".join(f"{name}={value!r}" for name, value in changed(instance.rules).items())
    ending = f".with_rules({rules})" if rules else ""
    name = instance.name.removesuffix(MIRRORED)
    named = benchmark(name)
    if named and is_same_league(named, instance.with_rules(**vars(Rules()))):
        return f"ttp.load({name.upper()!r}){ending}"
    matrix = pformat(instance.distances.tolist(), width=1000 if instance.n > 16 else 8 * instance.n)
    parts = [matrix, f"teams={list(instance.teams)!r}", f"name={instance.name!r}"]
    if instance.coordinates is not None:
        parts.append(f"coordinates={instance.coordinates.tolist()!r}")
    return "ttp.Instance(\n" + "".join(f"{part},\n" for part in parts) + f"){ending}"
