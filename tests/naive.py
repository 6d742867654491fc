"""Slow, obvious solvers to test the fast ones against."""

from functools import cache
from itertools import combinations, groupby, pairwise, permutations, product

import numpy as np

import ttpbench as ttp


@cache
def four_team_seasons(rules):
    """Every valid season of four teams: the six possible rounds' worth of games, in any order."""
    pairings = [((0, 1), (2, 3)), ((0, 2), (1, 3)), ((0, 3), (1, 2))]
    league = ttp.Instance(np.zeros((4, 4)), rules=rules)
    seasons = []
    for flips in np.ndindex(2, 2, 2):
        rounds = []
        for (first, second), flip in zip(pairings, flips, strict=True):
            second = second[::-1] if flip else second
            rounds += [(first, second), (first[::-1], second[::-1])]
        for order in permutations(rounds):
            games = [(number, *game) for number, games in enumerate(order) for game in games]
            seasons.append(ttp.Schedule.from_games(4, games))
    return [season for season in seasons if ttp.check(league, season).valid]


def shortest_of_four(instance):
    """The optimum, or None if no season keeps the rules."""
    distances = instance.distances.tolist()

    def travel(season):
        return sum(
            tour_length(distances, team, [team if entry > 0 else -entry - 1 for entry in row])
            for team, row in enumerate(season.opponents.tolist())
        )

    return min(map(travel, four_team_seasons(instance.rules)), default=None)


def tour_length(distances, team, venues):
    return sum(distances[start][end] for start, end in pairwise([team, *venues, team]))


def lone_tours(n, team, max_streak):
    """Every order of a team's venues that keeps the streak limit."""
    opponents = [venue for venue in range(n) if venue != team]
    for sides in np.ndindex(*[2] * (2 * n - 2)):
        if sum(sides) == n - 1 and all(len(list(run)) <= max_streak for _, run in groupby(sides)):
            for order in permutations(opponents):
                away = iter(order)
                yield [next(away) if side else team for side in sides]


def lone_bound(distances, team, venues, max_streak):
    """A team's shortest lone tour that begins at these venues, or infinity."""
    n = len(distances)

    @cache
    def rest(played, at, streak, unvisited):
        if played == 2 * n - 2:
            return np.inf if unvisited else distances[at][team]
        least = np.inf
        for venue in {team, *unvisited} & set(venues[played : played + 1] or range(n)):
            length = streak + 1 if (venue == team) == (at == team) else 1
            if length <= max_streak:
                onward = rest(played + 1, venue, length, unvisited - {venue})
                least = min(least, distances[at][venue] + onward)
        return least

    return rest(0, team, 0, frozenset(range(n)) - {team})


def possible_rounds(teams):
    """Every list of (host, guest) in which each team plays once."""
    if not teams:
        yield []
    for other in teams[1:]:
        for games in possible_rounds([team for team in teams[1:] if team != other]):
            yield [(teams[0], other), *games]
            yield [(other, teams[0]), *games]


def held_karp(distances):
    """The length of the shortest tour."""

    @cache
    def rest(at, unvisited):
        onward = (distances[at][city] + rest(city, unvisited - {city}) for city in unvisited)
        return min(onward, default=distances[at][0])

    return rest(0, frozenset(range(1, len(distances))))


def enumerated_pattern(homes, aways, max_streak):
    """The thesis's Algorithm 4: the sides that each round takes in some order of the games."""
    pattern = [set() for _ in range(homes + aways)]
    for home_rounds in combinations(range(homes + aways), homes):
        sides = ["H" if round_ in home_rounds else "A" for round_ in range(homes + aways)]
        if all(len(list(run)) <= max_streak for _, run in groupby(sides)):
            for seen, side in zip(pattern, sides, strict=True):
                seen.add(side)
    return pattern


def count_violations(instance, schedule):
    """Games past the streak limit and repeats, counted for each team."""
    violations = 0
    for row in schedule.opponents.tolist():
        streaks = [len(list(run)) for _, run in groupby(entry > 0 for entry in row)]
        violations += sum(max(0, streak - instance.rules.max_streak) for streak in streaks)
        violations += instance.rules.no_repeat * sum(abs(a) == abs(b) for a, b in pairwise(row))
    return violations


def stored_domain_counts(instance, threshold):
    """The nodes within a threshold and those cut, by the thesis's Algorithms 8 and 9."""
    n, rules, distances = instance.n, instance.rules, instance.distances.tolist()
    bound = cache(lambda team, venues: lone_bound(distances, team, venues, rules.max_streak))
    pattern, counts = cache(enumerated_pattern), [0, 0]

    def propagated(open_games, venues, host, guest, now):
        """A team's domain in a round is those of the round's open games that it plays in."""
        left = [games - {(host, guest)} for games in open_games]
        left[now] = {game for game in left[now] if not {host, guest} & set(game)}
        for later in range(now + 1, min(now + 2, len(left)) if rules.no_repeat else 0):
            left[later].discard((guest, host))
        for team in (host, guest):
            sides = ["H" if venue == team else "A" for venue in venues[team]]
            allowed = pattern(n - 1 - sides.count("H"), n - 1 - sides.count("A"), rules.max_streak)
            full = sides[-rules.max_streak :] == sides[-1:] * rules.max_streak
            for later, possible in enumerate(allowed, start=now + 1):
                for barred in ({"H", "A"} - possible) | (
                    {sides[-1]} if full and later == now + 1 else set()
                ):
                    left[later] = {game for game in left[later] if game[barred == "A"] != team}
        return left

    def search(open_games, venues):
        now = min(map(len, venues))
        team = [len(played) for played in venues].index(now)
        for host, guest in [game for game in open_games[now] if team in game]:
            after = [
                (*played, host) if t in (host, guest) else played for t, played in enumerate(venues)
            ]
            left = propagated(open_games, after, host, guest, now)
            f = sum(bound(t, played) for t, played in enumerate(after))
            if f < np.inf and all(
                any(t in game for game in games)
                for t in range(n)
                for games in left[len(after[t]) :]
            ):
                counts[f > threshold] += 1
                if f <= threshold:
                    search(left, after)

    search([set(permutations(range(n), 2))] * instance.rounds, [()] * n)
    return tuple(counts)


def mirrored_tours(n, team, max_streak):
    """Every first half of a team's mirrored season, as signed opponents, with all its venues."""
    for order in permutations(other for other in range(n) if other != team):
        for sides in product((1, -1), repeat=n - 1):
            whole = [*sides, *(-side for side in sides)]
            if all(len(list(run)) <= max_streak for _, run in groupby(whole)):
                venues = [
                    team if side > 0 else other
                    for side, other in zip(whole, order * 2, strict=True)
                ]
                yield [side * (other + 1) for side, other in zip(sides, order, strict=True)], venues


def shortest_mirrored(instance, ceiling):
    """The optimum if it is below the ceiling, by trying every round that the tours allow."""
    n, distances, bounds = instance.n, instance.distances.tolist(), {}
    for team in range(n):
        for games, venues in mirrored_tours(n, team, instance.rules.max_streak):
            length = tour_length(distances, team, venues)
            for played in range(n):
                key = team, tuple(games[:played])
                bounds[key] = min(length, bounds.get(key, np.inf))
    rounds = []
    for games in possible_rounds(list(range(n))):
        entries = {host: guest + 1 for host, guest in games} | {
            guest: -host - 1 for host, guest in games
        }
        rounds.append([entries[team] for team in range(n)])

    def least(rows, best):
        bound = sum(bounds.get(key, np.inf) for key in enumerate(rows))
        if bound >= best or len(rows[0]) == n - 1:
            return min(bound, best)
        for entries in (entries for entries in rounds if (0, (*rows[0], entries[0])) in bounds):
            best = least([(*row, entry) for row, entry in zip(rows, entries, strict=True)], best)
        return best

    return least([()] * n, ceiling)


def better_swaps(distances, rounds, played, opening_ties=True):
    """The seasons made by any guests who swap the two rounds before the last that is played.

    Each has no new repeat, and is shorter, or as short with a lesser earlier round.
    """
    early, late = played - 3, played - 2

    def rank(rounds):
        venues = [{team: game[0] for game in games for team in game} for games in rounds]
        tours = [[round_[team] for round_ in venues] for team in range(len(distances))]
        travel = sum(tour_length(distances, team, tour) for team, tour in enumerate(tours))
        word = [team ^ tour[early] for team, tour in enumerate(tours)][::-1]
        return travel, word if early or opening_ties else []

    def repeats(one, other):
        return {frozenset(game) for game in one} & {frozenset(game) for game in other}

    guests = [guest for _, guest in rounds[early]]
    for some in (some for size in range(2, len(guests) + 1) for some in combinations(guests, size)):
        ours, theirs = ([game for game in rounds[r] if game[1] in some] for r in (early, late))
        same_hosts = {host for host, _ in ours} == {host for host, _ in theirs}
        before = rounds[early - 1] if early else []
        if same_hosts and not repeats(before, theirs) | repeats(ours, rounds[late + 1]):
            swapped = [*rounds]
            swapped[early] = sorted({*rounds[early], *theirs} - {*ours})
            swapped[late] = sorted({*rounds[late], *ours} - {*theirs})
            if rank(swapped) < rank(rounds):
                yield swapped
