"""What the heuristics share: a first season, and the moves from one season to another."""

from ttpbench.model import InputError, Instance
from ttpbench.model.instance import require_instance, rules_beyond
from ttpbench.model.rules import BENCHMARK_RULES, rule_named


def require_known_rules(instance: Instance, who: str) -> None:
    require_instance(instance)
    if unknown := rules_beyond(instance, BENCHMARK_RULES):
        raise InputError(f"{who} cannot honour {rule_named(unknown[0])}")
