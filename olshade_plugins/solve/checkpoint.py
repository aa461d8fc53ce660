"""A call's checkpoint: a NumPy .npz archive of arrays and one JSON header. It holds no pickle."""

import glob
import io
import json
import os
import secrets
import stat
import time
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..core.options.settings import renamed
from ..core.plain import FORMAT, check_format, from_plain, to_plain
from ..driving.storing import resume, stored_key
from ..results.warn import warn
from ..space.encoding import Space
from ..space.frame import Frame
from ..space.variables import Categorical
from .described import choices_of, describe
from .fingerprint import UNKNOWN, fingerprint
from .stopping import Progress

_KIND = "olshade-plugins checkpoint"
_WRITTEN_IN_FORMAT_1 = str | int | float | None  # Of any other choice, it holds only the type.
_ADVICE = "It was left as it is: move it away, or give another path."
_TOKEN_BYTES = 4  # In the name of a file that is being written.
_PAUSES = (0.01, 0.1, 1.0)  # Seconds. Windows replaces no file while another process reads it.


class Stored:
    """What a checkpoint holds.

    Raises:
        ValueError: It is damaged, no checkpoint, or of a newer format.
    """

    def __init__(self, path: Path) -> None:
        self.name, data = f"The checkpoint {path}", path.read_bytes()
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                self._arrays = {
                    each.removesuffix(".npy"): _read(archive, each) for each in archive.namelist()
                }
            self.header = json.loads(self._arrays["header"].tobytes())
            if self.header["kind"] != _KIND:
                raise ValueError("it is of another kind")
        except Exception as error:  # Damage shows as any of a dozen errors of zipfile, zlib, json and NumPy.
            raise ValueError(
                f"{self.name} is truncated, damaged or no checkpoint ({error}). {_ADVICE}"
            ) from error
        check_format(self.name, self.header.get("format"))

    def search(self) -> dict[str, Any]:
        """Give what `resume` takes."""
        search: dict[str, Any] = _with_arrays(self.header[stored_key(self.header["format"])], self._arrays)
        return search

    def frame(self) -> Frame | None:
        """Say where the cube lies."""
        frame: Frame | None = from_plain(Frame | None, _with_arrays(self.header.get("frame"), self._arrays))
        return frame

    def progress(self) -> Progress:
        """Say how the search stood at its last gain."""
        progress: Progress = from_plain(Progress, _with_arrays(self.header.get("progress", {}), self._arrays))
        return progress


@contextmanager
def damage_named(name: str) -> Iterator[None]:
    """Turn the errors that a wrong header causes into one that names the file."""
    try:
        yield
    except (LookupError, TypeError, AttributeError) as error:
        raise ValueError(f"{name} is damaged ({error!r}). {_ADVICE}") from error


class Checkpoint:
    """A file that holds one problem's search."""

    def __init__(self, path: str | os.PathLike[str], space: Space, options: dict[str, Any]) -> None:
        """`options` are what must match, beside the bounds, for a stored search to be this one."""
        self._path = Path(path).absolute()  # The function may change the working directory.
        self._space = space
        self._options = options
        self._problem = self._describe(fingerprint)
        self._choices = choices_of(space)

    def load(self) -> tuple[Space, dict[str, Any], Progress] | None:
        """Give the stored search's space, plain data and last gain, or None if there is no file yet."""
        self._remove_leftovers()
        if not self._path.exists():
            return None
        stored, problem = Stored(self._path), self._problem
        if (format := stored.header["format"]) == 1:  # It lacks later options, and cannot check these limits.
            problem = self._describe(_choice_in_format_1) | {"constraint limits": None}
        with damage_named(stored.name):
            theirs = stored.header["problem"] | {"settings": renamed(stored.header["problem"]["settings"])}
            if problem.get("evaluated") is None:  # The file holds them, so a rerun need not give them again.
                problem["evaluated"] = self._problem["evaluated"] = theirs.get("evaluated")
            if differing := [key for key, value in problem.items() if theirs.get(key) != value]:
                raise ValueError(
                    f"{stored.name} is from another problem: it differs in {' and '.join(differing)}. "
                    + _ADVICE
                )
            space, search, progress = (
                self._space.with_frame(stored.frame()),
                stored.search(),
                stored.progress(),
            )
            resume(space, search, None)  # Damage shows here, apart from the user's own errors.
        if unsure := self._unsure(format):
            warn(
                f"{stored.name} knows some choices of {', '.join(unsure)} only by their type, so it cannot "
                "show that they are the same. If you changed them, its results are wrong: give another path."
            )
        return space, search, progress

    def contents(
        self, space: Space, search: dict[str, Any], progress: Progress, reason: str | None
    ) -> dict[str, Any]:
        """Give the archive's arrays by name. `search` is what `store` gave."""
        arrays: dict[str, Any] = {}
        header = {"kind": _KIND, "format": FORMAT, "problem": self._problem, "choices": self._choices}
        parts = {stored_key(FORMAT): search, "progress": to_plain(progress), "frame": to_plain(space.frame)}
        header |= _without_arrays(parts, arrays) | {"reason": reason}
        return arrays | {"header": np.frombuffer(json.dumps(header).encode(), dtype=np.uint8)}

    def write(self, contents: dict[str, Any]) -> None:
        """Replace the file in one step, so that a crash leaves either the old one or the new."""
        target = self._path.resolve()
        if not target.parent.is_dir():
            raise FileNotFoundError(f"The checkpoint's folder {target.parent} does not exist.")
        with _replacing(target) as file:
            np.savez(file, **contents)

    def _remove_leftovers(self) -> None:
        """Remove what a process was writing when it was killed."""
        target = self._path.resolve()
        for leftover in target.parent.glob(f".{glob.escape(target.name)}.{'[0-9a-f]' * 2 * _TOKEN_BYTES}"):
            with suppress(OSError):
                leftover.unlink()

    def _describe(self, describe_choice: Callable[[Any], str]) -> dict[str, Any]:
        bounds = [describe(variable, describe_choice) for variable in self._space.variables]
        return json.loads(json.dumps({"bounds": bounds, "names": self._space.names, **self._options}))

    def _unsure(self, format: int) -> list[str]:
        """Name the variables with a choice of which a file of this format holds only the type."""
        pairs = zip(self._space.variables, self._problem["bounds"], strict=True)
        return [
            f"bounds[{key!r}]"
            for key, (variable, (_, *fingerprints)) in zip(self._space.keys, pairs, strict=True)
            if isinstance(variable, Categorical)
            and (
                any(not isinstance(choice, _WRITTEN_IN_FORMAT_1) for choice in variable.choices)
                if format == 1
                else any(each.startswith(UNKNOWN) for each in fingerprints)
            )
        ]


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    """Open a new file that takes the target's place, permissions and owners once it is written."""
    temporary = target.with_name(f".{target.name}.{secrets.token_hex(_TOKEN_BYTES)}")
    old = target.stat() if target.exists() else None
    mode = 0o600 if old else 0o666
    try:
        with open(temporary, "xb", opener=lambda path, flags: os.open(path, flags, mode)) as file:
            if old:
                for user in (-1, old.st_uid):  # The group alone needs no privilege.
                    with suppress(OSError, AttributeError):  # Windows has no owners of this kind.
                        os.chown(temporary, user, old.st_gid)
                with suppress(OSError):  # Some file systems have no permissions.
                    temporary.chmod(stat.S_IMODE(old.st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        for pause in _PAUSES:
            with suppress(PermissionError):
                return os.replace(temporary, target)
            time.sleep(pause)
        os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)


def _read(archive: zipfile.ZipFile, entry: str) -> Any:
    with archive.open(entry) as file:
        array = np.lib.format.read_array(file, allow_pickle=False)
        file.read()  # The checksum is verified at the end of the entry.
    return array


def _choice_in_format_1(choice: Any) -> str:
    return str(choice) if isinstance(choice, _WRITTEN_IN_FORMAT_1) else type(choice).__name__


def _without_arrays(data: Any, arrays: dict[str, Any]) -> Any:
    """Move the arrays in `data` to `arrays`, leaving their names."""
    if isinstance(data, np.ndarray):
        arrays[name := str(len(arrays))] = data
        return {"$array": name}
    if isinstance(data, dict):
        return {key: _without_arrays(value, arrays) for key, value in data.items()}
    return [_without_arrays(value, arrays) for value in data] if isinstance(data, list) else data


def _with_arrays(data: Any, arrays: dict[str, Any]) -> Any:
    if isinstance(data, dict):
        return (
            arrays[data["$array"]]
            if "$array" in data
            else {k: _with_arrays(v, arrays) for k, v in data.items()}
        )
    return [_with_arrays(value, arrays) for value in data] if isinstance(data, list) else data
