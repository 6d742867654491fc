"""`auto`: which methods to chain, by the league's size and rules and by the time."""

from dataclasses import dataclass, replace

from ttpbench.bounds.quick import TRIPS, clock_for_steps
from ttpbench.model import Instance
from ttpbench.model.instance import is_plain
from ttpbench.model.params import changed
from ttpbench.solvers.anneal import ANNEAL, AnnealParams
from ttpbench.solvers.base import Search, Solver
from ttpbench.solvers.beam import BEAM, BeamParams, takes_rounds
from ttpbench.solvers.branch_bound import BOUND, ExactParams
from ttpbench.solvers.exact import EXACT
from ttpbench.solvers.feasibility import ensure_season
from ttpbench.solvers.run import Run

# As shares of the time.
_FOR_BOUND = 0.06
_RACE_BEFORE_FRESH_BEAMS = 0.04, 0.2  # classic, and mirrored
_FOR_BEAMS_THAT_LOSE = 0.4
_FOR_PROOF = 0.1
# Shares of the time, in a real league.
_FOR_BEAMS = 0.9
_FOR_BEAMS_IF_SMALL = 0.5
_MOST_TEAMS_IF_SMALL = 8
_MOST_TEAMS_FOR_PROOF = 10  # which is quick only with given venues
_LONGEST_BEFORE_PROOF = 240  # seconds
_STAGES = ANNEAL, BEAM, EXACT


@dataclass(frozen=True, kw_only=True)
class AutoParams(AnnealParams, BeamParams, ExactParams):
    """The options of all its stages."""


def _stages(instance: Instance) -> list[Solver]:
    """List the methods that it may use, if there is the time."""
    able = [stage for stage in _STAGES if stage.takes(instance)]
    given_venues = instance.rules.meetings == 1 and BEAM in able
    most_for_exact_alone = _MOST_TEAMS_FOR_PROOF if given_venues else _MOST_TEAMS_IF_SMALL
    if instance.n <= most_for_exact_alone and EXACT in able:
        return [EXACT]
    return [stage for stage in able if stage is not EXACT or instance.n == _MOST_TEAMS_FOR_PROOF]


def _solve(search: Search) -> None:
    run = search.run
    stages = _stages(search.instance)
    given = search.best
    end = run.planning_limit or 0
    if EXACT in stages:
        end = min((1 - _FOR_PROOF) * end, _LONGEST_BEFORE_PROOF)
    proving = "passes" in search.checkpoint.state
    if proving and EXACT not in stages:
        run.notes.append(
            "auto looks only for schedules here, and leaves the checkpoint's exact search as it "
            "was. `bound`, or the method exact, goes on with that."
        )
    if proving and EXACT in stages and given:  # the heuristics have had their turn
        stages = [EXACT]
    elif BEAM in stages and not _beams_are_affordable(search, end):
        stages.remove(BEAM)
    _note_unused_params(search, stages)
    if not ensure_season(search, search.seed):
        return
    if is_plain(search.instance) or EXACT in stages:
        _solve_benchmark(search, stages, end)
    elif not run.proven:
        _solve_real_league(search, BEAM in stages)


def _solve_benchmark(search: Search, stages: list[Solver], end: float) -> None:
    """Run the heuristics until `end`, and then the exact search."""
    run = search.run
    if ANNEAL in stages:
        _race_and_beams(replace(search, until=end), BEAM in stages)
    if EXACT in stages and not run.proven:
        (BOUND if ANNEAL in stages else EXACT).function(search)


def _race_and_beams(search: Search, with_beams: bool) -> None:
    """Race, with beams that rebuild the leaders. Fresh beams keep the time if they beat it."""
    from ttpbench.solvers.anneal.race import Race
    from ttpbench.solvers.beam.search import BeamSearch, plan_of

    began = search.seconds
    left = search.seconds_left
    plan = plan_of(search) if with_beams else None
    rebuilds = search.params.resolve and takes_rounds(search.instance)
    race = Race(search, plan.rebuilding[-1] if plan and rebuilds else None)
    if plan and plan.fresh:
        race.solve(until=began + _RACE_BEFORE_FRESH_BEAMS[search.instance.rules.mirrored] * left)
        BeamSearch(search, plan).solve(patience=_FOR_BEAMS_THAT_LOSE * left)
    else:
        _bound_by_trips(search.run, _FOR_BOUND * left)
    race.solve(search.until)


def _solve_real_league(search: Search, with_beams: bool) -> None:
    """Run beams where they thrive, and anneal from their best or from fresh starts."""
    from ttpbench.solvers.anneal.race import Race
    from ttpbench.solvers.beam.search import BeamSearch

    run = search.run
    n = search.instance.n
    first = run.distance
    left = search.seconds_left
    if with_beams:
        share = _FOR_BEAMS_IF_SMALL if n <= _MOST_TEAMS_IF_SMALL else _FOR_BEAMS
        beams = BeamSearch(replace(search, until=search.seconds + share * left))
        beams.solve(patience=_FOR_BEAMS_THAT_LOSE * left)
    else:
        _bound_by_trips(run, _FOR_BOUND * left)
    polishing = run.distance != first and n > _MOST_TEAMS_IF_SMALL
    Race(replace(search, start=search.best) if polishing else search).solve(search.until)


def _note_unused_params(search: Search, stages: list[Solver]) -> None:
    for stage in _STAGES:
        unused = [name for name in changed(search.params) if hasattr(stage.params, name)]
        if unused and stage not in stages:
            reason = f"it does not run {stage.name} here"
            search.run.notes.append(f"auto has no use for {', '.join(unused)}, as {reason}.")


def _beams_are_affordable(search: Search, seconds: float) -> bool:
    from ttpbench.solvers.beam.plan import shared_guide_is_affordable
    from ttpbench.solvers.beam.search import room_for

    instance = search.instance
    return takes_rounds(instance) or shared_guide_is_affordable(instance, seconds, room_for(search))


def _bound_by_trips(run: Run, seconds: float) -> None:
    run.activity = "bounding each team's travel"
    clock = clock_for_steps(run.by_work)
    until = clock() + seconds
    for bound in TRIPS.of(run.instance):
        run.raise_bound(bound)
        run.poll()
        if clock() > until:
            break
    run.record()


def _require_suitable(instance: Instance, params: AutoParams) -> None:
    if params.width and BEAM in _stages(instance):
        BEAM.require_suitable(instance, params)


def _prepare(_solver: Solver, instance: Instance) -> None:
    for stage in _stages(instance):
        stage.prepare(stage, instance)


AUTO = Solver(
    name="auto",
    function=_solve,
    params=AutoParams,
    revision=1 + sum(int(stage.revision) - 1 for stage in _STAGES),  # it rises with theirs
    rules=ANNEAL.rules,
    require_suitable=_require_suitable,
    prepare=_prepare,
    checkpoint=EXACT.checkpoint,
    mends_start=True,
    spreads=True,
)
