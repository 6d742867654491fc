"""RobinX's CA1, CA4 and GA1, wherever they say what closures, shared venues and fixed games say.

Teams and slots count from 0 there, and from 1 in `Rules`.
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any
from xml.etree.ElementTree import Element

from ttpbench.formats.robinx.xml_tree import add, whole_number_in
from ttpbench.model import InputError, Instance
from ttpbench.model.instance import conditions_of

HARD = {"penalty": 1, "type": "HARD"}

_Read = Iterator[tuple[str, Any]]  # a key of `Rules`, and one entry of its value


def unsupported(what: str) -> InputError:
    return InputError(f"{what} is not supported")


class Resources:
    def __init__(self, root: Element, n: int, rounds: int) -> None:
        self.teams, self.rounds = list(range(1, n + 1)), list(range(1, rounds + 1))
        self.compact = rounds == 2 * (n - 1)
        self._groups: dict[tuple[str, str], list[int]] = {}
        for kind in ("team", "slot"):
            for member in root.findall(f"Resources/{kind.title()}s/{kind}"):
                groups = _parts(member, f"{kind}Groups") + _parts(member, f"{kind}Group")
                for group in groups:
                    self._groups.setdefault((kind, group), []).append(whole_number_in(member, "id"))

    def chosen(self, constraint: Element, kind: str, suffix: str = "") -> list[int]:
        """The teams or slots that it names, themselves or by their groups."""
        known = {str(n - 1): n for n in (self.teams if kind == "team" else self.rounds)}
        ids = _parts(constraint, f"{kind}s{suffix}")
        for group in _parts(constraint, f"{kind}Groups{suffix}"):
            ids += map(str, self._groups.get((kind, group), ()))
        if unknown := [id_ for id_ in ids if id_ not in known]:
            raise InputError(
                f"a {constraint.tag} names the {kind} {unknown[0]!r:.20}, which is not there"
            )
        return sorted({known[id_] for id_ in ids})


def _parts(element: Element, attribute: str) -> list[str]:
    return [part.strip() for part in element.get(attribute, "").split(";") if part.strip()]


def limits_of(constraint: Element) -> tuple[int, int]:
    least = whole_number_in(constraint, "min") if "min" in constraint.attrib else 0
    return least, whole_number_in(constraint, "max")


def _closures(teams: list[int], rounds: list[int], mode: str) -> _Read:
    for side, team in product(mode, teams):
        yield {"H": "no_home", "A": "no_away"}[side], (team, rounds)


def _read_ca1(constraint: Element, known: Resources) -> _Read:
    teams, rounds = known.chosen(constraint, "team"), known.chosen(constraint, "slot")
    (least, most), mode = limits_of(constraint), constraint.get("mode", "")
    if mode in ("H", "A", "HA") and least == most == 0:
        return _closures(teams, rounds, mode)
    if mode in ("H", "A") and known.compact and least == len(rounds) <= most:
        return _closures(teams, rounds, "HA".replace(mode, ""))
    raise unsupported("a CA1 other than a ban on home or away games")


def _read_ca4(constraint: Element, known: Resources) -> _Read:
    teams, others = (known.chosen(constraint, "team", suffix) for suffix in "12")
    rounds, mode = known.chosen(constraint, "slot"), constraint.get("mode1", "")
    limits, each_round = limits_of(constraint), constraint.get("mode2") == "EVERY"
    if mode in ("H", "A", "HA") and limits == (0, 0) and others == known.teams:
        yield from _closures(teams, rounds, mode)
    elif mode in ("H", "A", "HA") and limits == (0, 0):
        for side, round_, pair in product(mode, rounds, product(teams, others)):
            if pair[0] != pair[1]:
                yield "forbidden", _game(round_, *pair[:: 1 if side == "H" else -1])
    elif (mode, limits, each_round, others, rounds) == (
        "H",
        (0, 1),
        True,
        known.teams,
        known.rounds,
    ):
        yield from [("shared_venue", teams)] * (len(teams) > 1)
    else:
        raise unsupported("a CA4 other than a ban, or a venue that is shared all season")


def _read_ga1(constraint: Element, known: Resources) -> _Read:
    rounds, (least, most) = known.chosen(constraint, "slot"), limits_of(constraint)
    try:
        pairs = [meeting.split(",") for meeting in _parts(constraint, "meetings")]
        games = sorted({(int(home) + 1, int(away) + 1) for home, away in pairs})
    except ValueError:
        raise InputError("a GA1's meetings must be pairs of ids, as in '0,1;2,3;'") from None
    if least == len(games) <= most and len(rounds) == 1:
        return (("fixed", _game(rounds[0], *game)) for game in games)
    if least == len(games) <= most:
        rounds = [round_ for round_ in known.rounds if round_ not in rounds]
    elif least or most:
        raise unsupported("a GA1 that asks for only some of its games")
    return (("forbidden", _game(round_, *game)) for round_, game in product(rounds, games))


def _game(round_: int, home: int, away: int) -> dict[str, int]:
    return {"round": round_, "home": home, "away": away}


QUOTA_READERS: dict[str, Callable[[Element, Resources], _Read]] = {
    "CA1": _read_ca1,
    "CA4": _read_ca4,
    "GA1": _read_ga1,
}


def write_quotas(instance: Instance, capacity: Element, game: Element) -> None:
    """By their shape, whatever kind of rule they come from."""

    def ids(members: Any) -> str:
        return ";".join(map(str, members))

    for condition in conditions_of(instance):
        _, hosts, guests, least, most = condition.quotas[0]
        limits = {
            "min": least,
            "max": most,
            "slots": ids(round_ for quota in condition.quotas for round_ in quota.rounds),
            **HARD,
        }
        if len(hosts) == len(guests) == 1:
            add(game, "GA1", meetings=f"{hosts[0]},{guests[0]};", **limits)
        elif len(hosts) == 1 or len(guests) == 1:
            teams, mode = (hosts, "H") if len(hosts) == 1 else (guests, "A")
            add(capacity, "CA1", teams=ids(teams), mode=mode, **limits)
        else:
            teams1, teams2 = ids(hosts), ids(guests)
            add(capacity, "CA4", teams1=teams1, teams2=teams2, mode1="H", mode2="EVERY", **limits)
