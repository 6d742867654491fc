"""The thesis's own numbers, and the records since."""

import pandas as pd

from ttpbench.benchmarks.records import record_for
from ttpbench.formats.files import load
from ttpbench.shipped_files import shipped


def published_cells(name: str) -> pd.DataFrame:
    """A row for each cell of a table; none if the thesis has no such table."""
    path = shipped("experiments") / "published" / f"{name}.csv"
    return pd.read_csv(path, dtype={"instance": str}) if path.exists() else pd.DataFrame()


def published(name: str, column: str = "value") -> pd.DataFrame:
    """A table's `value`s or `sd`s, with a row an instance and a column a variant."""
    cells = published_cells(name)
    table = cells.pivot(index="instance", columns="variant", values=column)
    return table.reindex(index=cells.instance.unique(), columns=cells.variant.unique())


def best_known(name: str) -> int | None:
    record = record_for(load(name))
    return record.best_known if record else None
