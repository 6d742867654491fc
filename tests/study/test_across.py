"""Gaps, tests across instances, and their pictures."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.stats import norm

import ttpbench as ttp
from ttpbench.study import Summary, Trial
from ttpbench.study.evidence import holm


def runs_of(measure="distance", **variants):
    """A value an instance. A pair gives another ending, and None no run."""
    rows = [
        (f"league {number}", variant, *(run if isinstance(run, tuple) else (run, "finished")))
        for variant, runs in variants.items()
        for number, run in enumerate(runs)
        if run is not None
    ]
    return pd.DataFrame(rows, columns=["instance", "variant", measure, "ending"])


def across(**variants):
    return Summary(runs_of("nodes", **variants), "nodes").across("base")


def test_across_agrees_with_demsars_example():
    """Table 2 of J. Demšar, Statistical Comparisons of Classifiers over Multiple Data Sets,
    JMLR 7 (2006), 1-30. Its rank sums are 93 and 12, on 14 data sets. A higher AUC is better.
    """
    plain = [763, 599, 954, 628, 882, 936, 661, 583, 775, 1000, 940, 619, 972, 957]
    tuned = [768, 591, 971, 661, 888, 931, 668, 583, 838, 1000, 962, 666, 981, 978]
    row = across(base=1 - np.array(plain) / 1000, tuned=1 - np.array(tuned) / 1000).loc["tuned"]
    assert row[["wins", "ties", "losses", "undecided"]].tolist() == [10, 2, 2, 0]
    deviation = np.sqrt(14 * 15 * 29 / 24)  # of a rank sum, whose mean is 14 * 15 / 4
    rank_sum = 14 * 15 / 4 + deviation * norm.ppf(row.p_value / 2)
    assert rank_sum == pytest.approx(12, abs=0.05)


def test_holm_agrees_with_derracs_example():
    """Table 16 of J. Derrac, S. García, D. Molina and F. Herrera, Swarm and Evolutionary
    Computation 1 (2011), 3-18.
    """
    raw = [0.000006, 0.000332, 0.009823, 0.014171, 0.083642, 0.141093, 0.518605, 0.660706]
    corrected = [0.000050, 0.002324, 0.058940, 0.070857, 0.334569, 0.423278, 1, 1]
    assert holm(pd.Series(raw[::-1])).tolist() == pytest.approx(corrected[::-1], abs=4e-6)


def test_each_further_row_raises_the_p_value():
    base = np.arange(10, 90, 10)
    assert across(base=base, a=base * 0.9).p_value.a == 2 / 2**8
    assert across(base=base, a=base * 0.9, same=base).p_value.tolist() == [4 / 2**8, 1]


def test_an_unfinished_run_withholds_the_p_value_and_an_untried_league_does_not():
    table = across(
        base=[10, 20, 30],
        capped=[9, (50, "capped"), (5, "capped")],
        failed=[9, 18, (None, "failed")],
        fewer=[9, 18, None],
    )
    assert table.iloc[:, :4].to_numpy().tolist() == [[1, 0, 1, 1], [2, 0, 0, 1], [2, 0, 0, 0]]
    assert table.p_value.isna().tolist() == [True, True, False]


def test_a_gap_is_to_the_record_only_for_the_benchmark_itself():
    nl4 = ttp.load("NL4")
    leagues = (
        nl4,
        ttp.Instance(nl4.distances, name="copy"),
        ttp.Instance(nl4.distances * 2, name="NL6"),
    )
    runs = pd.DataFrame(
        Trial(league, "exact").identity | {"variant": variant, "distance": 8276 * factor}
        for league in leagues
        for variant, factor in {"a": 2, "b": 3}.items()
    )
    gaps = Summary(runs.assign(ending="finished"), "distance").gaps()
    assert gaps.mean.T.to_dict("list") == {"NL4": [100, 200], "copy": [100, 200], "NL6": [0, 50]}


def test_a_failed_run_does_not_lose_to_one_that_beats_the_record():
    runs = runs_of(a=[8000], b=[(None, "failed")]).assign(instance="NL4")
    gaps = Summary(runs, "distance").gaps()
    assert gaps.mean.a.NL4 < 0 and gaps.across("a").undecided.b == 1


def test_mistakes_are_named():
    nodes = Summary(runs_of("nodes", a=[1], b=[2]), "nodes")
    with pytest.raises(ttp.InputError, match="Summary of distance"):
        nodes.gaps()
    with pytest.raises(ttp.InputError, match="one of a, b, not 'c'"):
        nodes.across("c")
    with pytest.raises(ttp.InputError, match="has a history"):
        ttp.plots.convergence(runs_of(a=[1]).assign(history=[[]]))


@pytest.mark.parametrize("as_gaps", [False, True])
def test_a_profile_counts_the_instances_within_each_factor(as_gaps):
    summary = Summary(runs_of(a=[10, 30], b=[20, 10], c=[10, (None, "failed")]), "distance")
    ax = ttp.plots.profile(summary.gaps() if as_gaps else summary, Figure().add_subplot())
    a, b, c = (line.get_xydata()[:-1].tolist() for line in ax.lines)
    assert (a, b, c) == ([[1, 0.5], [3, 1]], [[1, 0.5], [2, 1]], [[1, 0.5]])


def test_convergence_is_the_median_once_most_runs_have_a_schedule():
    histories = [[[1, 0, 30], [5, 0, 10]], [[2, 0, 40], [7, 0, 20]], []]
    runs = runs_of(a=[10, 20, (None, "capped")]).assign(instance="x", seconds=9, history=histories)
    (line,) = ttp.plots.convergence(runs, Figure().add_subplot()).lines
    seconds, median = line.get_data()
    expected = np.select([seconds < 2, seconds < 7], [np.nan, 40], 20)
    assert np.array_equal(median, expected, equal_nan=True) and seconds[-1] == 9
