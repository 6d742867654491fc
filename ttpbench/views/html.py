"""Instances, schedules and results as HTML. It needs no plotting library."""

import html
from collections.abc import Iterable, Sequence

from ttpbench.benchmarks.records import best_published, record_for
from ttpbench.model import Instance, Result, Schedule, check
from ttpbench.views import AWAY, AWAY_INK, HOME, HOME_INK

_MOST_VIOLATIONS = 5
_STYLE = f"""<style>
.ttp {{line-height: 1.5; color: var(--jp-content-font-color1, inherit)}}
.ttp .grid {{overflow: auto; max-height: 36em}}
.ttp table {{border-collapse: separate !important; border-spacing: 1px !important;
  table-layout: auto !important; margin: .4em 0 !important; font-size: 12px}}
.ttp td, .ttp th {{padding: 2px 6px !important; white-space: nowrap; text-align: right}}
.ttp th {{position: sticky; left: 0; top: 0; background: var(--jp-layout-color1, Canvas)}}
.ttp .home, .ttp .away {{text-align: center !important}}
.ttp .home {{background: {HOME}; color: {HOME_INK}}}
.ttp .away {{background: {AWAY}; color: {AWAY_INK}}}
</style>"""


def show_in_notebooks() -> None:
    """Done from here, so that the model need not know of views."""
    views = {Instance: instance_html, Schedule: schedule_html, Result: result_html}
    for kind, view in views.items():
        kind._repr_html_ = view  # type: ignore[attr-defined]


def instance_html(instance: Instance) -> str:
    lines = [f"{instance.name}: {instance.n} teams, {instance.rules}."]
    if record := record_for(instance):
        lines.append(f"{record}.")
    rows = [[f"<td>{distance:,}</td>" for distance in row] for row in instance.distances.tolist()]
    return _panel(lines, _table(["From \\ to", *instance.teams], instance.teams, rows))


def schedule_html(schedule: Schedule) -> str:
    instance = schedule.instance
    if instance is None:
        return _panel([], _season_table(schedule))
    verdict = check(instance, schedule)
    total = "no total" if verdict.distance is None else f"{verdict.distance:,}"
    if verdict.valid and verdict.distance is not None:
        lines = [f"{instance.name}: {total}. {against_record(instance, verdict.distance)}"]
    else:
        lines = [f"{instance.name}: {total}, not valid. Broken rules: {len(verdict.violations)}."]
        lines += map(str, verdict.violations[:_MOST_VIOLATIONS])
    return _panel(lines, _season_table(schedule, verdict.team_distances))


def result_html(result: Result) -> str:
    work = f"Method {result.method}, {result.nodes:,} nodes in {result.seconds:,.2f} s."
    if result.schedule is None or result.distance is None:
        return _panel([f"{result}.", work, *result.notes], "")
    lines = [f"{result}. {against_record(result.instance, result.distance)}", work, *result.notes]
    travel = check(result.instance, result.schedule).team_distances
    return _panel(lines, _season_table(result.schedule, travel))


def against_record(instance: Instance, distance: float) -> str:
    if not (record := best_published(instance)):
        return ""
    if distance == record:
        return "This equals the record."
    gap = distance / record - 1
    side = "above" if gap > 0 else "below"
    return f"This is {abs(gap):.2%} {side} the record, {record:,}."


def table_html(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    cells = [[f"<td>{as_html_text(cell)}</td>" for cell in row[1:]] for row in rows]
    return _panel([], _table(header, [str(row[0]) for row in rows], cells))


def code_html(code: str) -> str:
    style = "line-height: 1.4; max-height: 30em; overflow: auto"
    return f'<pre style="{style}">{as_html_text(code)}</pre>'


def _season_table(schedule: Schedule, travel: Sequence[float] | None = None) -> str:
    n, rounds = schedule.opponents.shape
    teams = schedule.instance.teams if schedule.instance else [str(t + 1) for t in range(n)]
    names = [as_html_text(team) for team in teams]
    games = {0: "<td>-</td>"}
    for number, name in enumerate(names, start=1):
        games[number] = f'<td class="home">{name}</td>'
        games[-number] = f'<td class="away">@{name}</td>'
    rows = [[games[entry] for entry in row] for row in schedule.opponents.tolist()]
    header = ["Round", *map(str, range(1, rounds + 1))]
    if travel:
        header.append("Travel")
        rows = [[*row, f"<td>{part:,}</td>"] for row, part in zip(rows, travel, strict=True)]
    return _table(header, teams, rows)


def _table(header: Iterable[str], labels: Iterable[str], rows: Iterable[list[str]]) -> str:
    head = "".join(f"<th>{as_html_text(title)}</th>" for title in header)
    body = "".join(
        f"<tr><th>{as_html_text(label)}</th>{''.join(cells)}</tr>"
        for label, cells in zip(labels, rows, strict=True)
    )
    table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    return f'<div class="grid">{table}</div>'


def _panel(lines: Iterable[str], table: str) -> str:
    text = "".join(f"<div>{as_html_text(line)}</div>" for line in lines)
    return f'<div class="ttp tex2jax_ignore mathjax_ignore">{_STYLE}{text}{table}</div>'


def as_html_text(text: object) -> str:
    """Dollar signs stand apart, or a notebook would typeset what lies between them."""
    return html.escape(str(text)).replace("$", "<span>$</span>")
