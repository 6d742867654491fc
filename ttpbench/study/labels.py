"""Names a Summary's rows and columns, so that unlike runs are never averaged together."""

from collections import defaultdict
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
    given = _with_reused_labels_apart(rows)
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


def _with_reused_labels_apart(rows: list[dict[Any, Any]]) -> list[str]:
    """List the variants. Where records keep one label for unlike trials, add what differs.

    A folder holds every past version of a method, and they may all have run under one label.
    """
    labels = [row["variant"] if pd.notna(row.get("variant")) else "" for row in rows]
    recorded = defaultdict(list)
    for place, row in enumerate(rows):
        if labels[place] != "" and labels[place] == row.get("recorded_variant"):
            recorded[labels[place]].append(place)
    for label, places in recorded.items():
        leagues = [rows[place].get("instance_digest") for place in places]
        settings = pd.DataFrame([_setting(rows[place]) for place in places], leagues).fillna("")
        varies = (settings.groupby(level=0).nunique() > 1).any()
        for place, (_, setting) in zip(places, settings.loc[:, varies].iterrows(), strict=True):
            differences = (f"{key}={value}" for key, value in setting.items() if value)
            labels[place] = " ".join([str(label), *differences]) if varies.any() else label
    return labels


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
