"""A first season that keeps the rules, or the reason that there is none; and repairs."""

from functools import partial

from ttpbench.bounds.quick import ROUND_TRIPS
from ttpbench.model import InputError, Instance, Schedule, require_whole
from ttpbench.model.instance import is_plain, require_known_rules
from ttpbench.parallel.control import caller_goes_by_work
from ttpbench.solvers.base import Lazy, Search, run_alone
from ttpbench.solvers.construction.circle import circle_season
from ttpbench.solvers.local_search import HONOURED_RULES
from ttpbench.solvers.run import Run

_SEASONS_TO_DEAL = 100
_STRIDE = 61  # coprime, so that a hundred seeds in a row get one each
_SECONDS_TO_CONSTRUCT = 60
_NODES_TO_CONSTRUCT = 50_000_000  # in their place, within a run that must repeat


def construct(instance: Instance, seed: int = 0) -> Schedule:
    """Build a valid season, for a search to start from.

    Under the benchmarks' rules that is done at once, by a pattern. Under any others it is the
    first valid season that annealing meets, which may take some seconds.

    Args:
        instance: The league.
        seed: Which season. By pattern, seeds 0 to 99 give the hundred shortest, and 0 the best.

    Raises:
        InputError: No season keeps the rules, or none was found in a minute.
    """
    require_known_rules(instance, HONOURED_RULES, "construct")
    require_whole("the seed", seed, least=0)
    deal, place = divmod(seed, _SEASONS_TO_DEAL)
    rank = place * _STRIDE % _SEASONS_TO_DEAL
    run = Run(instance, "construct", _SECONDS_TO_CONSTRUCT)
    if caller_goes_by_work():
        run.time_limit = None
        run.limit_nodes(_NODES_TO_CONSTRUCT)
    run_alone(partial(ensure_season, circle_seed=deal, rank=rank), run, None, seed)
    if run.infeasible:
        rules = "; ".join(run.details.get("clash", ())) or instance.rules
        raise InputError(f"no season of {instance.n} teams keeps these rules: {rules}")
    if not run.schedule:
        raise InputError(f"construct gave up after {run.seconds:.0f} s. {' '.join(run.notes)}")
    return run.schedule.of(instance)


def ensure_season(search: Search, circle_seed: int | None = None, rank: int = 0) -> bool:
    """Find a season if the run has none, and say whether there can be any.

    Where the circle method keeps the rules, `circle_seed` and `rank` choose among its seasons.
    """
    run = search.run
    if is_plain(run.instance):
        seed = int(search.rng.integers(2**62)) if circle_seed is None else circle_seed
        if not run.schedule and (season := circle_season(run.instance, seed, rank)):
            run.offer(season)
        run.infeasible = not run.schedule
    else:
        for distance in ROUND_TRIPS.of(run.instance):  # so the first season ends the search
            run.raise_bound(distance)
        if not run.schedule:
            Lazy("feasibility.first_season:offer_a_season")(search)
    return not run.infeasible
