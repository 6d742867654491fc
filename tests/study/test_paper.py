"""What goes into a paper: LaTeX, PDF, and the page about a study."""

import pandas as pd
import pytest

import ttpbench as ttp
from ttpbench.study import Experiment, Summary, cells_of
from ttpbench.study.latex import escaped


def distances(**variants):
    rows = [(name, value) for name, values in variants.items() for value in values]
    runs = pd.DataFrame(rows, columns=["variant", "distance"])
    return Summary(runs.assign(instance="NL6", ending="finished"), "distance")


def latex_of(folder, *cells):
    Experiment("mine", "once", out=folder).table("table", "Subject", *cells)
    return (folder / "table.tex").read_text("ascii")


def test_a_table_has_booktabs_the_best_in_bold_and_no_empty_column(tmp_path):
    others = cells_of(pd.DataFrame({"limit": {"NL6": 1}, "void": {"NL6": None}}))
    latex = latex_of(tmp_path, distances(a=[10, 11], b=[20]).cells(), others)
    assert latex.splitlines()[6:13] == [
        r"\begin{tabular}{lr@{~}lrr}",
        r"\toprule",
        r"Instance & \multicolumn{2}{c}{a} & b & limit \\",
        r"\midrule",
        r"NL6 & \textbf{10.5} & (0.707) & 20 & 1 \\",
        r"\bottomrule",
        r"\end{tabular}%",
    ]


def test_decimal_points_line_up(tmp_path):
    latex = latex_of(tmp_path, cells_of(pd.DataFrame({"a": [1.25, 10.5, -100]})))
    assert all(text in latex for text in ("1.25 ", r"10.5\phantom{0}", r"$-$100\phantom{.00}"))


@pytest.mark.parametrize(("value", "limit"), [(5, "at least"), (50, "at most")])
def test_nothing_is_bold_if_a_capped_run_may_be_lower(tmp_path, value, limit):
    cells = distances(a=[10], b=[value]).cells().assign(limit=["", limit])
    assert "textbf" not in latex_of(tmp_path, cells)


def test_any_text_becomes_ascii():
    assert escaped("λ≥2") == r"$\lambda$$\geq$2"
    assert escaped("Malmo\u0308 ø\n[Ж]") == r"Malm\"{o} \o{} {[}{[U+0416]}{]}"
    assert escaped(r"\input{x}%") == r"$\backslash$input\{x\}\%"


def test_a_pdf_has_no_title_and_repeats(tmp_path):
    cells = distances(a=[10], b=[20]).cells()
    for name, subject in {"one": "Short", "other": "Quite another subject"}.items():
        Experiment("mine", name, out=tmp_path).figure(name, subject, cells, ttp.chart(cells, "y"))
    one, other = ((tmp_path / f"{name}.pdf").read_bytes() for name in ("one", "other"))
    assert one.startswith(b"%PDF") and b"Type3" not in one
    assert one == other


@pytest.mark.parametrize("name", ["mine", "symmetry"])
def test_a_users_study_gets_its_own_page_even_under_a_name_of_ours(tmp_path, name):
    experiment = Experiment(name, "once", out=tmp_path)
    experiment.table("my_first_table", "Subject", distances(a=[10]).cells())
    experiment.claim("Mine", "It is <b>short", pd.Series({"NL6": True}))
    experiment.conclude()
    page = (tmp_path / "README.md").read_text("utf-8")
    assert f"# {name}\n" in page and "thesis" not in page
    assert r"**Holds:** It is \<b>short" in page and "**My first table.** Subject." in page
