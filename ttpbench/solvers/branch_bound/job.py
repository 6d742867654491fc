"""One pass of branch and bound: its tree, a job for workers, and what the driver makes of it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ttpbench.bounds import granularity, longest_conceivable
from ttpbench.model import Array, Instance, Schedule, in_user_unit, streak_limit
from ttpbench.model.instance import in_ticks
from ttpbench.model.rules import least_gap
from ttpbench.parallel.worker import tables_key
from ttpbench.solvers.base import Search
from ttpbench.solvers.branch_bound import ExactParams, kernel
from ttpbench.solvers.branch_bound.automaton import build_automaton
from ttpbench.solvers.branch_bound.batch import new_workspace
from ttpbench.solvers.branch_bound.midpoint import EVEN_SHARES
from ttpbench.solvers.branch_bound.mirrored import MirroredTeam
from ttpbench.solvers.branch_bound.pairings import Tables, pairings_of
from ttpbench.solvers.branch_bound.sampling import Sample, estimate_nodes, thinned
from ttpbench.solvers.branch_bound.single import SingleTeam
from ttpbench.solvers.branch_bound.teams import ClassicTeam, Team
from ttpbench.solvers.branch_bound.tuning import tuned_shares
from ttpbench.solvers.run import Run
from ttpbench.solvers.tree.passes import Pass
from ttpbench.solvers.tree.subproblems import (
    SUBPROBLEM,
    remotest_first,
    reordered,
    schedule_from_path,
    whole_tree,
)
from ttpbench.solvers.tree.symmetry import among, find_symmetries

NODES_PER_CALL = 200_000  # more than the queues hold, or a slice could hand back all that it did
_LONG_SLICE_SECONDS = 0.5
_SURVEY_POPULATION = 1500
_FEWEST_TEAMS_TO_TUNE = 10  # or two fewer in a mirrored league, whose slack is far greater
_FEWEST_STEPS_TO_TUNE = 0.2  # of slack for each team; with fewer, the model sees no discount
_FIRST_SURVEY_SECONDS = 1.0
_LONGEST_SURVEY_GAP = 30.0


class Find(NamedTuple):
    distance: int
    path: Array


class Survey(NamedTuple):
    """A request, riding on a slice, to estimate the size of the whole pass."""

    nodes_done: int
    open_work: Sample


def kind_of_team(instance: Instance) -> type[Team]:
    if instance.rules.meetings == 1:
        return SingleTeam
    return MirroredTeam if instance.rules.mirrored else ClassicTeam


class League(NamedTuple):
    """What the tables are built from, with the teams in the search's order."""

    ticks: Array
    kind_of_team: type[Team]
    max_streak: int
    no_repeat: bool
    symmetries: Array
    swaps: bool
    games: Array  # [host, guest], whether that game may be played

    def teams(self, poll: Callable[[], None]) -> Iterator[Team]:
        """Build the teams one at a time, as each has a large table."""
        games = [self.games] if self.kind_of_team is SingleTeam else []
        for number in range(len(self.ticks)):
            yield self.kind_of_team(self.ticks, number, self.max_streak, poll, *games)


@dataclass(frozen=True, eq=False)
class BoundingJob:
    """A worker's recipe for tables that serve a slack of up to `reach` ticks."""

    league: League
    reach: int
    shares: Array | None  # of the midpoint bound, if it is in use
    key: str
    survey: Survey | None = None

    def build_tables(self, poll: Callable[[], None]) -> Tables:
        league = self.league
        ticks = self.league.ticks.copy()
        automaton = build_automaton(
            league.teams(poll), league.no_repeat, self.reach, self.shares, poll
        )
        pairings = pairings_of(len(ticks))
        return Tables(automaton, pairings, ticks, league.symmetries.copy(), league.swaps)

    def searcher(self, tables: Tables, subproblems: Array, bound: int) -> "BoundingSearcher":
        assert bound <= tables.automaton.root + self.reach, "the tables would miss seasons"
        return BoundingSearcher(tables, subproblems, bound, self.survey)


class BoundingSearcher:
    def __init__(
        self, tables: Tables, subproblems: Array, bound: int, survey: Survey | None
    ) -> None:
        self.bound = bound
        self.nodes = 0
        self._tables = tables
        self._work = new_workspace(tables)
        self._subproblems = subproblems.copy()
        self._height = len(subproblems)
        self._find: Find | None = None
        self._total_nodes: float | None = None
        if survey:
            random = np.random.default_rng(survey.nodes_done)
            self._total_nodes = survey.nodes_done + estimate_nodes(
                tables, survey.open_work, bound, _SURVEY_POPULATION, random, lambda _paths: None
            )

    def advance(self) -> bool:
        self._height, nodes, distance = kernel.search_on(
            self._tables, self._work, self._subproblems, self._height, self.bound, NODES_PER_CALL
        )
        self.nodes += nodes
        if distance != kernel.NOT_FOUND:
            self._find = Find(distance, self._work.seasons.path.copy())
            self.bound = distance - 1
        return bool(self._height or self._work.queued.any() or self._work.untried.any())

    def unsearched(self) -> Array:
        stack = np.zeros(self._height + kernel.count_unsearched(self._work), SUBPROBLEM)
        stack[: self._height] = self._subproblems[: self._height]
        kernel.list_unsearched(self._tables, self._work, stack[self._height :])
        self.nodes -= int(self._work.queued.sum())  # each counts its last game when it is opened
        return stack

    def findings(self) -> tuple[Find | None, float | None]:
        return self._find, self._total_nodes


class SearchTree:
    """The tree that the parameters make of a run's instance."""

    def __init__(self, run: Run, params: ExactParams) -> None:
        self._run = run
        self._params = params
        instance = run.instance
        self.order = remotest_first(instance.ticks)
        ticks = reordered(instance.ticks, self.order)
        limit = streak_limit(instance)
        games = reordered(instance.tournament.games, self.order)
        # A relabelling must keep the given venues as well as the distances.
        symmetries = find_symmetries(2 * ticks + games) if params.symmetries else among(ticks, [])
        kind = kind_of_team(instance)
        swaps = params.swaps and kind is ClassicTeam
        no_repeat = least_gap(instance.rules) > 0
        self.league = League(ticks, kind, limit, no_repeat, symmetries, swaps, games)
        self.granularity = granularity(ticks)
        self.midpoint = params.midpoint and instance.symmetric
        run.activity = "building tables"
        self.root = sum(team.shortest for team in self.league.teams(run.poll))

    def last_limit(self) -> int:
        """The longest distance that is still of interest."""
        run = self._run
        cutoff = self._params.cutoff
        too_long = [longest_conceivable(run.instance) + 1]
        too_long += [] if run.distance is None else [run.distance]
        too_long += [] if cutoff is None else [in_ticks(run.instance, cutoff)]
        return (min(too_long) - 1) // self.granularity * self.granularity

    def shares_for(self, limit: int) -> Array:
        """The midpoint bound's shares: tuned to this limit, if league and slack are large."""
        league = self.league
        n = len(self.order)
        slack = limit - self.root
        fewest_teams = _FEWEST_TEAMS_TO_TUNE - 2 * self._run.instance.rules.mirrored
        large = n >= fewest_teams and slack >= _FEWEST_STEPS_TO_TUNE * n * self.granularity
        if not (self.midpoint and large) or len(league.symmetries) > 2 * n:
            return EVEN_SHARES
        self._run.activity = "tuning the bound"
        poll = self._run.poll
        return tuned_shares(league.teams(poll), slack, league.symmetries, poll)

    def job(self, reach: int, shares: Array = EVEN_SHARES) -> BoundingJob:
        key = tables_key("exact", *self.league, reach, self.midpoint, shares.tobytes())
        return BoundingJob(self.league, reach, shares if self.midpoint else None, key)

    def schedule_of(self, path: Array) -> Schedule:
        if self._run.instance.rules.mirrored:
            path = np.concatenate([path, path << 4 | path >> 4])  # each game, the other way round
        return schedule_from_path(path, self.order)


class BoundingPass(Pass):
    """One pass of branch and bound. Once it is complete, no season is as short as `bound`."""

    def __init__(
        self,
        search: Search,
        tree: SearchTree,
        job_for: Callable[[int, Array], BoundingJob],
        limit: int,
        shares: Array,
    ) -> None:
        super().__init__(whole_tree(), limit, search.pool, search.run)
        self.shares = (
            shares  # they choose each season's direction, so they last as long as the pass
        )
        self.surveyed = False  # whether to spend about a hundredth of the time on `share_done`
        self._job_for = job_for
        self._run = search.run
        self._tree = tree
        # A small league seldom needs one, and compiles the sampling only then.
        self._next_survey = _FIRST_SURVEY_SECONDS * (1 if len(tree.order) > 8 else 10)
        self._total_nodes: float | None = None

    def next_job(self) -> BoundingJob:
        job = self._job_for(self.bound, self.shares)
        if not self.surveyed or self.seconds < self._next_survey:
            return job
        self._next_survey = self.seconds + min(self.seconds, _LONGEST_SURVEY_GAP)
        open_work = thinned(self.open_subproblems(), 100, np.random.default_rng(self.nodes))
        return replace(job, survey=Survey(self.nodes, open_work))

    def state(self) -> dict[str, Any]:
        return super().state() | {"shares": self.shares}

    def slice_seconds(self) -> float:
        """A slice's length. It grows with the pass, as each hands back thousands of subproblems."""
        return max(super().slice_seconds(), min(self.seconds / 10, _LONG_SLICE_SECONDS))

    def absorb(self, findings: tuple[Find | None, float | None]) -> None:
        find, total_nodes = findings
        if total_nodes:
            self._total_nodes = (total_nodes + (self._total_nodes or total_nodes)) / 2
        if find and self._run.offer(self._tree.schedule_of(find.path), find.distance):
            self.bound = min(self.bound, find.distance - self._tree.granularity)
            self.show_limit()

    def show_limit(self) -> None:
        below = in_user_unit(self._run.instance, self.bound + self._tree.granularity)
        self._run.activity = f"searching below {below:,}"

    def share_done(self) -> float | None:
        return min(self.nodes / self._total_nodes, 0.99) if self._total_nodes else None
