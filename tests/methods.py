"""Methods as a user would write them."""

import ttpbench as ttp


def descend(search: ttp.Search) -> None:
    start = search.best or ttp.construct(search.instance, seed=search.seed)
    search.offer(start)
    around = ttp.Neighbourhood(search.instance, start)
    while search.running():
        move = around.random_move(search.rng)
        change = around.delta(move)
        if change.violations == 0 and change.distance <= search.params["tolerance"]:
            around.apply(move)
            search.offer(around.schedule())


def stumble(search):
    search.offer(ttp.construct(search.instance))
    raise RuntimeError("a slip of mine")
