"""A round, or its first games, as one word with four bits a team.

They hold the team's number xor its venue, which is 0 for a host and for a team yet to be paired.
So the words of games combine by `|`.
"""

from ttpbench.exact.games import game_move, host_and_guest
from ttpbench.model.instance import Array
from ttpbench.runtime.jit import inlined, kernel


@inlined
def word_of(move: int) -> int:
    host, guest = host_and_guest(move)
    return (host ^ guest) << 4 * guest


@inlined
def venue_in(word: int, team: int) -> int:
    return team ^ ((word >> 4 * team) & 15)


@kernel
def write_moves(word: int, n: int, path: Array, depth: int) -> int:
    """Add a word's games to a path, in the search's order. Returns the path's new length."""
    for team in range(n):
        for other in range(team + 1, n):
            for host, guest in ((team, other), (other, team)):
                if venue_in(word, guest) == host:
                    path[depth] = game_move(host, guest)
                    depth += 1
    return depth
