"""The sentences above the tabs: on the season on show, and on the run that is going on."""

from ttpbench.model import InputError, check
from ttpbench.model.result import duration
from ttpbench.views.workbench.attempt import Attempt
from ttpbench.views.workbench.state import Shown


def season_line(shown: Shown) -> str:
    """Say what the season on show is worth under the rules in force."""
    run = shown.run
    if shown.draft:
        return f"{_verdict(shown)} {shown.draft.origin}."
    if run is None:
        return f"{shown.league.name}: no season yet."
    stopped = run.result and run.result.stopped_by == "interrupt"
    opening = "Crashed. " if run.has_crashed else "Stopped. " if stopped else ""
    if shown.result:
        return f"{opening}{shown.result}."
    remark = f" Run {run.number} had other rules." if shown.has_other_rules else ""
    return opening + _verdict(shown) + remark


def progress_line(run: Attempt) -> str:
    if not (now := run.progress):
        return "Starting."
    parts = [f"Running for {now.seconds:,.0f} s"]
    if now.seconds_left is not None:
        of_what = " in this pass" if now.is_of_a_pass else ""
        parts.append(f"about {duration(round(now.seconds_left))} left{of_what}")
    known = {"best": now.distance, "lower bound": now.lower_bound}
    parts += [f"{name} {value:,}" for name, value in known.items() if value is not None]
    if pace := run.nodes_a_second:
        parts.append(f"{float(f'{pace:.2g}'):,.10g} nodes a second")
    return ", ".join([*parts, now.activity]) + "."


def _verdict(shown: Shown) -> str:
    name = shown.league.name
    if not shown.schedule:
        return f"{name}: no season."
    try:
        verdict = check(shown.league, shown.schedule)
    except InputError as misfit:
        return f"{name}: not valid: {misfit}."
    total = "no total" if verdict.distance is None else f"{verdict.distance:,}"
    judgement = "valid" if verdict.valid else f"not valid: {verdict.violations[0]}"
    return f"{name}: {total}, {judgement}."
