"""What a user's function is shown of a partial season, and the slow way to work that out."""

from itertools import groupby

from numba import njit


@njit
def write_state(partial, table):
    for team in range(len(partial.place)):
        table[0, team] = partial.place[team]
        table[1, team] = partial.streak[team]
        table[2, team] = partial.last_opponent[team]
        table[3, team] = partial.homes_left[team]
        table[4, team] = partial.aways_left[team]
        table[5, team] = partial.to_host[team]
        table[6, team] = partial.to_visit[team]


def state_after(season, rounds):
    columns = []
    for team, row in enumerate(season.opponents.tolist()):
        played, left = row[:rounds], row[rounds:]
        last = played[-1] if played else 0
        streaks = [len(list(games)) for _, games in groupby(played, lambda entry: entry > 0)]
        guests = [1 << entry - 1 for entry in left if entry > 0]
        hosts = [1 << -entry - 1 for entry in left if entry < 0]
        now = [-last - 1 if last < 0 else team, streaks[-1] if streaks else 0, abs(last) - 1]
        columns.append([*now, len(guests), len(hosts), sum(guests), sum(hosts)])
    return [list(field) for field in zip(*columns, strict=True)]
