"""`reproduce` and `lab`."""

import os
import subprocess
import sys
from argparse import Namespace
from pathlib import Path

from ttpbench.cli.searching import print_job_script
from ttpbench.files import make_folder, write_atomically
from ttpbench.model.result import duration
from ttpbench.parallel.clusters import open_cluster
from ttpbench.parallel.control import require_limits
from ttpbench.parallel.queues.cluster_file import ClusterFile, is_cluster_file, read_cluster_file
from ttpbench.study.report import require_own_readme
from ttpbench.study.reproduce import NotebookFailed, cost_of, run_notebook
from ttpbench.study.running import fits_walltime
from ttpbench.study.shipped import notebooks_for, shipped_notebooks
from ttpbench.version import shipped

INCOMPLETE = 1


def reproduce_command(options: Namespace) -> int:
    notebooks = notebooks_for(options.names)
    profile = options.profile
    require_limits(None, options.workers)
    out = options.out or Path("reproduced", profile)
    jobs = read_cluster_file(Path(options.cluster)) if is_cluster_file(options.cluster) else None
    require_own_readme(out)
    if profile == "thesis" or options.dry_run or jobs:
        costs = cost_of(notebooks, profile, out)
        print(_describe_cost(costs), flush=True)
        if jobs:
            _warn_of_long_trials([seconds for seconds, _ in costs], jobs)
    if options.dry_run:
        return print_job_script(options) if jobs else 0
    complete = _run_notebooks(notebooks, make_folder(out), options)
    print(f"The report is {out / 'README.md'}")
    return 0 if complete else INCOMPLETE


def _warn_of_long_trials(limits: list[float | None], jobs: ClusterFile) -> None:
    too_long = [limit or 0 for limit in limits if not fits_walltime(limit, jobs.walltime_seconds)]
    if too_long:
        print(
            f"{len(too_long):,} of them may outlast the walltime of {jobs.walltime}, and will be "
            f"left out. The longest is limited to {duration(max(too_long))}.",
            flush=True,
        )


def _describe_cost(costs: list[tuple[float | None, int]]) -> str:
    limits = [seconds and seconds * cores for seconds, cores in costs]
    hours = sum(filter(None, limits)) / 3600
    unlimited = limits.count(None)
    return f"{len(limits):,} trials to run, limited to {hours:,.1f} CPU-hours in all" + (
        f"; {unlimited:,} of them have no time limit" if unlimited else ""
    )


def _run_notebooks(notebooks: list[str], out: Path, options: Namespace) -> bool:
    complete = True
    log = None if options.quiet else sys.stderr
    with open_cluster(
        options.cluster or "local", options.workers, dashboard=options.dashboard
    ) as client:
        for number, name in enumerate(notebooks, start=1):
            if log:
                print(f"[{number}/{len(notebooks)}] {name}", file=log, flush=True)
            try:
                findings = run_notebook(name, options.profile, out, client, log)
            except NotebookFailed as failure:
                print(f"ttpbench: {failure} (see {out / 'executed'})", file=sys.stderr)
                complete = False
                continue
            lost = findings["lost_trials"]
            complete &= not lost
            remark = f" ({lost} trials failed or are missing)" if lost else ""
            print(", ".join(findings["outputs"]) + remark, flush=True)
    return complete


def lab_command(options: Namespace) -> int:
    folder = copy_notebooks(options.dir or Path.home() / "ttpbench-notebooks")
    print(f"The notebooks are in {folder}", flush=True)
    command = [sys.executable, "-m", "jupyterlab", *options.for_jupyter]
    # Without it, any user of the machine can listen to what a kernel prints.
    command.append("--MappingKernelManager.transport_encryption=auto")
    command += [f"--ServerApp.root_dir={folder}", "--LabApp.default_url=/lab/tree/workbench.ipynb"]
    if not any(flag.startswith(("--ip", "--ServerApp.ip")) for flag in options.for_jupyter):
        command.append("--ip=127.0.0.1")  # whatever the user's other servers are set to
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")  # so that python3 is this Python
    if os.name == "posix":
        os.execv(command[0], command)
    return subprocess.call(command)


def copy_notebooks(folder: Path) -> Path:
    """Copy the notebooks that a folder lacks. The others may have been edited."""
    for notebook in shipped_notebooks():
        if not os.path.lexists(copy := folder / notebook.relative_to(shipped("notebooks"))):
            write_atomically(make_folder(copy.parent) / copy.name, notebook.read_bytes())
    return folder.absolute()
