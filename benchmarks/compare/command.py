"""Say whether the working tree searches better or worse than a revision, on the same problems and seeds.

Score: how much less regret we have, late in the runs, from -100 to 100. Half the regret scores +33.
Won: the share of pairs of runs won at the checkpoints, where a tie counts half. Standard errors follow the ±.
CPU: our time over theirs, the objective included. Every run is kept, so none is made twice, and a busier
machine at another time can move this ratio by a third.

A track is better or worse if a t-test of the score says so, at the level 0.002 after a quarter, half or three
quarters of its problems, or 0.035 at the end. Without a real difference, that happens to at most 4.1% of
tracks. A gain of three standard errors is missed one time in five. A track is the same if the share won is
shown to lie within 3 points of 50. The exit status is 1 if a track is worse, and 3 if one of our runs raises.
"""

import argparse
import ast
import os
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.compare import RAISED, WORSE, scoring, sources
from benchmarks.compare.sides import Run, Side, shared_store
from benchmarks.compare.track import Track
from benchmarks.compare.tracks import TRACKS
from benchmarks.flags import positive
from benchmarks.optimizers import Unavailable
from benchmarks.report.markdown import table
from benchmarks.suites import yahpo

LAST_RELEASE = "26d1d09"
_POOLED = ("short", "real")  # The tracks of each share their problems, so an error counts each problem once.
_COLUMNS = {"Track": 14, "Problems": 8, "Score": 12, "Won, %": 11, "CPU": 5, "Identical": 9, "Verdict": 9}


def main(argv: Sequence[str]) -> int:
    options = (flags := parser()).parse_args(argv)
    if options.yahpo:
        os.environ[yahpo.FOLDER_VARIABLE] = str(options.yahpo.resolve())
    try:
        tracks = chosen_tracks(options)
        ours, theirs = _sides(options)
    except ValueError as error:
        flags.error(str(error))
    with closing(ours), closing(theirs):
        try:
            ours.check()
        except (TypeError, ValueError) as error:
            flags.error(str(error))
        rival = theirs.name if options.peers is None else "the peers"
        print(f"## {ours.name} against {rival}, on the {options.part} part\n", flush=True)
        if options.peers is None:
            return _against_baseline(_available(tracks), ours, theirs, options)
        return max([_against_peers(track, ours, options) for track in _available(tracks)], default=0)


def chosen_tracks(options: argparse.Namespace) -> list[Track]:
    chosen = {}
    for word in options.track or [name for name, track in TRACKS.items() if track.by_default]:
        if not (named := {name: one for name, one in TRACKS.items() if f"{name}-".startswith(f"{word}-")}):
            raise ValueError(f"no track {word!r}. Choose from: {', '.join(TRACKS)}.")
        chosen |= named
    known = dict.fromkeys(peer.optimizer.name for track in chosen.values() for peer in track.peers)
    if unknown := [name for name in options.peers or () if name not in known]:
        raise ValueError(f"these tracks have no peer {unknown[0]!r}. Choose from: {', '.join(known)}.")
    return list(chosen.values())


def _sides(options: argparse.Namespace) -> tuple[Side, Side]:
    def name(revision: str) -> str:
        return "the working tree" if revision == sources.WORKING_TREE else revision

    plain = files = sources.read(options.candidate)
    settings = {key: value for key, value in options.set if key in sources.settings_in(plain)}
    for key, value in options.set:
        if key not in settings:
            files = sources.with_constant(files, key, value)
    changes = [f"with {key}={value}" for key, value in options.set]
    changes += [f"without {solver}" for solver in options.without] + ["with other seeds"] * bool(
        options.reseed
    )
    revision = options.revision or (options.candidate if changes else LAST_RELEASE)
    shared = options.store or shared_store(), options.jobs
    title = ", ".join([name(options.candidate), *changes])
    return (
        Side(title, files, *shared, settings, options.without, options.reseed),
        Side(name(revision), plain if revision == options.candidate else sources.read(revision), *shared),
    )


def _available(tracks: Sequence[Track]) -> Iterator[Track]:
    for track in tracks:
        try:
            for family in track.tuning if track.check else ():
                track.check(family)
            yield track
        except Unavailable as reason:
            print(f"Skipping the problems of {track.name}: {reason}", file=sys.stderr)


def _against_baseline(tracks: Iterator[Track], ours: Side, theirs: Side, options: argparse.Namespace) -> int:
    def show(cells: dict[str, Any]) -> None:
        line = " | ".join(f"{cells.get(name, ''):<{width}}" for name, width in _COLUMNS.items())
        print(f"| {line} |", flush=True)

    show({name: name for name in _COLUMNS})
    show({name: "-" * width for name, width in _COLUMNS.items()})
    details, status, groups = [], 0, defaultdict(list)
    for track in tracks:
        pairs, verdict = _decide(track, ours, theirs, options)
        show({"Track": track.name, "Verdict": verdict} | ({} if pairs.empty else _summary(pairs)))
        status = max(status, {"worse": WORSE, "raised": RAISED}.get(verdict, 0))
        if not pairs.empty:
            groups[track.name.partition("-")[0]].append(pairs)
            details += [table(track.name, _breakdown(pairs, True))] if options.details else []
    for name, frames in groups.items():
        if len(frames) > 1 and name in _POOLED:
            show({"Track": f"{name}, pooled"} | _summary(pd.concat(frames)))
    print("", *details, sep="\n\n" if details else "")
    return status


def _decide(track: Track, ours: Side, theirs: Side, options: argparse.Namespace) -> tuple[pd.DataFrame, str]:
    for count, level in scoring.looks(options.problems or track.problems, not options.no_stopping):
        cases = list(islice(track.cases(options.part), count))
        if options.report_only and not (cases := ours.made(track, theirs.made(track, cases))):
            return pd.DataFrame(), "not run"
        others = theirs.runs(track, cases)
        if _errors(theirs.name, others) == len(cases):
            return pd.DataFrame(), f"{theirs.name} cannot run it"
        pairs = scoring.paired(track, cases, mine := ours.runs(track, cases), others)
        if _errors(ours.name, mine):
            return pairs, "raised"
        verdict = scoring.verdict(scoring.estimate(pairs, "gain"), scoring.estimate(pairs, "won"), level)
        if verdict != "undecided":
            break
    return pairs, verdict


def _against_peers(track: Track, ours: Side, options: argparse.Namespace) -> int:
    rows, errors = [], 0
    for peer in (one for one in track.peers if one.optimizer.name in options.peers or not options.peers):
        name = peer.optimizer.name
        try:
            if peer.optimizer.check:
                peer.optimizer.check()
        except Unavailable as reason:
            print(f"Skipping {name}: {reason}", file=sys.stderr)
            continue
        cases = islice(track.cases(options.part), options.problems or peer.problems)
        cases = [case for case in cases if case.size.checkpoints[-1] <= peer.longest]
        if options.report_only:
            cases = ours.made(track, ours.made(track, cases, peer))
        mine, others = ours.runs(track, cases), ours.runs(track, cases, peer)
        errors += _errors(ours.name, mine) + _errors(name, others)
        if not (pairs := scoring.paired(track, cases, mine, others)).empty:
            rows += [{"Peer": name} | row for row in _breakdown(pairs, options.details)]
    if rows:
        print(table(track.name, rows), end="\n\n", flush=True)
    return RAISED if errors else 0


def _errors(name: str, runs: Sequence[Run]) -> int:
    if errors := [run["error"] for run in runs if "error" in run]:
        print(f"{name} raised in {len(errors)} of {len(runs)} runs, first on {errors[0]}", file=sys.stderr)
    return len(errors)


def _summary(pairs: pd.DataFrame) -> dict[str, Any]:
    runs = pairs.drop_duplicates(["track", "problem"])
    cells = {
        "Problems": len(runs),
        "Score": "{:+.1f} ± {:.1f}".format(*scoring.estimate(pairs, "gain")),
        "Won, %": "{:.1f} ± {:.1f}".format(*scoring.estimate(pairs, "won")),
        "CPU": f"{runs.our_seconds.sum() / runs.their_seconds.sum():.2f}",
        "Identical": int(runs.identical.sum()),
    }
    if pairs.covered.notna().any():
        cells["Within two errors, %"] = "{:.1f} ± {:.1f}".format(*scoring.estimate(pairs, "covered"))
    return cells


def _breakdown(pairs: pd.DataFrame, by_family: bool) -> Iterator[dict[str, Any]]:
    for column in ("checkpoint", "kind", "family")[: 2 + by_family]:
        for value, group in pairs.groupby(column, sort=column != "checkpoint"):
            yield {"Where": value} | _summary(group)


def _assignment(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not (name and equals and value):
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, got {text}")
    try:
        return name, float(value) if value.lstrip("-") == "inf" else ast.literal_eval(value)
    except (ValueError, SyntaxError):
        return name, value


def parser() -> argparse.ArgumentParser:
    listing = "\n".join(f"  {name:<16}{track.summary}" for name, track in TRACKS.items())
    flags = argparse.ArgumentParser(
        prog="python -m benchmarks compare",
        description=__doc__,
        epilog=f"tracks:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add, several = flags.add_argument, {"nargs": "+", "action": "extend", "default": []}
    add(
        "revision",
        nargs="?",
        help=f"the baseline; . is the working tree (default: {LAST_RELEASE}, or a variant's plain candidate)",
    )
    add("--candidate", default=sources.WORKING_TREE, metavar="REVISION", help="in place of the working tree")
    add("--track", **several, metavar="NAME", help="only these; 'short' names all that begin with 'short-'")
    add("--set", **several, type=_assignment, metavar="NAME=VALUE", help="a setting, or [module.]CONSTANT")
    add("--without", **several, metavar="SOLVER", help="leave out a solver, by its name in the results")
    add(
        "--reseed",
        type=positive,
        default=0,
        metavar="N",
        help="give the candidate the Nth other set of seeds",
    )
    add("--peers", nargs="*", metavar="NAME", help="compare with each track's peers, or with these")
    add(
        "--reporting",
        dest="part",
        action="store_const",
        const="reporting",
        default="tuning",
        help="use the families that are kept for published figures",
    )
    add("--problems", type=positive, metavar="N", help="of each track, in place of its own number")
    add("--no-stopping", action="store_true", help="run all the problems, even once a track is decided")
    add("--report-only", action="store_true", help="run nothing, and compare the runs that are kept")
    add("--details", action="store_true", help="also print each checkpoint and each family")
    add("--jobs", type=positive, default=os.cpu_count() or 1, help="processes (default: one a core)")
    add("--yahpo", type=Path, metavar="DIRECTORY", help=f"of yahpo_data (default: ${yahpo.FOLDER_VARIABLE})")
    add("--store", type=Path, metavar="DIRECTORY", help="for the runs (default: .git/compared-runs)")
    return flags
