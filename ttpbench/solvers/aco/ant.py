"""One ant: forward checking with conflict-directed backjumping (the thesis's Algorithms 2 and 3).

A variable is a team in the current round, and its value is a game.
"""

import time
from typing import Any, NamedTuple

import numpy as np

from ttpbench.compiled import inlined, kernel, subroutine, unsigned, whole_numbers
from ttpbench.compiled.bits import count_bits, highest_bit, lowest_bit
from ttpbench.compiled.randomness import draw_below, random_below, random_fraction, random_state
from ttpbench.model import Array, Instance, streak_limit
from ttpbench.solvers.aco import AcoParams, domains
from ttpbench.solvers.partial_season import Hook, ask, log_game, no_hook

BUILT, PAUSED, IMPOSSIBLE = range(3)
STEPS_PER_CALL = 100_000

_VARIABLE = whole_numbers("team", "round", "guests", "hosts")
_STATUS = whole_numbers("depth", "number", "backjumps", "restarts", "games_tried", "patience")


class AntSettings(NamedTuple):
    safe: bool
    backjump_limit: int
    greed: float  # q0; 0 is the rule of Ant System
    alpha: float
    least_distance: float  # stands in for an added distance of 0


class Ant(NamedTuple):
    settings: AntSettings
    partial: domains.Partial
    ticks: Array
    status: Array  # one record
    variables: Array  # [depth], with the values not yet tried
    conflicts: Array  # [depth], a set of depths in words
    weights: Array  # of the values being chosen among
    hook: Hook  # the user's heuristic, if any
    etas: Array  # what it says of those values
    round_of: Array  # [host, guest], counted from 1, once the season is built


def new_ant(instance: Instance, params: AcoParams) -> Ant:
    n = instance.n
    games = instance.n * (instance.n - 1)
    variables = n if params.restart_variables == "teams" else games
    settings = AntSettings(
        safe=params.backjumping == "safe",
        backjump_limit=int(params.restart_factor * variables) if params.restarts else 1 << 62,
        greed=float(params.q0 if params.rule == "acs" else 0),
        alpha=float(params.alpha),
        least_distance=float(instance.ticks[instance.ticks > 0].min(initial=1 << 40)) / 2,
    )
    return Ant(
        settings=settings,
        partial=domains.new_partial(
            n, streak_limit(instance), instance.rules.no_repeat, params.patterns
        ),
        ticks=instance.ticks.copy(),
        status=np.zeros(1, _STATUS),
        variables=np.zeros(games, _VARIABLE),
        conflicts=np.zeros((games, games // 64 + 1), np.int64),
        weights=np.zeros(2 * n),
        hook=no_hook(n),
        etas=np.zeros(2 * n),
        round_of=np.zeros((n, n), np.uint8),
    )


@kernel
def start_ant(ant: Ant, number: int) -> None:
    """Begin a new season. Ties between teams go to the first from `number` on."""
    status = ant.status[0]
    status["number"] = number
    status["backjumps"] = status["restarts"] = status["games_tried"] = 0
    _start_over(ant)


@kernel
def advance_ant(ant: Ant, trail: Array, random: Array, steps: int) -> int:
    """Try up to this many games. `trail[round, host, guest]` is τ^β, or empty to ignore τ."""
    status = ant.status[0]
    partial = ant.partial
    for _ in range(steps):
        depth = status["depth"]
        variable = ant.variables[unsigned(depth)]
        if not variable["guests"] | variable["hosts"]:
            if not _backjump(ant):
                return IMPOSSIBLE
            continue
        host, guest = _take_value(ant, variable, trail, random)
        status["games_tried"] += 1
        domains.add_game(partial, depth, variable["round"], host, guest)
        if ant.hook.address:
            log_game(ant.hook.log, variable["round"], host, guest, True)
            log_game(ant.hook.log, variable["round"], guest, host, False)
        if depth + 1 == len(ant.variables):
            status["depth"] = depth + 1
            for game in partial.games:
                ant.round_of[game["host"], game["guest"]] = game["round"] + 1
            return BUILT

        team, round_ = domains.emptied_later(partial, depth)
        if team < 0:
            round_ = variable["round"] + (partial.unpaired[unsigned(variable["round"])] == 0)
            team = _choose_variable(ant, depth + 1, round_)
        if team < 0:
            status["depth"] = depth + 1
            continue
        if ant.settings.safe:
            domains.blame(partial, team, round_, ant.conflicts[depth])
        domains.remove_game(partial, depth)
    return PAUSED


@inlined
def _choose_variable(ant: Ant, depth: int, round_: int) -> int:
    """Set up the team with the fewest values (first fail). Returns a team with none, or -1."""
    partial = ant.partial
    n = len(ant.ticks)
    number = ant.status[0]["number"]
    unpaired = partial.unpaired[unsigned(round_)]
    least = 1 << 62
    while unpaired:
        team = lowest_bit(unpaired)
        unpaired ^= 1 << team
        guests, hosts = domains.domain(partial, team, round_)
        turn = team - number + (n if team < number else 0)
        least = min(least, (count_bits(guests) + count_bits(hosts)) << 16 | turn << 8 | team)
    team = least & 255
    if least >> 16 == 0:
        return team
    variable = ant.variables[unsigned(depth)]
    variable["team"] = team
    variable["round"] = round_
    variable["guests"], variable["hosts"] = domains.domain(partial, team, round_)
    for word in range(ant.conflicts.shape[1]):
        ant.conflicts[unsigned(depth), word] = 0
    return -1


@inlined
def _take_value(ant: Ant, variable: Any, trail: Array, random: Array) -> tuple[int, int]:
    """Choose a game, and strike it from the variable's domain. Home games are counted first."""
    team = variable["team"]
    guests = variable["guests"]
    hosts = variable["hosts"]
    home_games = count_bits(guests)
    count = home_games + count_bits(hosts)
    if count > 1 and (len(trail) or ant.settings.alpha):
        place = _weighted_choice(ant, variable, trail, random)
    else:
        place = random_below(random, count)
    at_home = place < home_games
    opponents = guests if at_home else hosts
    for _ in range(place if at_home else place - home_games):
        opponents ^= 1 << lowest_bit(opponents)
    opponent = lowest_bit(opponents)
    variable["guests"] = guests ^ at_home << opponent
    variable["hosts"] = hosts ^ (not at_home) << opponent
    return (team, opponent) if at_home else (opponent, team)


@subroutine
def _weighted_choice(ant: Ant, variable: Any, trail: Array, random: Array) -> int:
    """Choose a game by Equations 4.1 and 4.2. A greedy choice is made at random among equals."""
    team = variable["team"]
    round_ = variable["round"]
    weights = ant.weights
    count = 0
    heaviest = 0.0
    for at_home in (True, False):
        opponents = variable["guests"] if at_home else variable["hosts"]
        while opponents:
            opponent = lowest_bit(opponents)
            opponents ^= 1 << opponent
            host, guest = (team, opponent) if at_home else (opponent, team)
            weight = trail[round_, host, guest] if len(trail) else 1.0
            if ant.hook.address:
                ant.etas[count] = ask(ant.hook, round_, host, guest)
            elif ant.settings.alpha:
                turns = ant.partial.turns[round_]
                least = ant.settings.least_distance
                added = ant.ticks[turns[host]["venue"], host]
                added += ant.ticks[turns[guest]["venue"], host]
                weight *= (least / max(added, least)) ** ant.settings.alpha
            weights[count] = weight
            heaviest = max(heaviest, weight)
            count += 1
    if ant.hook.address:
        heaviest = _weigh_by_etas(ant, count)
    if heaviest == 0:
        return random_below(random, count)

    lightest = heaviest if random_fraction(random) < ant.settings.greed else 0.0
    total = 0.0
    for place in range(count):
        total += weights[place] if weights[place] >= lightest else 0.0
        weights[place] = total
    mark = random_fraction(random) * total
    place = 0
    while place < count - 1 and weights[place] <= mark:
        place += 1
    return place


@inlined
def _weigh_by_etas(ant: Ant, count: int) -> float:
    """Multiply the weights by η^α, and return the heaviest. η is scaled, so nothing overflows."""
    alpha = ant.settings.alpha
    greatest = 0.0
    for place in range(count):
        greatest = max(greatest, ant.etas[place])
    heaviest = 0.0
    for place in range(count):
        share = ant.etas[place] / greatest if greatest else 1.0
        ant.weights[place] *= share if alpha == 1 else share**alpha
        heaviest = max(heaviest, ant.weights[place])
    return heaviest


@subroutine
def _backjump(ant: Ant) -> bool:
    """Leave a dead end. Returns False if it follows from no game, so that no season exists."""
    status = ant.status[0]
    depth = status["depth"]
    variable = ant.variables[depth]
    conflicts = ant.conflicts[depth]
    domains.blame(ant.partial, variable["team"], variable["round"], conflicts)
    word = depth >> 6
    conflicts[word] &= ~(-1 << (depth & 63))  # a failed value is not to blame for itself
    while word and not conflicts[word]:
        word -= 1
    if not conflicts[word] and ant.settings.safe:
        return False
    if not conflicts[word] or status["patience"] == 0:
        status["restarts"] += 1
        _start_over(ant)
        return True

    culprit = word << 6 | highest_bit(conflicts[word])
    if ant.settings.safe:  # the line that unsafe backjumping leaves out
        for shared in range(word + 1):
            ant.conflicts[culprit, shared] |= conflicts[shared]
    _undo_to(ant, culprit)
    status["backjumps"] += 1
    status["patience"] -= 1
    return True


@subroutine
def _start_over(ant: Ant) -> None:
    _undo_to(ant, 0)
    ant.status[0]["patience"] = ant.settings.backjump_limit
    _choose_variable(ant, 0, 0)


@inlined
def _undo_to(ant: Ant, depth: int) -> None:
    for undone in range(ant.status[0]["depth"] - 1, depth - 1, -1):
        domains.remove_game(ant.partial, undone)
    ant.status[0]["depth"] = depth


def time_constructions(
    instance: Instance, params: AcoParams, count: int, seed: int, most_seconds: float
) -> dict[str, Any]:
    """Build `count` random seasons, or as many as the time allows, for Figure 5.1 and Table 5.2."""
    ant = new_ant(instance, params)
    random = random_state(seed)
    no_trail = np.zeros((0, 0, 0))
    start_ant(ant, draw_below(random, instance.n))
    advance_ant(ant, no_trail, random, 0)  # compiles
    built = 0
    started = time.perf_counter()
    ended = []
    while built < count and time.perf_counter() - started < most_seconds:
        if advance_ant(ant, no_trail, random, STEPS_PER_CALL) != PAUSED:
            built += 1
            ended.append(ant.status.tobytes())
            start_ant(ant, draw_below(random, instance.n))
    seconds = round(time.perf_counter() - started, 5)
    work = np.frombuffer(b"".join([*ended, ant.status.tobytes()]), ant.status.dtype)
    totals = {name: int(work[name].sum()) for name in ("backjumps", "restarts", "games_tried")}
    return {"built": built, "seconds": seconds} | totals
