"""One run of one method, as a small task that any worker can perform."""

import hashlib
import json
import re
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import cached_property, partial
from os import PathLike
from typing import Any

import numpy as np

from ttpbench import tsp
from ttpbench.api import estimate, solve
from ttpbench.formats.loading import load
from ttpbench.model import Instance, Rules, require_whole
from ttpbench.model.errors import require_choice, require_number
from ttpbench.model.instance import UNNAMED, conditions_of
from ttpbench.model.params import changed, params_for
from ttpbench.model.rules import stated
from ttpbench.parallel.machine import hardware
from ttpbench.parallel.worker import StopNotice, own_shelf
from ttpbench.solvers import SOLVERS, Method, require_suitable, solver_for
from ttpbench.solvers.base import Solver
from ttpbench.solvers.cida import CENSUS
from ttpbench.solvers.functions import Tracer, packed
from ttpbench.study.inputs import noting_inputs
from ttpbench.version import __version__, build_name

RECORD_FORMAT = 2
FINISHED, CAPPED, FAILED, INTERRUPTED = "finished", "capped", "failed", "interrupted"
OVERRAN = "overran"  # of a function that took far more than its time

Record = dict[str, Any]

KEYED_BY = "instance", "instance_digest", "method", "seed", "time_limit", "workers", "revision"
_SHARE_OF_OVERTIME, _SECONDS_OF_OVERTIME = 0.1, 1  # that a function is forgiven, together
_SEASONS_TO_BUILD, _SIMILARITY_POINTS = 1000, 25


@dataclass(frozen=True)
class Trial:
    """One run for an `Experiment` to make. It is run again only if something here has changed.

    Args:
        instance: A benchmark's name, a file, or an `Instance`.
        method: As for `solve`. A function is taken as it is now, with the values that it refers
            to. Four further names make a measurement:
            `construct`, in which one ant builds 1,000 seasons, with the params of `aco`;
            `tsp`, which is CIDA* on an `instance` such as "25 cities" that the seed places;
            `census`, which counts the nodes of `cida` without forced deepening or elite paths
            in one pass, where a run might take days;
            and `estimate`, of a proof below the param `cutoff`.
        params: The method's options.
        seed: Of the random choices.
        seconds: A heuristic's budget, and a cap for the others.
        workers: How many cores it has. With more than one it runs alone.
        variant: A label for its column in a `Summary`.
        rules: Changes to the instance's rules, as a dict; or `Rules` to replace them.

    Example:
        >>> import ttpbench as ttp
        >>> from ttpbench.study import Trial
        >>> trial = Trial("NL6", "aco", {"cycles": 2}, seed=1, rules={"max_streak": 2})
        >>> league = ttp.load("NL6").with_rules(max_streak=2)
        >>> trial.key == Trial(league, "aco", {"cycles": 2}, seed=1).key
        True
    """

    instance: str | PathLike[str] | Instance
    method: Method
    params: Any = field(default_factory=dict)
    seed: int = 0
    seconds: float | None = None
    workers: int = 1
    variant: str = ""
    rules: Rules | Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        require_whole("the seed", self.seed, least=0)
        require_whole("workers", self.workers, least=1)
        require_number("seconds", self.seconds or 0, least=0)
        # What is keyed and what is run must be the same, though a cell may change a value later.
        solver = _solver_behind(self.method)
        params = params_for(solver.params, solver.name, self.params)
        plain = params if isinstance(params, dict) else vars(params)
        vars(self)["_job"] = packed((solver, params))
        vars(self)["_method"] = {
            "method": self.method if self.method in list(_MEASUREMENTS) else solver.name,
            "params": json.loads(json.dumps(plain, default=_as_json)),
            "revision": solver.revision,
        }

    @cached_property
    def _league(self) -> Instance | str:
        if self.method == "tsp":
            return str(self.instance)
        league = self.instance if isinstance(self.instance, Instance) else load(self.instance)
        changes = vars(self.rules) if isinstance(self.rules, Rules) else self.rules or {}
        return league.with_rules(**changes)

    @cached_property
    def identity(self) -> Record:
        """All that decides the outcome, but for the hardware."""
        league, name, rules = self._league, self.instance, {}
        digest = league if isinstance(league, str) else _digest(league)
        if isinstance(league, Instance):
            rules = changed(league.rules)
        if isinstance(name, Instance):
            name = f"{UNNAMED} {digest[:6]}" if name.name == UNNAMED else name.name
        return {
            "instance": str(name),
            "instance_digest": digest,
            "rules": rules,
            **vars(self)["_method"],
            "seed": int(self.seed),
            "time_limit": None if self.seconds is None else float(self.seconds),
            "workers": int(self.workers),
        }

    @cached_property
    def key(self) -> str:
        """A digest of `identity`, by which the trial's record is found."""
        return key_of(self.identity)


def key_of(identity: Record) -> str:
    """Params at their defaults are left out, so that a new switch outdates no record."""
    params, method = identity["params"], identity["method"]
    solver = SOLVERS.get(_MEASUREMENTS.get(method, (None, method))[1])
    if solver and isinstance(identity["revision"], int):  # a function's is text
        usual = vars(solver.params()) if solver.params is not dict else {}
        params = dict(item for item in params.items() if item not in usual.items())
    text = json.dumps([params, *(identity[name] for name in KEYED_BY)], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def task_for(trial: Trial) -> Callable[[str], Record]:
    head = {"format_version": RECORD_FORMAT, "key": trial.key} | trial.identity
    measure = _MEASUREMENTS[trial.method][0] if trial.method in list(_MEASUREMENTS) else _solve
    return partial(_perform, head, measure, vars(trial)["_job"], trial._league)


def _perform(
    head: Record, measure: Callable[..., Record], job: Any, league: Any, channel: str
) -> Record:
    is_function = isinstance(head["revision"], str)
    noting = noting_inputs(job.sources) if is_function else nullcontext(None)
    try:
        given = {"seed": head["seed"], "seconds": head["time_limit"], "workers": head["workers"]}
        with (
            own_shelf(),
            noting as inputs,
        ):
            solver, params = job()
            outcome = measure(league, solver, params=params, stop=StopNotice(channel), **given)
        if inputs:
            outcome["inputs"] = inputs
    except Exception as error:
        outcome = {"ending": FAILED, "error": f"{type(error).__name__}: {error}"}
    source = build_name().partition("+")[2]
    return head | {"solver": source, "ttpbench": __version__, "hardware": hardware()} | outcome


def _solve(league: Instance, solver: Solver, **given: Any) -> Record:
    result = solve(league, solver, **given)
    outcome = _figures(result)
    if result.stopped_by == "time" and result.schedule and not solver.proves:
        outcome["ending"] = FINISHED
    allowed = (1 + _SHARE_OF_OVERTIME) * (given["seconds"] or np.inf) + _SECONDS_OF_OVERTIME
    if solver.is_function and outcome["ending"] == FINISHED and result.seconds > allowed:
        outcome["ending"] = OVERRAN
    if outcome["ending"] == FAILED:
        outcome["error"] = " ".join(result.notes)
    outcome["schedule"] = result.schedule.opponents.tolist() if result.schedule else None
    if "similarity" in (history := result.history):
        shares = history.similarity.dropna().to_numpy()
        parts = np.array_split(shares, _SIMILARITY_POINTS)
        outcome["similarity"] = [round(float(part.mean()), 3) for part in parts if len(part)]
        outcome["reinitialisations"] = int(history.reinitialised.sum())
    return outcome


def _census(league: Instance, _solver: Solver, **given: Any) -> Record:
    return _solve(league, CENSUS, **given)


def _solve_tsp(name: str, _solver: Solver, seed: int, **given: Any) -> Record:
    result = tsp.solve(tsp.random_cities(int(re.split(r"\D", name)[0]), seed), **given)
    return _figures(result) | {"tour": result.tour}


def _figures(result: Any) -> Record:
    endings = {None: FINISHED, "time": CAPPED, "interrupt": INTERRUPTED}
    return {
        "ending": endings.get(result.stopped_by, FAILED),
        "status": str(result.status),
        **{name: getattr(result, name) for name in ("distance", "lower_bound", "nodes")},
        **{name: round(getattr(result, name), 5) for name in ("seconds", "cpu_seconds")},
        **{name: value for name, value in result.details.items() if np.isscalar(value)},
    }


def _construct(
    league: Instance, solver: Solver, params: Any, seed: int, seconds: float | None, **_: Any
) -> Record:
    from ttpbench.solvers.aco.ant import time_constructions

    require_suitable(solver, league, params)
    cap = np.inf if seconds is None else seconds
    work = time_constructions(league, params, _SEASONS_TO_BUILD, seed, cap)
    return {"ending": FINISHED if work["built"] == _SEASONS_TO_BUILD else CAPPED} | work


def _estimate(
    league: Instance, _solver: Solver, seconds: object, stop: object, **given: Any
) -> Record:
    guess = estimate(league, **given)
    figures = "nodes", "cpu_seconds", "cpu_seconds_interval"
    estimated = {f"estimated_{name}": getattr(guess, name) for name in figures}
    return {"ending": FINISHED, "seconds": round(guess.seconds, 5)} | estimated


# Each with the method whose params and revision it has.
_MEASUREMENTS: dict[Any, tuple[Callable[..., Record], str]] = {
    "construct": (_construct, "aco"),
    "tsp": (_solve_tsp, "cida"),
    "census": (_census, "cida"),
    "estimate": (_estimate, "exact"),
}


def _solver_behind(method: Method) -> Solver:
    return solver_for(_MEASUREMENTS[method][1] if method in list(_MEASUREMENTS) else method)


def _as_json(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    return f"{type(value).__name__} {Tracer().digest(value)}"


def _digest(league: Instance) -> str:
    """The first three rules always count, as in format 1. A later one counts if it is in force."""
    names = [league.teams] if conditions_of(league) else []  # which those rules go by
    subject = json.dumps([league.distances.tolist(), stated(league.rules), *names], default=str)
    return hashlib.sha256(subject.encode()).hexdigest()[:12]


def ant_trial(
    instance: str, variant: str, params: dict[str, Any], seed: int, budget: float, unit: str
) -> Trial:
    """A trial of the ant colony, with its budget in either unit.

    Args:
        instance, variant, params, seed: As for `Trial`.
        budget: How many of the unit.
        unit: `seconds`, or `cycles`, which any machine repeats exactly.

    Returns:
        The `Trial`.

    Example:
        >>> from ttpbench.study import ant_trial
        >>> ant_trial("NL8", "AS", {"rule": "as"}, 0, 200, "cycles").params
        {'rule': 'as', 'cycles': 200}
    """
    require_choice("the unit", unit, ("seconds", "cycles"))
    if unit == "cycles":
        return Trial(instance, "aco", params | {"cycles": budget}, seed, variant=variant)
    return Trial(instance, "aco", params, seed, budget, variant=variant)


def plain_cida(instance: str, variant: str, cap: float, workers: int = 1, **changes: Any) -> Trial:
    """A trial of CIDA* as Section 8.1 begins: in the given team order, without symmetry breaking.

    Args:
        instance, variant, workers: As for `Trial`.
        cap: The most seconds.
        **changes: Fields of `CidaParams`.

    Returns:
        The `Trial`.

    Example:
        >>> from ttpbench.study import plain_cida
        >>> plain_cida("NL6", "Rule A", cap=10, pivot="A").params
        {'team_order': 'given', 'pivot': 'A', 'symmetries': 'none'}
    """
    params = {"team_order": "given", "pivot": "none", "symmetries": "none"} | changes
    return Trial(instance, "cida", params, seconds=cap, workers=workers, variant=variant)


def thesis_cida(instance: str, variant: str, cap: float, workers: int = 1, **changes: Any) -> Trial:
    """`plain_cida`, with the thesis's own way wherever the default departs from it.

    One worker is handed subtrees in batches, which is quicker and gives it the same nodes.

    Args:
        instance, variant, cap, workers, **changes: As for `plain_cida`.

    Returns:
        The `Trial`.

    Example:
        >>> from ttpbench.study import thesis_cida
        >>> thesis_cida("NL6", "CIDA*", cap=10).params["forward_checking"]
        True
    """
    way = {"forward_checking": True, "count_cut_nodes": True, "kept_round": "first"}
    way |= {"whole_subtrees": workers > 1, "replay_history": False}
    return plain_cida(instance, variant, cap, workers, **way | changes)
