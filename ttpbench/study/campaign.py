"""The campaign on the open benchmarks: the best of all runs so far, beside the published bounds."""

import json
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from ttpbench.benchmarks import MIRRORED
from ttpbench.benchmarks.own_bests import (
    DISTANCE,
    FILE,
    LOWER_BOUND,
    OwnBest,
    as_csv,
    read_own_bests,
)
from ttpbench.benchmarks.records import CREDIT, MIRRORED_CREDIT, all_records
from ttpbench.files import make_folder, write_atomically
from ttpbench.formats.files import load, save
from ttpbench.model import InputError, Schedule, check
from ttpbench.solvers import SOLVERS
from ttpbench.study.report import rendered
from ttpbench.study.shipped import proof_of
from ttpbench.study.trial import Trial
from ttpbench.version import shipped

Candidates = Iterator[tuple[OwnBest, Any]]  # each with its schedule, if that is at hand


def open_benchmarks() -> list[str]:
    """The benchmarks, classic and mirrored, whose optimum is neither published nor proven here.

    Returns:
        Their names.

    Example:
        >>> from ttpbench.study import open_benchmarks
        >>> "NL16" in open_benchmarks(), "LINE10" in open_benchmarks()
        (True, False)
    """
    return [
        name
        for name, record in all_records().items()
        if record.lower_bound != record.best_known and not proof_of(name, shipped("results"))
    ]


def update_records(runs: pd.DataFrame, out: str | PathLike[str]) -> pd.DataFrame:
    """Write `records.md` and `records.csv`, and keep each schedule that beats a published one.

    What the folder had before stays until it is beaten. The proofs in its `proofs/` count too.

    Args:
        runs: As from `Experiment.run`. Those on other leagues than the benchmarks are left out.
        out: The folder. The schedules go in its `schedules/`.

    Returns:
        A row a benchmark, with the published bounds, ours, and the `gap` in per cent.

    Example:
        >>> import tempfile
        >>> import pandas as pd
        >>> from ttpbench.study import update_records
        >>> int(update_records(pd.DataFrame(), tempfile.mkdtemp()).best_known["NL10"])
        59436
    """
    out = make_folder(Path(out))
    bests = {(best.benchmark, best.kind): best for best in read_own_bests(out)}
    seasons = {}
    for best, season in (*_proven(out / "proofs"), *_found(runs)):
        held, sign = bests.get((best.benchmark, best.kind)), 1 if best.kind == DISTANCE else -1
        if held is None or sign * best.value < sign * held.value:
            bests[best.benchmark, best.kind] = best
            if best.kind == DISTANCE:
                seasons[best] = season
    table = _standings(bests)
    for best in bests.values():
        if best in seasons:
            _keep(best, seasons[best], out / "schedules")
    write_atomically(out / FILE, as_csv(sorted(bests.values())))
    credits = {"credit": CREDIT, "mirrored_date": MIRRORED_CREDIT.split()[-1]}
    page = rendered("records.md.jinja", records=all_records(), bests=bests, **credits)
    write_atomically(out / "records.md", page)
    return table


def _proven(folder: Path) -> Candidates:
    for path in sorted(folder.glob("*.json")):
        proof = json.loads(path.read_bytes())
        yield from _bounds_in(proof, path.stem, proof.get("command", f"see proofs/{path.name}"))


def _found(runs: pd.DataFrame) -> Candidates:
    for run in runs.to_dict("records"):
        name, method = run["instance"], run["method"]
        if name not in all_records() or not isinstance(run.get("schedule"), list):
            continue
        if run["instance_digest"] != Trial(name, "auto").identity["instance_digest"]:
            continue
        flags = [f"--method {method}"] * (method != "auto")
        flags += [f"--seconds {run['time_limit']:g}"] if pd.notna(run["time_limit"]) else []
        usual = Trial(name, method).identity["params"] if method in SOLVERS else {}
        flags += [f"--param {k}={v}" for k, v in run["params"].items() if usual.get(k) != v]
        flags += [f"--workers {run['workers']} --seed {run['seed']}"]
        yield from _bounds_in(run, name, " ".join(["ttpbench solve", name, *flags]))


def _bounds_in(result: dict[Any, Any], name: str, command: str) -> Candidates:
    for kind in (LOWER_BOUND, DISTANCE):
        if name in all_records() and pd.notna(result[kind]):
            best = OwnBest(name, kind, int(result[kind]), command, round(result["cpu_seconds"]))
            yield best, result["schedule"]
            # A mirrored season is a classic one too, and at times beats the classic record.
            classic = all_records()[name.removesuffix(MIRRORED)]
            if kind == DISTANCE and best.value < classic.distance_to_beat:
                yield best._replace(benchmark=classic.benchmark), result["schedule"]


def _standings(bests: dict[tuple[str, str], OwnBest]) -> pd.DataFrame:
    table = pd.DataFrame(all_records().values()).set_index("benchmark")
    for kind in (LOWER_BOUND, DISTANCE):
        values = {name: best.value for (name, its), best in bests.items() if its == kind}
        table[f"own_{kind}"] = pd.Series(values, dtype=float)
    floor = table[["lower_bound", "own_lower_bound"]].max(axis=1)
    ceiling = table[["best_known", "own_distance"]].min(axis=1)
    if crossed := list(table.index[floor > ceiling]):
        raise InputError(f"a schedule lies below a lower bound, so one is wrong: {crossed}")
    return table.assign(gap=100 * table.own_distance / table.best_known - 100)


def _keep(best: OwnBest, rows: list[list[int]], folder: Path) -> None:
    verdict = check(league := load(best.benchmark), rows)
    if not verdict.valid or verdict.distance != best.value:
        raise InputError(f"`{best.command}` left no valid schedule of distance {best.value:,}")
    if best.value < all_records()[best.benchmark].distance_to_beat:
        save(Schedule(rows).of(league), make_folder(folder) / f"{league.name}_{best.value}.xml")
        for path in folder.glob(f"{league.name}_[0-9]*.xml"):
            if (old := path.stem.rpartition("_")[2]).isdecimal() and int(old) > best.value:
                path.unlink()
