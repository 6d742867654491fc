import inspect
import subprocess
import sys
from dataclasses import fields, is_dataclass
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path
from types import FunctionType

import pytest

import ttpbench
from ttpbench.version import PACKAGE, imported_by, reached_from

LAYERS = ["version", "model", "files", "text", "benchmarks", "formats", "compiled", "bounds",
          "parallel", "solvers", "kernels", "progress", "api", "verification", "tsp", "study",
          "views", "cli", "__init__", "__main__"]  # fmt: skip
FILES = sorted(PACKAGE.rglob("*.py"))


def python(code, **options):
    command = [sys.executable, "-c", code]
    return subprocess.run(command, capture_output=True, text=True, check=True, **options)


def layer_of(file):
    return Path(file.relative_to(PACKAGE).parts[0]).stem


def test_imports_point_one_way_even_inside_functions():
    for file in FILES:
        allowed = LAYERS[: LAYERS.index(layer_of(file)) + 1]
        assert [other for other in imported_by(file) if layer_of(other) not in allowed] == [], file


def test_there_is_no_import_cycle():
    order = TopologicalSorter({file: imported_by(file) for file in FILES}).static_order()
    assert sorted(order) == FILES


def test_no_solver_can_see_the_records():
    for file in FILES:
        if layer_of(file) in ("bounds", "parallel", "solvers", "api", "tsp"):
            assert not {"benchmarks", "study"} & set(map(layer_of, reached_from(file))), file


def test_importing_is_light():
    loaded = python("import sys, ttpbench.cli; print(*sys.modules)").stdout.split()
    assert not {"numba", "pandas", "dask", "matplotlib", "ipywidgets"} & set(loaded)


def test_a_second_process_compiles_nothing():
    solve = "import ttpbench as t; print(t.solve(t.load('CIRC6')).distance)"
    python(solve)
    again = python(solve)
    assert (again.stdout.strip(), again.stderr) == ("64", "")


def test_no_kernel_is_compiled_on_the_clock():
    code = """
import sys
import ttpbench as ttp
from ttpbench.solvers import SOLVERS

def loaded():
    modules = [module for name, module in sys.modules.items() if name.startswith("ttpbench.")]
    return sum(len(getattr(x, "overloads", ())) for m in modules for x in vars(m).values())

for name, solver in SOLVERS.items():
    solver.prepare(solver, league := ttp.load("NL10" if name == "auto" else "NL6"))
    before = loaded()
    ttp.solve(league, name, seconds=0.5)
    assert loaded() == before, name
"""
    python(code)


@pytest.mark.parametrize(
    "line",
    [
        "from own.deep.helper import LIMIT",
        "from own.deep import helper",
        "from own.deep import LIMIT",
        "import own.deep.helper as helper",
        "from .deep.helper import (\n    LIMIT,\n)",
        "from . import deep",
        "if True:\n    from own.deep.helper import *",
    ],
)
def test_a_kernels_cache_follows_every_form_of_import(tmp_path, line):
    (deep := tmp_path / "own" / "deep").mkdir(parents=True)
    (deep / "__init__.py").write_text("from .helper import LIMIT")
    (deep / "helper.py").write_text("LIMIT = 1")
    (kernel := deep.parent / "kernel.py").write_text(line)
    assert deep / "helper.py" in reached_from(kernel, deep.parent)


def test_a_kernels_cache_covers_every_kernel_that_it_can_call():
    kernels = 0
    for file in (file for file in FILES if layer_of(file) in ("compiled", "bounds", "solvers")):
        name = ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts)
        for value in vars(import_module(name.removesuffix(".__init__"))).values():
            code = getattr(getattr(value, "py_func", value), "__code__", None)
            if inspect.iscode(code) and Path(code.co_filename).is_relative_to(PACKAGE):
                assert Path(code.co_filename) in reached_from(file)
                kernels += 1
    assert kernels > 100


def public_names():
    for module in (ttpbench, ttpbench.study, ttpbench.plots, ttpbench.tsp):
        for name in dir(module) if module is ttpbench else module.__all__:
            if name.startswith("_"):
                continue
            yield pytest.param(item := getattr(module, name), id=f"{module.__name__}.{name}")
            for key, member in vars(item).items() if inspect.isclass(item) else ():
                is_method = isinstance(member, FunctionType | classmethod)
                if is_method and member.__name__ == key and not key.startswith("_"):
                    yield pytest.param(getattr(item, key), id=f"{name}.{key}")


@pytest.mark.parametrize("item", list(public_names()))
def test_a_public_name_has_a_manual(item):
    """pytest runs any examples in it too."""
    manual = item.__doc__
    assert manual
    if inspect.isroutine(item):
        signature = inspect.signature(item)
        assert [name for name in signature.parameters if name not in manual] in ([], ["self"])
    elif is_dataclass(item) and item.__name__.endswith(("Params", "Rules", "Trial")):
        assert all(f" {field.name}: " in manual for field in fields(item))
