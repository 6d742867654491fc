"""One run of one method, as a small task that any worker can perform."""

import hashlib
import json
import re
import threading
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from ttpbench import tsp
from ttpbench.formats.files import load
from ttpbench.methods import METHODS
from ttpbench.model.errors import params_for, require_choice, require_number, require_whole
from ttpbench.parallel.hardware import hardware
from ttpbench.runtime.notices import StopNotice
from ttpbench.runtime.sources import PACKAGE, fingerprint, reached_from
from ttpbench.solve import estimate, solve
from ttpbench.version import __version__

RECORD_FORMAT = 1
FINISHED, CAPPED, FAILED, INTERRUPTED = "finished", "capped", "failed", "interrupted"

Record = dict[str, Any]

_SEASONS_TO_BUILD = 1000
_SIMILARITY_POINTS = 25
_NOT_SOLVER_CODE = ("model", "formats", "version.py")


@dataclass(frozen=True)
class Trial:
    """`method` is one of `solve`'s, or one of three measurements.

    construct: one ant builds 1,000 seasons. It takes the params of `aco`.
    tsp: CIDA* on `instance` such as "25 cities", which the seed places.
    estimate: what the tuned search would cost below the param `cutoff`.

    `seconds` is a heuristic's budget, and a cap for the others. `variant` only labels the trial.
    """

    instance: str
    method: str
    params: Mapping[str, Any] = field(default_factory=dict)
    seed: int = 0
    seconds: float | None = None
    workers: int = 1
    variant: str = ""

    def __post_init__(self) -> None:
        require_choice("the method", self.method, [*METHODS, *_MEASUREMENTS])
        require_whole("the seed", self.seed, least=0)
        require_whole("workers", self.workers, least=1)
        require_number("seconds", self.seconds or 0, least=0)

    @cached_property
    def identity(self) -> Record:
        """All that decides the outcome, but for the hardware."""
        measurement = _MEASUREMENTS.get(self.method)
        owner = measurement.params_of if measurement else self.method
        return {
            "instance": self.instance,
            "instance_digest": self.instance if self.method == "tsp" else _digest(self.instance),
            "method": self.method,
            "params": asdict(params_for(METHODS[owner].params_type, owner, self.params)),
            "seed": int(self.seed),
            "time_limit": None if self.seconds is None else float(self.seconds),
            "workers": int(self.workers),
            "solver": _solver_fingerprint(self.method),
        }

    @cached_property
    def key(self) -> str:
        text = json.dumps(self.identity, sort_keys=True, default=np.generic.item)
        return hashlib.sha256(text.encode()).hexdigest()[:20]


def perform(channel: str, trial: Trial) -> Record:
    measurement = _MEASUREMENTS.get(trial.method)
    try:
        outcome = (measurement.take if measurement else _solve)(trial, StopNotice(channel))
    except Exception as error:
        outcome = {"ending": FAILED, "error": f"{type(error).__name__}: {error}"}
    origin = {"ttpbench": __version__, "hardware": hardware()}
    return {"format_version": RECORD_FORMAT, "key": trial.key} | trial.identity | origin | outcome


def _solve(trial: Trial, stop: threading.Event) -> Record:
    given: Record = {"seconds": trial.seconds, "seed": trial.seed, "workers": trial.workers}
    result = solve(load(trial.instance), trial.method, params=trial.params, stop=stop, **given)
    outcome = _figures(result)
    if result.stopped_by == "time" and result.schedule and trial.method not in ("exact", "cida"):
        outcome["ending"] = FINISHED
    outcome["schedule"] = result.schedule.opponents.tolist() if result.schedule else None
    outcome |= {name: value for name, value in result.details.items() if np.isscalar(value)}
    if "similarity" in (history := result.history):
        shares = history.similarity.dropna().to_numpy()
        parts = np.array_split(shares, _SIMILARITY_POINTS)
        outcome["similarity"] = [round(float(part.mean()), 3) for part in parts if len(part)]
        outcome["reinitialisations"] = int(history.reinitialised.sum())
    return outcome


def _solve_tsp(trial: Trial, stop: threading.Event) -> Record:
    cities = tsp.random_cities(int(re.split(r"\D", trial.instance)[0]), trial.seed)
    given: Record = {"seconds": trial.seconds, "workers": trial.workers, "params": trial.params}
    result = tsp.solve(cities, stop=stop, **given)
    return _figures(result) | {"tour": result.tour}


def _figures(result: Any) -> Record:
    endings = {None: FINISHED, "time": CAPPED, "interrupt": INTERRUPTED}
    return {
        "ending": endings.get(result.stopped_by, FAILED),
        "status": str(result.status),
        "distance": result.distance,
        "lower_bound": result.lower_bound,
        "nodes": result.nodes,
        "seconds": round(result.seconds, 5),
        "cpu_seconds": round(result.cpu_seconds, 5),
    }


def _construct(trial: Trial, _stop: threading.Event) -> Record:
    from ttpbench.heuristics.aco.timing import time_constructions

    params = params_for(METHODS["aco"].params_type, "aco", trial.params)
    cap = np.inf if trial.seconds is None else trial.seconds
    work = time_constructions(load(trial.instance), params, _SEASONS_TO_BUILD, trial.seed, cap)
    ending = FINISHED if work.built == _SEASONS_TO_BUILD else CAPPED
    return {"ending": ending} | work._asdict() | {"seconds": round(work.seconds, 5)}


def _estimate(trial: Trial, _stop: threading.Event) -> Record:
    given: Record = {"seed": trial.seed, "workers": trial.workers, "params": trial.params}
    guess = estimate(load(trial.instance), **given)
    return {
        "ending": FINISHED,
        "seconds": round(guess.seconds, 5),
        "estimated_nodes": guess.nodes,
        "estimated_cpu_seconds": guess.cpu_seconds,
        "estimated_cpu_seconds_interval": guess.cpu_seconds_interval,
    }


class _Measurement(NamedTuple):
    take: Callable[[Trial, threading.Event], Record]
    params_of: str


_MEASUREMENTS = {
    "construct": _Measurement(_construct, "aco"),
    "tsp": _Measurement(_solve_tsp, "cida"),
    "estimate": _Measurement(_estimate, "exact"),
}
# The modules from which all of a method's code is reached. Any other depends on the whole package.
_ENTRIES = {
    "aco": ["heuristics/aco/colony.py"],
    "cida": ["exact/cida/ttp.py"],
    "beam": ["heuristics/beam/campaign.py"],
    "anneal": ["heuristics/anneal/cooling.py"],
    "auto": ["auto.py", "exact/tuned.py", "heuristics/beam/first.py"],
    "construct": ["heuristics/aco/timing.py"],
    "tsp": ["exact/cida/tsp.py", "exact/cida/deepening.py"],
    "estimate": ["exact/estimate.py"],
}


@cache
def _solver_fingerprint(method: str) -> str:
    if method not in _ENTRIES:
        return fingerprint(PACKAGE.rglob("*.py"))
    files = reached_from(*(PACKAGE / entry for entry in _ENTRIES[method]))
    own = [file for file in files if file.relative_to(PACKAGE).parts[0] not in _NOT_SOLVER_CODE]
    return fingerprint([*own, PACKAGE / "tsp.py"] if method == "tsp" else own)


def _digest(name: str) -> str:
    instance = load(name)
    subject = json.dumps([instance.distances.tolist(), asdict(instance.rules)])
    return hashlib.sha256(subject.encode()).hexdigest()[:12]
