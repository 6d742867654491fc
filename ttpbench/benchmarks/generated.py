"""Leagues of random places, to which nobody has tuned a method."""

import numpy as np

from ttpbench.model import Instance, require_whole
from ttpbench.model.instance import FEWEST_TEAMS, MOST_TEAMS

_SIDE = 1000
_SIDE_OF_A_TOWN = 60


def generate(n: int, seed: int = 0, towns: int | None = None) -> Instance:
    """Make a league of random places in a square of side 1,000, under the classic rules.

    A distance is the straight line, rounded up, so no detour is shorter than the direct way.

    Args:
        n: The number of teams.
        seed: Which league. It gives the same one on any machine.
        towns: Deal the teams in turn to so many towns, each a square of side 60. By default they
            are spread evenly.

    Example:
        >>> import ttpbench as ttp
        >>> ttp.generate(12, seed=1, towns=3).name
        'random12-towns3-seed1'
    """
    require_whole("the number of teams", n, FEWEST_TEAMS, MOST_TEAMS)
    require_whole("the seed", seed, least=0)
    generator = np.random.default_rng(seed)
    fractions = generator.random((n, 2))
    places = _SIDE * fractions
    if towns is not None:
        require_whole("towns", towns, least=1, most=n)
        corners = (_SIDE - _SIDE_OF_A_TOWN) * generator.random((towns, 2))
        places = corners[np.arange(n) % towns] + _SIDE_OF_A_TOWN * fractions
    distances = np.ceil(np.sqrt(np.square(places[:, None] - places).sum(axis=2)))
    return Instance(distances, name=f"random{n}{f'-towns{towns}' if towns else ''}-seed{seed}")
