"""The midpoint bound, which searches a season in one direction. docs/exact.md has the argument.

A team's excess in the first half of the search counts twice, less a *discount* on the state in
which that half ends. In return the team is charged the discount of the reversed season. All values
here are in doubled ticks. Any shares are sound, if every part of a pass uses the same.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ttpbench.bounds.team_travel import NEVER, Poll
from ttpbench.model import Array
from ttpbench.solvers.branch_bound.teams import Team
from ttpbench.solvers.branch_bound.tours import Tours, least_by

# A discount is a *share* of the state's own excess. Checkpoint format 1 knows only the even share.
EVEN_SHARE = 64
WHOLE_SHARE = 128
EVEN_SHARES = np.zeros(0, np.int64)

_STATES_AT_ONCE = 1024


class Links(NamedTuple):
    """Pairs of places: where a season is at the midpoint, and where its reverse is after a half."""

    forwards: Array
    backwards: Array
    excess: Array  # of the whole tour, less those of its two parts


def midpoint_round(tours: Tours) -> int:
    """The round from which the plain bound holds. A mirrored search's middle one is before it."""
    return tours.team.rounds - tours.team.half


def labels_of(team: int, states: Array) -> Array:
    """The states' labels. A list of shares holds each as label plus share, in ascending order."""
    return (team << 40 | states) << 8


def are_shares(shares: Array) -> bool:
    """Whether a list is ascending, with no share above the whole."""
    in_range = (shares >= 0) & (shares % 256 <= WHOLE_SHARE)
    return bool(in_range.all() and (shares[1:] > shares[:-1]).all())


def relabelled_shares(shares: Array, teams: Iterable[Team], images: Array) -> Array:
    """The list in which each share has gone to the state that the relabelling makes of its own."""
    relabelled = shares.copy()
    for team in teams:
        own = shares >> 48 == team.number
        states = team.relabelled(shares[own] >> 8 & (1 << 40) - 1, images)
        relabelled[own] = labels_of(images[team.number], states) + shares[own] % 256
    return np.sort(relabelled)


def discounts_from(tours: Tours, shares: Array) -> Array:
    """The discount of each state at the midpoint. One that is not listed has the even share."""
    labels = labels_of(tours.team.number, tours.states[tours.team.half])
    listed = np.append(shares, NEVER)[np.searchsorted(shares, labels)] - labels
    share = np.where(listed <= WHOLE_SHARE, listed, EVEN_SHARE)
    return (tours.excess[tours.team.half] * share + EVEN_SHARE // 2) // EVEN_SHARE


def links_of(tours: Tours, poll: Poll) -> Iterator[Links]:
    """Yield all the links that a tour within reach can use, some at a time."""
    team = tours.team
    late = midpoint_round(tours)
    early = tours.team.half
    sets = tours.states[early] >> team.SET_SHIFT
    for start in range(0, len(tours.states[late]), _STATES_AT_ONCE):
        poll()
        states = tours.states[late][start : start + _STATES_AT_ONCE]
        complements = team.opponents ^ states >> team.SET_SHIFT
        first, stop = np.searchsorted(sets, [complements, complements + 1])
        counts = stop - first
        forwards = start + np.repeat(np.arange(len(states)), counts)
        backwards = np.arange(len(forwards)) + np.repeat(stop - np.cumsum(counts), counts)

        travel = team.link(tours.states[late][forwards], tours.states[early][backwards])
        excess = travel + team.shortest - tours.left[late][forwards] - tours.left[early][backwards]
        ours = tours.excess[late][forwards]
        theirs = tours.excess[early][backwards]
        # True of every legal link. It is imposed on the others, as no term may be negative.
        excess = np.maximum(excess, -np.minimum(ours, theirs))
        useful = np.flatnonzero(ours + excess + theirs <= tours.reach)
        yield Links(forwards[useful], backwards[useful], excess[useful])


def midpoint_values(tours: Tours, links: Iterable[Links], discounts: Array) -> Array:
    """For each state at the midpoint, the least that the team's term has yet to collect."""
    values = np.full(len(tours.states[midpoint_round(tours)]), NEVER, discounts.dtype)
    for forwards, backwards, excess in links:
        np.minimum.at(values, forwards, 2 * excess + discounts[backwards])
    return values


def tilted_excesses(tours: Tours, values: Array, discounts: Array) -> tuple[int, list[Array]]:
    """Carry the midpoint's values to the start: the term there, and how each move raises it."""
    half = tours.team.half
    excesses = list[Array]()
    for round_ in reversed(range(midpoint_round(tours))):
        source, target, _, excess = tours.moves[round_]
        values = values - discounts if round_ + 1 == half else values
        onward = (4 if round_ < half else 2) * excess + values[target]
        values = least_by(source, onward, len(tours.states[round_]))
        excesses.insert(0, onward - values[source])
    return int(values[0]), excesses
