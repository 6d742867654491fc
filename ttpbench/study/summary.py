"""One measure of some runs, by instance and variant, and what can be concluded from it.

A comparison gives True, False or NA for each instance. NA means that the runs do not decide it.
"""

import copy
from collections.abc import Iterable
from itertools import combinations
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.stats import ttest_ind_from_stats

from ttpbench.model import InputError
from ttpbench.study.trial import CAPPED, FINISHED

SIGNIFICANCE, TIE = 0.05, "tie"


class Summary:
    """One measure of some runs, in tables with a row an instance and a column a variant.

    Runs that have no `variant` are named by their method, and by whatever else sets them apart.
    Leagues that share a name get a row each. A trial counts once, however often it is listed.

    Args:
        runs: As from `Experiment.run` or `load_runs`.
        measure: One of their columns, such as `distance`, `nodes` or `seconds`.

    Attributes:
        mean, sd, best, count: Of the runs that finished.
        low, high: Between which the mean of all the runs lies, as a capped run only sets a floor.
        remark: On the runs that did not finish.

    Example:
        >>> import pandas as pd
        >>> from ttpbench.study import Summary
        >>> runs = pd.DataFrame({"variant": list("aabb"), "nodes": [10, 11, 20, 22]})
        >>> runs = runs.assign(instance="NL6", ending="finished")
        >>> Summary(runs, "nodes").mean.loc["NL6"].to_dict()
        {'a': 10.5, 'b': 21.0}
    """

    def __init__(self, runs: pd.DataFrame, measure: str) -> None:
        if "ending" not in runs or not len(runs):
            raise InputError("a Summary needs runs, as from Experiment.run or load_runs")
        runs = runs.assign(variant=_variants(runs)).reset_index(drop=True)
        runs = _once_each(runs.assign(instance=_instances(runs)), measure)

        def table(values: pd.Series, how: object) -> pd.DataFrame:
            cells = values.groupby([runs.instance, runs.variant]).agg(how)  # type: ignore[call-overload]
            return cells.unstack().reindex(runs.instance.unique())[runs.variant.unique()]

        values = runs.reindex(columns=[measure])[measure].astype(float)
        finished = values.where(runs.ending == FINISHED)
        grows = measure in ("nodes", "seconds", "cpu_seconds", "games_tried")
        floors = values.where(grows & (runs.ending == CAPPED), finished)
        self.mean, self.sd = table(finished, "mean"), table(finished, "std")
        self.best, self.count = table(finished, "min"), table(finished, "count").fillna(0)
        self.low = table(floors.fillna(0), "mean").fillna(0)
        self.high = self.mean.where(self.count == table(finished, "size"), np.inf)
        self.remark = table(runs.ending, _remark).fillna("not run")

    def relative_to(self, baseline: str) -> Self:
        """Express every variant in per cent of one.

        Args:
            baseline: That variant.

        Returns:
            Another `Summary`.

        Example:
            >>> import pandas as pd
            >>> from ttpbench.study import Summary
            >>> runs = pd.DataFrame({"variant": list("aabb"), "nodes": [10, 11, 20, 22]})
            >>> runs = runs.assign(instance="NL6", ending="finished")
            >>> Summary(runs, "nodes").relative_to("b").mean.a.tolist()
            [50.0]
        """
        shares = copy.copy(self)
        shares.low = 100 * self.low.div(self.high[baseline], axis=0)
        shares.high = (100 * self.high.div(self.low[baseline], axis=0)).fillna(np.inf)
        shares.mean = shares.best = shares.low.where(shares.low == shares.high)
        shares.sd = self.sd * np.nan
        inherited = ("baseline " + self.remark[baseline]).where(self.remark[baseline] != "", "")
        shares.remark = self.remark.mask(self.remark == "", inherited, axis=0)
        return shares

    def below(self, variant: str, other: str | float, factor: float = 1) -> pd.Series:
        """Compare means, without a test of significance.

        Args:
            variant: The one that should be lower.
            other: Another variant, or a number.
            factor: What `other` is multiplied by first.

        Returns:
            True or False for each instance, or NA if capped or missing runs leave it open.

        Example:
            >>> import pandas as pd
            >>> from ttpbench.study import Summary
            >>> runs = pd.DataFrame({"variant": list("aabb"), "nodes": [10, 11, 20, 22]})
            >>> runs = runs.assign(instance="NL6", ending="finished")
            >>> Summary(runs, "nodes").below("a", "b", factor=0.6).tolist()
            [True]
        """
        low, high = (self.low[other], self.high[other]) if isinstance(other, str) else (other,) * 2
        return decided(self.high[variant] < factor * low, self.low[variant] >= factor * high)

    def p_value(self, variant: str, other: str) -> pd.Series:
        """Welch's two-sided t-test.

        Args:
            variant, other: The two to compare.

        Returns:
            The P value for each instance, or NaN if a run did not finish.

        Example:
            >>> import pandas as pd
            >>> from ttpbench.study import Summary
            >>> runs = pd.DataFrame({"variant": list("aabb"), "nodes": [10, 11, 20, 22]})
            >>> runs = runs.assign(instance="NL6", ending="finished")
            >>> Summary(runs, "nodes").p_value("a", "b").round(2).tolist()
            [0.03]
        """
        ours, theirs = ((self.mean[v], self.sd[v], self.count[v]) for v in (variant, other))
        return welch(*ours, *theirs).where(self.high[[variant, other]].max(axis=1) < np.inf)

    def significantly_below(self, variant: str, other: str) -> pd.Series:
        """Compare means by Welch's t-test at P < 0.05. The floor of capped runs may decide too.

        Args:
            variant: The one that should be lower.
            other: Another.

        Returns:
            For each instance True, False if it is significantly above, or else NA.

        Example:
            >>> import pandas as pd
            >>> from ttpbench.study import Summary
            >>> runs = pd.DataFrame({"variant": list("aabb"), "nodes": [10, 11, 20, 22]})
            >>> runs = runs.assign(instance="NL6", ending="finished")
            >>> Summary(runs, "nodes").significantly_below("a", "b").tolist()
            [True]
        """
        p_value = self.p_value(variant, other)
        capped = self.high[[variant, other]].max(axis=1) == np.inf
        return self.below(variant, other).where((p_value < SIGNIFICANCE) | capped)

    def fewer(self, variant: str, other: str) -> pd.Series:
        """Compare counts, such as nodes. Repeated trials must also differ significantly.

        Args:
            variant: The one that should be lower.
            other: Another.

        Returns:
            For each instance True, False, `tie` if they differ by under 1%, or NA if undecided.

        Example:
            >>> import pandas as pd
            >>> from ttpbench.study import Summary
            >>> runs = pd.DataFrame({"variant": ["a", "b"], "nodes": [1000, 1005]})
            >>> Summary(runs.assign(instance="NL6", ending="finished"), "nodes").fewer("a", "b").NL6
            'tie'
        """
        once = self.count[[variant, other]].max(axis=1) <= 1
        lower = self.significantly_below(variant, other).mask(once, self.below(variant, other))
        return lower.astype(object).mask(
            (self.relative_to(other).mean[variant] - 100).abs() < 1, TIE
        )

    def cells(self, variants: Iterable[str] | None = None) -> pd.DataFrame:
        """The means, for `Experiment.table` or `chart`.

        Args:
            variants: Which to take. By default all.

        Returns:
            A row a cell, with its `value`, `sd`, `runs`, `remark`, and whether it is a `limit`.

        Example:
            >>> import pandas as pd
            >>> from ttpbench.study import Summary
            >>> runs = pd.DataFrame({"variant": list("aabb"), "nodes": [10, 11, 20, 22]})
            >>> runs = runs.assign(instance="NL6", ending="finished")
            >>> Summary(runs, "nodes").cells()["value"].tolist()
            [10.5, 21.0]
        """
        capped = self.remark.map(lambda remark: CAPPED in remark)
        at_most, at_least = self.high < np.inf, capped & (self.low > 0)
        limit = self.high.where(at_most, self.low.where(at_least))
        exact = self.mean.notna() & at_most
        kind = np.select([exact, at_most, at_least], ["", "at most", "at least"], "")
        columns = {
            "value": limit.fillna(self.mean),
            "sd": self.sd.where(exact),
            "runs": self.count,
            "limit": pd.DataFrame(kind, limit.index, limit.columns),
            "remark": self.remark,
        }
        chosen = list(self.mean if variants is None else variants)
        parts = {name: cells_of(table[chosen]) for name, table in columns.items()}
        return parts["value"].assign(**{name: part["value"] for name, part in parts.items()})

    def p_value_cells(self, variants: Iterable[str] | None = None) -> pd.DataFrame:
        """The P value of each pair of variants, for `Experiment.table`.

        Args:
            variants: Which to take. By default all.

        Returns:
            A row a cell.

        Example:
            >>> import pandas as pd
            >>> from ttpbench.study import Summary
            >>> runs = pd.DataFrame({"variant": list("aabb"), "nodes": [10, 11, 20, 22]})
            >>> runs = runs.assign(instance="NL6", ending="finished")
            >>> Summary(runs, "nodes").p_value_cells().variant.tolist()
            ['P: a v b']
        """
        pairs = combinations(self.mean if variants is None else variants, 2)
        p_values = {f"P: {a} v {b}": self.p_value(str(a), str(b)) for a, b in pairs}
        return cells_of(pd.DataFrame(p_values))


def _instances(runs: pd.DataFrame) -> pd.Series:
    """Leagues of one name are named by their rules too, or else by their digests.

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


def _once_each(runs: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Runs of one trial share a seed, so they are one observation: the mean of those that ended."""
    if "key" not in runs:
        return runs
    trial = ["instance", "variant", "key"]
    values = runs.reindex(columns=[measure])[measure].astype(float)
    means = values.groupby([runs[name] for name in (*trial, "ending")]).transform("mean")
    runs = runs.assign(**{measure: means.fillna(values)})
    ranked = runs.sort_values("ending", key=lambda endings: endings != FINISHED, kind="stable")
    return runs[runs.key.isna() | ~ranked.duplicated(trial).sort_index()]


def _variants(runs: pd.DataFrame) -> list[str]:
    """A run without a variant is named by whatever sets it apart from others of its instance."""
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
    setting = {name: run.get(name) for name in ("method", "time_limit", "workers", "revision")}
    for group in ("rules", "params"):
        for name, value in _mapping(run, group).items():
            setting[f"{group}.{name}" if name in setting else name] = value
    return {name: str(value) for name, value in setting.items()}


def _mapping(run: dict[Any, Any], column: str) -> dict[str, Any]:
    return run[column] if isinstance(run.get(column), dict) else {}


def cells_of(table: pd.DataFrame) -> pd.DataFrame:
    """Turn figures of your own into cells, for `Experiment.table` or `chart`.

    Args:
        table: A row an instance and a column a variant.

    Returns:
        A row a cell.

    Example:
        >>> import pandas as pd
        >>> from ttpbench.study import cells_of
        >>> cells_of(pd.DataFrame({"exact": {"NL4": 8276}})).to_dict("records")
        [{'instance': 'NL4', 'variant': 'exact', 'value': 8276}]
    """
    named = table.rename_axis(index="instance", columns=None).reset_index()
    return named.melt("instance", var_name="variant")


def decided(holds: pd.Series, fails: pd.Series) -> pd.Series:
    """Make the cases of a claim, for `Experiment.claim`.

    Args:
        holds: Where it surely holds.
        fails: Where it surely fails.

    Returns:
        True, False, or NA where neither is sure.

    Example:
        >>> import pandas as pd
        >>> from ttpbench.study import decided
        >>> ratio = pd.Series([0.5, 1.0, 2.0])
        >>> decided(ratio < 0.9, ratio > 1.1).tolist()
        [True, <NA>, False]
    """
    return holds.astype("boolean").where(holds | fails)


def listed(values: pd.Series, form: str = "{:,.1f}") -> str:
    """Put figures into words, for a claim's evidence.

    Args:
        values: By instance. Missing ones are left out.
        form: How to format each.

    Returns:
        The text.

    Example:
        >>> import pandas as pd
        >>> from ttpbench.study import listed
        >>> listed(pd.Series({"NL6": 12.34, "NL8": 5}), "{:.0f}%")
        'NL6: 12%, NL8: 5%'
    """
    figures = (f"{name}: {form.format(value)}" for name, value in values.dropna().items())
    return ", ".join(figures) or "none"


def welch(*samples: pd.Series | float) -> pd.Series:
    """Welch's two-sided t-test, for samples that are known only by their statistics.

    Args:
        *samples: The mean, standard deviation and size of one sample, and then of the other.
            At least one of the six is a Series.

    Returns:
        The P value for each row.

    Example:
        >>> import pandas as pd
        >>> from ttpbench.study import welch
        >>> welch(pd.Series([10.0]), 1, 30, 10.5, 1, 30).round(3).tolist()
        [0.058]
    """
    table = pd.DataFrame(dict(enumerate(samples))).astype(float)
    with np.errstate(all="ignore"):
        p_value = ttest_ind_from_stats(*table.to_numpy().T, equal_var=False).pvalue
    constant = (table[1] == 0) & (table[4] == 0)
    return pd.Series(p_value, table.index).mask(constant, (table[0] == table[3]).astype(float))


def _remark(endings: pd.Series) -> str:
    counts = endings[endings != FINISHED].value_counts()
    return ", ".join(
        str(ending) if count == len(endings) else f"{count} of {len(endings)} {ending}"
        for ending, count in counts.items()
    )
