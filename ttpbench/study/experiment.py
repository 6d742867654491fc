"""What a notebook does: run trials, write tables and figures, and judge claims."""

import io
import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from IPython.display import Image, Markdown

from ttpbench.formats.storage import make_folder, write_atomically
from ttpbench.study.claims import Claim, judge
from ttpbench.study.published import published_cells
from ttpbench.study.report import FINDINGS_FORMAT, claims_table, title_of, write_report
from ttpbench.study.running import MISSING, run_trials, unfinished
from ttpbench.study.store import RunStore
from ttpbench.study.tables import as_latex, as_markdown, lay_out
from ttpbench.study.trial import FAILED, Trial

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS: dict[Any, Any] = {
    "instance": str,
    "variant": str,
    "source": object,
    "value": float,
    "sd": float,
    "runs": "Int64",
    "limit": object,
    "remark": object,
}


class Experiment:
    """`budget` says in words how long and how often the trials run; every output repeats it.

    With `cost_file`, `run` writes there what the trials would cost, and ends the notebook.
    """

    def __init__(
        self,
        name: str,
        budget: str,
        *,
        profile: str = "exploring",
        out: str = "exploring",
        cluster: str = "local",
        cost_file: str | None = None,
    ) -> None:
        self.name, self.out = name, make_folder(Path(out))
        self._profile, self._budget = profile, budget
        self._cluster, self._cost_file = cluster, cost_file
        self._runs = pd.DataFrame()
        self._outputs: dict[str, str] = {}
        self._claims: dict[str, Claim] = {}

    def run(self, trials: Sequence[Trial]) -> pd.DataFrame:
        """A row a trial. Those that have a record are not run again."""
        store = RunStore(self.out / "runs")
        if self._cost_file:
            costs = {t.key: t.seconds and t.seconds * t.workers for t in unfinished(trials, store)}
            write_atomically(Path(self._cost_file), json.dumps(costs))
            raise SystemExit(0)
        self._runs = run_trials(trials, store, self._cluster)
        return self._runs

    def table(self, name: str, subject: str, *cells: pd.DataFrame, note: str = "") -> Markdown:
        """Write measured cells beside the published ones, as CSV, Markdown and LaTeX.

        `note` is Markdown, to stand under that form of the table.
        """
        measured, theirs = pd.concat(cells), published_cells(name)
        skipped = sorted(set(theirs.get("instance", ())) - set(measured.instance))
        absent = {"instance": skipped, "variant": measured.variant.iloc[0], "remark": "not run"}
        parts = [measured, pd.DataFrame(absent), theirs.assign(source="published")]
        both = pd.concat(parts, ignore_index=True).reindex(columns=list(_COLUMNS)).astype(_COLUMNS)
        both = both.fillna({"source": "measured", "limit": "", "remark": ""})
        table, caption = lay_out(both), self._write_csv(name, subject, both)
        markdown = f"**{title_of(name)}.** {caption}\n\n{as_markdown(table)}\n"
        markdown += f"\n{note}\n" if note else ""
        write_atomically(self.out / f"{name}.md", markdown)
        write_atomically(self.out / f"{name}.tex", as_latex(table, name, caption))
        self._outputs[name] = markdown
        return Markdown(markdown)

    def figure(self, name: str, subject: str, cells: pd.DataFrame, figure: "Figure") -> Image:
        """Write a picture, and as CSV the cells that it shows."""
        caption = self._write_csv(name, subject, cells)
        figure.suptitle(f"{title_of(name)}. {subject}", wrap=True)
        figure.supxlabel(self._scope(), fontsize="small", color="0.35", wrap=True)
        picture = io.BytesIO()
        figure.savefig(picture, format="png", metadata={"Software": None})
        write_atomically(self.out / f"{name}.png", picture.getvalue())
        self._outputs[name] = (
            f"**{title_of(name)}.** {caption}\n\n![{title_of(name)}]({name}.png)\n"
        )
        return Image(picture.getvalue())

    def claim(
        self, source: str, text: str, cases: pd.Series, needs: str = "all", figures: str = ""
    ) -> None:
        """Judge a claim that `needs` to hold in `all`, `most` or `some` of the cases."""
        self._claims[text] = judge(source, text, cases, needs, figures)

    def conclude(self) -> Markdown:
        """Save the findings, bring the folder's README up to date, and show the verdicts."""
        runs = self._runs.reindex(columns=["key", "ending", "hardware", "seconds", "workers"])
        recorded = runs.dropna(subset="key").drop_duplicates("key")
        findings: dict[str, Any] = {
            "format_version": FINDINGS_FORMAT,
            "profile": self._profile,
            "trials": len(recorded),
            "lost_trials": int(runs.ending.isin([FAILED, MISSING]).sum()),
            "core_seconds": round(float((recorded.seconds * recorded.workers).sum())),
            "hardware": sorted(recorded.hardware.unique()),
            "outputs": self._outputs,
            "claims": [claim._asdict() for claim in self._claims.values()],
        }
        path = make_folder(self.out / "findings") / f"{self.name}.json"
        write_atomically(path, json.dumps(findings, indent=1, ensure_ascii=False) + "\n")
        write_report(self.out)
        return Markdown(claims_table(findings["claims"]))

    def _scope(self) -> str:
        return f"Profile {self._profile}: {self._budget}."

    def _write_csv(self, name: str, subject: str, cells: pd.DataFrame) -> str:
        """Returns the caption."""
        labelled = cells.assign(profile=self._profile, budget=self._budget)
        if "source" in labelled:
            labelled.loc[labelled.source == "published", ["profile", "budget"]] = ""
        text = labelled.to_csv(index=False, float_format="%.10g", lineterminator="\n")
        write_atomically(self.out / f"{name}.csv", text)
        return f"{subject}. {self._scope()}"
