"""The beam's rounds under any rules. Games within a round are added as in `kernel`.

Teams with a bye are paired off like the others, as if resting were a third kind of game. An odd
league has a dummy, first in every order, that can only rest. A streak is negative while away.
"""

from typing import Any, NamedTuple

from ttpbench.compiled import inlined, kernel, signed
from ttpbench.compiled.bits import count_bits
from ttpbench.compiled.randomness import mix
from ttpbench.model import Array
from ttpbench.solvers.beam import kernel as compact
from ttpbench.solvers.beam.guide import HOSTING, TRAVELLING, Guide
from ttpbench.solvers.beam.kernel import Roots
from ttpbench.solvers.beam.travel_left import NEVER, mask_index


class Round(NamedTuple):
    """What the rules say of one round."""

    number: int
    rounds_left: int  # with this one
    barred: Array  # [host, guest]; on the diagonal, a bye
    sides: Array  # [HOSTING or TRAVELLING, team], whether it may
    groups: Array  # [group, team], of those that share a venue
    outlook: Array  # [team, homes left, aways left, streak] after it: a surcharge, or NEVER
    rest_fee: Array  # [team], a surcharge on spending a bye
    typical_leg: int
    longest_trip: int  # from here, before all go home
    home_on_bye: bool
    rounds_to_meet: int  # with this one, in which a pair can still have its first game
    rematch_from: int  # the first round for the return of a game that is played now


@kernel
def fill_costs(
    guide: Guide,
    now: Round,
    roots: Roots,
    rematch: Array,
    order: Array,
    ceiling: int,
    scratch: Array,
    costs: Array,
    rest_costs: Array,
    members: Array,
) -> int:
    """Make a member of each root that may stay below the ceiling, and return their count.

    `rematch[root, team, other]` is when the pair may next meet.
    """
    n = len(guide.legs)
    count = 0
    steps = scratch[0]
    pairs = scratch[1]
    shares = scratch[2, 0]
    rests = scratch[2, 1]
    for root in range(len(roots.travelled)):
        teams = roots.teams[root]
        score = roots.travelled[root]
        guessed = 0
        byes_left = 0
        for team in range(n):
            byes = now.rounds_left - teams[team]["homes_left"] - count_bits(teams[team]["to_visit"])
            rests[team], surcharge = _fill_steps(guide, now, teams[team], team, byes, steps[team])
            _bar_games(now, teams, rematch[root, team], team, steps, rests)
            guessed += surcharge
            byes_left += byes
        for group in now.groups:
            _choose_host(now, group, teams, steps, rests, mix(score + order[-1]))
        for team in range(n):
            least = rests[team]
            for venue in range(n):
                least = min(least, steps[team, venue])
            for venue in range(n):
                steps[team, venue] -= least
            rests[team] -= least
            score += least
        spare = byes_left - now.rounds_left * (n % 2)
        if score - guessed >= ceiling or spare < 0:
            continue
        if n % 2:  # with no byes to spare, only the dummy can cancel this charge
            rests[n] = -NEVER // 2 * (spare < 2)
            for team in range(n):
                rests[team] -= rests[n]
        score += compact.share_out(steps, pairs, shares, rests)
        if score - guessed >= ceiling:
            continue
        for place, team in enumerate(order):
            rest_costs[root, place] = rests[team] - shares[team]
        compact.enter_root(root, score, order, steps, shares, costs, members[count])
        count += 1
    return count


@inlined
def _fill_steps(
    guide: Guide, now: Round, state: Any, team: int, byes: int, steps: Array
) -> tuple[int, int]:
    """Fill in a team's cost by way of each venue. Return that of a bye, and its most surcharge."""
    limit = guide.after.shape[2]
    at = signed(state["at"])
    streak = signed(state["streak"])
    homes = signed(state["homes_left"])
    aways = count_bits(state["to_visit"])
    stand = max(streak, 0)
    trip = max(-streak, 0)
    surcharges = guide.surcharges[team]
    outlook = now.outlook[team]
    for_hosting = for_travelling = for_resting = NEVER
    if homes and stand < limit and now.sides[HOSTING, team]:
        ahead = outlook[homes - 1, aways, limit + stand + 1]
        for_hosting = surcharges[HOSTING, homes, aways, stand] + ahead
    if aways and trip < limit and now.sides[TRAVELLING, team]:
        ahead = outlook[homes, aways - 1, limit - trip - 1]
        for_travelling = surcharges[TRAVELLING, homes, aways, trip] + ahead

    tables = guide.after[team, mask_index(state["to_visit"], team)]
    after = tables[min(max(trip, limit - now.longest_trip), limit - 1)]
    least = NEVER if homes + aways else signed(guide.legs[at, team])
    for venue in range(len(after)):
        steps[venue] = min(guide.legs[at, venue] + after[venue] + for_travelling, NEVER)
    steps[team] = min(guide.legs[at, team] + after[team] + for_hosting, NEVER)
    if byes and not now.barred[team, team]:
        # Its travel is as if it played on, and the guide's surcharge is that of its better side.
        homeward = now.home_on_bye or now.longest_trip == 1
        place = team if homeward else at
        after = tables[min(trip, limit - 1)]
        for venue in range(len(after)):
            side, run = (HOSTING, stand) if venue == team else (TRAVELLING, trip)
            onward = guide.legs[place, venue] + after[venue] + surcharges[side, homes, aways, run]
            least = min(least, guide.legs[at, place] + onward)
        for_resting = outlook[homes, aways, limit + streak] + now.rest_fee[team] * (
            homes + aways > 0
        )
    guessed = 0
    for surcharge in (for_hosting, for_travelling, for_resting):
        guessed = max(guessed, surcharge * (surcharge < NEVER))
    return min(least + for_resting, NEVER), guessed


@inlined
def _bar_games(
    now: Round, teams: Array, rematch: Array, team: int, steps: Array, rests: Array
) -> None:
    """Bar the games that the rules do. With no round to spare, a team must meet someone new."""
    n = len(rematch)
    unmet = 0
    for other in range(n):
        unmet += other != team and not rematch[other]
    pressed = unmet > 0 and unmet >= now.rounds_to_meet
    for host in range(n):
        too_soon = rematch[host] > now.number or (pressed and rematch[host] > 0)
        if host != team and (too_soon or now.barred[host, team]):
            steps[team, host] = NEVER
    if pressed:
        rests[team] = NEVER
    if unmet > max(now.rounds_to_meet, 0):
        for venue in range(n):
            steps[team, venue] = NEVER


@inlined
def _choose_host(
    now: Round, group: Array, teams: Array, steps: Array, rests: Array, luck: int
) -> None:
    """Give a shared venue to the team that would miss it most, give or take a little luck.

    If no round is spare, that one must host.
    """
    host = -1
    most_missed = -2 * NEVER
    homes = 0
    for team in range(len(group)):
        if group[team]:
            otherwise = signed(rests[team])
            for venue in range(len(group)):
                otherwise = min(otherwise, steps[team, venue] if venue != team else NEVER)
            missed = otherwise - steps[team, team] + mix(luck + team) % (now.typical_leg + 1)
            if missed > most_missed:
                host = team
                most_missed = missed
            homes += teams[team]["homes_left"]
    for team in range(len(group)):
        if group[team] and team != host:
            steps[team, team] = NEVER
    if homes >= now.rounds_left:
        rests[host] = NEVER
        for venue in range(len(group)):
            if venue != host or homes > now.rounds_left:
                steps[host, venue] = NEVER


@kernel
def play_round(
    guide: Guide, now: Round, opponents: Array, teams: Array, rematch: Array
) -> tuple[int, int]:
    """Move the teams on by a column of signed opponents. Returns their travel, and a digest."""
    travel = digest = 0
    for team in range(len(guide.legs)):
        state = teams[team]
        entry = signed(opponents[team])
        at = signed(state["at"])
        streak = signed(state["streak"])
        venue = -entry - 1 if entry < 0 else team if entry or now.home_on_bye else at
        if entry:
            state["streak"] = max(streak, 0) + 1 if entry > 0 else min(streak, 0) - 1
            state["to_visit"] &= ~(1 << venue)
            state["homes_left"] -= entry > 0
            rematch[team, abs(entry) - 1] = now.rematch_from
        state["at"] = team if now.longest_trip == 1 else venue
        state["barred"] = abs(entry)
        travel += guide.legs[at, venue] + guide.legs[venue, state["at"]]
        digest += compact.digest_of(team, state)
    return travel, digest


@kernel
def finish_round(
    guide: Guide,
    now: Round,
    roots: Roots,
    rematch: Array,
    order: Array,
    members: Array,
    seen: Array,
    grown: Roots,
    grown_rematch: Array,
    opponents: Array,
) -> int:
    """Make new roots as `kernel.finish_round` does. `opponents` is room for a column."""
    n = len(guide.legs)
    count = 0
    for index in range(len(members)):
        root = members[index]["root"]
        compact.enter_games(members[index]["games"], order, opponents)
        for team in range(n):
            grown.teams[count, team] = roots.teams[root, team]
            for other in range(n):
                grown_rematch[count, team, other] = rematch[root, team, other]
        travel, digest = play_round(guide, now, opponents, grown.teams[count], grown_rematch[count])
        twin, is_new = compact.twin_of(digest, count, seen, grown)
        if roots.travelled[root] + travel < grown.travelled[twin]:
            grown.travelled[twin] = roots.travelled[root] + travel
            members[twin] = members[index]
            for team in range(n * (not is_new)):
                for other in range(n):
                    grown_rematch[twin, team, other] = grown_rematch[count, team, other]
        count += is_new
    return count
