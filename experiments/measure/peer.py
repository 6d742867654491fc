"""The same instances in OR-Tools CP-SAT, as a flow of each team through venues and rounds."""

import math
from argparse import Namespace
from itertools import permutations, product

import ttpbench as ttp
from experiments.measure.exact import PROVEN
from experiments.measure.tools import print_table
from ttpbench.parallel.machine import core_count


def report(options: Namespace) -> None:
    print_table(
        f"CP-SAT, on all cores for at most {options.peer_seconds:g} s",
        ["Instance", "Status", "Distance", "Lower bound", "Seconds"],
        ([name, *solve_with_cp_sat(ttp.load(name), options.peer_seconds)] for name in PROVEN),
    )


def solve_with_cp_sat(instance: ttp.Instance, seconds: float) -> list[object]:
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    teams = range(instance.n)
    rounds = range(instance.rounds)
    pairs = list(permutations(teams, 2))
    limit = instance.rules.max_streak
    at = {key: model.new_bool_var("") for key in product(teams, rounds, teams)}
    for guest, host in pairs:
        model.add_exactly_one(at[guest, round_, host] for round_ in rounds)
        for round_ in rounds[1:]:
            model.add_at_most_one(at[guest, round_ - 1, host], at[host, round_, guest])

    travel = []
    for team in teams:
        for round_ in rounds:
            model.add_exactly_one(at[team, round_, venue] for venue in teams)
            guests = sum(at[guest, round_, team] for guest in teams if guest != team)
            model.add(guests == at[team, round_, team])
        for first in rounds[:-limit]:
            homes = sum(at[team, round_, team] for round_ in rounds[first : first + limit + 1])
            model.add_linear_constraint(homes, 1, limit)
        for round_ in rounds[1:]:
            legs = {leg: model.new_bool_var("") for leg in product(teams, teams)}
            for venue in teams:
                model.add(sum(legs[venue, end] for end in teams) == at[team, round_ - 1, venue])
                model.add(sum(legs[start, venue] for start in teams) == at[team, round_, venue])
            travel += [int(instance.ticks[leg]) * taken for leg, taken in legs.items()]
        for venue in teams:
            travel.append(int(instance.ticks[team, venue]) * at[team, 0, venue])
            travel.append(int(instance.ticks[venue, team]) * at[team, rounds[-1], venue])
    model.minimize(sum(travel))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = core_count()
    status = solver.solve(model)
    distance = None
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        games = [
            (round_, host, guest)
            for round_, (guest, host) in product(rounds, pairs)
            if solver.value(at[guest, round_, host])
        ]
        verdict = ttp.check(instance, ttp.Schedule.from_games(instance.n, games))
        assert verdict.valid and verdict.distance == round(solver.objective_value)
        distance = verdict.distance
    lower_bound = math.ceil(solver.best_objective_bound - 1e-6)
    return [solver.status_name(status).lower(), distance, lower_bound, solver.wall_time]
