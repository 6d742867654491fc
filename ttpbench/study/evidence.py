"""Turns figures into the cases of a claim, and into the words of its evidence."""

import numpy as np
import pandas as pd
import scipy  # its `stats` loads on first use, which spares every worker half a second


def decided(holds: pd.Series, fails: pd.Series) -> pd.Series:
    """Make the cases of a claim, for `Experiment.claim`.

    Args:
        holds: Where it surely holds.
        fails: Where it surely fails.

    Returns:
        True, False, or NA where neither is sure.

    Example:
        >>> import pandas as pd
        >>> from ttpbench.study import decided
        >>> ratio = pd.Series([0.5, 1.0, 2.0])
        >>> decided(ratio < 0.9, ratio > 1.1).tolist()
        [True, <NA>, False]
    """
    return holds.astype("boolean").where(holds | fails)


def listed(values: pd.Series, form: str = "{:,.1f}") -> str:
    """Put figures into words, for a claim's evidence.

    Args:
        values: By instance. Missing ones are left out.
        form: How to format each.

    Example:
        >>> import pandas as pd
        >>> from ttpbench.study import listed
        >>> listed(pd.Series({"NL6": 12.34, "NL8": 5}), "{:.0f}%")
        'NL6: 12%, NL8: 5%'
    """
    figures = (f"{name}: {form.format(value)}" for name, value in values.dropna().items())
    return ", ".join(figures) or "none"


def welch(*samples: pd.Series | float) -> pd.Series:
    """Do Welch's two-sided t-test on samples that are known only by their statistics.

    Args:
        *samples: The mean, standard deviation and size of one sample, and then of the other.
            At least one of the six is a Series.

    Returns:
        The P value for each row.

    Example:
        >>> import pandas as pd
        >>> from ttpbench.study import welch
        >>> welch(pd.Series([10.0]), 1, 30, 10.5, 1, 30).round(3).tolist()
        [0.058]
    """
    table = pd.DataFrame(dict(enumerate(samples))).astype(float)
    with np.errstate(all="ignore"):
        p_value = scipy.stats.ttest_ind_from_stats(*table.to_numpy().T, equal_var=False).pvalue
    constant = (table[1] == 0) & (table[4] == 0)
    return pd.Series(p_value, table.index).mask(constant, (table[0] == table[3]).astype(float))


def wilcoxon(differences: pd.Series) -> float:
    """Give the two-sided P value of the signed-rank test. Zeros count half for each side."""
    if not differences.any():
        return 1.0
    return float(scipy.stats.wilcoxon(differences.to_numpy(), zero_method="zsplit").pvalue)


def holm(p_values: pd.Series) -> pd.Series:
    """Correct P values for their number, by Holm's step-down method. A NaN counts as a test."""
    rising = p_values.astype(float).sort_values()
    tests_left = np.arange(len(rising), 0, -1)
    return (rising * tests_left).cummax().clip(upper=1).reindex(p_values.index)
