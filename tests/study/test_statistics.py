import numpy as np
import pandas as pd
import pytest
from scipy.stats import ttest_ind

from ttpbench.study import Summary, cells_of, published, welch
from ttpbench.study.latex import as_latex
from ttpbench.study.report import judge
from ttpbench.study.tables import as_markdown, lay_out


def summary(measure="nodes", **variants):
    """A value is a finished run; a pair gives another ending."""
    rows = [
        ("NL6", variant, *(run if isinstance(run, tuple) else (run, "finished")))
        for variant, runs in variants.items()
        for run in runs
    ]
    return Summary(pd.DataFrame(rows, columns=["instance", "variant", measure, "ending"]), measure)


def test_p_values_agree_with_scipy_on_the_raw_runs():
    a, b = [10, 12, 11, 15], [15, 18, 17]
    found = summary(a=a, b=b)
    assert pytest.approx(ttest_ind(a, b, equal_var=False).pvalue) == found.p_value("a", "b").NL6
    assert (found.significantly_below("a", "b").NL6, found.significantly_below("b", "a").NL6) == (
        True,
        False,
    )


def test_the_published_p_values_follow_from_the_published_means():
    mean, sd = published("table_5_1"), published("table_5_1", "sd")
    ours = welch(mean["BJ+R+P"], sd["BJ+R+P"], 30, mean["UBJ+R+P"], sd["UBJ+R+P"], 30)
    assert np.allclose(ours, mean["P: BJ+R+P v UBJ+R+P"], atol=0.001)


def test_noise_and_equal_constants_decide_nothing():
    assert summary(a=[1, 9], b=[2, 10]).significantly_below("a", "b").isna().all()
    assert summary(a=[5, 5], b=[5, 5]).p_value("a", "b").NL6 == 1


def test_a_capped_run_is_only_a_floor():
    found = summary(
        done=[50], long=[(200, "capped")], short=[(20, "capped")], lost=[(None, "failed")]
    )
    assert found.below("done", "long").NL6
    assert pd.isna(found.below("done", "short").NL6) and pd.isna(found.below("done", "lost").NL6)
    cells = found.relative_to("long").cells().set_index("variant")
    assert cells.loc["done", ["value", "limit", "remark"]].tolist() == [
        25,
        "at most",
        "baseline capped",
    ]
    assert cells["value"][["short", "lost"]].isna().all()
    assert found.relative_to("done").cells(["long"]).limit.tolist() == ["at least"]


def test_a_failed_run_shows_beside_the_mean_of_the_rest():
    cells = summary("distance", a=[10, 20, (None, "failed")]).cells().assign(source="measured")
    assert lay_out(cells).a.map(str).tolist() == ["15; 1 of 3 failed"]


@pytest.mark.parametrize(
    ("cases", "verdicts"),
    [
        ([True, True], ["reproduced"] * 3),
        ([True, True, False], ["partly", "reproduced", "reproduced"]),
        ([True, None], ["inconclusive", "inconclusive", "reproduced"]),
        ([False, None], ["not reproduced", "not reproduced", "inconclusive"]),
        ([False, None, None], ["not reproduced", "inconclusive", "inconclusive"]),
        ([True, False, None], ["partly", "inconclusive", "reproduced"]),
        ([False, False, None], ["not reproduced", "not reproduced", "inconclusive"]),
        ([True, False, False], ["not reproduced", "not reproduced", "reproduced"]),
        ([True, False], ["partly", "partly", "reproduced"]),
        ([True, True, "tie"], ["partly", "reproduced", "reproduced"]),
        ([True, "tie", "tie"], ["partly", "partly", "reproduced"]),
        (["tie"], ["not reproduced"] * 3),
        ([False], ["not reproduced"] * 3),
        ([], ["inconclusive"] * 3),
    ],
)
def test_verdicts(cases, verdicts):
    cases = pd.Series(cases, dtype=object)
    assert [judge(cases, needs)[0] for needs in ("all", "most", "some")] == verdicts


def test_names_stay_text():
    cells = cells_of(pd.DataFrame({"50%": [1.0]}, ["<b>A&B|$x_$"]))
    table = lay_out(cells.assign(source="measured", sd=None, limit="", remark=""))
    assert r"\<b>A\&B\|\$x\_\$" in as_markdown(table.reset_index())
    assert r"$<$b$>$A\&B$|$\$x\_\$" in as_latex(table, "name", "caption")


@pytest.mark.parametrize(
    ("one", "other", "verdict"),
    [
        (True, True, "reproduced"),
        (True, False, "partly"),
        (True, None, "inconclusive"),
        (False, None, "inconclusive"),
        (False, False, "not reproduced"),
    ],
)
def test_no_reading_outranks_another(one, other, verdict):
    readings = {"Read so": pd.Series({"NL6": one}), "Or so": pd.Series({"NL6": other})}
    assert judge(readings, "all")[0] == verdict


@pytest.mark.parametrize(("case", "word"), [(True, "holds"), (False, "fails")])
def test_a_simulation_is_shown_and_decides_nothing(case, word):
    shown = f"In simulation: it {word} for NL6."
    assert judge(pd.Series({"NL6": case}), "all", "simulated") == ("inconclusive", shown)


@pytest.mark.parametrize(
    ("measure", "time_limit", "other", "compared"),
    [
        ("seconds", None, "Xeon, 2 cores", False),
        ("seconds", None, "EPYC, 8 cores", True),
        ("distance", 1, "Xeon, 2 cores", False),
        ("distance", 3600, "Xeon, 2 cores", True),
    ],
)
def test_times_from_unlike_processors_are_not_compared(measure, time_limit, other, compared):
    values = [1.0, 1.01, 2.0, 2.01]
    runs = pd.DataFrame({"variant": list("aabb"), "seconds": values, "distance": values})
    runs = runs.assign(instance="NL6", ending="finished", time_limit=time_limit)
    found = Summary(runs.assign(hardware=["EPYC, 2 cores"] * 2 + [other] * 2), measure)
    answers = [found.below("a", "b"), found.fewer("a", "b"), found.p_value("a", "b")]
    answers += [found.significantly_below("a", "b"), found.relative_to("b").mean.a]
    assert [pd.notna(answer.NL6) for answer in answers] == [compared] * 5
    assert found.cells()["value"].tolist() == pytest.approx([1.005, 2.005])
    assert set(found.cells().remark) == {"" if compared else "unlike processors"}


def test_the_evidence_names_the_exceptions_and_says_like_readings_once():
    cases = pd.Series([True] * 5 + [False, False, None], list("abcdefgh"))
    evidence = "it holds in 5 of 8 cases; it fails for f and g; it is undecided for h."
    assert judge({"So": cases, "Or so": cases}, "all")[1] == f"Under every reading, {evidence}"
    assert judge(cases[:5], "all")[1] == "It holds in all 5 cases."
    _, mixed = judge({"So": cases[:1], "Or": cases[5:6], "Else": cases[:1]}, "all")
    assert mixed == "So, and under 1 more of the 3 readings, it holds for a. Or, it fails for f."
    _, grouped = judge({"So, up": cases[:1], "So, down": cases[:1], "Or, up": cases[5:6]}, "all")
    assert grouped == "So, it holds for a. Or, up, it fails for f."


def test_under_one_per_cent_is_a_tie():
    found = summary(a=[1000], b=[1009], c=[1011], floor=[(1005, "capped")], noisy=[900, 1500])
    assert [found.fewer("a", other).NL6 for other in ("b", "c", "floor")] == ["tie", True, True]
    assert found.fewer("c", "a").NL6 is False and pd.isna(found.fewer("a", "noisy").NL6)
