"""The checks that need no search: of the league, the schedule, and what the parts add up to."""

from ttpbench.benchmarks import benchmark
from ttpbench.bounds import granularity
from ttpbench.model import Status, check, in_user_unit
from ttpbench.model.instance import in_ticks
from ttpbench.model.proof import Proof
from ttpbench.model.rules import stated
from ttpbench.solvers.branch_bound import BOUND
from ttpbench.verification.claim import Claim
from ttpbench.verification.report import Disagreement, Report, require


def check_statement(claim: Claim, report: Report) -> None:
    """Add to the report, or raise a `Disagreement`."""
    _check_league(claim, report)
    _check_schedule(claim, report)
    if claim.proof:
        _check_limits(claim, claim.proof, report)
    elif claim.bound is not None:
        report.trusted.append(
            "The lower bound. The file has no parts, so nothing of its search could be repeated."
        )


def _check_league(claim: Claim, report: Report) -> None:
    league = claim.league
    stored = claim.stored
    require(
        stored["instance"] == league.name or not claim.proof,
        f"The result is headed {stored['instance']}, but its parts are of {league.name}.",
    )
    require(
        stored["teams"] == list(league.teams) and stored["rules"] == stated(league.rules),
        "The result's teams or rules are not those that were searched.",
    )
    named = benchmark(str(league.name))
    if not claim.proof:
        report.trusted.append(f"That the search used {league.name}'s distances: the file has none.")
        return
    if named is None:
        report.trusted.append(f"That the file's {league.n} teams and distances are the right ones.")
        return
    require(
        named.distances.tolist() == league.distances.tolist(),
        f"The distances that were searched are not those of the benchmark {named.name}.",
    )
    require(
        league.rules.mirrored or not named.rules.mirrored,
        f"The rules that were searched ({league.rules}) are not those of {named.name}.",
    )
    rules = "So are the rules." if named.rules == league.rules else "The rules are NOT."
    report.checked.append(f"The distances are those of the benchmark {named.name}. {rules}")


def _check_schedule(claim: Claim, report: Report) -> None:
    distance = claim.stored["distance"]
    if claim.schedule is None:
        require(distance is None and claim.status != Status.OPTIMAL, "The schedule is missing.")
        return
    verdict = check(claim.league, claim.schedule)
    for violation in verdict.violations[:1]:
        raise Disagreement(f"The schedule breaks a rule: {violation}.")
    assert verdict.distance is not None
    require(verdict.distance == distance, f"The schedule adds up to {verdict.distance:,}.")
    ticks = in_ticks(claim.league, verdict.distance)
    require((claim.bound or 0) <= ticks, "The schedule is shorter than the lower bound.")
    require(
        claim.bound == ticks or claim.status != Status.OPTIMAL,
        "The schedule is called optimal, but the lower bound does not reach it.",
    )
    report.checked.append(f"The schedule keeps every rule, and adds up to {distance:,}.")


def _check_limits(claim: Claim, proof: Proof, report: Report) -> None:
    league = claim.league
    search = claim.stored["proof"]
    count = search["part_count"]
    require(BOUND.takes(league), "The exact search cannot take this league.")
    require(len(proof.parts) == count, f"The file has {len(proof.parts):,} of {count:,} parts.")
    require(
        proof.checksum == search.get("checksum"),
        "A part's limit or count has changed since the file was written.",
    )
    step = granularity(league.ticks)
    least = min(part.limit for part in proof.parts)
    proven = (in_ticks(league, least) // step + 1) * step
    require(
        in_user_unit(league, in_ticks(league, least)) == least,
        f"The limit {least:,} has more decimals than the distances.",
    )
    assert claim.bound is not None
    require(
        claim.bound <= proven,
        f"The parts' limits give a bound of only {in_user_unit(league, proven):,}.",
    )
    multiples = f", and every season's distance is a multiple of {in_user_unit(league, step):,}"
    report.checked.append(
        f"The {count:,} parts give that bound: each has a limit of at least {least:,}"
        f"{multiples * (step > 1)}."
    )
