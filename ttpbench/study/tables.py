"""Cells, a row a figure, and their layout as a table in Markdown and LaTeX."""

import math
import re
from typing import Any

import pandas as pd
from tabulate import tabulate

_SMALLEST_P = 0.0001
_LATEX = {"\\": r"\textbackslash{}", "~": r"\~{}", "^": r"\^{}", "<": "$<$", ">": "$>$"}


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


def lay_out(cells: pd.DataFrame) -> pd.DataFrame:
    """Make a table with a column a variant, and each measured row above the published one."""
    texts = cells.assign(text=[_text(cell) for cell in cells.to_dict("records")])
    table = texts.pivot(index=["instance", "source"], columns="variant", values="text")
    in_thesis = cells.instance[cells.source == "published"]
    instances = dict.fromkeys([*in_thesis, *cells.instance])
    rows = [(name, source) for name in instances for source in cells.source.unique()]
    table = table.reindex([row for row in rows if row in table.index])[cells.variant.unique()]
    return table.fillna("").rename_axis(index=["Instance", "Source"], columns=None).reset_index()


def as_markdown(table: pd.DataFrame) -> str:
    rows = [[as_markdown_text(cell) for cell in row] for row in [table, *table.to_numpy()]]  # type: ignore[arg-type]
    return tabulate(rows[1:], rows[0], "github", disable_numparse=True)


def as_latex(table: pd.DataFrame, name: str, caption: str) -> str:
    rows = [[_latex_text(cell) for cell in row] for row in [table, *table.to_numpy()]]  # type: ignore[arg-type]
    body = tabulate(rows[1:], rows[0], "latex_raw", disable_numparse=True)
    heading = f"\\caption{{{_latex_text(caption)}}}\n\\label{{{name}}}"
    return f"\\begin{{table}}\n\\centering\n{heading}\n{body}\n\\end{{table}}\n"


def _latex_text(text: str) -> str:
    return re.sub(r"[\\~^<>&%$#_{}]", lambda sign: _LATEX.get(sign[0], "\\" + sign[0]), text)


def _text(cell: dict[Any, Any]) -> str:
    value = cell["value"]
    sd = cell["sd"]
    remark = cell["remark"]
    if pd.isna(value):
        return str(remark or "-")
    if cell["variant"].startswith("P: "):
        return f"< {_SMALLEST_P}" if value < _SMALLEST_P or cell["limit"] else f"{value:.4f}"
    published = cell["source"] == "published"
    number = _number(value, published) + ("" if pd.isna(sd) else f" ({_number(sd, published)})")
    return f"{cell['limit']} {number}".strip() + (f"; {remark}" if remark else "")


def _number(value: float, published: bool) -> str:
    """Format a figure. A published one keeps its digits; others get three, and a decimal."""
    if published or value == round(value):
        return f"{value:,.12g}"
    return f"{value:,.{max(1, 2 - math.floor(math.log10(abs(value))))}f}"


def as_markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]|$&]|<(?! )", lambda sign: "\\" + sign[0], " ".join(text.split()))
