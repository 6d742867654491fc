"""What a notebook does: run trials, write tables and figures, and judge claims."""

import io
import json
import os
import sys
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from IPython.display import Image, Markdown

from ttpbench.files import Writer, make_folder, require_writable
from ttpbench.model import InputError, require_whole
from ttpbench.study import report
from ttpbench.study.bundle import zipped
from ttpbench.study.latex import as_latex
from ttpbench.study.measuring import FAILED
from ttpbench.study.outputs import Outputs
from ttpbench.study.records import RunStore
from ttpbench.study.running import MISSING, TOO_LONG, run_trials, unfinished
from ttpbench.study.tables import as_markdown, lay_out
from ttpbench.study.thesis import published_cells
from ttpbench.study.trial import Trial

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_NO_PROFILE = "exploring"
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
    """Runs trials on dask, and writes their tables, figures and verdicts to a folder.

    In a script, use it under `if __name__ == "__main__":`, for dask's workers import the script.

    Args:
        name: Of its findings.
        budget: How long and how often the trials run, in words. Every output repeats it.
        profile: A label for the outputs, such as `quick`.
        out: The folder. Trials that have a record there are not run again. A file there that
            is not this experiment's own is moved aside before one of its name is written.
        cluster: `local`, a scheduler's address, a cluster file, or a dask client.
        workers: The most cores to use at once. By default all.
        cost_file: If given, `run` writes there what the trials would cost, and ends the notebook.

    Example:
        >>> import tempfile
        >>> from ttpbench.study import Experiment, Summary, Trial
        >>> experiment = Experiment("ants", "2 cycles", out=tempfile.mkdtemp())
        >>> runs = experiment.run([Trial("NL4", "aco", {"cycles": 2})])
        Trials: 1, of which 1 to run
        >>> "8,276" in experiment.table("best", "Distance", Summary(runs, "distance").cells()).data
        True
    """

    def __init__(
        self,
        name: str,
        budget: str,
        *,
        profile: str = _NO_PROFILE,
        out: str | PathLike[str] = "exploring",
        cluster: Any = "local",
        workers: int | None = None,
        cost_file: str | None = None,
    ) -> None:
        if workers is not None:
            require_whole("workers", workers, least=1)
        self.name = name
        self.out = Path(str(out)).expanduser()
        if not cost_file:
            make_folder(self.out)
        self._profile = profile
        self._budget = budget
        self._cluster = cluster
        self._workers = workers
        self._cost_file = cost_file
        self._files = Outputs(self.out, name)
        self._trials: dict[tuple[str, str], Trial] = {}
        self._runs: dict[str, Any] = {}
        self._outputs: dict[str, str] = {}
        self._claims: dict[str, dict[str, str]] = {}

    def run(self, trials: Iterable[Trial]) -> pd.DataFrame:
        """Make the trials that have no record yet.

        Args:
            trials: `Trial`s.

        Returns:
            A row a trial, in their order, with its record's fields and its `variant`.
        """
        store = RunStore(self.out / "runs")
        trials = list(trials)
        if self._cost_file:
            costs = {t.key: (t.seconds, t.workers) for t in unfinished(trials, store.records())}
            if moved := Writer().write(Path(self._cost_file), json.dumps(costs)):
                print(moved)
            raise SystemExit(0)
        runs = run_trials(trials, store, self._cluster, self._workers)
        self._trials |= {(trial.key, trial.variant): trial for trial in trials}
        self._runs |= dict(
            zip((trial.key for trial in trials), runs.to_dict("records"), strict=True)
        )
        return runs

    def table(
        self, name: str, subject: str, *cells: pd.DataFrame, note: str = "", rows: str = "Instance"
    ) -> Markdown:
        """Write a table as CSV, Markdown and LaTeX, and return it for a notebook to show.

        If the thesis has a table of that name, its figures stand beside the measured ones.

        Args:
            name: Of the files.
            subject: The start of the caption.
            *cells: As from `Summary.cells` or `cells_of`. In LaTeX, a row's lowest mean from
                each Summary is bold.
            note: Markdown, to stand under that form of the table.
            rows: The heading of the first column.
        """
        measured = pd.concat(cells)
        theirs = published_cells(name)
        skipped = sorted(set(theirs.get("instance", ())) - set(measured.instance))
        absent = {"instance": skipped, "variant": measured.variant.iloc[0], "remark": "not run"}
        parts = [measured, pd.DataFrame(absent), theirs.assign(source="published")]
        both = pd.concat(parts, ignore_index=True).reindex(columns=list(_COLUMNS)).astype(_COLUMNS)
        both = both.fillna({"source": "measured", "limit": "", "remark": ""})
        rivals = [part.variant.astype(str) for part in cells if "runs" in part]
        table = lay_out(both, rivals, rows)
        caption = self._write_csv(name, subject, both)
        body = as_markdown(table.reset_index(allow_duplicates=True))
        markdown = f"**{report.title_of(name)}.** {caption}\n\n{body}\n"
        markdown += f"\n{note}\n" if note else ""
        self._files.write(f"{name}.md", markdown)
        self._files.write(f"{name}.tex", as_latex(table, name, caption))
        self._outputs[name] = markdown
        return Markdown(markdown)

    def figure(
        self, name: str, subject: str, cells: pd.DataFrame, figure: "Figure | Axes"
    ) -> Image:
        """Write a picture as PNG and PDF and its cells as CSV, and return it for a notebook.

        The PNG has its caption drawn in. The PDF leaves that to the paper.

        Args:
            name: Of the files.
            subject: The start of the caption.
            cells: What the picture shows.
            figure: As from `chart`, or the axes that one of `plots` returns.
        """
        caption = self._write_csv(name, subject, cells)
        whole = figure.get_figure(root=True)
        assert whole
        picture = _as_png(whole, f"{report.title_of(name)}. {subject}", self._scope())
        self._files.write(f"{name}.png", picture)
        self._files.write(f"{name}.pdf", _as_pdf(whole))
        self._outputs[name] = (
            f"**{report.title_of(name)}.** {caption}\n\n![{report.title_of(name)}]({name}.png)\n"
        )
        return Image(picture)

    def claim(
        self,
        source: str,
        text: str,
        cases: Any,
        needs: str = "all",
        figures: str = "",
        *,
        test: str = "",
        basis: str | None = None,
        **notes: str,
    ) -> None:
        """Judge a claim, for `conclude` to report.

        Args:
            source: Where the claim is made.
            text: The claim.
            cases: For each instance, whether it holds: True, False, `tie`, or NA if undecided. If
                the claim can be read in several ways, a mapping of the readings to their cases.
                It is then reproduced only if it is under each.
            needs: Whether it must hold in `all`, `most` or `some` of the cases.
            figures: A sentence of evidence.
            test: What a case must show, in words.
            basis: `measured`; `published`, if it rests on others' figures too; or `simulated`,
                which is always inconclusive. It is `simulated` by default if any trial was.
            **notes: `meaning` is shown if the claim fails. `to_settle`, and a `command` that would
                do so, are shown if it is inconclusive.

        Example:
            >>> import tempfile
            >>> import pandas as pd
            >>> from ttpbench.study import Experiment
            >>> experiment = Experiment("mine", "one run", out=tempfile.mkdtemp())
            >>> experiment.claim("Mine", "It is shorter", pd.Series({"NL4": True}))
            >>> "| reproduced" in experiment.conclude().data
            True
        """
        if basis is None:
            params = (run["params"] for run in self._runs.values())
            simulated = any(some.get("simulated_processors") for some in params)
            basis = "simulated" if simulated else "measured"
        verdict, evidence = report.judge(cases, needs, basis)
        stated = {"source": source, "text": text, "test": test, "basis": basis, "needs": needs}
        judged = {"verdict": verdict, "evidence": f"{evidence} {figures}".strip()}
        self._claims[text] = stated | judged | notes

    def announce_scope(self, leagues: Iterable[Any], about: Iterable[str]) -> None:
        """Say which leagues no verdict will speak of. Call it before `run`.

        Args:
            leagues: Those that are to be run.
            about: What the claims are about.
        """
        about = list(about)
        if others := [str(league) for league in leagues if league not in about]:
            notice = f"No verdict will speak of {', '.join(others)}: the claims are about "
            # There Jupyter shows this stream in the notebook, and papermill on the terminal too.
            stream = sys.__stderr__ if os.name == "posix" else sys.stderr
            print(f"{notice}{', '.join(about)}.", file=stream, flush=True)

    def conclude(self) -> Markdown:
        """Save the findings, update the folder's README, and return the verdicts to show."""
        columns = ["key", "ending", "hardware", "seconds", "workers", "method", "revision"]
        runs = pd.DataFrame(self._runs.values(), columns=columns)
        recorded = runs.dropna(subset="key")
        findings: dict[str, Any] = {
            "format_version": report.FINDINGS_FORMAT,
            "profile": self._profile,
            "trials": len(recorded),
            "lost_trials": int(runs.ending.isin([FAILED, MISSING, TOO_LONG]).sum()),
            "core_seconds": round(float((recorded.seconds * recorded.workers).sum())),
            "hardware": sorted(recorded.hardware.unique()),
            "revisions": dict(zip(recorded.method, recorded.revision.tolist(), strict=True)),
            "outputs": self._outputs,
            "claims": list(self._claims.values()),
        }
        self._files.write_findings(json.dumps(findings, indent=1, ensure_ascii=False) + "\n")
        report.write_report(self.out)
        return Markdown(report.claims_table(findings["claims"]))

    def bundle(self, path: str | PathLike[str]) -> Path:
        """Write a zip with which a stranger can check the schedules and run the trials again.

        It has the records of this experiment's trials, their leagues, the source of your methods
        and the files that they read, the libraries' versions, and the tables and figures so far.
        `Bundle` opens it.

        Args:
            path: Of the zip. A file that is there is moved aside.

        Returns:
            The path.
        """
        file = Path(path).expanduser()
        require_writable(file)
        records = RunStore(self.out / "runs").records() if self._trials else {}
        ran = [
            trial for trial in self._trials.values() if pd.notna(self._runs[trial.key].get("key"))
        ]
        if not ran:
            raise InputError("there is nothing to bundle before `run`, which reuses its records")
        about = {
            "name": self.name,
            "budget": self._budget,
            "trials_without_a_record": len(self._trials) - len(ran),
        }
        if moved := Writer().write(file, zipped(about, ran, records, self._files.written)):
            print(moved)
        return file

    def _scope(self) -> str:
        if self._profile == _NO_PROFILE:
            return f"Budget: {self._budget}."
        return f"Profile {self._profile}: {self._budget}."

    def _write_csv(self, name: str, subject: str, cells: pd.DataFrame) -> str:
        """Write the cells, each with the profile and the budget, and return the caption."""
        labelled = cells.assign(profile=self._profile, budget=self._budget)
        if "source" in labelled:
            labelled.loc[labelled.source == "published", ["profile", "budget"]] = ""
        text = labelled.to_csv(index=False, float_format="%.10g", lineterminator="\n")
        self._files.write(f"{name}.csv", text)
        return f"{subject}. {self._scope()}"


def _as_png(figure: "Figure", title: str, footnote: str) -> bytes:
    figure.suptitle(title, wrap=True)
    figure.supxlabel(footnote, fontsize="small", color="0.35", wrap=True)
    figure.savefig(picture := io.BytesIO(), format="png", metadata={"Software": None})
    return picture.getvalue()


def _as_pdf(figure: "Figure") -> bytes:
    """Draw a figure without a caption, and without a date, so that the file repeats."""
    from matplotlib import rc_context

    figure.suptitle("")
    figure.supxlabel("")
    undated = {"CreationDate": None, "Creator": None, "Producer": None}
    with rc_context({"pdf.fonttype": 42}):  # publishers refuse the default, Type 3
        figure.savefig(picture := io.BytesIO(), format="pdf", metadata=undated)
    return picture.getvalue()
