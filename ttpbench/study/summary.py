"""One measure of some runs, by instance and variant, and what can be concluded from it.

A comparison gives True, False or NA for each instance. NA means that the runs do not decide it.
"""

import copy
from collections.abc import Iterable
from itertools import combinations
from typing import Self

import numpy as np
import pandas as pd

from ttpbench.model import InputError
from ttpbench.model.errors import require_choice
from ttpbench.study.evidence import decided, holm, welch, wilcoxon
from ttpbench.study.known import best_known_for
from ttpbench.study.labels import column_labels, row_labels
from ttpbench.study.measuring import CAPPED, FINISHED
from ttpbench.study.tables import cells_of

SIGNIFICANCE = 0.05
TIE = "tie"
GAP = "gap_to_best_known"
NOT_RUN = "not run"

_DECIMALS = 9  # beyond which a difference is the noise of floating point


class Summary:
    """One measure of some runs, in tables with a row an instance and a column a variant.

    Runs that have no `variant` are named by their method, and by whatever else sets them apart.
    Leagues that share a name get a row each. A trial counts once, however often it is listed.
    Times from unlike processors decide no comparison, nor do results within a time limit.

    Args:
        runs: As from `Experiment.run` or `load_runs`.
        measure: One of their columns, such as `distance`, `nodes` or `seconds`.

    Attributes:
        mean, sd, best, count: Of the runs that finished.
        low, high: Between which the mean of all the runs lies, as a capped run only sets a floor.
        remark: On the runs that did not finish.
        runs: Each trial once, with the labels of its row and column.

    Example:
        >>> import pandas as pd
        >>> from ttpbench.study import Summary
        >>> runs = pd.DataFrame({"variant": list("aabb"), "nodes": [10, 11, 20, 22]})
        >>> runs = runs.assign(instance="NL6", ending="finished")
        >>> nodes = Summary(runs, "nodes")
        >>> nodes.mean.loc["NL6"].to_dict()
        {'a': 10.5, 'b': 21.0}
        >>> nodes.below("a", "b", factor=0.6).tolist(), nodes.p_value("a", "b").round(2).tolist()
        ([True], [0.03])
    """

    def __init__(self, runs: pd.DataFrame, measure: str) -> None:
        if "ending" not in runs or not len(runs):
            raise InputError("a Summary needs runs, as from Experiment.run or load_runs")
        runs = runs.assign(variant=column_labels(runs)).reset_index(drop=True)
        runs = _once_each(runs.assign(instance=row_labels(runs)), measure)
        self.runs = runs
        self.measure = measure

        def table(values: pd.Series, how: object) -> pd.DataFrame:
            cells = values.groupby([runs.instance, runs.variant]).agg(how)  # type: ignore[call-overload]
            return cells.unstack().reindex(runs.instance.unique())[runs.variant.unique()]

        values = runs.reindex(columns=[measure])[measure].astype(float)
        finished = values.where(runs.ending == FINISHED)
        grows = measure in ("nodes", "seconds", "cpu_seconds", "games_tried")
        floors = values.where(grows & (runs.ending == CAPPED), finished)
        self.mean = table(finished, "mean")
        self.sd = table(finished, "std")
        self.best = table(finished, "min")
        self.count = table(finished, "count").fillna(0)
        least = -100 if measure == GAP else 0
        self.low = table(floors.fillna(least), "mean").fillna(least)
        self.high = self.mean.where(self.count == table(finished, "size"), np.inf)
        self.remark = table(runs.ending, _remark).fillna(NOT_RUN)
        unlike = _timed_on_unlike_processors(runs, measure)
        self.low.loc[unlike] = least
        self.high.loc[unlike] = np.inf
        self.remark.loc[unlike] = (self.remark + ", unlike processors").map(
            lambda remark: remark.removeprefix(", ")
        )

    def gaps(self) -> Self:
        """Make a Summary of these distances in per cent above the best known.

        That is the published record of a benchmark, and for any other league the best of the runs.
        """
        if self.measure != "distance":
            raise InputError(f"gaps need a Summary of distance, not of {self.measure}")
        distances = self.runs.reindex(columns=["distance"]).distance.astype(float)
        best = best_known_for(self.runs)
        return type(self)(self.runs.assign(**{GAP: 100 * (distances - best) / best}), GAP)

    def across(self, baseline: str) -> pd.DataFrame:
        """Compare each other variant with a `baseline`, over the instances on which both were run.

        The lower mean wins. The test ranks differences, so leagues of unlike scale need `gaps`.

        Returns:
            A row a variant, with its `wins`, `ties` and `losses`, the instances that unfinished
            runs leave `undecided`, and the `p_value` of Wilcoxon's two-sided signed-rank test,
            with Holm's correction for the number of rows. That is NaN if a run did not finish:
            to leave such instances out would favour the variant that fails on the hard ones.
        """
        require_choice("the baseline", baseline, list(self.mean.columns))
        others = self.mean.columns.drop(baseline)
        rows = [self._against(variant, baseline) for variant in others]
        table = pd.DataFrame(rows, others, ["wins", "ties", "losses", "undecided", "p_value"])
        return table.assign(p_value=holm(table.p_value))

    def _against(self, variant: str, baseline: str) -> tuple[int, int, int, int, float]:
        both_run = (self.remark[[variant, baseline]] != NOT_RUN).all(axis=1)
        # The difference of the means lies between these, which agree if all the runs finished.
        least = (self.low[variant] - self.high[baseline])[both_run].round(_DECIMALS)
        most = (self.high[variant] - self.low[baseline])[both_run].round(_DECIMALS)
        wins = (most < 0).sum()
        ties = ((least == 0) & (most == 0)).sum()
        losses = (least > 0).sum()
        p_value = wilcoxon(most) if both_run.any() and least.equals(most) else np.nan
        return wins, ties, losses, both_run.sum() - wins - ties - losses, p_value

    def relative_to(self, baseline: str) -> Self:
        """Make a Summary of every variant in per cent of the `baseline` variant."""
        if self.measure == GAP:
            raise InputError("a gap may be zero or less; take the distances relative_to a baseline")
        shares = copy.copy(self)
        shares.measure = f"{self.measure} in per cent of {baseline}"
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
        """
        low, high = (self.low[other], self.high[other]) if isinstance(other, str) else (other,) * 2
        return decided(self.high[variant] < factor * low, self.low[variant] >= factor * high)

    def p_value(self, variant: str, other: str) -> pd.Series:
        """Compare a `variant` with an `other` by Welch's two-sided t-test.

        Returns:
            The P value for each instance, or NaN if a run did not finish.
        """
        ours, theirs = ((self.mean[v], self.sd[v], self.count[v]) for v in (variant, other))
        return welch(*ours, *theirs).where(self.high[[variant, other]].max(axis=1) < np.inf)

    def significantly_below(self, variant: str, other: str) -> pd.Series:
        """Test whether a `variant`'s mean is below an `other`'s, by Welch's t-test at P < 0.05.

        The floor that capped runs set may decide it too.

        Returns:
            For each instance True, False if it is significantly above, or else NA.
        """
        p_value = self.p_value(variant, other)
        capped = self.high[[variant, other]].max(axis=1) == np.inf
        return self.below(variant, other).where((p_value < SIGNIFICANCE) | capped)

    def fewer(self, variant: str, other: str) -> pd.Series:
        """Test whether a `variant` has a lower count, such as of nodes, than an `other`.

        Repeated trials must also differ significantly.

        Returns:
            For each instance True, False, `tie` if they differ by under 1%, or NA if undecided.
        """
        once = self.count[[variant, other]].max(axis=1) <= 1
        lower = self.significantly_below(variant, other).mask(once, self.below(variant, other))
        return lower.astype(object).mask(
            (self.relative_to(other).mean[variant] - 100).abs() < 1, TIE
        )

    def cells(self, variants: Iterable[str] | None = None) -> pd.DataFrame:
        """List the means of some `variants`, or of all, for `Experiment.table` or `chart`.

        Returns:
            A row a cell, with its `value`, `sd`, `runs`, `remark`, and whether it is a `limit`.
        """
        capped = self.remark.map(lambda remark: CAPPED in remark)
        at_most = self.high < np.inf
        at_least = capped & (self.low > 0)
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
        """List the P value of each pair of some `variants`, or of all, for `Experiment.table`."""
        pairs = combinations(self.mean if variants is None else variants, 2)
        p_values = {f"P: {a} v {b}": self.p_value(str(a), str(b)) for a, b in pairs}
        return cells_of(pd.DataFrame(p_values))


def _timed_on_unlike_processors(runs: pd.DataFrame, measure: str) -> pd.Index:
    """Find the instances whose times, or results within a time, come from several processors."""
    facts = runs.reindex(columns=["hardware", "seconds", "time_limit"])
    used_its_time = facts.seconds.astype(float) >= 0.9 * facts.time_limit.astype(float)
    timed = ("seconds" in measure) | (used_its_time & (runs.ending == FINISHED))
    processors = facts.hardware.astype("string").str.replace(r", \d+ cores.*", "", regex=True)
    kinds = processors[timed].groupby(runs.instance).nunique()
    return kinds.index[kinds > 1]


def _once_each(runs: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Merge the runs of one trial into their mean: they share a seed, so are one observation."""
    if "key" not in runs:
        return runs
    trial = ["instance", "variant", "key"]
    values = runs.reindex(columns=[measure])[measure].astype(float)
    means = values.groupby([runs[name] for name in (*trial, "ending")]).transform("mean")
    runs = runs.assign(**{measure: means.fillna(values)})
    ranked = runs.sort_values("ending", key=lambda endings: endings != FINISHED, kind="stable")
    return runs[runs.key.isna() | ~ranked.duplicated(trial).sort_index()]


def _remark(endings: pd.Series) -> str:
    """Say how the runs ended that did not finish, such as "1 of 3 failed"."""
    counts = endings[endings != FINISHED].value_counts()
    return ", ".join(
        str(ending) if count == len(endings) else f"{count} of {len(endings)} {ending}"
        for ending, count in counts.items()
    )
