import re
import subprocess
import sys
from pathlib import Path

import ttpbench

PACKAGE = Path(ttpbench.__file__).parent
LAYERS = ["model", "runtime", "benchmarks", "formats", "bounds", "exact", "heuristics", "parallel"]


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)


def imports_of(layer):
    sources = "".join(path.read_text("utf-8") for path in (PACKAGE / layer).rglob("*.py"))
    return set(re.findall(r"from ttpbench\.(\w+)", sources)) - {"version"}


def test_imports_point_one_way():
    for depth, layer in enumerate(LAYERS):
        assert imports_of(layer) <= set(LAYERS[: depth + 1])


def test_no_solver_can_see_the_records():
    for layer in ("runtime", "bounds", "exact", "heuristics", "parallel"):
        assert "benchmarks" not in imports_of(layer)


def test_importing_is_light():
    loaded = python("import sys, ttpbench.cli; print(*sys.modules)").stdout.split()
    assert not {"numba", "pandas", "dask", "matplotlib", "ipywidgets"} & set(loaded)


def test_a_second_process_compiles_nothing():
    solve = "import ttpbench as t; print(t.solve(t.load('CIRC6')).distance)"
    python(solve)
    again = python(solve)
    assert (again.stdout.strip(), again.stderr) == ("64", "")
