import numpy as np
import pytest

import ttpbench as ttp
from tests.leagues import NL4_SEASON


def faults(instance, schedule):
    return {(v.rule, v.team, v.round) for v in ttp.check(instance, schedule).violations}


def test_the_thesis_season_and_its_reverse_are_valid(nl4):
    for season in (NL4_SEASON, np.fliplr(NL4_SEASON)):
        verdict = ttp.check(nl4, season)
        assert verdict.valid
        assert verdict.distance == 8276
        assert verdict.team_distances[0] == 665 + 80 + 337 + 929


def test_a_long_streak_is_named_at_the_game_too_many(nl4):
    assert faults(nl4.with_rules(max_streak=2), NL4_SEASON) == {
        ("streak", "ATL", 3), ("streak", "ATL", 6), ("streak", "NYM", 4),
        ("streak", "PHI", 4), ("streak", "MON", 3), ("streak", "MON", 6),
    }  # fmt: skip


def test_a_repeat_is_named_unless_allowed(nl4):
    season = np.array(NL4_SEASON)[:, [0, 3, 1, 2, 4, 5]]
    assert faults(nl4, season) == {("repeat", team, 2) for team in nl4.teams}
    assert not faults(nl4.with_rules(no_repeat=False), season)


def test_mirroring(nl4):
    mirrored = nl4.with_rules(mirrored=True)
    assert not faults(mirrored, NL4_SEASON)
    assert ("mirror", "ATL", 5) in faults(mirrored, np.array(NL4_SEASON)[:, [0, 1, 2, 3, 5, 4]])


def test_teams_that_disagree_on_a_game(nl4):
    season = np.array(NL4_SEASON)
    season[1, 0] = -4
    assert faults(nl4, season) == {
        ("pairing", "NYM", 1), ("pairing", "MON", 1), ("streak", "NYM", 4),
        ("round-robin", "NYM", None), ("round-robin", "NYM", 4),
    }  # fmt: skip


def test_a_double_booking_has_no_distance(nl4):
    schedule = ttp.Schedule.from_games(4, [*ttp.Schedule(NL4_SEASON).games(), (0, 0, 1)])
    assert {("pairing", "ATL", 1), ("pairing", "NYM", 1)} < faults(nl4, schedule)
    assert ttp.check(nl4, schedule).distance is None


@pytest.mark.parametrize("place", [0, -1])
def test_a_game_moved_to_a_busy_round_is_told_cause_first_and_truly(nl4, place):
    games = [game for game in ttp.Schedule(NL4_SEASON).games() if game != (1, 0, 1)]
    games.insert(place, (3, 0, 1))
    verdict = ttp.check(nl4.with_rules(mirrored=True), ttp.Schedule.from_games(4, games))
    assert [str(violation).partition(":")[0] for violation in verdict.violations] == [
        "ATL has 2 games in round 4",
        "NYM has 2 games in round 4",
        "ATL has no game in round 2",
        "NYM has no game in round 2",
    ]


def test_every_change_of_one_entry_is_caught(nl4):
    for team, round_, shift in np.ndindex(4, 6, 9):
        season = np.array(NL4_SEASON)
        season[team, round_] = shift - 4
        assert ttp.check(nl4, season).valid == (season.tolist() == NL4_SEASON)


@pytest.mark.parametrize(
    ("season", "message"),
    [([[1, 2]] * 4, "shape"), ([[9] * 6] * 4, "numbered 1 to 4"), ([[1] * 10] * 6, "6 teams")],
)
def test_a_table_that_is_no_season_is_refused(nl4, season, message):
    with pytest.raises(ttp.InputError, match=message):
        ttp.check(nl4, season)
