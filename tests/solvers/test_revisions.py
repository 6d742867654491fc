"""Fixed work gives fixed results, until a method's revision is raised.

Records are reused as long as the revision is the same. So if a change is meant to alter a result
here, raise that method's `revision`, and add the new figures under the new number.
"""

import pytest

import ttpbench as ttp
from experiments.measure.fixed_work import clock_of_work, real_league
from ttpbench.solvers import SOLVERS, functions
from ttpbench.solvers.aco.ant import time_constructions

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


def by_a_clock_of_work(league, method, seconds, **options):
    league = ttp.load(league) if isinstance(league, str) else league
    ttp.solve(league, method, seconds=0, **options)  # compiles
    with clock_of_work():
        return [figures(ttp.solve(league, method, seconds=seconds, workers=1, seed=1, **options))]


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


@pytest.mark.parametrize(
    ("method", "revision", "expected"),
    [("anneal", 3, (53279, 1245184)), ("beam", 2, (51948, 651142)), ("auto", 7, (51707, 611174))],
)
def test_so_do_those_of_a_real_league(method, revision, expected):
    assert SOLVERS[method].revision == revision
    assert by_a_clock_of_work(real_league(), method, 0.6) == [expected]


def test_so_do_those_of_a_repair():
    start = ttp.construct(nl8 := ttp.load("NL8"))
    round_, host, _ = start.games()[20]
    league = nl8.with_rules(no_home={host + 1: round_ + 1})
    assert SOLVERS["anneal"].revision == 3
    assert by_a_clock_of_work(league, "anneal", 1, start=start, keep=3) == [(52347, 974848)]
