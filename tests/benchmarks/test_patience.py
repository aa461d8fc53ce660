import numpy as np

from benchmarks.cli import main
from benchmarks.studies.patience import stop_of
from olshade_plugins import minimize


def test_a_whole_runs_table_shows_where_patience_stops_it():
    def run(**options):
        return minimize(lambda x: 5 + np.abs(x - 1).sum(axis=-1), [(-5, 5)] * 2, 150, seed=1, **options)

    values = run(vectorized=True).evaluations["value"]
    for patience in (3, 20):
        assert stop_of(values, patience, 0.01) == run(patience=patience, tol=0.01).nfev < 150


def test_the_command_gives_a_row_for_each_patience(capsys):
    main(["patience", "--budget", "3", "--seeds", "1", "--functions", "controller-pid"])
    assert "| 400 | 0% | 0 | 0 | 0 | 0 |" in capsys.readouterr().out
