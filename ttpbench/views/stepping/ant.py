"""An ant fills the grid, meets a dead end, and jumps back over its conflict set."""

from itertools import islice

import ipywidgets as widgets

from ttpbench.formats.loading import load
from ttpbench.model import Instance, Schedule
from ttpbench.model.schedule import Game
from ttpbench.solvers import require_suitable
from ttpbench.solvers.aco import ACO, AcoParams
from ttpbench.solvers.aco.domains import AWAY, HOME
from ttpbench.solvers.aco.trace import Step, trace_ant
from ttpbench.views.controls import button, sized, switch
from ttpbench.views.html import Mark, panel, season_table
from ttpbench.views.stepping import Stepper

_MOST_STEPS = 5000
_KEY = (
    "A small number is a game's place in the order of making. H or A marks a round in which a "
    "streak or a pattern leaves a team only home or only away. The newest game is underlined. "
    "Ringed games are the conflict set."
)


class AntStepper(Stepper):
    def __init__(self, instance: Instance, seed: int) -> None:
        require_suitable(ACO, instance, AcoParams())
        self._instance = instance
        self.steps = list[Step]()
        self._safe = switch("Safe jumps")
        self._patterns = switch("Patterns", True)
        self._seed = widgets.BoundedIntText(
            seed, min=0, max=10**9, description="Seed", **sized(120)
        )
        skip = button("Next dead end", self._to_next_dead_end)
        super().__init__([self._safe, self._patterns, self._seed], "Move", 400, skip)

    def trace(self) -> int:
        jumps = "safe" if self._safe.value else "unsafe"
        params = AcoParams(backjumping=jumps, patterns=self._patterns.value)  # type: ignore[arg-type]
        self.steps = list(islice(trace_ant(self._instance, params, self._seed.value), _MOST_STEPS))
        return len(self.steps)

    def draw(self, step: int) -> str:
        now = self.steps[step]
        shown = [*now.games, *now.undone, *(now.options if now.event == "rejected" else ())]
        season = Schedule.from_games(self._instance.n, shown).of(self._instance)
        dead_ends = [some.event == "dead end" for some in self.steps]
        tally = (
            f"Games placed: {len(now.games)}. "
            f"Dead ends so far: {sum(dead_ends[: step + 1])} of this ant's {sum(dead_ends)}."
        )
        if step + 1 == _MOST_STEPS:
            tally += " The trace ends here, before the ant does."
        grid = season_table(season, marks=self._marks(now))
        return panel([tally], grid, [self._caption(now)], _KEY)

    def _to_next_dead_end(self) -> None:
        later = range(self.step + 1, len(self.steps))
        self.go_to(
            next((at for at in later if self.steps[at].event == "dead end"), len(self.steps) - 1)
        )

    def _marks(self, step: Step) -> dict[tuple[int, int], Mark]:
        marks = {
            (team, round_): Mark("hint", text="A" if sides[HOME] >> team & 1 else "H")
            for round_, sides in enumerate(step.barred.tolist())
            for team in range(self._instance.n)
            if (sides[HOME] ^ sides[AWAY]) >> team & 1
        }
        rejected = step.options if step.event == "rejected" else []
        for depth, game in enumerate([*step.games, *step.undone, *rejected]):
            newest = step.event in ("placed", "built") and depth == len(step.games) - 1
            look = "broken" if depth in step.conflicts else "changed" if newest else ""
            mark = Mark("undone" if depth >= len(step.games) else look, note=str(depth + 1))
            marks[game.home, game.round] = marks[game.away, game.round] = mark
        if step.event in ("dead end", "rejected"):
            marks[step.team, step.round] = Mark("stuck", text="none")
        return marks

    def _caption(self, step: Step) -> str:
        team = self._instance.teams[step.team]
        round_ = step.round + 1
        blamed = ", ".join(str(depth + 1) for depth in step.conflicts)
        match step.event:
            case "placed" | "built":
                done = " The season is complete." * (step.event == "built")
                return (
                    f"{team}'s turn in round {round_}. Of the games that it may still try "
                    f"({len(step.options)}), it draws {self._named(step.games[-1])}.{done}"
                )
            case "rejected":
                return (
                    f"Forward checking rejects {self._named(step.options[0])}, which would leave "
                    f"{team} no legal game in round {round_}."
                )
            case "dead end":
                passed_on = ", ".join(str(depth + 1) for depth in step.inherited)
                return (
                    f"Dead end: {team} has no game left to try in round {round_}. "
                    f"Its conflict set is games {blamed or 'none'}."
                    + (f" It knows of {passed_on} only from its failed tries." if passed_on else "")
                )
            case "jumped":
                memory = "An unsafe jump forgets the rest of the conflict set."
                if self._safe.value:
                    memory = "A safe jump hands the rest of the conflict set to that choice."
                return (
                    f"The ant jumps to the latest game of the set, number {len(step.games) + 1}, "
                    f"and undoes {len(step.undone)} in all. {memory}"
                )
        return "The ant has jumped too often, or has nothing left to blame. It starts again."

    def _named(self, game: Game) -> str:
        return f"{self._instance.teams[game.away]} at {self._instance.teams[game.home]}"


def watch_ant(instance: Instance | str = "NL6", seed: int = 0) -> AntStepper:
    """Make a widget that steps through one ant's building of a season, with no pheromone.

    Args:
        instance: The league, or its name.
        seed: Of the ant's random choices.
    """
    return AntStepper(instance if isinstance(instance, Instance) else load(instance), seed)
