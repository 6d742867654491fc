"""`solve`, `bound`, `estimate` and `verify`."""

import json
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from ttpbench.api import bound, estimate, solve
from ttpbench.benchmarks.records import record_for
from ttpbench.cli.autosave import Autosave
from ttpbench.cli.chaining import Chain
from ttpbench.cli.inspecting import chosen_instance, chosen_season, require_usable_out
from ttpbench.cli.streams import tell
from ttpbench.files import Writer
from ttpbench.formats.saving import save_as
from ttpbench.formats.seasons.json_season import write_result
from ttpbench.formats.seasons.opponents import write_table
from ttpbench.model import InputError, Result, Status
from ttpbench.model.params import read_param
from ttpbench.parallel.control import deaf_to_signals, require_limits
from ttpbench.parallel.machine import assuming_free
from ttpbench.progress import progress_display
from ttpbench.solvers import solver_for
from ttpbench.verification import verify

_STOPS = {
    "time": "the time limit",
    "nodes": "the budget of nodes",
    "interrupt": "an interrupt",
    "memory": "a lack of memory",
    "workers": "the loss of its workers",
    "error": "an error",
}


def solve_command(options: Namespace) -> int:
    method = solver_for(options.method)
    own = {"seed": options.seed, "keep": options.keep, "trials": options.trials}
    if options.nodes is not None and options.submit:
        raise InputError("--nodes does not go with --submit, as each job would begin it afresh")
    return _search(options, partial(solve, method=method, nodes=options.nodes, **own))


def bound_command(options: Namespace) -> int:
    search = partial(bound, target=options.target, parts=options.parts)
    return _search(options, search, options.target)


def verify_command(options: Namespace) -> int:
    if options.dry_run:
        return print_job_script(options)
    with placement(options) as where:
        report = verify(
            options.proof, options.sample, options.seed, progress=not options.quiet, **where
        )
    print(report)
    return int(not report.agrees)


def estimate_command(options: Namespace) -> int:
    instance = chosen_instance(options)
    if options.dry_run:
        return print_job_script(options)
    with placement(options) as where, progress_display(not options.quiet) as progress:
        params = dict(map(read_param, options.param))
        given = {"seed": options.seed, "params": params, "progress": progress}
        prediction = estimate(instance, options.target, **given, **where)
    print(json.dumps(prediction.to_dict()) if options.json else prediction)
    return 0


def print_job_script(options: Namespace) -> int:
    from ttpbench.parallel.clusters import dry_run

    print(dry_run(options.cluster))
    return 0


@contextmanager
def placement(options: Namespace) -> Iterator[dict[str, Any]]:
    """Open any cluster, and give the arguments that say where the work runs."""
    require_limits(None, options.workers)
    if options.cluster is None and not options.dashboard:
        yield {"workers": options.workers}
        return
    from ttpbench.parallel.clusters import open_cluster

    name = options.cluster or "local"
    in_a_job = getattr(options, "job_started", None) is not None
    with open_cluster(
        name, options.workers, dashboard=options.dashboard, in_a_job=in_a_job
    ) as client:
        yield {"client": client}


def _search(options: Namespace, search: Callable[..., Result], target: float | None = None) -> int:
    instance = chosen_instance(options)
    require_usable_out(options, Result, instance)
    require_limits(options.seconds, options.workers)
    if options.out and options.checkpoint and options.out.resolve() == options.checkpoint.resolve():
        raise InputError("--out and --checkpoint name the same file")
    chain = Chain(options) if options.submit else None
    if options.dry_run and chain:
        print(f"# The driver's job\n{chain.script()}\n# Each other job")
    if options.dry_run:
        return print_job_script(options)
    search = partial(
        search,
        instance,
        start=options.start and chosen_season(options, options.start, instance),
        params=dict(map(read_param, options.param)),
        checkpoint=options.checkpoint,
        checkpoint_every=options.checkpoint_every,
    )
    if chain and options.job_started is None:
        return _begin_chain(chain, search, options)
    if chain:
        chain.watch_the_walltime(options.job_started)

    with placement(options) as where:
        with progress_display(not options.quiet) as display:
            repair = vars(options).get("keep") is not None
            autosave = Autosave(instance, options.out, display, repair=repair)
            progress = autosave if display or options.out else None
            result = search(
                seconds=options.seconds, progress=progress, stop=chain and chain.time_is_up, **where
            )
        with deaf_to_signals():
            autosave.save_if_record(result)
            _deliver(result, options, target, autosave.writer)  # before a cluster slowly closes
    failed = result.stopped_by in ("error", "workers") or "checkpoint_failed" in result.details
    if chain and chain.time_is_up.is_set() and result.stopped_by == "interrupt" and not failed:
        print(f"The walltime is nearly over. Job {chain.submit(result.seconds)} goes on from here.")
    return int(failed)


def _begin_chain(chain: Chain, search: Callable[..., Result], options: Namespace) -> int:
    """Submit the first job, after a run of no length that finds any mistake before the queue."""
    from ttpbench.parallel.queued_workers import prepare_to_submit

    if options.workers:
        raise InputError("--workers does not go with --submit; the cluster file has the cores")
    prepare_to_submit(chain.spec)
    with assuming_free(chain.spec.memory_bytes):
        search(seconds=0)
    job = chain.submit()
    advice = f"`ttpbench status {options.checkpoint}` shows how far it is; its log is {chain.log}."
    stop = chain.queue.stop_command(job, chain.name)
    text = f"Submitted the driver as job {job}. {advice} `{stop}` stops it."
    print(json.dumps({"job": job, "log": str(chain.log), "stop": stop}) if options.json else text)
    return 0


def _deliver(result: Result, options: Namespace, target: float | None, writer: Writer) -> None:
    print(write_result(result) if options.json else _as_text(result, target), end="", flush=True)
    if options.out and (result.schedule or options.out.suffix.lower() == ".json"):
        tell(save_as(result, options.out, writer))
    elif options.out:
        tell(f"no schedule to write to {options.out}")


def _as_text(result: Result, target: float | None) -> str:
    lines = [write_table(result.instance, result.schedule), ""] if result.schedule else []
    lines += [str(result), *result.notes]
    if target is not None and result.status != Status.INFEASIBLE:
        if result.distance is not None and result.distance < target:
            lines.append(f"The target {target:,} is not a lower bound: this schedule is shorter.")
        elif (result.lower_bound or 0) < target:
            lines.append(f"The target {target:,} is not proven.")
    record = record_for(result.instance)
    if record and result.status != Status.OPTIMAL:
        lines.append(str(record))
    stop = f", stopped by {_STOPS[result.stopped_by]}" if result.stopped_by else ""
    lines.append(
        f"{result.method}: {result.nodes:,} nodes in {result.seconds:,.2f} s "
        f"({result.cpu_seconds:,.2f} CPU s){stop}"
    )
    return "\n".join(lines) + "\n"
