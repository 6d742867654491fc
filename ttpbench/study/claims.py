"""Verdicts on the thesis's claims."""

from typing import NamedTuple

import pandas as pd

from ttpbench.model.errors import require_choice

REPRODUCED, NOT_REPRODUCED, INCONCLUSIVE = "reproduced", "not reproduced", "inconclusive"

_MOST_NAMED = 8


class Claim(NamedTuple):
    source: str
    text: str
    verdict: str
    evidence: str


def judge(source: str, text: str, cases: pd.Series, needs: str, figures: str = "") -> Claim:
    """The claim `needs` to hold in `all`, `most` or `some` cases, each True, False or NA.

    It is inconclusive if the undecided cases could turn it either way.
    """
    require_choice("needs", needs, ("all", "most", "some"))
    cases = cases.astype("boolean")
    groups = {
        "holds": cases.index[cases.fillna(False)],
        "fails": cases.index[~cases.fillna(True)],
        "undecided": cases.index[cases.isna()],
    }
    needed = {"all": len(cases), "most": len(cases) // 2 + 1, "some": 1}[needs]
    verdict = INCONCLUSIVE
    if len(cases) and len(groups["holds"]) >= needed:
        verdict = REPRODUCED
    elif len(cases) and len(cases) - len(groups["fails"]) < needed:
        verdict = NOT_REPRODUCED
    parts = [
        f"{word} in {len(names)} of {len(cases)}{_listed(names)}"
        for word, names in groups.items()
        if len(names)
    ]
    tally = "; ".join(parts) or "no case was run"
    return Claim(source, text, verdict, f"Needs {needs}: {tally}. {figures}".strip())


def _listed(names: pd.Index) -> str:
    texts = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in names]
    return f" ({' / '.join(texts)})" if len(names) <= _MOST_NAMED else ""
