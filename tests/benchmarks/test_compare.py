"""The comparison: its statistics, its variants, its kept runs and its problems."""

import argparse
import shutil
from collections import Counter
from itertools import islice

import numpy as np
import pandas as pd
import pytest

from benchmarks import cli
from benchmarks.compare import RAISED, WORSE, aliases, command, scoring, sources
from benchmarks.compare.sides import Side
from benchmarks.compare.track import MARKS, Size
from benchmarks.compare.tracks import TRACKS
from benchmarks.suites import recorded, surfaces

CLEAN = TRACKS["short-clean"]


def kept(value, digest=0):
    return {"values": [value] * len(MARKS), "least": 1.0, "typical": 11.0, "seconds": 1, "digest": digest}


def paired(ours, theirs):
    return scoring.paired(CLEAN, list(islice(CLEAN.cases("tuning"), len(ours))), ours, theirs)


def test_the_score_compares_regrets_and_favours_neither_side():
    ours = [kept(1.5), kept(0.0), kept(np.inf), kept(3.0), {"error": ""}]
    theirs = [kept(2.0), kept(1.1), kept(np.inf), kept(3.0, digest=1), kept(1.0)]
    pairs = paired(ours, theirs)
    assert CLEAN.decades == 5
    assert pairs.gain.tolist() == pytest.approx([100 / 3, 100 * 9999 / 10_001, 0, 0])
    assert pairs.won.tolist() == [100, 100, 50, 50]
    assert pairs.identical.tolist() == [False, False, True, False]
    assert paired(theirs, ours).gain.tolist() == (-pairs.gain).tolist()


def test_a_problem_counts_once_however_many_checkpoints_it_has():
    pairs = pd.DataFrame({"problem": [0, 0, 0, 1], "gain": [0, 1, 2, 5]})
    assert scoring.estimate(pairs, "gain") == pytest.approx((3, 2, 2))


def sequential_verdict(gains):
    for count, level in scoring.looks(len(gains), early=True):
        gain, share = (
            scoring.Estimate(one.mean(), one.std(ddof=1) / count**0.5, count)
            for one in (gains[:count], 50 + 50 * np.sign(gains[:count]))
        )
        if (verdict := scoring.verdict(gain, share, level)) != "undecided":
            break
    return verdict


def test_the_error_rates_are_those_that_the_help_states():
    noise = np.random.default_rng(0).normal(size=(1000, 100))
    level, gaining = (Counter(map(sequential_verdict, noise + gain)) for gain in (0, 0.3))
    assert 20 < level["better"] + level["worse"] < 50
    assert 750 < gaining["better"] < 850
    assert level["same"] == gaining["worse"] == 0
    assert [sequential_verdict(np.zeros(count)) for count in (5, 100)] == ["undecided", "same"]


def test_a_constant_is_changed_before_others_derive_from_it():
    files = {"p/a/b.py": b"LOW, HIGH = (\n    1, 2)\nWIDTH = HIGH - LOW\n", "p/c.py": b"LOW: int = 0\n"}
    exec(sources.with_constant(files, "HIGH", np.inf)["p/a/b.py"], names := {})
    assert names["WIDTH"] == np.inf
    assert sources.with_constant(files, "b.LOW", 5)["p/c.py"] == files["p/c.py"]
    with pytest.raises(ValueError, match=r"p.a.b.LOW or p.c.LOW"):
        sources.with_constant(files, "LOW", 5)


def test_a_side_is_named_by_its_files_and_its_variant(tmp_path):
    changes = {}, {"settings": {"cma": False}}, {"without": ["BFGS"]}, {"reseed": 1}
    keys = {Side("", {"a": text}, tmp_path, **change).key for text in (b"1", b"2") for change in changes}
    assert len(keys) == 8
    assert Side("another name", {"a": b"1"}, tmp_path, jobs=2).key in keys


@pytest.fixture
def compare(tmp_path, capsys):
    def run(line):
        status = cli.main(["compare", *line.split(), "--jobs", "1", "--store", str(tmp_path / "store")])
        return status, *capsys.readouterr()

    return run


def test_a_crippled_search_is_worse_and_its_runs_are_made_once(compare, monkeypatch):
    line = "--track short-clean --problems 16 --set model=False coordinate_search=False"
    assert "not run" in compare(f"{line} --report-only")[1]
    status, printed, _ = first = compare(line)
    assert status == WORSE
    assert "| worse" in printed
    monkeypatch.setattr(Side, "_workers", None)
    monkeypatch.setattr(Side, "check", lambda side: None)
    assert compare(line) == first
    assert "| 1.00  | 16 " in compare(". --track short-clean --problems 16")[1]


def test_each_side_runs_its_own_files_and_an_exception_is_no_pass(compare, monkeypatch):
    files = sources.read(sources.WORKING_TREE)
    broken = files | {(name := "olshade_plugins/__init__.py"): files[name] + b"OLSHADE = None\n"}
    monkeypatch.setattr(sources, "read", {".": files, "old": broken}.get)
    status, printed, _ = compare("old --track short-clean --problems 2")
    assert (status, "old cannot run it" in printed) == (0, True)
    status, _, complaint = compare(". --candidate old --track short-clean --problems 2")
    assert (status, "not callable" in complaint) == (RAISED, True)


def test_peers_are_met_at_each_checkpoint(compare):
    status, printed, _ = compare(". --track short-crashes --problems 3 --peers TPE untold")
    assert status == 0
    for peer in ("TPE", "untold"):
        assert f"| {peer} | 40 | 2 |" in printed
        assert f"| {peer} | 120 | 1 |" in printed


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--track shor", "no track 'shor'"),
        ("--track real --peers TPE", "no peer 'TPE'"),
        ("--set NO_SUCH_NAME=1", "neither a field of Settings nor a constant"),
        ("--set cma", "expected NAME=VALUE"),
        ("--without simplex", "no solver 'simplex'"),
        pytest.param(
            "no-such-revision",
            "git archive",
            marks=pytest.mark.skipif(not shutil.which("git"), reason="No git."),
        ),
    ],
)
def test_a_mistaken_comparison_is_refused(line, message, compare, capsys):
    with pytest.raises(SystemExit):
        compare(line)
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("name", aliases.ALIASES)
def test_an_earlier_experiment_leads_to_comparisons(name):
    options = argparse.Namespace(jobs=1, tuning=True, report_only=False, instances=2, optimizers=None)
    lines = aliases.command_lines(name, options)
    assert lines
    for words in lines:
        assert command.chosen_tracks(command.parser().parse_args(words))


def test_an_earlier_experiment_runs_with_its_flags(run):
    printed = run("ablation --optimizers no-cma --functions 3 --report-only").out
    assert "the working tree, with cma=False against the working tree, on the reporting part" in printed


@pytest.mark.parametrize("track", TRACKS.values(), ids=TRACKS)
def test_the_parts_share_no_family_and_no_problem_repeats(track):
    assert set(track.tuning).isdisjoint(track.reporting)
    cases = list(islice(track.cases("tuning"), len(track.tuning) * len(track.sizes)))
    assert len({(case.family, case.instance) for case in cases}) == len(cases)
    assert len({(case.family, case.size) for case in cases}) == len(set(track.tuning)) * len(set(track.sizes))


@pytest.mark.parametrize("track", [one for one in TRACKS.values() if not one.check], ids=lambda one: one.name)
def test_a_track_runs_and_repeats_itself(track):
    first = next(track.cases("reporting"))
    size = Size((5 if first.size.per_variable else 12,), first.size.dimension, first.size.per_variable)
    one, again, other = (track.run(first._replace(size=size), None, {}, reseed) for reseed in (0, 0, 1))
    assert one["values"] == again["values"]
    assert one["digest"] == again["digest"]
    assert (one["digest"] == other["digest"]) == (track.name == "fits")  # A fit from a start draws nothing.
    assert one["least"] < one["typical"]


@pytest.mark.parametrize("family", surfaces.TUNING | surfaces.REPORTING)
def test_a_surface_has_the_stated_noise_and_failures(family):
    clean, noisy, crashing, walled = (
        surfaces.response(trouble, family, 0, 1) for trouble in ("none", "noise", "crashes", "region")
    )
    points = np.random.default_rng(0).random((4000, len(clean.variables)))
    if family.startswith("mixed"):
        points[:, :2] *= 3, 8
    values = clean.evaluate(points)
    assert clean.least <= values.min() < clean.typical
    assert np.std(noisy.evaluate(points) - values) / values.std() == pytest.approx(0.3, rel=0.15)
    assert np.isnan(crashing.evaluate(points)).mean() == pytest.approx(1 / 4, abs=0.03)
    failed = walled.evaluate(points)
    assert np.isnan(failed).mean() == pytest.approx(1 / 3, abs=0.05)
    np.testing.assert_array_equal(failed, walled.evaluate(points))


@pytest.mark.parametrize("name", ["pipeline-vote", "svr-diabetes"])
def test_a_recorded_row_is_that_of_the_real_training(name):
    points = recorded.configurations(name)[:12]
    real = [recorded.TASKS[name].loss(point, 0) for point in points]
    found = np.array([recorded.problem(name, instance).evaluate(points) for instance in range(6)])
    assert np.isclose(found, real, rtol=1e-4).any(axis=0).all()
