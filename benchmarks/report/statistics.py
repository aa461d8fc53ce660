"""The paper's statistics. `means` is always a table of mean errors: problems down, optimizers across."""

import numpy as np
import pandas as pd
from scipy import stats

DIMENSION_WEIGHTS = {5: 0.1, 10: 0.2, 15: 0.3, 20: 0.4}
PUBLISHED_RUNS = 30
WELCH_LEVEL = 0.01
RANK_SUM_LEVEL = 0.05
ROPE = 0.01
POSTERIOR_SAMPLES = 5000


def mean_errors(frame: pd.DataFrame) -> pd.DataFrame:
    """Rows are (dimension, function), and only those that every optimizer has run."""
    numbered = frame.astype({"function": int})
    means = numbered.pivot_table("value", ["dimension", "function"], "optimizer")
    return means[frame.optimizer.unique()].dropna()


def normalised(means: pd.DataFrame) -> pd.DataFrame:
    """Divide each error by the largest on its problem."""
    return means.div(means.max(axis=1), axis=0).fillna(0.0)


def competition_score(means: pd.DataFrame) -> pd.DataFrame:
    """Half from normalised errors and half from ranks, weighted by dimension. The best gets 50 of each."""
    weights = means.index.get_level_values("dimension").map(DIMENSION_WEIGHTS).to_numpy()

    def half(penalties: pd.DataFrame) -> pd.Series:
        totals = penalties.mul(weights, axis=0).sum()
        return (50 * totals.min() / totals).fillna(50.0)

    halves = pd.DataFrame({"Errors": half(normalised(means)), "Ranks": half(means.rank(axis=1))})
    return halves.assign(Score=halves.sum(axis=1)).sort_values("Score", ascending=False)


def as_published(value: float) -> float:
    """Round to Table 8's three digits, so that 100.0004 does not lose to a printed 1.00E+02."""
    return float(f"{value:.2e}")


def welch_worse(errors: pd.Series, mean: float, deviation: float) -> float:
    """The p-value of a one-sided Welch test that `errors` have a larger mean than the published runs."""
    our_mean = as_published(errors.mean())
    if len(errors) < 2:
        return np.nan
    if errors.std() == deviation == 0:
        return float(our_mean <= mean)
    samples = (our_mean, errors.std(), len(errors), mean, deviation, PUBLISHED_RUNS)
    return float(stats.ttest_ind_from_stats(*samples, equal_var=False, alternative="greater").pvalue)


def wins_ties_losses(first: pd.DataFrame, second: pd.DataFrame) -> tuple[int, int, int]:
    """Count the problems on which the first runs are better, level or worse, by the rank-sum test."""
    theirs = dict(list(second.groupby(["dimension", "function"]).value))
    outcomes = []
    for problem, mine in first.groupby(["dimension", "function"]).value:
        if problem in theirs:
            test = stats.ranksums(mine, theirs[problem])
            outcomes.append(np.sign(test.statistic) if test.pvalue < RANK_SUM_LEVEL else 0)
    return outcomes.count(-1), outcomes.count(0), outcomes.count(1)


def signed_rank(means: pd.DataFrame, first: str, second: str) -> tuple[float, float, float]:
    """The Bayesian signed-rank test's probabilities that the first is better, equivalent or worse.

    Errors are normalised within the pair, and a difference below 1% counts as none.
    """
    from baycomp import SignedRankTest

    merits = -normalised(means[[first, second]]).to_numpy()
    return SignedRankTest.probs(*merits.T, rope=ROPE, nsamples=POSTERIOR_SAMPLES, random_state=0)


def friedman_ranks(means: pd.DataFrame) -> pd.Series:
    return means.rank(axis=1).mean()


def friedman_p_value(means: pd.DataFrame) -> float:
    """NaN where the test is undefined: with under three optimizers, or nothing but ties."""
    if means.shape[1] < 3 or (means.nunique(axis=1) == 1).all():
        return np.nan
    return float(stats.friedmanchisquare(*means.to_numpy().T).pvalue)
