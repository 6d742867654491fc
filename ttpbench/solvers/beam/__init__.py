"""`beam`: beam search, by whole rounds or, after Frohner, Neumann and Raidl (2020), by games."""

from dataclasses import dataclass

from ttpbench.model import Instance, Params, ranged, streak_limit
from ttpbench.model.instance import is_plain, rules_beyond
from ttpbench.model.rules import BENCHMARK_RULES, SINGLE_RULES, rule_named
from ttpbench.solvers.base import Lazy, Solver

# Named one by one, as the beam must be taught a new kind of quota. Its bound holds under each.
_LEAGUE_RULES = {"rounds", "min_gap", "phased", "home_after", "home_on_bye"}
_LEAGUE_RULES |= {"no_home", "no_away", "shared_venue", "fixed", "forbidden"}

_MOST_TEAMS_BY_GAMES = 20  # a round's games are packed into one word
_LONGEST_STREAK_BY_ROUNDS = 6  # mirrored tables grow with its square


@dataclass(frozen=True, kw_only=True)
class BeamParams(Params):
    """The options of `beam`.

    Args:
        width: The most partial seasons to keep. By default what the time and the memory allow.
        noise: How much chance moves the scores, so that no two beams are alike.
        resolve: Go on to rebuild good seasons, and their reverses.
    """

    width: int | None = ranged(None, 1, 10**8)
    noise: float = ranged(0.002, 0, 0.5)
    resolve: bool = True


def takes_rounds(instance: Instance) -> bool:
    """Say whether a league can have beams over whole rounds."""
    return is_plain(instance) and streak_limit(instance) <= _LONGEST_STREAK_BY_ROUNDS


def takes_games(instance: Instance) -> bool:
    """Say whether a league can have beams that add a game at a time."""
    return instance.n <= _MOST_TEAMS_BY_GAMES and not instance.rules.mirrored


def _objection(instance: Instance) -> str | None:
    """Name what neither kind of beam can take together."""
    if not (takes_rounds(instance) or takes_games(instance)):
        league = "a mirrored season"
        if not instance.rules.mirrored:
            league = f"a league of more than {_MOST_TEAMS_BY_GAMES} teams"
        if others := rules_beyond(instance, BENCHMARK_RULES):
            return f"{league} with {rule_named(others[0])}"
        return f"{league} with a max_streak above {_LONGEST_STREAK_BY_ROUNDS}"
    # A single round robin's guide knows only given venues, and the streak limit.
    if instance.tournament.free.any():
        return "the rule meetings, unless hosts gives every game its venue"
    others = rules_beyond(instance, BENCHMARK_RULES | SINGLE_RULES)
    if instance.rules.meetings == 1 and others:
        return f"a single round robin with {rule_named(others[0])}"
    return None


BEAM = Solver(
    name="beam",
    function=Lazy("beam.search:solve"),
    params=BeamParams,
    revision=4,
    rules=BENCHMARK_RULES | _LEAGUE_RULES | SINGLE_RULES,
    objection=_objection,
    require_suitable=Lazy("beam.plan:require_suitable"),
    prepare=Lazy("beam.plan:prepare"),
    checkpoint=("beam", Params),  # which holds its best season
    spreads=True,
)
