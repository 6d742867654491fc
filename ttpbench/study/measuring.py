"""How a trial runs its method, and which figures it takes for its record."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ttpbench import tsp
from ttpbench.api import estimate, solve
from ttpbench.model import Instance, Result
from ttpbench.solvers import Method, require_suitable, solver_for
from ttpbench.solvers.base import Solver
from ttpbench.solvers.cida import CENSUS

Record = dict[str, Any]
Measure = Callable[..., Record]  # of a league, a solver, and the keywords of `solve`

# How a trial ends. A user's function that took far more than its time has overrun.
FINISHED = "finished"
CAPPED = "capped"
OVERRAN = "overran"
FAILED = "failed"
INTERRUPTED = "interrupted"

_SHARE_OF_OVERTIME = 0.1  # a function may exceed its limit by this share,
_SECONDS_OF_OVERTIME = 1  # and by this much more
_SEASONS_TO_BUILD = 1000
_SIMILARITY_POINTS = 25


def procedure_for(method: Method) -> tuple[Solver, Measure]:
    """Find the solver whose options and revision a trial has, and the function that runs it.

    The thesis measures four things that `solve` does not return. Each borrows a method's options.
    """
    match method:
        case "construct":
            return replace(solver_for("aco"), name="construct"), _time_constructions
        case "tsp":
            return replace(solver_for("cida"), name="tsp"), _solve_tsp
        case "estimate":
            return replace(solver_for("exact"), name="estimate"), _estimate
        case "census":
            return CENSUS, _solve
    return solver_for(method), _solve


def _solve(league: Instance, solver: Solver, **given: Any) -> Record:
    result = solve(league, solver, **given)
    outcome = _figures(result)
    if result.stopped_by in ("time", "nodes") and result.schedule and not solver.proves:
        outcome["ending"] = FINISHED  # a heuristic is meant to use all of its budget
    allowed = (1 + _SHARE_OF_OVERTIME) * (given["seconds"] or np.inf) + _SECONDS_OF_OVERTIME
    if solver.is_function and outcome["ending"] == FINISHED and result.seconds > allowed:
        outcome["ending"] = OVERRAN
    if outcome["ending"] == FAILED:
        outcome["error"] = " ".join(result.notes)
    outcome["schedule"] = result.schedule.opponents.tolist() if result.schedule else None
    outcome["history"] = _improvements(result)
    if "similarity" in (history := result.history):
        shares = history.similarity.dropna().to_numpy()
        parts = np.array_split(shares, _SIMILARITY_POINTS)
        outcome["similarity"] = [round(float(part.mean()), 3) for part in parts if len(part)]
        outcome["reinitialisations"] = int(history.reinitialised.sum())
    return outcome


def _improvements(result: Result) -> list[list[float]]:
    """List the seconds, the nodes and the distance of each better schedule."""
    end = {"seconds": result.seconds, "nodes": result.nodes, "distance": result.distance}
    improvements = []
    shortest = np.inf
    for row in [*result._history, end]:
        if row["distance"] is not None and row["distance"] < shortest:
            shortest = row["distance"]
            improvements.append([round(row["seconds"], 5), row["nodes"], shortest])
    return improvements


def _solve_tsp(name: str, _solver: Solver, seed: int, **given: Any) -> Record:
    result = tsp.solve(tsp.random_cities(int(re.split(r"\D", name)[0]), seed), **given)
    iterations = result.history[["expanded", "cut"]].to_numpy().tolist()
    return _figures(result) | {"tour": result.tour, "iteration_nodes": iterations}


def _figures(result: Any) -> Record:
    endings = {None: FINISHED, "time": CAPPED, "nodes": CAPPED, "interrupt": INTERRUPTED}
    return {
        "ending": endings.get(result.stopped_by, FAILED),
        "status": str(result.status),
        **{name: getattr(result, name) for name in ("distance", "lower_bound", "nodes")},
        **{name: round(getattr(result, name), 5) for name in ("seconds", "cpu_seconds")},
        **{name: value for name, value in result.details.items() if np.isscalar(value)},
    }


def _time_constructions(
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
