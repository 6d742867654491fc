"""RobinX's structure and constraints, as `Rules`. What cannot be honoured is refused by name."""

import re
from xml.etree.ElementTree import Element

from ttpbench.formats.xml_tree import add, text_of, whole_number_in
from ttpbench.model import InputError, Instance, Rules

_MOST_CONSTRAINTS = 100
_IDLE_LIMIT = "No season can break the streak limit of "


def read_rules(root: Element, n: int) -> Rules:
    _require_travelling_tournament(root, n)
    if len(root.findall(".//CA3") + root.findall(".//SE1")) > _MOST_CONSTRAINTS:
        raise _unsupported(f"a file with over {_MOST_CONSTRAINTS} constraints")
    remark = re.fullmatch(f"{_IDLE_LIMIT}([0-9]{{1,9}})", text_of(root, "MetaData/Remarks"))
    streaks = dict.fromkeys("HA", max(n - 1, int(remark[1]) if remark else 0))  # so, no limit
    stated: dict[str, int] = {}
    no_repeat = False
    for constraint in root.iter():
        if constraint.tag == "CA3":
            side, limit = _streak_limit(root, constraint)
            stated[side] = min(limit, stated.get(side, limit))
        elif constraint.tag == "SE1":
            no_repeat |= _forbids_repeats(root, constraint, n)
        elif "penalty" in constraint.attrib:
            raise _unsupported(f"the constraint {constraint.tag}")
    for constraint in root.findall("Constraints//*"):
        if constraint.tag not in ("CA3", "SE1") and not constraint.tag.endswith("Constraints"):
            raise _unsupported(f"the constraint {constraint.tag}")
    streaks |= stated
    if min(streaks["H"], n - 1) != min(streaks["A"], n - 1):
        raise _unsupported("CA3 with different limits at home and away")
    mirrored = text_of(root, "Structure/Format/gameMode").upper() == "M"
    return Rules(max_streak=streaks["H"], no_repeat=no_repeat, mirrored=mirrored)


def write_constraints(root: Element, instance: Instance) -> None:
    constraints = add(root, "Constraints")
    kinds = "Basic", "Capacity", "Game", "Break", "Fairness", "Separation"
    groups = {kind: add(constraints, f"{kind}Constraints") for kind in kinds}
    hard, limit = {"penalty": 1, "type": "HARD"}, instance.rules.max_streak
    if limit >= instance.rounds:  # RobinX's validator rejects a window longer than the season
        add(root.findall("MetaData")[0], "Remarks", f"{_IDLE_LIMIT}{limit}")
    for side in "HA" * (limit < instance.rounds):
        window = {"intp": limit + 1, "max": limit, "min": 0, "mode1": side, "mode2": "GAMES"}
        add(groups["Capacity"], "CA3", **window, teamGroups1=0, teamGroups2=0, **hard)
    if instance.rules.no_repeat:
        add(groups["Separation"], "SE1", max=instance.rounds, min=1, teamGroups=0, **hard)


def _unsupported(what: str) -> InputError:
    return InputError(f"{what} is not supported")


def _require_travelling_tournament(root: Element, n: int) -> None:
    settings = {
        "Structure/Format/numberRoundRobin": (("2",), "a double round robin"),
        "Structure/Format/compactness": (("C",), "a compact season"),
        "Structure/Format/gameMode": (("", "NULL", "NP", "M"), "a free or mirrored season"),
        "ObjectiveFunction/Objective": (("TR",), "least travel"),
    }
    for path, (accepted, meaning) in settings.items():
        if (value := text_of(root, path)).upper() not in accepted:
            raise InputError(f"{path.split('/')[-1]} {value!r} is not supported, only {meaning}")
    if root.findall("Structure/AdditionalGames/*"):
        raise _unsupported("AdditionalGames")
    if len(root.findall("Structure/Format")) > 1 or len(root.findall("Resources/Leagues/*")) > 1:
        raise _unsupported("more than one league")
    slots = len(root.findall("Resources/Slots/slot"))
    if slots not in (0, 2 * (n - 1)):
        raise InputError(f"there are {slots} slots, but {n} teams play {2 * (n - 1)} rounds")


def _streak_limit(root: Element, constraint: Element) -> tuple[str, int]:
    _require_hard_for_all(root, constraint, "1", "2")
    side, limit = constraint.get("mode1", ""), whole_number_in(constraint, "max")
    least = whole_number_in(constraint, "min") if "min" in constraint.attrib else 0
    if side not in ("H", "A") or whole_number_in(constraint, "intp") != limit + 1 or least:
        raise _unsupported("a CA3 other than a limit on home or away streaks")
    return side, limit


def _forbids_repeats(root: Element, constraint: Element, n: int) -> bool:
    _require_hard_for_all(root, constraint, "")
    least = whole_number_in(constraint, "min")
    if least > 1:
        raise _unsupported(f"SE1 with {least} rounds between two teams' games")
    # At most 2n - 4 rounds can lie between two games, so a maximum from there up is idle.
    if "max" in constraint.attrib and whole_number_in(constraint, "max") < 2 * n - 4:
        raise _unsupported("SE1 with a greatest separation")
    return least == 1


def _require_hard_for_all(root: Element, constraint: Element, *suffixes: str) -> None:
    def ids(element: Element, attribute: str) -> set[str]:
        return {part.strip() for part in element.get(attribute, "").split(";")} - {""}

    if constraint.get("type", "").upper() != "HARD":
        raise _unsupported(f"a soft {constraint.tag}")
    for suffix in suffixes:
        teams, groups = ids(constraint, f"teams{suffix}"), ids(constraint, f"teamGroups{suffix}")
        for team in root.findall("Resources/Teams/team"):
            if team.get("id") not in teams and not groups & ids(team, "teamGroups"):
                raise _unsupported(f"a {constraint.tag} on only some of the teams")
