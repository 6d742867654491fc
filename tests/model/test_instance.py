import numpy as np
import pytest

import ttpbench as ttp
from tests.leagues import NL4_SEASON


def ones(n=4, at=(0, 1), value=1.0):
    matrix = 1.0 - np.eye(n)
    matrix[at] = value
    return matrix


@pytest.mark.parametrize(
    ("distances", "message"),
    [
        (ones(2), "3 to 64 teams"),
        (ones(66), "3 to 64 teams"),
        ([[0, 1, 1, 1], [1, 0, 1], [1, 1, 0, 1], [1, 1, 1, 0]], "row 2 has 3"),
        (np.zeros((4, 6)), "not square"),
        (ones(at=(2, 1), value=-3), r"T3 to T2 \(row 3, column 2: -3\) is negative"),
        (ones(value=np.nan), "not a number"),
        (ones(value=1e19), "over the limit"),
        (ones(at=(1, 1)), "must be 0"),
        ([["a"] * 4] * 4, "numbers"),
    ],
)
def test_unusable_distances_are_named(distances, message):
    with pytest.raises(ttp.InputError, match=message):
        ttp.Instance(distances)


@pytest.mark.parametrize(
    ("teams", "message"),
    [("ABC", "3 team names"), ("ABCA", "2 teams are called 'A'"), ("AB D", "team 3's name")],
)
def test_unusable_names_are_named(teams, message):
    with pytest.raises(ttp.InputError, match=message):
        ttp.Instance(ones(), teams=list(teams))


@pytest.mark.parametrize("rules", [{"max_streak": 0}, {"max_streak": 2.5}, {"mirrored": "no"}])
def test_rules_check_themselves(rules):
    with pytest.raises(ttp.InputError):
        ttp.Rules(**rules)


def test_decimal_distances_add_up_exactly(nl4):
    assert ttp.check(ttp.Instance(nl4.distances / 1000), NL4_SEASON).distance == 8.276


def test_rounding_is_said_aloud():
    with pytest.warns(ttp.InputWarning, match="rounded"):
        assert ttp.Instance(ones(value=1.23456)).distances[0, 1] == 1.235


def test_changing_the_rules_leaves_the_original(nl4):
    assert nl4.with_rules(max_streak=2).rules == ttp.Rules(max_streak=2)
    assert nl4.rules == ttp.Rules()
