"""The checks that need the search's tables: of its rules, and of a sample of its parts."""

import math

import numpy as np

from ttpbench.model import Array
from ttpbench.model.instance import in_ticks
from ttpbench.model.proof import Proof
from ttpbench.solvers.base import Search
from ttpbench.solvers.branch_bound.job import SearchTree
from ttpbench.solvers.branch_bound.midpoint import are_shares, relabelled_shares
from ttpbench.solvers.branch_bound.openings import Deal
from ttpbench.solvers.branch_bound.parts import PartsPass
from ttpbench.verification.claim import Claim
from ttpbench.verification.report import Disagreement, Report, require
from ttpbench.verification.subtrees import compare_subtrees


def search_again(claim: Claim, sample: int, report: Report, search: Search) -> None:
    """Add to the report, or raise a `Disagreement`."""
    if proof := claim.proof:
        tree = SearchTree(search.run, search.params)
        _check_cover(proof, report)
        _check_rules(proof, tree, search, report)
        _repeat_parts(proof, tree, search, sample, report)
    compare_subtrees(claim, search, report)
    report.trusted.append(
        "That the arguments in docs/exact.md are sound, and that the search follows them."
    )


def _check_cover(proof: Proof, report: Report) -> None:
    """As many different and legal openings as there can be are all of them."""
    n = proof.league.n
    deal = Deal(n, len(proof.parts))
    openings = np.concatenate([deal.openings_of(part) for part in range(deal.parts)])
    possible = math.prod(2 * (n - 1 - 2 * game) for game in range(deal.games))
    different = len(np.unique(openings @ 256 ** np.arange(deal.games, dtype=np.uint64)))
    require(_are_legal(openings, n) and different == possible, "The parts miss a first round.")
    report.checked.append(
        f"The parts cover every first round: between them they have all {possible:,} choices of "
        f"its first {deal.games} games."
    )


def _are_legal(openings: Array, n: int) -> bool:
    """Whether each game is between the first unpaired team and another unpaired one."""
    unpaired = np.full(len(openings), (1 << n) - 1)
    for moves in openings.T.astype(np.int64):
        pair = 1 << (moves >> 4) | 1 << (moves & 15)
        first = unpaired & -unpaired
        if not ((np.bitwise_count(pair & unpaired) == 2) & (pair & first > 0)).all():
            return False
        unpaired ^= pair
    return True


def _check_rules(proof: Proof, tree: SearchTree, search: Search, report: Report) -> None:
    stated = proof.team_order, proof.symmetries, proof.midpoint, proof.swaps
    ours = tree.order.tolist(), tree.league.symmetries.tolist(), tree.midpoint, tree.league.swaps
    require(stated == ours, "The stated order, symmetries or rules do not suit this league.")
    require(are_shares(proof.shares), "The midpoint bound's shares are out of order or of range.")
    if not proof.symmetries:
        return
    ticks = tree.league.ticks
    teams = list(tree.league.teams(search.run.poll)) if len(proof.shares) else []
    for images in tree.league.symmetries:
        require((ticks[np.ix_(images, images)] == ticks).all(), "A symmetry changes a distance.")
        require(
            np.array_equal(relabelled_shares(proof.shares, teams, images), proof.shares),
            "A symmetry changes the midpoint bound's shares, so the two rules could lose a season.",
        )
    report.checked.append(
        f"A part skips a first round only if one of {len(proof.symmetries):,} relabellings turns "
        "it into another. Each keeps every distance, and the midpoint bound's shares."
    )


def _repeat_parts(
    proof: Proof, tree: SearchTree, search: Search, sample: int, report: Report
) -> None:
    parts = proof.parts
    filled = Deal(proof.league.n, len(parts)).filled_parts
    require(not any(part.nodes for part in parts[filled:]), "A part without an opening has nodes.")
    chosen = sorted(search.rng.permutation(filled)[:sample].tolist())
    for limit in sorted({parts[number].limit for number in chosen}):
        alike = [number for number in chosen if parts[number].limit == limit]
        again = PartsPass(search, tree, in_ticks(proof.league, limit), proof.shares, alike)
        again.run()
        if search.distance is not None:
            raise Disagreement(
                f"A part whose limit is {limit:,} has a season of {search.distance:,}."
            )
        for number in alike:
            nodes = again.outcome_of(number).nodes
            require(
                nodes == parts[number].nodes,
                f"Part {number:,} has {nodes:,} nodes, and not {parts[number].nodes:,}.",
            )
    if chosen:
        numbers = ", ".join(map(str, chosen[:10])) + ", ..." * (len(chosen) > 10)
        nodes = sum(parts[number].nodes for number in chosen)
        report.checked.append(
            f"Searched again: {len(chosen):,} of the {filled:,} parts (number {numbers}, "
            f"counted from 0). No season was found, and each count is the file's: {nodes:,} of "
            f"its {sum(part.nodes for part in parts):,} nodes."
        )
    if others := filled - len(chosen):
        report.trusted.append(
            f"That the other {others:,} parts were searched as stated. One false part could hide "
            f"a shorter season, and this sample would catch it with a chance of {len(chosen):,} "
            f"in {filled:,}. --sample {filled} repeats them all."
        )
    report.share_repeated = len(chosen) / filled
