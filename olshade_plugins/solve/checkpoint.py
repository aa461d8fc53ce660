"""A call's checkpoint: a NumPy .npz archive of arrays and one JSON header. It holds no pickle."""

import json
import os
import secrets
import stat
import time
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..core.options.settings import renamed
from ..core.plain import FORMAT, check_format, from_plain, to_plain
from ..driving.portion import Portion
from ..driving.space_driver import SpaceDriver
from ..driving.storing import store, stored_key
from ..space.encoding import Space
from ..space.frame import Frame
from ..space.variables import Categorical, Permutation, Variable
from .fingerprint import UNKNOWN, fingerprint
from .stopping import Progress

_KIND = "olshade-plugins checkpoint"
_SHARE_OF_TIME = 0.05
_WRITTEN_IN_FORMAT_1 = str | int | float | None  # Of any other choice, it holds only the type.


class Checkpoint:
    """A file that holds one problem's search."""

    def __init__(self, path: str | os.PathLike[str], space: Space, options: dict[str, Any]) -> None:
        """`options` are what must match, beside the bounds, for a stored search to be this one."""
        self._path = Path(path)
        self._space = space
        self._options = options
        self._problem = self._describe(fingerprint)
        self._due = 0.0

    def load(self) -> tuple[Space, dict[str, Any], Progress] | None:
        """Read the stored search and its last gain, or give None if there is no file yet."""
        if not self._path.exists():
            return None
        name = f"The checkpoint {self._path}"
        advice = "It was left as it is: move it away, or give another path."
        try:
            with zipfile.ZipFile(self._path) as archive:
                arrays = {entry.removesuffix(".npy"): _read(archive, entry) for entry in archive.namelist()}
            header = json.loads(arrays["header"].tobytes())
            if header["kind"] != _KIND:
                raise ValueError("it is of another kind")
        except PermissionError:
            raise
        except Exception as error:  # Damage shows as any of a dozen errors of zipfile, zlib, json and NumPy.
            raise ValueError(f"{name} is truncated, damaged or no checkpoint ({error}). {advice}") from error
        check_format(name, header.get("format"))
        problem = self._problem
        if header["format"] == 1:  # It lacks the options that came later, and cannot check these limits.
            problem = self._describe(_choice_in_format_1) | {"constraint limits": None}
        try:
            header["problem"]["settings"] = renamed(header["problem"]["settings"])
            if problem.get("evaluated") is None:  # The file holds them, so a rerun need not give them again.
                problem["evaluated"] = self._problem["evaluated"] = header["problem"].get("evaluated")
            differing = [key for key, value in problem.items() if header["problem"].get(key) != value]
            if not differing:
                stored = _with_arrays(header[stored_key(header["format"])], arrays)
                frame = from_plain(Frame | None, _with_arrays(header.get("frame"), arrays))
                space = self._space.with_frame(frame)
                progress = from_plain(Progress, _with_arrays(header.get("progress", {}), arrays))
        except (KeyError, TypeError, AttributeError) as error:
            raise ValueError(f"{name} is damaged ({error!r}). {advice}") from error
        if differing:
            raise ValueError(
                f"{name} is from another problem: it differs in {' and '.join(differing)}. {advice}"
            )
        if unsure := self._unsure(header["format"]):
            warnings.warn(
                f"{name} knows some choices of {', '.join(unsure)} only by their type, so it cannot show "
                "that they are the same. If you changed them, its results are wrong: give another path.",
                stacklevel=3,
            )
        return space, stored, progress

    def is_due(self) -> bool:
        """Whether enough time has passed for writing to stay a small share of it."""
        return time.monotonic() >= self._due

    def save(self, driver: SpaceDriver, progress: Progress, unfinished: tuple[Portion, ...] = ()) -> None:
        """Replace the file in one step, so that a crash leaves either the old one or the new."""
        began = time.monotonic()
        arrays: dict[str, Any] = {}
        stored = _without_arrays(store(driver, unfinished), arrays)
        header = {"kind": _KIND, "format": FORMAT, "problem": self._problem, stored_key(FORMAT): stored}
        header["progress"] = _without_arrays(to_plain(progress), arrays)
        header["frame"] = _without_arrays(to_plain(driver.space.frame), arrays)
        arrays["header"] = np.frombuffer(json.dumps(header).encode(), dtype=np.uint8)
        target = self._path.resolve()
        if not target.parent.is_dir():
            raise FileNotFoundError(f"The checkpoint's folder {target.parent} does not exist.")
        with _replacing(target) as file:
            np.savez(file, **arrays)
        self._due = began + (time.monotonic() - began) / _SHARE_OF_TIME

    def _describe(self, describe_choice: Callable[[Any], str]) -> dict[str, Any]:
        bounds = [_describe_variable(variable, describe_choice) for variable in self._space.variables]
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
    temporary = target.with_name(f".{target.name}.{secrets.token_hex(4)}")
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
        os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)


def _read(archive: zipfile.ZipFile, entry: str) -> Any:
    with archive.open(entry) as file:
        array = np.lib.format.read_array(file, allow_pickle=False)
        file.read()  # The checksum is verified at the end of the entry.
    return array


def _describe_variable(variable: Variable, describe_choice: Callable[[Any], str]) -> list[Any]:
    if isinstance(variable, Categorical):
        return ["Ordered" if variable.ordered else "Categorical", *map(describe_choice, variable.choices)]
    if isinstance(variable, Permutation):
        return ["Permutation", variable.n]
    step = [] if variable.step is None else [variable.step]  # Without one, it reads as in formats 1 and 2.
    return [type(variable).__name__, variable.low, variable.high, bool(variable.log), *step]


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
