"""The package's files at a revision or in the working tree, and the changes that make a variant of them."""

import ast
import io
import subprocess
import tarfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[2]
PACKAGE = "olshade_plugins"
WORKING_TREE = "."

Files = dict[str, bytes]


def git(*arguments: str) -> bytes:
    done = subprocess.run(["git", "-C", ROOT, *arguments], capture_output=True)
    if done.returncode:
        raise ValueError(f"git {' '.join(arguments)}: {done.stderr.decode().strip()}")
    return done.stdout


def read(revision: str) -> Files:
    if revision == WORKING_TREE:
        return {
            path.relative_to(ROOT).as_posix(): path.read_bytes() for path in ROOT.glob(f"{PACKAGE}/**/*.py")
        }
    with tarfile.open(fileobj=io.BytesIO(git("archive", revision, PACKAGE))) as archive:
        return {one.name: archive.extractfile(one).read() for one in archive if one.name.endswith(".py")}


def settings_in(files: Files) -> set[str]:
    classes = (node for text in files.values() if b"class Settings" in text for node in ast.parse(text).body)
    body = next((node.body for node in classes if getattr(node, "name", "") == "Settings"), [])
    return {node.target.id for node in body if isinstance(node, ast.AnnAssign)}


def with_constant(files: Files, name: str, value: Any) -> Files:
    """Assign the value right after the constant's definition, so that all that derives from it follows.

    `name` is the constant's, after as much of its module's path as makes it unique.
    """
    module, _, constant = name.rpartition(".")
    found = {
        path: line
        for path, text in files.items()
        if constant.encode() in text and (not module or _dotted(path).endswith(f".{module}"))
        for line in _definitions(text, constant)
    }
    if not found:
        raise ValueError(f"{name} is neither a field of Settings nor a constant of the package.")
    if len(found) > 1:
        raise ValueError(f"{name} may be {' or '.join(f'{_dotted(path)[1:]}.{constant}' for path in found)}.")
    ((path, line),) = found.items()
    lines = files[path].splitlines(keepends=True)
    written = f'float("{value}")' if isinstance(value, float) else repr(value)
    lines.insert(line, f"{constant} = {written}\n".encode())
    return files | {path: b"".join(lines)}


def _dotted(path: str) -> str:
    return "." + path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def _definitions(text: bytes, constant: str) -> Iterator[int]:
    for node in ast.parse(text).body:
        if isinstance(node, ast.Assign | ast.AnnAssign):
            names = (one for one in ast.walk(node) if isinstance(one, ast.Name))
            if any(one.id == constant and isinstance(one.ctx, ast.Store) for one in names):
                yield node.end_lineno
