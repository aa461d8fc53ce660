"""`minimize`'s checkpoint: a NumPy .npz archive of arrays and one JSON header. It holds no pickle."""

import json
import os
import tempfile
import time
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from ..core.plain import check_format
from ..space import Space
from ..space_driver import Portion, SpaceDriver
from ..variables import Categorical, Variable

FORMAT = 1
_KIND = "olshade-plugins checkpoint"
_SHARE_OF_TIME = 0.05


class Checkpoint:
    """A file that holds one problem's search."""

    def __init__(self, path: str | os.PathLike[str], space: Space, options: dict[str, Any]) -> None:
        """`options` are what must match, beside the bounds, for a stored search to be this one."""
        self._path = Path(path)
        self._space = space
        self._problem = json.loads(json.dumps({"bounds": list(map(_describe, space.variables)), **options}))
        self._due = 0.0

    def load(self) -> SpaceDriver | None:
        """Read the stored search, or give None if there is no file yet."""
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
        check_format(name, header.get("format"), FORMAT)
        try:
            differing = [key for key, value in self._problem.items() if header["problem"][key] != value]
            if not differing:
                return SpaceDriver.from_plain(self._space, _with_arrays(header["campaign"], arrays))
        except (KeyError, TypeError, AttributeError) as error:
            raise ValueError(f"{name} is damaged ({error!r}). {advice}") from error
        raise ValueError(f"{name} is from another problem: it differs in {' and '.join(differing)}. {advice}")

    def is_due(self) -> bool:
        """Whether enough time has passed for writing to stay a small share of it."""
        return time.monotonic() >= self._due

    def save(self, campaign: SpaceDriver, unfinished: tuple[Portion, ...] = ()) -> None:
        """Replace the file in one step, so that a crash leaves either the old one or the new."""
        began = time.monotonic()
        arrays: dict[str, Any] = {}
        stored = _without_arrays(campaign.to_plain(unfinished), arrays)
        header = {"kind": _KIND, "format": FORMAT, "problem": self._problem, "campaign": stored}
        arrays["header"] = np.frombuffer(json.dumps(header).encode(), dtype=np.uint8)
        target = self._path.resolve()
        if not target.parent.is_dir():
            raise FileNotFoundError(f"The checkpoint's folder {target.parent} does not exist.")
        descriptor, temporary = tempfile.mkstemp(dir=target.parent, prefix=f".{target.name}.")
        try:
            with os.fdopen(descriptor, "wb") as file:
                np.savez(file, **arrays)
                file.flush()
                os.fsync(file.fileno())
            os.replace(temporary, target)
        finally:
            Path(temporary).unlink(missing_ok=True)
        self._due = began + (time.monotonic() - began) / _SHARE_OF_TIME


def _read(archive: zipfile.ZipFile, entry: str) -> Any:
    with archive.open(entry) as file:
        array = np.lib.format.read_array(file, allow_pickle=False)
        file.read()  # The checksum is verified at the end of the entry.
    return array


def _describe(variable: Variable) -> list[Any]:
    if isinstance(variable, Categorical):
        # Another object's repr may hold its address, which changes from run to run.
        simple = str | int | float | None
        return [
            "Categorical",
            *(str(c) if isinstance(c, simple) else type(c).__name__ for c in variable.choices),
        ]
    return [type(variable).__name__, variable.low, variable.high, bool(variable.log)]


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
