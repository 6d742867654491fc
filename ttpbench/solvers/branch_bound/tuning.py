"""Discounts that make the midpoint bound's tree small. They decide its speed, never its truth.

The tree is modelled a team at a time: a partial tour's weight in it falls exponentially with its
excess. That weight flows on to the midpoint states that set its bound, whose discounts should fall,
and across their links to the reversed season's states, whose discounts should rise.
"""

from collections.abc import Iterable

import numpy as np

from ttpbench.bounds.team_travel import Poll
from ttpbench.model import Array
from ttpbench.solvers.branch_bound import midpoint
from ttpbench.solvers.branch_bound.midpoint import EVEN_SHARE, Links
from ttpbench.solvers.branch_bound.teams import Team
from ttpbench.solvers.branch_bound.tours import Tours, tours_within

# A *scale* is the excess that makes a partial tour e times rarer in the tree.
_SCALES_A_TEAM = 1.6  # in the slack
_REACH = 8  # scales; dearer tours have no weight
_AWAY_WEIGHT = 1.8  # over n, as one home game stands for those against several guests
_WIDEST_ROUND = 0.42  # times n
_TAPER = 0.5  # how fast the rounds beside it narrow
_SHARPNESS = 20  # with which the flow keeps to the moves that set a bound
_STEPS = np.geomspace(0.1, 0.015, 12)  # in scales
_MOMENTUM = 0.5
_NEGLIGIBLE_FLOW = 1e-7
_MOST_LINKS = 300_000


def tuned_shares(teams: Iterable[Team], slack: int, symmetries: Array, poll: Poll) -> Array:
    """Tune the shares for a pass with this slack over the independent lower bound."""
    labels = []
    shares = []
    images = []
    for team in teams:
        scale = max(slack, 1) / (_SCALES_A_TEAM * len(team.ticks))
        tours = tours_within(team, min(slack, int(_REACH * scale)), poll)
        states = tours.states[team.half]
        excess = tours.excess[team.half]
        discounts = _tuned_discounts(tours, scale, poll)
        labels.append(midpoint.labels_of(team.number, states))
        shares.append(np.where(excess, EVEN_SHARE * discounts / np.maximum(excess, 1), EVEN_SHARE))
        relabelled = [
            midpoint.labels_of(image[team.number], team.relabelled(states, image))
            for image in symmetries
        ]
        images.append(np.array(relabelled, np.int64).reshape(len(symmetries), len(states)))
    label = np.concatenate(labels)
    share = _alike_in_each_orbit(np.concatenate(shares), np.searchsorted(label, np.hstack(images)))
    return (label + share)[share != EVEN_SHARE]


def _alike_in_each_orbit(shares: Array, images: Array) -> Array:
    """Average the shares over each orbit, as relabelling must not change a season's direction."""
    orbit = np.arange(len(shares))
    while ((least := np.vstack([orbit, orbit[images]]).min(axis=0)) < orbit).any():
        orbit = least
    return np.rint(np.bincount(orbit, shares)[orbit] / np.bincount(orbit)[orbit]).astype(np.int64)


def _tuned_discounts(tours: Tours, scale: float, poll: Poll) -> Array:
    excess = tours.excess[tours.team.half]
    model = _TreeModel(tours, 2 * scale, poll)
    discounts = excess.astype(float)
    velocity = np.zeros(len(excess))
    for step in _STEPS:
        poll()
        forwards, backwards = model.flows(discounts)
        imbalance = (forwards - backwards) / (forwards + backwards + _NEGLIGIBLE_FLOW)
        velocity = _MOMENTUM * velocity + 2 * scale * step * imbalance
        discounts = np.clip(discounts - velocity, 0, 2 * excess)
    return discounts


def _cheapest_links(tours: Tours, poll: Poll) -> Links:
    ours = tours.excess[midpoint.midpoint_round(tours)]
    theirs = tours.excess[tours.team.half]

    def cheapest(links: Links) -> Links:
        whole = ours[links.forwards] + links.excess + theirs[links.backwards]
        # NumPy would break ties in its own way on each kind of processor.
        untied = whole * len(whole) + np.arange(len(whole))
        kept = np.sort(np.argpartition(untied, min(_MOST_LINKS, len(whole) - 1))[:_MOST_LINKS])
        return Links(*(field[kept] for field in links))

    parts: list[Links] = []
    for part in midpoint.links_of(tours, poll):
        parts.append(part)
        if sum(len(part.excess) for part in parts) > 2 * _MOST_LINKS:
            parts = [cheapest(Links(*map(np.concatenate, zip(*parts, strict=True))))]
    return cheapest(Links(*map(np.concatenate, zip(*parts, strict=True))))


class _TreeModel:
    def __init__(self, tours: Tours, scale: float, poll: Poll) -> None:
        self._tours = tours
        self._scale = scale
        self._links = _cheapest_links(tours, poll)
        self._even_widths: Array | None = None

    def flows(self, discounts: Array) -> tuple[Array, Array]:
        """The flow through each state that has a discount: of the season, and of its reverse."""
        tours = self._tours
        links = self._links
        values = midpoint.midpoint_values(tours, [links], discounts)
        _, excesses = midpoint.tilted_excesses(tours, values, discounts)
        flow: Array = np.zeros(1)
        for round_, in_tree in enumerate(self._weights_in_tree(excesses)):
            source, target, *_ = tours.moves[round_]
            along = self._spread(flow, source, excesses[round_]) + in_tree
            flow = np.bincount(target, along, len(tours.states[round_ + 1]))
        has_middle_round = len(excesses) > tours.team.half
        forwards = np.bincount(source, along, len(discounts)) if has_middle_round else flow
        excess = 2 * links.excess + discounts[links.backwards] - values[links.forwards]
        across = self._spread(flow, links.forwards, excess)
        return forwards, np.bincount(links.backwards, across, len(discounts))

    def _weights_in_tree(self, excesses: list[Array]) -> list[Array]:
        """Weigh each round's moves. A round that the discounts have widened counts for more."""
        tours = self._tours
        team = self._tours.team
        n = len(self._tours.team.ticks)
        at_states: Array = np.ones(1)
        weights = []
        for round_, excess in enumerate(excesses):
            source, target, column, _ = tours.moves[round_]
            weights.append(at_states[source] * np.exp(-np.minimum(excess / self._scale, 50)))
            weights[-1][(column != team.number) & (team.ROWS == 1)] *= _AWAY_WEIGHT / n
            at_states = np.bincount(target, weights[-1], len(tours.states[round_ + 1]))
        widths = np.array([some.sum() for some in weights])
        self._even_widths = widths if self._even_widths is None else self._even_widths
        from_widest = abs(np.arange(1, len(widths) + 1) - _WIDEST_ROUND * n)
        of_tree = np.exp(-_TAPER * from_widest) * (widths / self._even_widths) ** n
        return [
            some * part
            for some, part in zip(weights, of_tree / of_tree.sum() / widths, strict=True)
        ]

    def _spread(self, flow: Array, source: Array, excess: Array) -> Array:
        weights = np.exp(-np.minimum(_SHARPNESS * excess / self._scale, 50))
        return flow[source] * weights / np.bincount(source, weights)[source]
