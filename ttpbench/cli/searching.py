"""`solve` and `bound`."""

import sys
from argparse import Namespace
from collections.abc import Callable
from functools import partial

from ttpbench.benchmarks.records import record_for
from ttpbench.cli.inspecting import chosen_instance, require_usable_out
from ttpbench.cli.progress import progress_display
from ttpbench.formats.at_table import write_table
from ttpbench.formats.files import save
from ttpbench.formats.result_json import write_result
from ttpbench.model.result import Result, Status
from ttpbench.solve import bound, solve

_STOPS = {"time": "the time limit", "interrupt": "an interrupt", "memory": "a lack of memory"}


def solve_command(options: Namespace) -> int:
    return _search(options, partial(solve, method=options.method, seed=options.seed))


def bound_command(options: Namespace) -> int:
    return _search(options, partial(bound, target=options.target), options.target)


def _search(options: Namespace, search: Callable[..., Result], target: float | None = None) -> int:
    instance = chosen_instance(options)
    require_usable_out(options, Result)
    with progress_display(options.quiet) as progress:
        result = search(
            instance,
            seconds=options.seconds,
            workers=options.workers,
            params=dict(options.param),
            progress=progress,
        )
    try:
        print(write_result(result) if options.json else _as_text(result, target), end="")
    finally:  # a closed pipe must not cost the file
        if options.out and (result.schedule or options.out.suffix.lower() == ".json"):
            save(result, options.out)
        elif options.out:
            print(f"ttpbench: no schedule to write to {options.out}", file=sys.stderr)
    return 0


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
        lines.append(
            f"Published: lower bound {record.lower_bound:,}, best known {record.best_known:,}"
        )
    stop = f", stopped by {_STOPS[result.stopped_by]}" if result.stopped_by else ""
    lines.append(
        f"{result.method}: {result.nodes:,} nodes in {result.seconds:,.2f} s "
        f"({result.cpu_seconds:,.2f} CPU s){stop}"
    )
    return "\n".join(lines) + "\n"
