"""`status`: what a checkpoint says of its run. It takes no lock, and so disturbs nothing."""

import json
import time
from argparse import Namespace
from pathlib import Path
from typing import Any

from ttpbench.cli.chaining import log_of
from ttpbench.model import InputError, Instance, Schedule, check, in_user_unit
from ttpbench.model.result import duration
from ttpbench.solvers.checkpoint import read_checkpoint

_LATE_SECONDS = 120  # past the time at which a running search should have saved again


def status_command(options: Namespace) -> int:
    if not options.checkpoint.is_file():
        raise InputError(f"there is no checkpoint {options.checkpoint}")
    status = _status_of(options.checkpoint)
    print(json.dumps(status) if options.json else _as_text(status, options.checkpoint))
    return 0


def _status_of(path: Path) -> dict[str, Any]:
    header, _ = read_checkpoint(path)
    totals = header["totals"]
    report = header.get("report", {})
    unit = 10 ** header["decimals"]
    distances = [[ticks / unit for ticks in row] for row in header["ticks"]]
    league = Instance(distances, teams=header.get("teams"), rules=header["rules"])
    distance = totals["schedule"] and check(league, Schedule(totals["schedule"])).distance
    bound = totals["lower_bound"] and in_user_unit(league, totals["lower_bound"])
    age = max(0, time.time() - path.stat().st_mtime)

    state = report.get("state", "unknown")  # format 1 does not say
    if state == "running" and age > report["every"] + _LATE_SECONDS:
        state = "silent"
    cutoff = header["params"].get("cutoff")
    if bound is not None and (bound == distance or (cutoff is not None and bound >= cutoff)):
        state = "finished"
    return {
        "format_version": 1,
        "instance": header["instance"],
        "method": header["method"],
        "target": cutoff,
        "state": state,
        "activity": report.get("activity"),
        "lower_bound": bound,
        "distance": distance,
        "share_done": 1 if state == "finished" else report.get("share_done"),
        "seconds_left": 0 if state == "finished" else report.get("seconds_left"),
        **{name: totals[name] for name in ("nodes", "seconds", "cpu_seconds")},
        "saved_seconds_ago": round(age),
    }


def _as_text(status: dict[str, Any], path: Path) -> str:
    def shown(name: str) -> str:
        return "none yet" if status[name] is None else f"{status[name]:,}"

    meanings = {"silent": "silent, so its driver may have died", "unknown": "running or stopped"}
    target = "" if status["target"] is None else f", target {status['target']:,}"
    lines = [
        f"{status['instance']} by {status['method']}{target}: "
        f"{meanings.get(status['state'], status['state'])}; "
        f"saved {duration(status['saved_seconds_ago'])} ago",
        f"Lower bound: {shown('lower_bound')}",
        f"Best schedule: {shown('distance')}",
        f"Work so far: {status['nodes']:,} nodes in {duration(status['seconds'])} "
        f"({duration(status['cpu_seconds'])} of CPU time)",
    ]
    if status["state"] != "finished" and status["share_done"] is None:
        lines.append("Done: not yet estimated")
    elif status["state"] != "finished":
        left = status["seconds_left"]
        lines.append(
            f"Done: about {status['share_done']:.0%} ({status['activity']})"
            + ("" if left is None else f", with {duration(left)} left at the latest pace")
        )
    if log_of(path).exists():
        lines.append(f"The submitted driver's log is {log_of(path)}")
    return "\n".join(lines)
