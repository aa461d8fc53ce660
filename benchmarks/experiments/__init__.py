"""Every experiment, by name."""

from dataclasses import replace

from benchmarks.experiment import Experiment
from benchmarks.experiments import constrained, discrete, fronts, hpo, noise, paper, peers, real, residuals

AGAINST_PEERS = (peers.BBOB, peers.MIXINT, peers.NOISY, hpo.SKLEARN, peers.CEC2011, constrained.CONSTRAINED)
FROM_THE_PAPER = (
    paper.CEC2020,
    paper.DEPARTURES,
    paper.MUTATIONS,
    paper.STARTS,
    paper.INGREDIENTS,
    paper.SENSITIVITY,
    paper.GRAFTS,
)
TOPICS = (
    *real.EXPERIMENTS,
    *hpo.EXPERIMENTS,
    *constrained.EXPERIMENTS,
    *discrete.EXPERIMENTS,
    *fronts.EXPERIMENTS,
    *noise.EXPERIMENTS,
    *residuals.EXPERIMENTS,
)
EXPERIMENTS = {one.name: one for one in (*AGAINST_PEERS, *TOPICS, *FROM_THE_PAPER)}


def for_tuning(experiment: Experiment) -> Experiment:
    """The same experiment on instances, seeds and tasks that no reported figure uses."""
    return replace(experiment.tuning or experiment, first_instance=1)
