"""A program written against the first release. It printed script.txt there."""

import inspect
import pickle
import threading

import ttpbench as ttp
from ttpbench import study
from ttpbench.views.charts import chart

nl4, nl6 = ttp.load("NL4"), ttp.load("NL6")
seen = []
print(ttp.solve(nl6, params=ttp.ExactParams(midpoint=False), progress=seen.append), bool(seen))
print(ttp.solve(nl6, method="exact", workers=1, seed=2, stop=threading.Event(), checkpoint="p.npz"))
proof = ttp.solve(nl6, "cida", workers=1, params=ttp.CidaParams(pivot="H"))
print(proof.nodes, list(proof.history)[:10], proof.details["subtrees"], sorted(proof.to_dict()))
ants = ttp.solve(nl6, "aco", params=ttp.AcoParams(cycles=3, rule="as"), trials=2, seed=4)
print(ants, ants.nodes, list(ants.history), sorted(ants.details))
for method, params in {"beam": ttp.BeamParams(width=50), "anneal": ttp.AnnealParams()}.items():
    print(ttp.solve(nl6, method, seconds=0.1, params=params, start=proof.schedule).distance)
print(ttp.bound(nl6, 23000), ttp.estimate(nl6, target=23000).nodes)
print(ttp.solve(nl4.with_rules(max_streak=1, mirrored=True), "exact").status)
print(ttp.tsp.solve(ttp.tsp.random_cities(9, 1), workers=1, params={"subtree_depth": 1}).tour)

league = ttp.Instance(nl4.distances / 10, teams="abcd", rules=ttp.Rules(max_streak=2), name="mine")
season = ttp.Schedule.from_games(4, ttp.solve(league, "cida", workers=1).schedule.games())
ttp.save(season, "season.csv", league)
print(league, ttp.check(league, ttp.load_schedule("season.csv", league)))
print(pickle.loads(pickle.dumps(proof)), ttp.plots.trips(proof, "ATL").get_title())

trial = study.Trial("NL6", "aco", {"cycles": 2}, 1, None, 1, "label")
print(trial.variant, trial.identity["instance_digest"], study.best_known("NL8"))
print(chart(study.cells_of(study.published("table_8_3")), "Seconds").axes[0].get_ylabel())
for function in (ttp.solve, ttp.bound, ttp.estimate, study.Experiment):
    print(*inspect.signature(function).parameters)
