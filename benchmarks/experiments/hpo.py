"""Real tuning studies in Optuna: plain, and with a pruner."""

from dataclasses import replace
from functools import partial

from benchmarks.experiment import Experiment, alike, cells, each, only_on
from benchmarks.optimizers import hpo as studies
from benchmarks.optimizers import ours, peers, searches
from benchmarks.report.plots import trial_rank_plot
from benchmarks.report.wins import Duel, duel_tables
from benchmarks.suites import Suite, hpo, learners, learning_curves

TRIALS = cells(0, 25, 50, 100, 300)
EPOCHS = cells(0, 390, 780, 1560)
SEEDS = 5
PRUNED = (studies.OURS_MEDIAN, studies.TPE_MEDIAN), (studies.OURS_HYPERBAND, studies.TPE_HYPERBAND)
FRESH = "Where the training seed matters, the best parameters are judged by fresh seeds."
SUBSET = "The tasks are the three tables, all of LCBench, and every 4th of XGBoost and rpart."
GP_SUBSET = (
    "The GP sampler has the tables, every 2nd of LCBench and every 8th of the others; "
    "at 100 trials, every 4th and every 24th."
)


def plain(use: str) -> Experiment:
    cheap = [ours.AUTO_OPTUNA, peers.RANDOM, peers.TPE]
    duels = [
        Duel(ours.AUTO_OPTUNA, peers.TPE, {25: 78, 50: 82, 100: 82, 300: 75}, floor=50),
        Duel(ours.AUTO_OPTUNA, peers.OPTUNA_GP, dict.fromkeys((25, 50, 100), 60)),
        Duel(ours.AUTO_OPTUNA, peers.RANDOM, {}),
    ]
    return Experiment(
        "hpo",
        "tuning on YAHPO Gym, HPOBench and NASBench201, against TPE, the GP sampler and random search",
        hpo.plain(use),
        {
            ours.AUTO_OPTUNA: each(TRIALS[:3], 3) | {TRIALS[3]: 1},
            peers.RANDOM: each(TRIALS[:3], 1) | {TRIALS[3]: 1},
            peers.TPE: each(TRIALS[:3], 3) | {TRIALS[3]: 1},
            peers.OPTUNA_GP: each(TRIALS[:3], 1)
            if use == "reporting"
            else each(TRIALS[:3], 0) | {TRIALS[0]: 1},
        },
        partial(duel_tables, duels, f"{SUBSET} {GP_SUBSET}"),
        subsets=only_on(hpo.tasks(use, 1, 4), cheap, TRIALS)
        | only_on(hpo.tasks(use, 2, 8), [peers.OPTUNA_GP], TRIALS[:2])
        | only_on(hpo.tasks(use, 4, 24), [peers.OPTUNA_GP], TRIALS[2:]),
    )


def pruning(use: str) -> Experiment:
    duels = [Duel(*pair, {390: 70, 780: 75, 1560: 78}) for pair in PRUNED]
    return Experiment(
        "pruning",
        "LCBench with the median and the Hyperband pruner; a budget counts the epochs of all trials",
        hpo.pruned(use),
        {one: each(EPOCHS, 2) | {EPOCHS[0]: SEEDS} for pair in PRUNED for one in pair},
        partial(duel_tables, duels, "Only complete trials count.", unit="Epochs"),
    )


def pruned_trainings(suite: Suite) -> Experiment:
    duels = [Duel(*pair, {390: 70}) for pair in PRUNED]
    return Experiment(
        "learning-curves",
        "real trainings of LightGBM and small networks, with the median and the Hyperband pruner",
        suite,
        alike([one for pair in PRUNED for one in pair], EPOCHS[:1], SEEDS),
        partial(duel_tables, duels, f"Only complete trials count. {FRESH}", unit="Epochs"),
    )


def trainings(suite: Suite, gp_seeds: int) -> Experiment:
    duels = [
        Duel(ours.AUTO_OPTUNA, peers.TPE, dict.fromkeys((50, 100, 300), 70)),
        Duel(ours.AUTO_OPTUNA, peers.OPTUNA_GP, dict.fromkeys((25, 50), 60)),
        Duel(ours.AUTO_OPTUNA, peers.OPTUNA_CMA_ES, {}),
    ]
    return Experiment(
        "sklearn",
        "real trainings of scikit-learn and LightGBM in Optuna, against TPE and the GP sampler",
        suite,
        alike([ours.AUTO_OPTUNA, peers.TPE], TRIALS, SEEDS)
        | alike([peers.OPTUNA_GP], TRIALS[:2], gp_seeds)
        | alike([peers.OPTUNA_CMA_ES], TRIALS, 0),
        partial(duel_tables, duels, FRESH),
        trial_rank_plot,
    )


def search_estimators(suite: Suite) -> Experiment:
    duels = [
        Duel(searches.OURS, searches.RANDOMIZED, {50: 80}),
        Duel(searches.OURS, searches.OPTUNA, {50: 65}),
    ]
    return Experiment(
        "search-cv",
        "the tasks of sklearn in OLSHADESearchCV, RandomizedSearchCV and OptunaSearchCV",
        suite,
        alike([searches.OURS, searches.RANDOMIZED, searches.OPTUNA], cells(0, 50), SEEDS),
        partial(duel_tables, duels, FRESH, unit="Candidates"),
    )


SEARCH_CV = replace(search_estimators(learners.SKLEARN), tuning=search_estimators(learners.SKLEARN_TUNING))
SKLEARN = replace(trainings(learners.SKLEARN, 1), tuning=trainings(learners.SKLEARN_TUNING, 0))
EXPERIMENTS = (
    *(replace(make("reporting"), tuning=make("tuning")) for make in (plain, pruning)),
    replace(pruned_trainings(learning_curves.REPORTING), tuning=pruned_trainings(learning_curves.TUNING)),
    SEARCH_CV,
)
