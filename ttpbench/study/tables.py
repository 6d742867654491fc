"""Cells, a row a figure, and their layout as a table."""

import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import pandas as pd
from tabulate import tabulate

_SMALLEST_P = 0.0001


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


class Entry(NamedTuple):
    """What a table prints in one place."""

    number: str = ""
    limit: str = ""
    sd: str = ""
    remark: str = ""
    is_best: bool = False

    def __str__(self) -> str:
        figure = " ".join(filter(None, [self.limit, self.number, self.sd]))
        return "; ".join(filter(None, [figure, self.remark]))


def lay_out(
    cells: pd.DataFrame, rivals: Iterable[Iterable[str]] = (), heading: str = "Instance"
) -> pd.DataFrame:
    """Make a table of entries: a column a variant, and each measured row above the published one.

    Among each group of `rivals`, a row's lowest is marked as the best. Empty columns are left out.
    """
    marked = cells.assign(is_best=_is_best(cells, rivals))
    entries = marked.assign(entry=pd.Series(map(_entry, marked.to_dict("records")), cells.index))
    table = entries.pivot(index=["instance", "source"], columns="variant", values="entry")
    in_thesis = cells.instance[cells.source == "published"]
    instances = dict.fromkeys([*in_thesis, *cells.instance])
    rows = [(name, source) for name in instances for source in cells.source.unique()]
    filled = set(cells.variant[cells["value"].notna() | (cells.remark != "")])
    columns = [variant for variant in cells.variant.unique() if variant in filled]
    table = table.reindex([row for row in rows if row in table.index])[columns]
    table = table.map(lambda entry: entry if isinstance(entry, Entry) else Entry())
    table = table.rename_axis(index=[heading, "Source"], columns=None)
    return table.droplevel(1) if set(cells.source) == {"measured"} else table


def _is_best(cells: pd.DataFrame, rivals: Iterable[Iterable[str]]) -> pd.Series:
    """Mark the lowest of two or more values, if it is exact and no ceiling may hide a lower one."""
    groups = {variant: number for number, group in enumerate(rivals) for variant in group}
    row = [cells.instance, cells.source, cells.variant.map(groups).fillna(-1)]
    least = cells["value"].mask(cells.limit == "at most", -math.inf).groupby(row)
    is_exact = (cells.limit == "") & (cells.remark == "")
    has_rivals = cells.variant.isin(groups) & (least.transform("count") > 1)
    return is_exact & has_rivals & (cells["value"] == least.transform("min"))


def as_markdown(table: pd.DataFrame) -> str:
    """Write a table without its index."""
    rows = [[as_markdown_text(str(cell)) for cell in row] for row in [table, *table.to_numpy()]]
    return tabulate(rows[1:], rows[0], "github", disable_numparse=True)


def _entry(cell: dict[Any, Any]) -> Entry:
    value = cell["value"]
    if pd.isna(value):
        return Entry(remark=str(cell["remark"] or "-"))
    if cell["variant"].startswith("P: ") or cell["variant"] == "p_value":
        is_tiny = value < _SMALLEST_P or cell["limit"]
        return Entry(f"{_SMALLEST_P}", "<") if is_tiny else Entry(f"{value:.4f}")
    published = cell["source"] == "published"
    sd = "" if pd.isna(cell["sd"]) else f"({_number(cell['sd'], published)})"
    return Entry(_number(value, published), cell["limit"], sd, cell["remark"], cell["is_best"])


def _number(value: float, published: bool) -> str:
    """Format a figure. A published one keeps its digits; others get three, and a decimal."""
    if published or value == round(value):
        return f"{value:,.12g}"
    return f"{value:,.{max(1, 2 - math.floor(math.log10(abs(value))))}f}"


def as_markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]|$&]|<(?! )", lambda sign: "\\" + sign[0], " ".join(text.split()))
