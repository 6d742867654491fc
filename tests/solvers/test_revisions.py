"""Fixed work gives fixed results, until a method's revision is raised.

Records are reused as long as the revision is the same. So if a change is meant to alter a result
here, raise that method's `revision`, and add the new figures under the new number.
"""

import time
from concurrent.futures import Future

import pytest

import ttpbench as ttp
from ttpbench.parallel import ThreadPool
from ttpbench.solvers import SOLVERS, functions
from ttpbench.solvers.aco.ant import time_constructions
from ttpbench.solvers.anneal import walk as plain_walk
from ttpbench.solvers.beam.beam import Beam

# Those of the built-in methods at revision 1 are the first release's.
FIGURES = {
    ("exact", 1): [(130365, 134097), (None, 7238414), 7273698],
    ("exact", 2): [(130365, 138594), (None, 7238414), 7273698],
    ("exact", 3): [(130365, 138594), (None, 7238414), 7249723],
    ("exact", 4): [(130365, 138594), (None, 6034742), 6022240],
    ("cida", 1): [(130365, 188797), (3706, 3768)],
    ("aco", 1): [(62715, 25), 328, 321757, 1605],
    ("anneal", 1): [(63828, 2097152)],
    ("anneal", 2): [(62374, 2097152)],
    ("anneal", 3): [(62374, 2097152), (365065, 2048000)],
    ("beam", 1): [(60144, 3163905)],
    ("beam", 2): [(60144, 3108377)],
    ("auto", 1): [(113997, 3280736)],
    ("auto", 3): [(113997, 3256160)],
    ("auto", 4): [(113997, 3256160)],
    ("auto", 6): [(113997, 3256160)],
    ("auto", 7): [(112636, 3376194)],
    ("functions", 1): [(68452, 4)],
    ("functions", 2): [(69655, 3)],
}


def figures(result):
    return result.distance, result.nodes


def exact():
    nl8 = ttp.load("NL8")
    proof, refutation = ttp.solve(ttp.load("SUP6"), "exact", workers=1), ttp.bound(nl8, 39721)
    return [figures(proof), figures(refutation), ttp.estimate(nl8, 39721).nodes]


def cida():
    tour = ttp.tsp.solve(ttp.tsp.random_cities(18, 1), workers=1)
    return [figures(ttp.solve(ttp.load("SUP6"), "cida", workers=1)), figures(tour)]


def aco():
    nl10 = ttp.load("NL10")
    result = ttp.solve(nl10, "aco", params={"cycles": 5}, seed=1)
    built = time_constructions(nl10, ttp.AcoParams(), 100, 1, 600)
    sums = result.history[["backjumps", "iteration_best"]].sum()
    return [figures(result), *sums.tolist(), built["backjumps"]]


def by_a_clock_of_work(name, method, seconds):
    """The clock moves only when a kernel has run, and tasks run as they are handed out."""
    now, walk, complete = [0.0], plain_walk.walk_on, Beam.complete

    def timed_walk(*arguments):
        walk(*arguments)
        now[0] += 1 / 256

    def timed_complete(beam, *arguments):
        season = complete(beam, *arguments)
        now[0] += (beam.nodes + 1000) / 2**20
        return season

    def at_once(_pool, task, *arguments):
        (future := Future()).set_result(task(*arguments))
        return future

    ttp.solve(ttp.load(name), method, seconds=0)  # compiles
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(time, "perf_counter", lambda: now[0])
        patch.setattr(plain_walk, "walk_on", timed_walk)
        patch.setattr(Beam, "complete", timed_complete)
        patch.setattr(ThreadPool, "submit", at_once)
        return [figures(ttp.solve(ttp.load(name), method, seconds=seconds, workers=1, seed=1))]


def anneal():
    """From triples, and from the circle."""
    return by_a_clock_of_work("NL10", "anneal", 1) + by_a_clock_of_work("NFL20", "anneal", 1)


def descend(search):
    around = ttp.Neighbourhood(search.instance, ttp.construct(search.instance, search.seed))
    for _ in range(2000):
        change = around.delta(move := around.random_move(search.rng))
        if change.violations == 0 and change.distance < 0:
            around.apply(move)
            search.offer(around.schedule())


WORK = {
    "exact": exact,
    "cida": cida,
    "aco": aco,
    "anneal": anneal,
    "beam": lambda: by_a_clock_of_work("NL10", "beam", 3),
    "auto": lambda: by_a_clock_of_work("NL12", "auto", 3),
    "functions": lambda: [figures(ttp.solve(ttp.load("NL10"), descend, seed=1))],
}


@pytest.mark.parametrize("name", [*SOLVERS, "functions"])
def test_results_change_only_with_the_revision(name):
    revision = SOLVERS[name].revision if name in SOLVERS else functions.REVISION
    assert WORK[name]() == FIGURES[name, revision]
