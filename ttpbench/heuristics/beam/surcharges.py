"""A guess at what a team's home games will cost it later, which the guide's tables do not see.

Home games must fit into the stands between trips. A team that keeps its early stands short pays
nothing then, but must later split trips to make more stands, and can give way to nobody. The
weights come from narrow beams on 12 to 16 teams. They steer the beam, and prove nothing.
"""

import numpy as np

from ttpbench.model.instance import Array

NEVER = 1 << 29  # above every season, and three of them still fit in 32 bits
HOSTING, TRAVELLING = range(2)

# In typical legs of the team.
_PER_SPLIT_TRIP = 0.6
_FOR_NO_SPARE_ROOM = 1.0
_RELIEF_PER_SPARE_GAME = 0.65


def surcharges_for(legs: Array, limit: int) -> Array:
    """By [team, side of the next game, homes left, aways left, streak on that side so far].

    It is NEVER if the games could then not be arranged at all.
    """
    n = len(legs)
    homes, aways, streak = np.indices((n, n, limit + 1))
    streak_room = limit - streak - 1

    def fewest_trips(venues: Array) -> Array:
        return -(-np.maximum(venues, 0) // limit)

    def fits(same: Array, other: Array) -> Array:
        alternates = (same <= streak_room + limit * other) & (other <= limit * (same + 1))
        return (same >= 0) & (streak_room >= 0) & alternates

    possible = np.array([fits(homes - 1, aways), fits(aways - 1, homes)])
    spare_room = np.array(
        [
            streak_room + limit * fewest_trips(aways) - (homes - 1),
            limit * (1 + fewest_trips(aways - 1 - streak_room)) - homes,
        ]
    )
    season_left = np.maximum(homes + aways - 1, 0) / (2 * n - 2)
    rigidity = _RELIEF_PER_SPARE_GAME ** np.maximum(spare_room, 0) * np.sqrt(season_left)
    in_legs = _PER_SPLIT_TRIP * fewest_trips(-spare_room) + _FOR_NO_SPARE_ROOM * rigidity
    typical_leg = np.sort(legs, axis=1)[:, 1 : n // 2 + 1].mean(axis=1)
    return np.where(possible, np.multiply.outer(typical_leg, in_legs), NEVER).astype(np.int32)
