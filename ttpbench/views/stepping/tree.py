"""CIDA*'s tree grows threshold by threshold, with each of the thesis's ideas as a switch."""

from collections.abc import Iterable

import ipywidgets as widgets

from ttpbench.formats.loading import load
from ttpbench.model import InputError, Instance, in_user_unit
from ttpbench.solvers import require_suitable
from ttpbench.solvers.cida import CIDA, CidaParams
from ttpbench.solvers.cida.trace import Path, TracedIteration, trace_search
from ttpbench.views import BLUE, GREEN, ORANGE, VERMILION
from ttpbench.views.controls import button, sized, switch
from ttpbench.views.html import panel
from ttpbench.views.stepping import Stepper

_MOST_NODES = 12_000
_MOST_TEAMS = 6
_WIDTH = 860
_HEIGHT = 300
_LEFT = 58
_MARGIN = 12
_GREY, _PINK = "#8C8C8C", "#CC79A7"
_KEY = {
    "━ new": BLUE,
    "━ searched again": _GREY,
    "─ searched before, but not now": f"{_GREY}99",
    "━ forced past the threshold": ORANGE,
    "╍ forcing ends here": ORANGE,
    "━ elite path": _PINK,
    "━ optimal season": GREEN,
    "○ sets the next threshold": VERMILION,
    "× skipped subtree": VERMILION,
}


class TreeStepper(Stepper):
    def __init__(self, instance: Instance) -> None:
        if instance.n > _MOST_TEAMS:
            raise InputError(f"the tree of more than {_MOST_TEAMS} teams is too large to draw")
        require_suitable(CIDA, instance, CidaParams())
        self.iterations: list[TracedIteration] = []
        self._leagues = {instance.name: instance}
        self._leagues |= {name: load(name) for name in ("NL4", "NL6") if name != instance.name}
        self._league = widgets.Dropdown(
            options=list(self._leagues), description="League", **sized(150)
        )
        names = "Forced deepening", "Forest", "Skipping", "Elite paths", "Symmetry"
        self._ideas = {name: switch(name) for name in names}
        last = button("Last", lambda: self.go_to(len(self.iterations) - 1))
        super().__init__([self._league, *self._ideas.values()], "Iteration", 900, last)

    def trace(self) -> int:
        on = {name: idea.value for name, idea in self._ideas.items()}
        params = CidaParams(
            forced_deepening=on["Forced deepening"],
            subtree_depth=None if on["Forest"] else 0,
            subtree_skipping=on["Skipping"],
            elite_paths=on["Elite paths"],
            pivot="auto" if on["Symmetry"] else "none",
            symmetries="all" if on["Symmetry"] else "none",
            team_order="given",
        )
        self._instance = self._leagues[self._league.value]
        self.iterations = trace_search(self._instance, params, _MOST_NODES)
        self._across = _laid_out(self.iterations)
        return len(self.iterations)

    def draw(self, step: int) -> str:
        now = self.iterations[step]
        last = self.iterations[-1]
        before = {path for earlier in self.iterations[:step] for path, _ in earlier.expanded}
        forced = {path for path, f in now.expanded if f > now.threshold}
        within = {path for path, _ in now.expanded} - forced
        shapes = [
            *self._round_lines(now.forced_depth),
            self._edges(before - within - forced, _GREY, 0.6, opacity=0.5),
            self._edges(within & before, _GREY, 1.1),
            self._edges(within - before, BLUE, 1.6),
            self._edges(forced, ORANGE, 1.3),
            self._edges(_prefixes(now.solution or ()), GREEN, 7),  # wide, to show under the next
            self._edges((part for path in now.elite_paths for part in _prefixes(path)), _PINK, 3),
            *(self._sign(path, "×") for path in now.skipped),
        ]
        if now.least_cut and not now.solution:
            _, cut = now.least_cut
            shapes += [self._edges([cut], VERMILION, 1.6), self._sign(cut, "○")]
        picture = (
            f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" style="width: 100%; max-width: {_WIDTH}px" '
            f'font-size="11" fill="currentColor">{"".join(shapes)}</svg>'
        )
        key = " &nbsp; ".join(
            f'<b style="color: {ink}; white-space: nowrap">{name}</b>' for name, ink in _KEY.items()
        )
        nodes = sum(len(iteration.expanded) for iteration in self.iterations)
        whole = f"With these switches: {len(self.iterations)} iterations and {nodes:,} nodes"
        whole += " in all." if last.solution else " so far, where the trace is cut short."
        if self._ideas["Skipping"].value and not self._ideas["Forest"].value:
            whole += " Skipping does nothing yet: it skips subtrees, which only the Forest has."
        return panel(
            [whole], f"{picture}<div>{key}</div>", [self._caption(step, len(within & before))]
        )

    def _caption(self, step: int, repeated: int) -> str:
        now = self.iterations[step]
        text = (
            f"Threshold {in_user_unit(self._instance, now.threshold):,}: "
            f"{len(now.expanded):,} nodes, of which {repeated:,} were searched before"
        )
        text += f"; subtrees skipped: {len(now.skipped)}." if now.skipped else "."
        if now.solution:
            return f"{text} A whole season fits, and so it is optimal."
        if step + 1 == len(self.iterations) or now.next_threshold is None:
            return text
        following = in_user_unit(self._instance, now.next_threshold)
        return f"{text} No season fits. The least f that was cut off is {following:,}."

    def _place(self, path: Path) -> tuple[float, float]:
        across = _LEFT + self._across[path] * (_WIDTH - _LEFT - _MARGIN)
        return round(across, 1), self._down(len(path))

    def _down(self, depth: int) -> float:
        n = self._instance.n
        return round(_MARGIN + depth / (n * (n - 1)) * (_HEIGHT - 2 * _MARGIN), 1)

    def _edges(self, paths: Iterable[Path], ink: str, width: float, opacity: float = 1) -> str:
        lines = "".join("M{} {}L{} {}".format(*self._place(p[:-1]), *self._place(p)) for p in paths)
        return f'<path d="{lines}" stroke="{ink}" stroke-width="{width}" opacity="{opacity}"/>'

    def _sign(self, path: Path, sign: str) -> str:
        x, y = self._place(path)
        style = f'fill="{VERMILION}" font-size="17" font-weight="bold" text-anchor="middle"'
        return f'<text x="{x}" y="{y + 5}" {style}>{sign}</text>'

    def _round_lines(self, forced_depth: int) -> Iterable[str]:
        for round_ in range(1, self._instance.rounds + 1):
            y = self._down(round_ * self._instance.n // 2)
            yield f'<text y="{y + 4}">Round {round_}</text>'
            yield f'<path d="M{_LEFT} {y}H{_WIDTH}" stroke="{_GREY}" opacity=".2"/>'
        if forced_depth:
            line = f"M{_LEFT} {self._down(forced_depth)}H{_WIDTH}"
            yield f'<path d="{line}" stroke="{ORANGE}" stroke-dasharray="6 4"/>'


def _prefixes(path: Path) -> list[Path]:
    return [path[:depth] for depth in range(1, len(path) + 1)]


def _laid_out(iterations: list[TracedIteration]) -> dict[Path, float]:
    """Place each node across the page, from 0 to 1, over its leaves of all the iterations."""
    ends: set[Path] = {()}
    for iteration in iterations:
        ends.update(path for path, _ in iteration.expanded)
        ends.update(iteration.skipped, iteration.elite_paths)
        ends |= {iteration.least_cut[1]} if iteration.least_cut else set()
    inner = {path[:depth] for path in ends for depth in range(len(path))}
    leaves = sorted(ends - inner)
    spans = dict[Path, tuple[int, int]]()
    for place, leaf in enumerate(leaves):
        for path in [(), *_prefixes(leaf)]:
            spans[path] = spans.get(path, (place,))[0], place
    return {path: (first + last + 1) / 2 / len(leaves) for path, (first, last) in spans.items()}


def watch_search(instance: Instance | str = "NL4") -> TreeStepper:
    """Make a widget that draws IDA*'s tree, iteration by iteration. Its switches make it CIDA*.

    Args:
        instance: A league of 4 or 6 teams, or its name.
    """
    return TreeStepper(instance if isinstance(instance, Instance) else load(instance))
