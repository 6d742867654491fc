"""One measure of some runs, by instance and variant, and what can be concluded from it.

A comparison gives True, False or NA for each instance. NA means that the runs do not decide it.
"""

import copy
from collections.abc import Iterable
from itertools import combinations
from typing import Self

import numpy as np
import pandas as pd
from scipy.stats import ttest_ind_from_stats

from ttpbench.study.trial import CAPPED, FINISHED

SIGNIFICANCE = 0.05


class Summary:
    """Each attribute is a table with a row an instance and a column a variant.

    mean, sd, best, count: of the runs that finished.
    low, high: between which the mean of all the runs lies, as a capped run only sets a floor.
    remark: on the runs that did not finish.
    """

    def __init__(self, runs: pd.DataFrame, measure: str) -> None:
        def table(values: pd.Series, how: object) -> pd.DataFrame:
            cells = values.groupby([runs.instance, runs.variant]).agg(how)  # type: ignore[call-overload]
            return cells.unstack().reindex(runs.instance.unique())[runs.variant.unique()]

        values = runs.reindex(columns=[measure])[measure].astype(float)
        finished = values.where(runs.ending == FINISHED)
        grows = measure in ("nodes", "seconds", "cpu_seconds")
        floors = values.where(grows & (runs.ending == CAPPED), finished)
        self.mean, self.sd = table(finished, "mean"), table(finished, "std")
        self.best, self.count = table(finished, "min"), table(finished, "count").fillna(0)
        self.low = table(floors.fillna(0), "mean").fillna(0)
        self.high = self.mean.where(self.count == table(finished, "size"), np.inf)
        self.remark = table(runs.ending, _remark).fillna("not run")

    def relative_to(self, baseline: str) -> Self:
        """In per cent of one variant."""
        shares = copy.copy(self)
        shares.low = 100 * self.low.div(self.high[baseline], axis=0)
        shares.high = (100 * self.high.div(self.low[baseline], axis=0)).fillna(np.inf)
        shares.mean = shares.best = shares.low.where(shares.low == shares.high)
        shares.sd = self.sd * np.nan
        inherited = ("baseline " + self.remark[baseline]).where(self.remark[baseline] != "", "")
        shares.remark = self.remark.mask(self.remark == "", inherited, axis=0)
        return shares

    def below(self, variant: str, other: str | float, factor: float = 1) -> pd.Series:
        """Whether a variant's mean is below `factor` times another's, or a number."""
        low, high = (self.low[other], self.high[other]) if isinstance(other, str) else (other,) * 2
        return decided(self.high[variant] < factor * low, self.low[variant] >= factor * high)

    def p_value(self, variant: str, other: str) -> pd.Series:
        ours, theirs = ((self.mean[v], self.sd[v], self.count[v]) for v in (variant, other))
        return welch(*ours, *theirs).where(self.high[[variant, other]].max(axis=1) < np.inf)

    def significantly_below(self, variant: str, other: str) -> pd.Series:
        """False means significantly above. Where runs were capped, their floor may decide."""
        p_value = self.p_value(variant, other)
        capped = self.high[[variant, other]].max(axis=1) == np.inf
        return self.below(variant, other).where((p_value < SIGNIFICANCE) | capped)

    def cells(self, variants: Iterable[str] | None = None) -> pd.DataFrame:
        """A row a cell, for a table or a figure. A value that is only a limit says so."""
        capped = self.remark.map(lambda remark: CAPPED in remark)
        at_most, at_least = self.high < np.inf, capped & (self.low > 0)
        limit = self.high.where(at_most, self.low.where(at_least))
        exact = self.mean.notna() & at_most
        kind = np.select([exact, at_most, at_least], ["", "at most", "at least"], "")
        columns = {
            "value": limit.fillna(self.mean),
            "sd": self.sd.where(exact),
            "runs": self.count,
            "limit": pd.DataFrame(kind, self.mean.index, self.mean.columns),
            "remark": self.remark,
        }
        chosen = list(self.mean if variants is None else variants)
        parts = {name: cells_of(table[chosen]) for name, table in columns.items()}
        return parts["value"].assign(**{name: part["value"] for name, part in parts.items()})

    def p_value_cells(self, variants: Iterable[str] | None = None) -> pd.DataFrame:
        pairs = combinations(self.mean if variants is None else variants, 2)
        return cells_of(
            pd.DataFrame({f"P: {a} v {b}": self.p_value(str(a), str(b)) for a, b in pairs})
        )


def cells_of(table: pd.DataFrame) -> pd.DataFrame:
    """From a row an instance and a column a variant, to a row a cell."""
    named = table.rename_axis(index="instance", columns=None).reset_index()
    return named.melt("instance", var_name="variant")


def decided(holds: pd.Series, fails: pd.Series) -> pd.Series:
    return holds.astype("boolean").where(holds | fails)


def listed(values: pd.Series, form: str = "{:,.1f}") -> str:
    """Figures for a claim's evidence."""
    return (
        ", ".join(f"{name}: {form.format(value)}" for name, value in values.dropna().items())
        or "none"
    )


def welch(*samples: pd.Series | float) -> pd.Series:
    """The two-sided P value from the mean, deviation and size of one sample, then of the other."""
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
