"""A bundle: one zip with all that a stranger needs to check an experiment and run it again."""

import hashlib
import io
import json
import platform
import re
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from importlib import metadata
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from ttpbench.model import InputError, Instance, Rules, check
from ttpbench.model.params import params_for
from ttpbench.model.rules import stated
from ttpbench.solvers.tracing import Packed
from ttpbench.study.inputs import file_digest
from ttpbench.study.known import records_by_digest
from ttpbench.study.measuring import Record
from ttpbench.study.records import as_line, as_table, records_in
from ttpbench.study.report import rendered
from ttpbench.study.trial import Trial, job_of, league_digest
from ttpbench.version import build_name

BUNDLE_FORMAT = 1

_MANIFEST = "bundle.json"
_RECORDS = "runs/records.jsonl"
_LARGEST_MEMBER = 1000 * 10**6

Files = dict[str, bytes | str]


class Bundle:
    """What `Experiment.bundle` wrote. Only `trials` runs any of its author's code.

    Args:
        path: The zip, or the folder into which it was unpacked.

    Attributes:
        runs: Its records, as from `Experiment.run`.
    """

    def __init__(self, path: str | PathLike[str]) -> None:
        self._path = Path(path).expanduser()
        self._manifest = self._json(_MANIFEST, "format_version")
        if (version := self._manifest["format_version"]) != BUNDLE_FORMAT:
            raise InputError(f"{path}: format {version} needs a newer ttpbench")
        self._records = list(records_in(self._read(_RECORDS), f"{path}/{_RECORDS}"))
        self._leagues: dict[str, Instance] = {}
        self.runs = as_table(self._records)

    def check(self) -> pd.DataFrame:
        """Check every schedule against its league's rules, and add up its travel again.

        Returns:
            A row for each run that claims a distance, with the `benchmark` that its league equals,
            if any, and whether it is `confirmed`: valid, and of just that `distance`.
        """
        rows = []
        for record in self._records:
            if record.get("distance") is None or record["method"] == "tsp":
                continue
            verdict = record.get("schedule") and check(self._league(record), record["schedule"])
            known = records_by_digest().get(record["instance_digest"])
            confirmed = bool(verdict and verdict.valid and verdict.distance == record["distance"])
            rows.append(record | {"benchmark": known and known.benchmark, "confirmed": confirmed})
        columns = ["instance", "benchmark", "variant", "seed", "distance", "confirmed"]
        return pd.DataFrame(rows, columns=columns)

    def trials(self) -> list[Trial]:
        """Make its trials again, in the order of `runs`, for `Experiment.run`.

        This runs the code of its methods, so use it only on a bundle that you trust.
        """
        for name, digest in self._manifest["needed_files"].items():
            if file_digest(name) != digest:
                raise InputError(f"its methods need {name}; unpack the bundle, and work in there")
        return [self._trial(record) for record in self._records]

    def _trial(self, record: Record) -> Trial:
        method, params = record["method"], record["params"]
        if name := self._manifest["methods"].get(record["key"]):
            if (python := self._manifest["python"]) != _python():
                raise InputError(f"its methods need Python {python}, and this is {_python()}")
            solver, params = Packed(self._read(name), {}, {})()
            method = method if method in ("construct", "tsp", "estimate", "census") else solver
        return Trial(
            record["instance"] if method == "tsp" else self._league(record),
            method,
            params,
            seed=record["seed"],
            seconds=record["time_limit"],
            workers=record["workers"],
            variant=record["variant"],
            nodes=record.get("node_limit"),
        )

    def _league(self, record: Record) -> Instance:
        name = f"leagues/{record['instance_digest']}.json"
        if name not in self._leagues:
            stored = self._json(name, "distances", "teams", "rules")
            rules = params_for(Rules, "rules", stored["rules"])
            league = Instance(stored["distances"], teams=stored["teams"], rules=rules)
            if league_digest(league) != record["instance_digest"]:
                raise InputError(f"{name} is not the league on which the trials were run")
            self._leagues[name] = league
        league = self._leagues[name].with_rules()
        league.name = record["instance"]
        return league

    def _json(self, name: str, *keys: str) -> dict[str, Any]:
        content = self._read(name)
        try:
            stored = json.loads(content)
            return stored | {key: stored[key] for key in keys}
        except (ValueError, LookupError, TypeError, RecursionError):
            raise InputError(f"{self._path}: {name} is damaged") from None

    def _read(self, name: str) -> bytes:
        try:
            if self._path.is_dir():
                return (self._path / name).read_bytes()
            with zipfile.ZipFile(self._path) as archive:
                if archive.getinfo(name).file_size <= _LARGEST_MEMBER:
                    return archive.read(name)
        except (OSError, KeyError, zipfile.BadZipFile) as error:
            raise InputError(f"{self._path} is not a whole bundle: {error}") from None
        raise InputError(f"{self._path}: {name} is over {_LARGEST_MEMBER // 10**6:,} MB")


def zipped(
    about: dict[str, Any], trials: list[Trial], records: Mapping[str, Record], outputs: Files
) -> bytes:
    """Make the bundle of some trials, which have all been run."""
    for trial in trials:
        if trial.key not in records or (job_of(trial).imports and replace(trial).key != trial.key):
            method = trial.identity["method"]
            raise InputError(f"a file of {method} has changed since its trials; run them again")
    kept = [records[trial.key] | {"variant": trial.variant} for trial in trials]
    jobs = {trial.key: job_of(trial) for trial in trials if _has_own_code(trial)}
    methods = {key: f"methods/{_digest(job.content)}.pickle" for key, job in jobs.items()}
    needed = dict(_needed_files(list(jobs.values()), kept))
    manifest = about | {
        "format_version": BUNDLE_FORMAT,
        "ttpbench": build_name(),
        "python": _python(),
        "methods": methods,
        "needed_files": {name: file_digest(file) for name, file in needed.items()},
    }
    files: Files = {
        "README.md": rendered("bundle.md.jinja", trials=len(trials), **manifest),
        _MANIFEST: json.dumps(manifest, indent=1),
        _RECORDS: "".join(map(as_line, kept)),
        "versions.txt": _versions(),
        **dict(_leagues(trials)),
        **{methods[key]: job.content for key, job in jobs.items()},
        **{name: text for job in jobs.values() for name, text in _sources(job)},
        **{f"outputs/{name}": content for name, content in outputs.items()},
    }
    for name, file in needed.items():
        if name in files:
            raise InputError(f"a method reads {name}, which is a bundle's own name; rename it")
        if Path(name).is_absolute() or ".." in Path(name).parts:
            raise InputError(f"a method reads {name}; to bundle that, move it into this folder")
        files[name] = Path(file).read_bytes()
    if needed:
        print(f"The bundle includes what the methods read: {', '.join(needed)}")
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, member in files.items():  # undated, so that the same bundle has the same bytes
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, member, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def _has_own_code(trial: Trial) -> bool:
    """Whether the name and params in its record are too little to make the trial again."""
    return not isinstance(trial.method, str) or bool(job_of(trial).sources)


def _needed_files(jobs: list[Packed], records: list[Record]) -> Iterator[tuple[str, str]]:
    """Yield each file that the methods import or read as they run: its name there, and here."""
    for job in jobs:
        for module, file in job.imports.items():
            ending = "/__init__.py" if Path(file).name == "__init__.py" else ".py"
            yield module.replace(".", "/") + ending, file
    for record in records:
        for name, digest in record.get("inputs", {}).items():
            if digest != "absent":
                yield Path(name).as_posix(), name


def _leagues(trials: list[Trial]) -> Iterator[tuple[str, str]]:
    leagues = {trial.identity["instance_digest"]: trial._league for trial in trials}
    for digest, league in leagues.items():
        if isinstance(league, Instance):
            stored = {
                "name": league.name,
                "teams": league.teams,
                "distances": league.distances.tolist(),
                "rules": stated(league.rules),
            }
            yield f"leagues/{digest}.json", json.dumps(stored, default=str)


def _sources(job: Packed) -> Iterator[tuple[str, str]]:
    """Yield the text of each file or cell that a method's code comes from, under a unique name."""
    for file, lines in job.sources.items():
        if text := "".join(lines):
            stem = re.sub(r"\W", "", Path(file).stem)
            yield f"source/{stem}-{_digest(text.encode())}.py", text


def _versions() -> str:
    installed = {f"{found.name}=={found.version}\n" for found in metadata.distributions()}
    return "".join(sorted(line for line in installed if not line.startswith("ttpbench==")))


def _python() -> str:
    return ".".join(platform.python_version_tuple()[:2])


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]
