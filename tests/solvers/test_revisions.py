"""Fixed work gives fixed results, until a method's revision is raised.

Records are reused as long as the revision is the same. So if a change is meant to alter a result
here, raise that method's `revision`, and put the new figures under the new number.
"""

import pytest

import ttpbench as ttp
from experiments.measure.fixed_work import real_league
from ttpbench.solvers import SOLVERS, functions
from ttpbench.solvers.aco.ant import time_constructions

FIGURES = {
    ("exact", 7): [(130365, 138594), (None, 6034742), 6022240],
    ("cida", 1): [(130365, 188797), (3706, 3768)],
    ("aco", 1): [(62715, 25), 328, 321757, 1605],
    ("anneal", 6): [(62145, 1007616), (360359, 1007616)],
    ("beam", 4): [(60144, 504776), (66777, 509137), (443537, 510766)],
    ("auto", 15): [(112003, 1018099), (402004, 3020020)],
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


def by_work(league, method, nodes, **options):
    league = ttp.load(league) if isinstance(league, str) else league
    return [figures(ttp.solve(league, method, nodes=nodes, workers=1, seed=1, **options))]


def anneal():
    """From triples, and from the circle."""
    return by_work("NL10", "anneal", 10**6) + by_work("NFL20", "anneal", 10**6)


def beam():
    """Afresh, and rebuilding alone."""
    names = "NL10", "NL10_Mirrored", "NFL22"
    return [figure for name in names for figure in by_work(name, "beam", 500_000)]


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
    "beam": beam,
    "auto": lambda: by_work("NL12", "auto", 10**6) + by_work("NFL22", "auto", 3 * 10**6),
    "functions": lambda: [figures(ttp.solve(ttp.load("NL10"), descend, seed=1))],
}


@pytest.mark.parametrize("name", [*SOLVERS, "functions"])
def test_results_change_only_with_the_revision(name):
    revision = SOLVERS[name].revision if name in SOLVERS else functions.REVISION
    assert WORK[name]() == FIGURES[name, revision]


@pytest.mark.parametrize(
    ("method", "revision", "expected"),
    [("anneal", 6, (52984, 602112)), ("beam", 4, (51277, 609018)), ("auto", 15, (51277, 606041))],
)
def test_so_do_those_of_a_real_league(method, revision, expected):
    assert SOLVERS[method].revision == revision
    assert by_work(real_league(), method, 600_000) == [expected]


def test_so_do_those_of_a_repair():
    start = ttp.construct(nl8 := ttp.load("NL8"))
    round_, host, _ = start.games()[20]
    league = nl8.with_rules(no_home={host + 1: round_ + 1})
    assert SOLVERS["anneal"].revision == 6
    assert by_work(league, "anneal", 10**6, start=start, keep=3) == [(52347, 1003520)]
