"""`verify`: what anyone can check of a saved proof, in far less time than the proof took."""

import secrets
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from ttpbench.api import solve
from ttpbench.model.errors import InputError, require_whole
from ttpbench.progress import Display
from ttpbench.solvers.branch_bound import BOUND, ExactParams
from ttpbench.verification.claim import Claim, read_claim
from ttpbench.verification.report import Disagreement, Report
from ttpbench.verification.statement import check_statement

if TYPE_CHECKING:
    from distributed import Client


def verify(
    path: str | PathLike[str],
    sample: int = 1,
    seed: int | None = None,
    *,
    workers: int | None = None,
    client: "Client | None" = None,
    progress: Display | bool | None = None,
) -> Report:
    """Check a proof, and search a random sample of its parts again.

    Args:
        path: The result of `bound(..., parts=N)`, saved as JSON.
        sample: How many parts to search again.
        seed: Of the sample. By default a random one, which the proof's author cannot foresee.
        workers, client, progress: As for `solve`.

    Returns:
        A report, which prints what was checked and what rests on trust. Its `agrees` is true if
        nothing that was tried contradicts the file, and its `share_repeated` is 1 if every part
        was searched again.

    Example:
        >>> import tempfile, ttpbench as ttp
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     _ = ttp.save(ttp.bound(ttp.load("NL6"), 23000, parts=7), f"{folder}/proof.json")
        ...     ttp.verify(f"{folder}/proof.json", sample=2).agrees
        True
    """
    require_whole("the sample", sample, least=0)
    seed = secrets.randbelow(10**6) if seed is None else seed
    require_whole("the seed", seed, least=0)
    claim = read_claim(Path(path))
    report = Report(str(claim), seed)
    try:
        check_statement(claim, report)
        if claim.bound is not None and BOUND.takes(claim.league):
            from ttpbench.verification.searches import search_again  # which loads numba

            result = solve(
                claim.league,
                replace(BOUND, function=partial(search_again, claim, sample, report)),
                seed=seed,
                params=_options_of(claim),
                workers=workers,
                client=client,
                progress=progress,
            )
            if result.stopped_by == "interrupt":
                raise KeyboardInterrupt
            if result.stopped_by:
                raise InputError(f"{path} could not be searched again. {' '.join(result.notes)}")
    except Disagreement as disagreement:
        report.disagreement = str(disagreement)
    return report


def _options_of(claim: Claim) -> ExactParams:
    if not (proof := claim.proof):
        return ExactParams()
    return ExactParams(
        midpoint=proof.midpoint,
        symmetries=bool(proof.symmetries),
        swaps=proof.swaps,
        parts=len(proof.parts),
    )
