"""Which limit the tuned search tries next.

One pass just below the best schedule is a whole proof, but says nothing until it ends. So cheaper
passes go first, to raise the lower bound and perhaps find a better schedule. Their limits are a
matter of speed alone.
"""

import math
from typing import NamedTuple

_GROWTH = 5  # in nodes, from one pass to the next
_LEAP = 25  # go to the last pass if it costs at most this many of the next one
_SMALL_PASS = 100_000  # nodes


class Pass(NamedTuple):
    slack: int
    nodes: int
    seconds: float


def next_slack(
    passes: list[Pass], last_slack: int, least_step: int, teams: int, seconds_left: float
) -> int:
    """A slack above that of the finished passes, and at most `last_slack`."""
    if not passes:
        return 0
    latest = passes[-1]
    slack = latest.slack + least_step
    if latest.nodes < _SMALL_PASS:
        return min(max(slack, latest.slack * 3 // 2), last_slack)

    # A tree grows like a power of its slack. Early passes understate that power.
    power = float(teams)
    if len(passes) > 1 and passes[-2].slack and latest.nodes > passes[-2].nodes > 0:
        before = passes[-2]
        power = math.log(latest.nodes / before.nodes) / math.log(latest.slack / before.slack)
    affordable = max(1.2, 0.7 * seconds_left / max(latest.seconds, 1e-3))
    leap = min(_GROWTH * _LEAP, affordable) ** (1 / max(power, teams))
    if last_slack <= latest.slack * leap:
        return last_slack
    factor = min(_GROWTH, affordable) ** (1 / max(power, teams / 2))
    return min(max(slack, int(latest.slack * factor)), last_slack)
