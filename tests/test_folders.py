"""The shape of the engine: which folder may use which, and who asks for a league's form."""

import re
from collections import defaultdict
from graphlib import TopologicalSorter

from ttpbench.model.check import CHECKED_RULES
from ttpbench.solvers import SOLVERS
from ttpbench.version import PACKAGE, imported_by, reached_from

FILES = sorted(PACKAGE.rglob("*.py"))
SOLVERS_FOLDER = PACKAGE / "solvers"


def source(file):
    return file.read_text("utf-8")


def used_by(file):
    """What it imports, and what it names in a `Lazy`."""
    names = re.findall(r'Lazy\("([\w.]+):', source(file))
    assert len(names) == source(file).count("Lazy("), f"{file} hides a Lazy's module"
    lazy = {SOLVERS_FOLDER.joinpath(*name.split(".")).with_suffix(".py") for name in names}
    assert lazy <= set(FILES)
    return imported_by(file) | lazy


def test_no_folder_is_in_a_cycle_with_its_siblings():
    uses = defaultdict(set)
    for file in FILES:
        for other in used_by(file) - {file}:
            depth = next(at for at, part in enumerate(file.parts) if part != other.parts[at])
            user, used = file.parts[: depth + 1], other.parts[: depth + 1]
            # A method's declaration names its own folder's code lazily, and that imports it.
            if (user, used) != (file.parts, other.parts) or other in imported_by(file):
                uses[user].add(used)
    TopologicalSorter(uses).prepare()  # which raises an error that names the cycle


def test_the_exact_searches_use_no_heuristic():
    def folders_used_by(name):
        files = (SOLVERS_FOLDER / name).glob("*.py")
        return {other.parent.name for file in files for other in used_by(file)}

    assert not {"beam", "anneal", "construction", "feasibility"} & folders_used_by("branch_bound")
    assert "aco" not in folders_used_by("cida")


def test_a_leagues_form_is_asked_for_in_four_places():
    assert sum(len(re.findall(r"(?<!def )\bis_plain\(", source(file))) for file in FILES) <= 4


def test_the_checker_reads_every_rule_by_itself():
    checker = PACKAGE / "model" / "check.py"
    assert not re.search("conditions_of|least_gap|has_byes|tournament|KINDS", source(checker))
    assert not any(file.is_relative_to(SOLVERS_FOLDER) for file in reached_from(checker))
    for solver in SOLVERS.values():
        assert solver.rules <= CHECKED_RULES
