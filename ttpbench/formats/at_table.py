"""The table of the benchmark pages: a row a round, a column a team, and @ for away."""

from ttpbench.model.instance import Instance
from ttpbench.model.schedule import Schedule


def write_table(instance: Instance, schedule: Schedule) -> str:
    def shown(entry: int) -> str:
        return ("@" if entry < 0 else "") + instance.teams[abs(entry) - 1] if entry else "-"

    rows = [["Round", *instance.teams]]
    for number, games in enumerate(schedule.opponents.T.tolist(), start=1):
        rows.append([str(number), *map(shown, games)])
    width = max(map(len, instance.teams)) + 1
    return "\n".join(
        "  ".join([row[0].rjust(len("Round")), *(cell.rjust(width) for cell in row[1:])])
        for row in rows
    )
