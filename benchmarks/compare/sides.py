"""The sides of a comparison. Each runs in processes of its own, on a copy of its package, and keeps its runs.

The runs lie in `<store>/<side>/<track>-<version>.jsonl`, a line for each. A side is named by a hash of its
package's files and its variant, or by its peer's name.
"""

import gc
import hashlib
import json
import sys
import tempfile
import traceback
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import import_module
from multiprocessing import get_context
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tqdm import tqdm

from benchmarks.compare import sources

if TYPE_CHECKING:  # They import the package, which a worker must not do before it has the side's copy.
    from benchmarks.compare.track import Case, Peer, Track

Run = dict[str, Any]
"""What `Track.run` gives, or else a traceback under "error"."""


def shared_store() -> Path:
    """A folder that git ignores, and that all the working trees of a clone share."""
    return sources.ROOT / sources.git("rev-parse", "--git-common-dir").decode().strip() / "compared-runs"


@dataclass
class Side:
    """`reseed` above 0 gives the runs other seeds."""

    name: str
    files: sources.Files
    store: Path
    jobs: int = 1
    settings: dict[str, Any] = field(default_factory=dict)
    without: Sequence[str] = ()
    reseed: int = 0
    _pool: ProcessPoolExecutor | None = None

    @property
    def key(self) -> str:
        whole = sorted(self.files.items()), sorted(self.settings.items()), sorted(self.without), self.reseed
        return hashlib.sha256(repr(whole).encode()).hexdigest()[:16]

    def check(self) -> None:
        """Raise the error of a setting or a solver that the package refuses."""
        if self.settings or self.without:
            self._workers().submit(_check, self.settings, self.without).result()

    def runs(self, track: "Track", cases: Sequence["Case"], peer: "Peer | None" = None) -> list[Run]:
        """Give the side's runs, or a peer's, and make those that are missing. Errors are not kept."""
        name, path = peer.optimizer.name if peer else "", self._path(track, peer)
        kept = _read(path)
        variant = self.settings, self.without, self.reseed if not peer or peer.optimizer.ours else 0
        running = {
            self._workers().submit(_attempt, track.name, case, name, *variant): str(case)
            for case in cases
            if str(case) not in kept
        }
        progress = {"desc": f"{track.name}, {name or self.name}", "leave": False, "disable": None}
        for future in tqdm(as_completed(running), total=len(running), **progress):
            kept[running[future]] = run = future.result()
            if "error" not in run:
                path.parent.mkdir(parents=True, exist_ok=True)
                with path.open("ab", buffering=0) as file:  # In one write, as others may be appending too.
                    file.write(f"{json.dumps([running[future], run])}\n".encode())
        return [kept[str(case)] for case in cases]

    def made(self, track: "Track", cases: Sequence["Case"], peer: "Peer | None" = None) -> list["Case"]:
        kept = _read(self._path(track, peer))
        return [case for case in cases if str(case) in kept]

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
            self._copy.cleanup()

    def _path(self, track: "Track", peer: "Peer | None") -> Path:
        """A peer that is another way to use the package belongs to the side."""
        owners = [self.key] if not peer or peer.optimizer.ours else []
        owners += [peer.optimizer.name] if peer else []
        return self.store / "-".join(owners) / f"{track.name}-{track.version}.jsonl"

    def _workers(self) -> ProcessPoolExecutor:
        if not self._pool:
            self._copy = tempfile.TemporaryDirectory()
            for name, text in self.files.items():
                (path := Path(self._copy.name, name)).parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(text)
            self._pool = ProcessPoolExecutor(self.jobs, get_context("spawn"), _prepare, (self._copy.name,))
        return self._pool


def _read(path: Path) -> dict[str, Run]:
    """A line that an interruption cut short is passed over."""
    kept = {}
    for line in path.read_text().splitlines() if path.exists() else ():
        with suppress(json.JSONDecodeError):
            kept.update([json.loads(line)])
    return kept


def _prepare(copy: str) -> None:
    """Load the side's package, and whatever else would count as the first run's time."""
    sys.path.insert(0, copy)
    if not import_module(sources.PACKAGE).__file__.startswith(copy):
        raise ImportError(f"Another {sources.PACKAGE} was loaded before the side's own.")
    for module in ("benchmarks.compare.tracks", "optuna", "scipy.optimize", "scipy.stats"):
        import_module(module)
    gc.freeze()


def _leave_out(names: Sequence[str]) -> None:
    """Make the named solvers tell the policy that they do not apply."""
    if names:
        from olshade_plugins.core.portfolio.solver import NOT_APPLICABLE
        from olshade_plugins.core.portfolio.table import SOLVERS

        kinds = {kind.name.lower(): kind for kind in SOLVERS}
        for name in names:
            if name.lower() not in kinds:
                raise ValueError(
                    f"no solver {name!r}. Choose from: {', '.join(one.name for one in SOLVERS)}."
                )
            kinds[name.lower()].status = lambda *given: NOT_APPLICABLE


def _check(settings: dict[str, Any], without: Sequence[str]) -> None:
    import_module(sources.PACKAGE).Settings(**settings)
    _leave_out(without)


def _attempt(
    name: str, case: "Case", peer: str, settings: dict[str, Any], without: Sequence[str], reseed: int
) -> Run:
    from benchmarks.compare.tracks import TRACKS

    _leave_out(without)
    track = TRACKS[name]
    try:
        return track.run(case, {one.optimizer.name: one for one in track.peers}.get(peer), settings, reseed)
    except Exception:
        return {"error": f"{case}: {traceback.format_exc()}"}
