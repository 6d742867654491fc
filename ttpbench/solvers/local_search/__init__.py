"""What the heuristics share: a first season, and the moves from one season to another."""

from ttpbench.model import CLASSIC_RULES, InputError, Instance
from ttpbench.model.instance import require_instance
from ttpbench.model.rules import rules_beyond

LOCAL_SEARCH_RULES = CLASSIC_RULES | {"mirrored"}


def require_known_rules(instance: Instance, who: str) -> None:
    require_instance(instance)
    if unknown := rules_beyond(instance.rules, LOCAL_SEARCH_RULES):
        raise InputError(f"{who} cannot honour the rule {unknown[0]}")
