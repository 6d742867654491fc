"""Names a Summary's rows and columns, so that unlike runs are never averaged together."""

from typing import Any

import numpy as np
import pandas as pd


def row_labels(runs: pd.DataFrame) -> pd.Series:
    """Name each run's league. Leagues that share a name get their rules added, or their digests.

    They stay in one row if the variants compare their rules, or the user has relabelled them.
    """
    if "instance_digest" not in runs:
        return runs.instance
    digests = runs.instance_digest.where(
        runs.instance == runs.get("recorded_instance", runs.instance)
    )
    rules = pd.Series([_mapping(run, "rules") for run in runs.to_dict("records")])

    def mixed(*by: pd.Series) -> pd.Series:
        return digests.groupby(list(by)).transform("nunique") > 1

    confused = mixed(runs.instance, runs.variant) | mixed(runs.instance, rules.map(str))
    if not confused.any():
        return runs.instance
    brief = [
        "".join(f" {rule}={value}" for rule, value in stated.items() if isinstance(value, int))
        for stated in rules
    ]
    shared = runs.instance.isin(runs.instance[confused])
    names = runs.instance.mask(shared, runs.instance.astype(str) + brief)
    return names.mask(shared & mixed(names), names.astype(str) + " " + digests.str[:6])


def column_labels(runs: pd.DataFrame) -> list[str]:
    """Name each run by its variant, or else by what sets it apart from others of its league."""
    rows = runs.to_dict("records")
    given = [row["variant"] if pd.notna(row.get("variant")) else "" for row in rows]
    settings = [{} if name != "" else _setting(row) for name, row in zip(given, rows, strict=True)]
    table = pd.DataFrame(settings, runs.instance, dtype=object).fillna("")
    methods = np.array([setting.get("method", "") for setting in settings])
    if not (table[methods != ""].groupby(level=0).nunique() > 1).any(axis=None):
        return given
    varies = (table.groupby([table.index, methods]).nunique() > 1).any()
    rules = table.columns.intersection([rule for row in rows for rule in _mapping(row, "rules")])
    varies[rules] = (table[rules].groupby(level=0).nunique() > 1).any()  # even between methods
    return [
        " ".join([setting["method"], *(f"{key}={setting[key]}" for key in setting if varies[key])])
        if setting
        else name
        for name, setting in zip(given, settings, strict=True)
    ]


def _setting(run: dict[Any, Any]) -> dict[str, str]:
    """Gather a run's method, limits, rules and params, as text."""
    limits = "time_limit", "node_limit", "workers"
    setting = {name: run.get(name) for name in ("method", *limits, "revision")}
    for group in ("rules", "params"):
        for name, value in _mapping(run, group).items():
            setting[f"{group}.{name}" if name in setting else name] = value
    return {name: str(value) for name, value in setting.items()}


def _mapping(run: dict[Any, Any], column: str) -> dict[str, Any]:
    return run[column] if isinstance(run.get(column), dict) else {}
